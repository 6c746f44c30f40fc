"""The accidents and near misses of a recorded drive."""

from collections.abc import Iterable, Iterator
from typing import Final, NamedTuple

from libdb.log import Event
from libdb.log_reader import Row, parse_row
from libdb.vocabulary import Accident, Danger, Incident
from libnet.recorder import Recorder
from librail.units import TICK_S, TICKS_PER_S
from railsim.analysis.whatif.past import Past
from railsim.engine.session.faults import reading
from railsim.engine.session.presence import counted_rows, since
from sim.trainset import Trainset

EVENTS: Final = (Event.ACCIDENT, Event.NEAR_MISS)
_STRIDE_TICKS: Final = 120 * TICKS_PER_S


class CloseCall(NamedTuple):
    """An accident or a near miss."""

    train: str
    kind: str  # A kind of accident, or near_miss.
    at_s: float  # Of a near miss, its gravest moment.
    ended_s: float
    speed_kmh: float
    place: str
    position_m: float  # On the odometer, when it ended.
    danger: str = ""  # These three are a near miss's.
    margin_s: float | None = None
    gap_m: float | None = None

    @property
    def is_accident(self) -> bool:
        return self.kind != Incident.NEAR_MISS

    @property
    def is_at_crossing(self) -> bool:
        return self.kind == Accident.CROSSING_COLLISION or self.danger == Danger.VEHICLE


def close_calls(past: Past, train_id: str) -> list[CloseCall]:
    """In order. Release 0.1.0 logged no near misses, so its sessions are run again to find them."""
    session = past.session
    rows = counted_rows(session, train_id, EVENTS)
    if session.inputs.plan.forecast is None:
        rows = since(session.counted_from_s, _run_again(past, train_id))
    with reading(session, train_id):
        return close_calls_in(rows, train_id)


def close_calls_in(rows: Iterable[Row], train_id: str) -> list[CloseCall]:
    return sorted((_close_call(row, train_id) for row in rows), key=lambda each: each.at_s)


def close_call_rows(recorder: Recorder) -> list[Row]:
    texts = recorder.take().split("\n")[:-1]
    return [parse_row(text) for text in texts if text.split("\t", 2)[1] in EVENTS]


def next_accident(trainset: Trainset, earlier: int) -> CloseCall | None:
    """That of a running train, if it has just had more than `earlier`."""
    if len(trainset.accidents) == earlier:
        return None
    train_id, kind, at_s, speed_kmh = trainset.accidents[earlier]
    run_on_m = trainset.motion.speed_ms * (trainset.tick * TICK_S - at_s)
    where = trainset.accident_place, trainset.motion.position_m - run_on_m
    return CloseCall(train_id, kind, at_s, at_s, speed_kmh, *where)


def _run_again(past: Past, train_id: str) -> Iterator[Row]:
    recorder = Recorder()
    world = past.at(0.0, {train_id: recorder})
    while not world.over:
        world.run(_STRIDE_TICKS)
        yield from close_call_rows(recorder)
    world.end()
    yield from close_call_rows(recorder)


def _close_call(row: Row, train_id: str) -> CloseCall:
    fields = row.fields
    where = fields.get("place", ""), row.position_m or 0.0
    if row.event == Event.ACCIDENT:
        kind, speed_kmh = fields["kind"], row.speed_kmh or 0.0
        return CloseCall(train_id, kind, row.time_s, row.time_s, speed_kmh, *where)
    at_s, speed_kmh = float(fields["at_s"]), float(fields["speed_kmh"])
    gap_m = float(fields["gap_m"]) if fields.get("gap_m") else None
    call = CloseCall(train_id, row.event, at_s, row.time_s, speed_kmh, *where)
    return call._replace(danger=fields["danger"], margin_s=row.value, gap_m=gap_m)
