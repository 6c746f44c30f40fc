"""Running a session again from the inputs in its logs."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from heapq import merge
from pathlib import Path
from typing import Final, NamedTuple
from zlib import crc32

from ctc.railway import Railway
from libdb.conditions import ConditionSet
from libdb.inputs import Inputs
from libdb.log import HASH_TICKS, Event
from libdb.log_damage import DamagedLogError
from libdb.log_reader import Row, parse_row, read_lines
from libdb.quantities import MARGIN_QUANTITIES, Quantity
from libdb.rules import Rule
from libfiles.errors import InputError
from libnet.messages import Conflict
from libnet.recorder import Recorder
from libnet.row_reader import input_of
from librail.units import TICK_S, ticks
from librisk.live import RiskTable
from railsim.engine.recorded_inputs import RecordedDigest, RecordedInput, recorded_inputs
from railsim.engine.replayed_world import ReplayedWorld
from railsim.engine.row_comparison import RowComparison
from railsim.engine.session.build import PHYSICS
from railsim.engine.session.folder import SessionFolder
from railsim.engine.session.model_file import load_model
from railsim.engine.session.vocabulary import Vocabulary, present_vocabulary
from railsim.engine.world import give, step_until
from sim.classifier import Classifier
from sim.reliability import SCORE_TICKS
from sim.sampler import Sampler
from sim.situation import Situation
from sim.train import Train

_HASH_EVENT: Final = f"\t{Event.HASH}\t"
_STATE_EVENTS: Final = (f"\t{Event.SAFETY_STATE}\t", f"\t{Event.ACCIDENT}\t", f"\t{Event.END}\t")


class Difference(NamedTuple):
    log: Path  # Or a sound's file, with line 0.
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
    differences: list[Difference]  # Each damaged sound, and the first in each log that has one.
    other_physics: bool  # Whether another version of the cores recorded it.
    older_railway: bool  # The CTC's log is whole, but follows rules that have been corrected.

    @property
    def identical(self) -> bool:
        return not self.differences


class _Conflicts(NamedTuple):
    """The other trains in a train's way, from a tick on."""

    tick: int
    conflicts: tuple[Conflict, ...]


class Follower:
    """Makes a core write a recorded log again, row by row."""

    def __init__(
        self, inputs: Inputs, train_id: str | None, vocabulary: Vocabulary | None = None
    ) -> None:
        """The core is a train, or with None the railway."""
        vocabulary = vocabulary or present_vocabulary()
        self.recorder = Recorder(vocabulary.later_events)
        self.core = (
            Railway(inputs.plan, inputs.network, self.recorder)
            if train_id is None
            else _train(inputs, train_id, self.recorder)
        )
        self._comparison = RowComparison(vocabulary)
        self._checksum = 0  # Of the recorded rows so far.
        self.ahead = deque[str]()  # Written by the core, and not yet asked for.
        self.ended = False
        self._collect()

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
        digest = RecordedDigest.of(row, self._checksum).crc_of(self.core.dynamic_state())
        return recorded.replace(f"crc={row.fields['crc']}", f"crc={digest:08x}")

    def _advance(self, row: Row) -> None:
        core, tick = self.core, ticks(row.time_s)
        # A core writes a hash at least this often, so a damaged time cannot keep it running.
        step_until(core, min(tick, core.tick + HASH_TICKS))
        if self._collect() or core.tick != tick:
            return
        if (message := input_of(row)) is not None:
            give(core, message)
        elif row.event in (Event.SAMPLE, Event.HASH):
            core.end()
            self.ended = True
        self._collect()

    def _collect(self) -> bool:
        self.ahead.extend(f"{row}\n" for row in self.recorder.take().split("\n")[:-1])
        return bool(self.ahead)


def verify(session: SessionFolder, progress: Callable[[float], object] | None = None) -> Verdict:
    """`progress` is told of each log done. Those of a complete session must run to their end."""
    rows, older_railway, sounds = 0, False, session.damaged_sounds().items()
    differences = [Difference(path, 0, "", "", f"{path}: {cause}") for path, cause in sounds]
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
    path, number = session.log_path(train_id), 1
    damage, difference = "", None
    try:
        session.check_log(train_id)
    except DamagedLogError as error:
        damage = str(error)
        difference = Difference(path, error.line, "", "", damage)
    follower = Follower(session.inputs, train_id, session.meta.logged)
    for number, recorded in read_lines(path):
        recomputed = follower.next_row(recorded)
        if recomputed != recorded:
            return number - 1, Difference(path, number, recorded, recomputed, damage)
    return number - 1, difference


def rerun_train(inputs: Inputs, train_id: str, rows: Iterable[str]) -> tuple[Train, Recorder, str]:
    """A train and its recorder after some whole rows, and what it had written beyond them.

    The rows come with their line ends and without the header.
    """
    follower = Follower(inputs, train_id)
    for number, recorded in enumerate(rows, 2):
        if follower.next_row(recorded) != recorded:
            place = f"the log of train {train_id}, line {number}"
            raise InputError(place, "it does not follow from the rows before it")
    assert isinstance(follower.core, Train)
    return follower.core, follower.recorder, "".join(follower.ahead) + follower.recorder.take()


def safety_states(session: SessionFolder, train_id: str, conditions: ConditionSet) -> Iterator[Row]:
    """The safety_state, accident and end rows that other conditions would have given."""
    plan = session.inputs.plan.model_copy(update={"conditions": conditions, "forecast": None})
    unrated = RiskTable({}, frozenset(conditions.failure_states), 1.0, None, None)
    recorder = Recorder(session.meta.logged.later_events)
    train = Train(plan, train_id, session.inputs.network, unrated, recorder)
    quantities = Classifier(conditions.conditions).quantities
    for _ in _run_again(session, train, HASH_TICKS, quantities):
        yield from _state_rows(recorder)
    train.end()
    yield from _state_rows(recorder)


def train_signals(
    session: SessionFolder, train_id: str, quantities: Sequence[Quantity] = tuple(Quantity)
) -> Iterator[tuple[float, list[float]]]:
    """These signals, as the cab knew them, at each moment at which reliability was scored."""
    train = _train(session.inputs, train_id, None)
    sampler = Sampler(list(quantities), Situation(train.trainset, False))
    for _ in _run_again(session, train, SCORE_TICKS, quantities):
        if train.trainset.on_railway and train.tick >= ticks(session.counted_from_s):
            yield train.tick * TICK_S, sampler.read_all()


def _run_again(
    session: SessionFolder, train: Train, stride: int, quantities: Sequence[Quantity]
) -> Iterator[None]:
    """Pauses at each whole stride, before the inputs of that tick. `quantities` will be read."""
    entries: Iterable[RecordedInput | _Conflicts] = recorded_inputs(session, train.id)
    if not MARGIN_QUANTITIES.isdisjoint(quantities):
        entries = merge(_unlogged_conflicts(session, train.id), entries, key=lambda each: each.tick)
    for entry in entries:
        while train.tick < entry.tick:
            step_until(train, min(entry.tick, (train.tick // stride + 1) * stride))
            if train.tick % stride == 0:
                yield
        if isinstance(entry, _Conflicts):
            train.trainset.conflicts = entry.conflicts
        elif entry.message is None:
            return
        elif not isinstance(entry.message, RecordedDigest):
            try:
                give(train, entry.message)
            except (ArithmeticError, LookupError, ValueError):
                place = f"{session.log_path(train.id)}, line {entry.line}"
                raise InputError(place, "this row is damaged") from None


def _unlogged_conflicts(session: SessionFolder, train_id: str) -> Iterator[_Conflicts]:
    """A train's log of release 0.1.0 tells nothing of other trains, so the whole railway is run."""
    if Rule.FORECAST in session.inputs.plan.rules or len(session.train_ids) < 2:
        return
    world = ReplayedWorld(session)
    trainset = world.trains[train_id].trainset
    told = trainset.conflicts
    while not world.over:
        world.step()
        if trainset.conflicts != told:
            told = trainset.conflicts
            yield _Conflicts(world.railway.tick, told)


def _train(inputs: Inputs, train_id: str, recorder: Recorder | None) -> Train:
    return Train(
        inputs.plan, train_id, inputs.network, load_model(inputs.model_path).table, recorder
    )


def _state_rows(recorder: Recorder) -> Iterator[Row]:
    rows = recorder.take().split("\n")
    return (parse_row(row) for row in rows if any(event in row for event in _STATE_EVENTS))


def _shown(row: str) -> str:
    return row.rstrip()[:300].replace("\t", "  ") or "nothing"
