"""Removing a session that never began, since it would stand in the way of the next attempt."""

from contextlib import suppress
from pathlib import Path

from libdb.log import Event
from libdb.log_reader import read_log
from libdb.vocabulary import Action
from libdb.writing import patiently
from railsim.hosting.local_log import holds_a_drive
from railsim.session.folder import META_FILE, Session


class FalseStart:
    """Made just after the session's folder, so that it knows which files are railsim's own."""

    def __init__(self, session: Session, folder_existed: bool) -> None:
        folder = session.folder
        self._logs = [session.log_path(name) for name in [None, *session.train_ids]]
        inputs = session.inputs.road_path.parent
        self._files = [folder / META_FILE, *self._logs, *(folder / inputs.name).iterdir()]
        # One that existed stays, for it may be a link, a mount point or the working directory.
        self._folders = [folder / inputs.name, *([] if folder_existed else [folder])]

    def remove(self) -> bool:
        """False if the session may hold data, and so is kept. Other files are always kept."""
        try:
            if any(holds_a_drive(log) or _holds_words(log) for log in self._logs):
                return False
        except (OSError, ValueError):
            return False
        for path in self._files:
            with suppress(OSError):
                patiently(path.unlink)
        for path in self._folders:
            with suppress(OSError):
                path.rmdir()
        return True


def _holds_words(log: Path) -> bool:
    """The experimenter may write notes before the start."""
    actions = (row.fields.get("action") for row in read_log(log, [Event.COMMAND]))
    return any(action in (Action.NOTE, Action.ANSWER) for action in actions)
