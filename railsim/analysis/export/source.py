"""What every export reads from each session."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from libdb.log import Event
from libdb.log_reader import Row, pressed_s
from libdb.radio import FROM_CAB, FROM_CONTROL
from libdb.vocabulary import (
    DISPATCHER_ACTIONS,
    EXPERIMENTER_ACTIONS,
    SCENARIO,
    SIMULATED_DESK,
    SIMULATED_DISPATCHER,
    Action,
    AlarmKind,
)
from libfiles.errors import InputError, suggest
from libfiles.reading import validate
from libnet.messages import RadioMessage
from libnet.row_reader import message_of
from railsim.analysis.export.event import EVENT_KINDS
from railsim.analysis.export.hazards import Origins, hazard_origins
from railsim.analysis.scoring import SessionScore, TrainScore, score_session, subject_trains
from railsim.analysis.scoring.record import Analysis, Lock, StudyRecord, analysis_of, record_of
from railsim.analysis.scoring.results import AlarmScore
from railsim.engine.plugins.plugin import NO_PLUGINS, Plugins
from railsim.engine.session.faults import reading
from railsim.engine.session.folder import SessionFolder, open_folder
from railsim.engine.session.labels import Labels
from railsim.engine.session.loaded import loaded
from railsim.engine.session.meta import Status
from railsim.engine.session.presence import counted_rows

_INTERVENTIONS = {*EXPERIMENTER_ACTIONS, *DISPATCHER_ACTIONS} - {Action.START, Action.RADIO}
_PROGRAMS = (SCENARIO, SIMULATED_DISPATCHER, SIMULATED_DESK)
_QUOTING = (AlarmKind.CALL, AlarmKind.EMERGENCY_CALL)  # These alarms give a message's words.
_TYPED = (Action.NOTE, Action.PAUSE, Action.RESUME, Action.STOP)


class Intervention(NamedTuple):
    """A request to the railway by an experimenter, a dispatcher or the host."""

    at_s: float
    action: str
    sender: str
    train: str
    target: str
    text: str
    refused: bool = False


class ExportOptions(NamedTuple):
    free_text: bool = True  # Whether to keep what people typed, which could identify them.
    block_s: float | None = None  # These two take the place of a study's own.
    locked: Sequence[str] = ()


class Design(NamedTuple):
    """Of all the sessions in one export, so that each table has the same columns throughout."""

    factors: list[str]
    has_trials: bool


class ExportSource(NamedTuple):
    name: str  # Its path from the folder that is exported.
    participant: str
    session: SessionFolder
    score: SessionScore
    record: StudyRecord | None
    origins: dict[str, Origins]  # By train, for those that met a hazard.
    analysis: Analysis
    options: ExportOptions
    design: Design

    @property
    def complete(self) -> bool:
        return self.score.status == Status.COMPLETE

    @property
    def counts(self) -> bool:
        is_practice = self.record is not None and self.record.practice
        return self.complete and not (is_practice or self.session.is_what_if)

    @property
    def trains(self) -> list[TrainScore]:
        return subject_trains(self.session, self.score)

    def origins_of(self, train: TrainScore) -> Origins:
        return self.origins.get(train.id, Origins([], []))

    def sounds(self) -> dict[str, Path]:
        """By their names in an export, which tell apart those that sessions gave one name."""
        return {self.sound_name(name): path for name, path in self.session.check_sounds().items()}

    def sound_name(self, name: str) -> str:
        return name and f"{self.session.meta.sounds.get(name, '')[:8]}-{name}"

    def messages(self) -> list[RadioMessage]:
        """As control sent or heard them."""
        with reading(self.session, None):
            heard = [message_of(row) for row in counted_rows(self.session, None, Event.RADIO)]
        if not self.options.free_text:
            heard = [each._replace(text="") if _may_be_typed(each) else each for each in heard]
        return [each._replace(sound=self.sound_name(each.sound)) for each in heard]

    def alarms(self) -> list[AlarmScore]:
        alarms = self.score.dispatching.alarms if self.score.dispatching else []
        if self.options.free_text:
            return alarms
        return [replace(each, text="") if each.kind in _QUOTING else each for each in alarms]

    def interventions(self) -> list[Intervention]:
        found, asked = list[Intervention](), False
        for row in counted_rows(self.session, None, (Event.COMMAND, Event.REFUSED, Event.APPLIED)):
            fields = row.fields
            if fields.get("sender") == SIMULATED_DESK and fields.get("action") in _INTERVENTIONS:
                found.append(_intervention_of(row))  # It has no `command` row.
                asked = True
            if asked and row.event == Event.REFUSED:
                found[-1] = found[-1]._replace(refused=True)
            asked = row.event == Event.COMMAND and fields.get("action") in _INTERVENTIONS
            if asked:
                found.append(_intervention_of(row))
        if self.options.free_text:
            return found
        return [each._replace(text="") if each.action in _TYPED else each for each in found]


def _may_be_typed(message: RadioMessage) -> bool:
    is_program = not message.from_cab and message.sender in _PROGRAMS
    return not (is_program or message.text in (*FROM_CAB.values(), *FROM_CONTROL.values()))


def _intervention_of(command: Row) -> Intervention:
    keys, fields = ("action", "sender", "train", "target", "text"), command.fields
    action, sender, train, target, text = (fields.get(key, "") for key in keys)
    return Intervention(pressed_s(command), action, sender, train, target, text)


def read_sources(
    folder: Path,
    paths: Sequence[Path],
    progress: Callable[[float], None],
    plugins: Plugins = NO_PLUGINS,
    options: ExportOptions | None = None,
) -> Iterator[ExportSource]:
    """One at a time, so that memory does not grow with the study."""
    names, options = {}, options or ExportOptions()
    for path in paths:
        inner = path != folder and folder in path.parents
        names[path.resolve()] = (
            path.relative_to(folder).as_posix() if inner else path.resolve().name
        )
    labels = Labels(map(open_folder, paths), names=names)
    _check_locks(options.locked, paths)
    design = _design_of(paths)
    for note in labels.notes:
        warnings.warn(note, stacklevel=2)
    for path in paths:
        session = loaded(open_folder(path))
        analysis = _analysis(session, options)
        score = score_session(session, plugins, analysis)
        origins = {
            train.id: hazard_origins(session, train.id)
            for train in subject_trains(session, score)
            if train.failures or train.vehicles
        }
        name, participant = names[path.resolve()], labels.participant(session)
        record = record_of(session)
        yield ExportSource(
            name, participant, session, score, record, origins, analysis, options, design
        )
        progress(1)


def _design_of(paths: Sequence[Path]) -> Design:
    factors, has_trials = list[str](), False
    for record in filter(None, (record_of(open_folder(path)) for path in paths)):
        factors += [name for name in record.factors if name not in factors]
        has_trials |= bool(record.trial)
    return Design(factors, has_trials)


def _check_locks(names: Sequence[str], paths: Sequence[Path]) -> None:
    if unknown := [name for name in names if name not in EVENT_KINDS]:
        scripted = {cue.name for path in paths for cue in open_folder(path).inputs.plan.cues}
        for name in (name for name in unknown if name not in scripted - {""}):
            hint = suggest(name, [*EVENT_KINDS, *filter(None, scripted)])
            raise InputError("--lock", f"there is no event {name!r}. {hint}")


def _analysis(session: SessionFolder, options: ExportOptions) -> Analysis:
    stored = analysis_of(session)
    locked = [Lock(event=name) for name in options.locked] or stored.locked
    changes = {"block_s": options.block_s or stored.block_s, "locked": locked}
    return validate(dict(stored) | changes, Analysis, "the export")
