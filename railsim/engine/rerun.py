"""Running a session again from the inputs in its logs."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Final, NamedTuple
from zlib import crc32

from ctc.railway import Railway
from libdb.conditions import ConditionSet
from libdb.inputs import Inputs
from libdb.log import HASH_TICKS, Event
from libdb.log_damage import DamagedLogError, recorded_checksum
from libdb.log_reader import Row, parse_row, read_lines
from libdb.quantities import Quantity
from libfiles.errors import InputError
from libnet.row_reader import command_of, report_of, wayside_of
from librail.units import TICK_S, ticks
from librisk.live import RiskTable
from railsim.engine.row_comparison import RowComparison
from railsim.engine.session.build import PHYSICS
from railsim.engine.session.folder import SessionFolder
from railsim.engine.session.vocabulary import Vocabulary, present_vocabulary
from railsim.engine.world import make_train, step_until
from sim.reliability import SCORE_TICKS
from sim.situation import Sampler, Situation
from sim.train import Train

_TRAIN_INPUTS: Final = frozenset({Event.COMMAND, Event.WAYSIDE, Event.LINK})
_HASH_EVENT: Final = f"\t{Event.HASH}\t"
_STATE_EVENTS: Final = (f"\t{Event.SAFETY_STATE}\t", f"\t{Event.ACCIDENT}\t", f"\t{Event.END}\t")


class Difference(NamedTuple):
    log: Path
    line: int
    recorded: str
    recomputed: str
    damage: str = ""  # If the log is not whole: the place and the cause.

    def __str__(self) -> str:
        rows = (
            f"{self.log}, line {self.line}:\n"
            f"  recorded:   {_shown(self.recorded)}\n"
            f"  recomputed: {_shown(self.recomputed)}"
        )
        return "\n".join(filter(None, [rows if self.recorded else "", self.damage]))


class Verdict(NamedTuple):
    rows: int
    differences: list[Difference]  # The first in each log that has one.
    other_physics: bool  # Whether another version of the cores recorded it.
    older_railway: bool  # The CTC's log is whole, but follows rules that have been corrected.

    @property
    def identical(self) -> bool:
        return not self.differences


class Follower:
    """Makes a core write a recorded log again, row by row."""

    def __init__(self, core: Train | Railway, vocabulary: Vocabulary | None = None) -> None:
        vocabulary = vocabulary or present_vocabulary()
        self._core = core
        self._comparison = RowComparison(vocabulary)
        self._checksum = 0  # Of the recorded rows so far.
        core.log.muted = later = vocabulary.later_events
        first_rows = core.log.take().splitlines(keepends=True)
        # Written by the core, and not yet asked for.
        self.ahead = deque(row for row in first_rows if parse_row(row).event not in later)
        self.ended = False

    def next_row(self, recorded: str) -> str:
        """The recorded row if the core agrees with it; else what the core writes, if anything."""
        try:
            if not (self.ahead or self._collect() or self.ended):
                self._advance(parse_row(recorded))
            recomputed = self.ahead.popleft() if self.ahead else ""
            if self._comparison.agree(recorded, recomputed):
                recomputed = self._with_digest(recorded) if _HASH_EVENT in recorded else recorded
        except (ArithmeticError, LookupError, ValueError):
            return ""
        self._checksum = crc32(recorded.encode(), self._checksum)
        return recomputed

    def _with_digest(self, recorded: str) -> str:
        """A hash row with the core's `crc`: its dynamic state's, begun from the rows' checksum."""
        row = parse_row(recorded)
        checksum = recorded_checksum(row)
        start = self._checksum if checksum is None else int(checksum, 16)
        digest = crc32(self._core.dynamic_state(), start)
        return recorded.replace(f"crc={row.fields['crc']}", f"crc={digest:08x}")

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


def verify(session: SessionFolder, progress: Callable[[float], object] | None = None) -> Verdict:
    """`progress` is told of each log done. Those of a complete session must run to their end."""
    rows, differences, older_railway = 0, [], False
    for name in [None, *session.train_ids]:
        count, difference = _verify_log(session, name)
        rows += count
        if difference and name is None and session.meta.physics < PHYSICS and not difference.damage:
            older_railway = True
        elif difference:
            differences.append(difference)
        if progress:
            progress(1)
    return Verdict(rows, differences, session.meta.physics != PHYSICS, older_railway)


def _verify_log(session: SessionFolder, train_id: str | None) -> tuple[int, Difference | None]:
    """How many rows were compared, and the first thing that is wrong."""
    inputs, path, number = session.inputs, session.log_path(train_id), 1
    damage, difference = "", None
    try:
        session.check_log(train_id)
    except DamagedLogError as error:
        damage = str(error)
        difference = Difference(path, error.line, "", "", damage)
    core = (
        Railway(inputs.plan, inputs.network) if train_id is None else make_train(inputs, train_id)
    )
    follower = Follower(core, session.meta.logged)
    for number, recorded in read_lines(path):
        recomputed = follower.next_row(recorded)
        if recomputed != recorded:
            return number - 1, Difference(path, number, recorded, recomputed, damage)
    return number - 1, difference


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


def safety_states(session: SessionFolder, train_id: str, conditions: ConditionSet) -> Iterator[Row]:
    """The safety_state, accident and end rows that other conditions would have given."""
    plan = session.inputs.plan.model_copy(update={"conditions": conditions})
    unrated = RiskTable({}, frozenset(conditions.failure_states), 1.0, None, None)
    train = Train(plan, train_id, session.inputs.network, unrated)
    for _ in _run_again(session, train, HASH_TICKS):
        yield from _state_rows(train)
    train.end()
    yield from _state_rows(train)


def train_signals(session: SessionFolder, train_id: str) -> Iterator[tuple[float, list[float]]]:
    """Every signal, in the order of `Quantity`, at each moment at which reliability was scored."""
    train = make_train(session.inputs, train_id)
    sampler, situation = Sampler(list(Quantity)), Situation(train.trainset, False)
    for _ in _run_again(session, train, SCORE_TICKS):
        train.log.take()
        if train.trainset.on_railway:
            yield train.tick * TICK_S, sampler.read(situation)


def _run_again(session: SessionFolder, train: Train, stride: int) -> Iterator[None]:
    """Pauses at each whole stride, before the inputs of that tick."""
    if session.meta.physics > PHYSICS:
        cause = f"railsim {session.meta.railsim} recorded it, and only that or a later one"
        raise InputError(session.folder, f"{cause} can run it again")
    train.log.muted = session.meta.logged.later_events
    path = session.check_log(train.id)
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
