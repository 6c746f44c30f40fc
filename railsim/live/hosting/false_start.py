"""Removing a session that never began, since it would stand in the way of the next attempt."""

from contextlib import suppress
from pathlib import Path

from libdb.log import Event
from libdb.log_reader import last_time_s, read_log
from libdb.vocabulary import Action
from railsim.engine.session.folder import SessionFolder, discard_files
from railsim.live.hosting.local_log import holds_a_drive


def remove_false_start(session: SessionFolder, folder_existed: bool) -> bool:
    """False if the session may hold data, and so is kept. Files that are not its own are kept."""
    logs = [session.log_path(name) for name in [None, *session.train_ids]]
    try:
        if any(_holds_data(log, session.counted_from_s) for log in logs):
            return False
    except (OSError, ValueError):
        return False
    discard_files(session.folder, session.inputs)
    if not folder_existed:  # Or it may be a link, a mount point or the working directory.
        with suppress(OSError):
            session.folder.rmdir()
    return True


def _holds_data(log: Path, from_s: float) -> bool:
    """A retake begins with its parent's rows. The experimenter may write notes before the start."""
    if last_time_s(log) > from_s if from_s else holds_a_drive(log):
        return True
    commands = read_log(log, [Event.COMMAND])
    actions = (row.fields.get("action") for row in commands if row.time_s >= from_s)
    return any(action in (Action.NOTE, Action.ANSWER) for action in actions)
