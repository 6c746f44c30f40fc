"""Running a session again from the inputs in its logs."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Final, NamedTuple

from ctc.railway import Railway
from libdb.conditions import ConditionSet
from libdb.errors import InputError
from libdb.inputs import Inputs
from libdb.log import Event
from libdb.log_reader import Row, parse_row, read_lines
from libdb.quantities import Quantity
from libdb.units import TICK_S, ticks
from libnet.row_reader import command_of, report_of, wayside_of
from librisk.live import RiskTable
from railsim.session.build import PHYSICS
from railsim.session.folder import Session
from railsim.session.meta import Status
from railsim.session.world import make_train, step_until
from sim.reliability import SCORE_TICKS
from sim.situation import Sampler, Situation
from sim.train import HASH_TICKS, Train

_TRAIN_INPUTS: Final = frozenset({Event.COMMAND, Event.WAYSIDE, Event.LINK})
_STATE_EVENTS: Final = (f"\t{Event.SAFETY_STATE}\t", f"\t{Event.ACCIDENT}\t", f"\t{Event.END}\t")


class Difference(NamedTuple):
    log: Path
    line: int
    recorded: str
    recomputed: str

    def __str__(self) -> str:
        return (
            f"{self.log}, line {self.line}:\n"
            f"  recorded:   {_shown(self.recorded)}\n"
            f"  recomputed: {_shown(self.recomputed)}"
        )


class Verdict(NamedTuple):
    rows: int
    differences: list[Difference]  # The first in each log that has one.
    other_physics: bool  # If so, a difference need not mean that the logs were altered.

    @property
    def identical(self) -> bool:
        return not self.differences


class Follower:
    """Makes a core write a recorded log again, row by row."""

    def __init__(self, core: Train | Railway) -> None:
        self._core = core
        self.ahead: deque[str] = deque()  # Written by the core, and not yet asked for.
        self.ended = False

    def next_row(self, recorded: str) -> str:
        """What the core writes in the place of a recorded row; nothing if it cannot write one."""
        if not (self.ahead or self._collect() or self.ended):
            try:
                self._advance(parse_row(recorded))
            except (ArithmeticError, LookupError, ValueError):
                return ""
        return self.ahead.popleft() if self.ahead else ""

    def _advance(self, row: Row) -> None:
        core, tick = self._core, ticks(row.time_s)
        # A core writes a hash at least this often, so a damaged time cannot keep it running.
        step_until(core, min(tick, core.tick + HASH_TICKS))
        if self._collect() or core.tick != tick:
            return
        if not _take_input(core, row) and row.event in (Event.SAMPLE, Event.HASH):
            core.end()
            self.ended = True
        self._collect()

    def _collect(self) -> bool:
        self.ahead.extend(f"{row}\n" for row in self._core.log.take().split("\n")[:-1])
        return bool(self.ahead)


def verify(session: Session, progress: Callable[[float], object] | None = None) -> Verdict:
    """`progress` is told of each log done. Those of a complete session must run to their end."""
    inputs, rows, differences = session.inputs, 0, []
    for name in [None, *session.train_ids]:
        path, number = session.log_path(name), 1
        core = Railway(inputs.plan, inputs.network) if name is None else make_train(inputs, name)
        follower = Follower(core)
        for number, recorded in read_lines(path):
            recomputed = follower.next_row(recorded)
            if recomputed != recorded:
                differences.append(Difference(path, number, recorded, recomputed))
                break
        else:
            if session.status is Status.COMPLETE and (follower.ahead or not follower.ended):
                differences.append(Difference(path, number + 1, "", "more rows, up to an end row"))
        rows += number - 1
        if progress:
            progress(1)
    return Verdict(rows, differences, session.meta.physics != PHYSICS)


def rerun_train(inputs: Inputs, train_id: str, rows: Iterable[str]) -> tuple[Train, str]:
    """A train as it stood after some whole rows, and what it had written beyond them.

    The rows come with their line ends and without the header.
    """
    train = make_train(inputs, train_id)
    follower = Follower(train)
    for number, recorded in enumerate(rows, 2):
        if follower.next_row(recorded) != recorded:
            place = f"the log of train {train_id}, line {number}"
            raise InputError(place, "it does not follow from the rows before it")
    return train, "".join(follower.ahead) + train.log.take()


def safety_states(session: Session, train_id: str, conditions: ConditionSet) -> Iterator[Row]:
    """The safety_state, accident and end rows that other conditions would have given."""
    plan = session.inputs.plan.model_copy(update={"conditions": conditions})
    unrated = RiskTable({}, frozenset(conditions.failure_states), 1.0, None, None)
    train = Train(plan, train_id, session.inputs.network, unrated)
    for _ in _run_again(session, train, HASH_TICKS):
        yield from _state_rows(train)
    train.end()
    yield from _state_rows(train)


def train_signals(session: Session, train_id: str) -> Iterator[tuple[float, list[float]]]:
    """Every signal, in the order of `Quantity`, at each moment at which reliability was scored."""
    train = make_train(session.inputs, train_id)
    sampler, situation = Sampler(list(Quantity)), Situation(train.trainset, False)
    for _ in _run_again(session, train, SCORE_TICKS):
        train.log.take()
        if train.trainset.on_railway:
            yield train.tick * TICK_S, sampler.read(situation)


def _run_again(session: Session, train: Train, stride: int) -> Iterator[None]:
    """Pauses at each whole stride, before the inputs of that tick."""
    if session.meta.physics != PHYSICS:
        cause = (
            f"it was recorded with physics {session.meta.physics}, and this railsim has {PHYSICS}"
        )
        raise InputError(session.folder, f"{cause}, so it cannot be run again")
    path = session.log_path(train.id)
    for number, text in read_lines(path):
        row = parse_row(text, number, path)
        tick = ticks(row.time_s)
        if not train.tick <= tick <= train.tick + HASH_TICKS:
            raise InputError(f"{path}, line {number}", "its time does not follow the row before")
        while train.tick < tick:
            step_until(train, min(tick, (train.tick // stride + 1) * stride))
            if train.tick % stride == 0:
                yield
        try:
            if row.event in _TRAIN_INPUTS:
                _take_input(train, row)
        except (ArithmeticError, LookupError, ValueError):
            raise InputError(f"{path}, line {number}", f"this {row.event} row is damaged") from None


def _take_input(core: Train | Railway, row: Row) -> bool:
    if row.event == Event.COMMAND:
        core.command(command_of(row))
    elif row.event == Event.REPORT and isinstance(core, Railway):
        core.receive(report_of(row))
    elif row.event == Event.WAYSIDE and isinstance(core, Train):
        core.receive(wayside_of(row))
    elif row.event == Event.LINK and isinstance(core, Train):
        core.set_link(bool(row.value))
    else:
        return False
    return True


def _state_rows(train: Train) -> Iterator[Row]:
    rows = train.log.take().split("\n")
    return (parse_row(row) for row in rows if any(event in row for event in _STATE_EVENTS))


def _shown(row: str) -> str:
    return row.rstrip()[:300].replace("\t", "  ") or "nothing"
