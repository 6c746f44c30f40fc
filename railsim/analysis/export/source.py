"""What both exports read from each session."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from libdb.log import Event
from libdb.log_reader import Row, pressed_s
from libdb.vocabulary import DISPATCHER_ACTIONS, EXPERIMENTER_ACTIONS, Action
from libnet.messages import RadioMessage
from libnet.row_reader import message_of
from railsim.analysis.export.hazards import Origins, hazard_origins
from railsim.analysis.scoring import SessionScore, TrainScore, score_session, subject_trains
from railsim.analysis.scoring.record import StudyRecord, record_of
from railsim.engine.plugins.plugin import NO_PLUGINS, Plugins
from railsim.engine.session.faults import reading
from railsim.engine.session.folder import SessionFolder, open_folder
from railsim.engine.session.labels import Labels
from railsim.engine.session.loaded import loaded
from railsim.engine.session.meta import Status
from railsim.engine.session.presence import counted_rows

_INTERVENTIONS = {*EXPERIMENTER_ACTIONS, *DISPATCHER_ACTIONS} - {Action.START, Action.RADIO}


class Intervention(NamedTuple):
    """A request to the railway by an experimenter, a dispatcher or the host."""

    at_s: float
    action: str
    sender: str
    train: str
    target: str
    text: str
    refused: bool = False


class ExportSource(NamedTuple):
    name: str  # Its path from the folder that is exported.
    participant: str
    session: SessionFolder
    score: SessionScore
    record: StudyRecord | None
    origins: dict[str, Origins]  # By train, for those that met a hazard.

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
        return [each._replace(sound=self.sound_name(each.sound)) for each in heard]

    def interventions(self) -> list[Intervention]:
        found, asked = list[Intervention](), False
        for row in counted_rows(self.session, None, (Event.COMMAND, Event.REFUSED, Event.APPLIED)):
            fields = row.fields
            if asked and row.event == Event.REFUSED:
                found[-1] = found[-1]._replace(refused=True)
            asked = row.event == Event.COMMAND and fields.get("action") in _INTERVENTIONS
            if asked:
                found.append(_intervention_of(row))
        return found


def _intervention_of(command: Row) -> Intervention:
    keys, fields = ("action", "sender", "train", "target", "text"), command.fields
    action, sender, train, target, text = (fields.get(key, "") for key in keys)
    return Intervention(pressed_s(command), action, sender, train, target, text)


def read_sources(
    folder: Path,
    paths: Sequence[Path],
    progress: Callable[[float], None],
    plugins: Plugins = NO_PLUGINS,
) -> Iterator[ExportSource]:
    """One at a time, so that memory does not grow with the study."""
    names = {}
    for path in paths:
        inner = path != folder and folder in path.parents
        names[path.resolve()] = (
            path.relative_to(folder).as_posix() if inner else path.resolve().name
        )
    labels = Labels(map(open_folder, paths), names=names)
    for note in labels.notes:
        warnings.warn(note, stacklevel=2)
    for path in paths:
        session = loaded(open_folder(path))
        score = score_session(session, plugins)
        origins = {
            train.id: hazard_origins(session, train.id)
            for train in subject_trains(session, score)
            if train.failures or train.vehicles
        }
        name, participant = names[path.resolve()], labels.participant(session)
        yield ExportSource(name, participant, session, score, record_of(session), origins)
        progress(1)
