"""What the logs tell with no model: near misses, and accidents that the conditions do not list."""

from collections.abc import Iterable
from math import inf
from typing import NamedTuple

from libdb.conditions import ConditionSet
from libdb.log import Event
from libdb.log_reader import Row
from railsim.engine.session.faults import reading
from railsim.engine.session.folder import SessionFolder
from railsim.engine.session.presence import counted_rows


class Drive(NamedTuple):
    """One counted train of a session."""

    record: str
    session: SessionFolder
    train_id: str

    @property
    def logs_near_misses(self) -> bool:
        return self.session.inputs.plan.forecast is not None


class UnlistedAccident(NamedTuple):
    record: str
    time_s: float
    kind: str


class NearMiss(NamedTuple):
    record: str
    time_s: float  # Of its gravest moment.
    danger: str
    hazard: str  # The kind of accident that was avoided.
    place: str
    speed_kmh: float
    margin_s: float | None  # The least.
    gap_m: float | None  # If the train stopped short.


def unlisted_accidents(
    record: str, rows: Iterable[Row], conditions: ConditionSet
) -> list[UnlistedAccident]:
    listed = conditions.accidents
    return [
        UnlistedAccident(record, row.time_s, kind)
        for row in rows
        if row.event == Event.ACCIDENT and (kind := row.fields.get("kind", "")) not in listed
    ]


def near_misses(drives: Iterable[Drive]) -> list[NearMiss] | None:
    """The least margin first. None if no drive was recorded by a railsim that logs them."""
    logging = [drive for drive in drives if drive.logs_near_misses]
    found: list[NearMiss] = []
    for record, session, train_id in logging:
        with reading(session, train_id):
            found += (
                _near_miss(record, row) for row in counted_rows(session, train_id, Event.NEAR_MISS)
            )
    found.sort(key=lambda each: (_or_far(each.margin_s), _or_far(each.gap_m)))
    return found if logging else None


def _near_miss(record: str, row: Row) -> NearMiss:
    fields = row.fields
    return NearMiss(
        record,
        float(fields["at_s"]),
        fields["danger"],
        fields["hazard"],
        fields["place"],
        float(fields["speed_kmh"]),
        row.value,
        float(fields["gap_m"]) if fields.get("gap_m") else None,
    )


def _or_far(value: float | None) -> float:
    return inf if value is None else value
