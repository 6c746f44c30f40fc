"""What both exports read from each session, and the folder that they write to."""

import shutil
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from libdb.errors import InputError
from libdb.log import Event
from libdb.log_reader import Row
from libdb.vocabulary import Action
from railsim.scoring import SessionScore, TrainScore, score_session, subject_trains
from railsim.scoring.record import StudyRecord, record_of
from railsim.scoring.responses import pressed_s
from railsim.session.folder import Session, open_session
from railsim.session.meta import Status

_INTERVENTIONS = (
    Action.NOTE, Action.FAIL, Action.STICK_VEHICLE, Action.WEATHER, Action.PAUSE, Action.RESUME,
    Action.STOP, Action.THROW_SWITCH, Action.HOLD_SIGNAL, Action.RELEASE_SIGNAL,
)  # fmt: skip


class Intervention(NamedTuple):
    """A request to the railway by an experimenter, a dispatcher or the host."""

    at_s: float
    action: str
    sender: str
    train: str
    target: str
    text: str
    refused: bool = False


class Source(NamedTuple):
    name: str  # Its path from the folder that is exported.
    session: Session
    score: SessionScore
    record: StudyRecord | None

    @property
    def participant(self) -> str:
        return self.session.meta.participant or self.name

    @property
    def complete(self) -> bool:
        return self.score.status == Status.COMPLETE

    @property
    def counts(self) -> bool:
        return self.complete and not (self.record and self.record.practice)

    @property
    def trains(self) -> list[TrainScore]:
        return subject_trains(self.session, self.score)

    def interventions(self) -> list[Intervention]:
        found, asked = list[Intervention](), False
        for row in self.session.rows(None, (Event.COMMAND, Event.REFUSED, Event.APPLIED)):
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
    folder: Path, paths: Sequence[Path], progress: Callable[[float], None]
) -> Iterator[Source]:
    """One at a time, so that memory does not grow with the study."""
    for path in paths:
        session, inner = open_session(path), path != folder and folder in path.parents
        name = path.relative_to(folder).as_posix() if inner else path.resolve().name
        yield Source(name, session, score_session(session), record_of(session))
        progress(1)


@contextmanager
def new_folder(out: Path) -> Iterator[Path]:
    """A draft that becomes `out` only when it is whole."""
    if out.exists() and (not out.is_dir() or any(out.iterdir())):
        raise InputError(
            out, "it is not empty, and an export never overwrites. Choose a new folder"
        )
    target = out.resolve()
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        draft.mkdir(parents=True)
    except OSError as error:
        raise InputError(out, f"it cannot be written: {error.strerror}") from None
    try:
        yield draft
        target.mkdir(exist_ok=True)
        for path in draft.iterdir():
            shutil.move(path, target / path.name)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
