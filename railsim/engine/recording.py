"""Recording a simulation in a session's folder."""

from libfiles.errors import InputError
from libnet.recorder import Recorder
from railsim.engine.session.folder import META_FILE, SessionFolder, append_rows, discard_files
from railsim.engine.session.meta import Status


def recorders_for(session: SessionFolder) -> dict[str | None, Recorder]:
    """One for each train, and under None one for the CTC."""
    return {name: Recorder() for name in [None, *session.train_ids]}


class Recording:
    """If it cannot be written, none of it is kept, so that the same command can make it again."""

    def __init__(self, session: SessionFolder) -> None:
        self.session = session
        self.recorders = recorders_for(session)

    def store(self, status: Status | None = None) -> None:
        """The rows so far, and how the session has ended if it has."""
        session = self.session
        if status is Status.INTERRUPTED and not (session.folder / META_FILE).exists():
            return
        try:
            for name, recorder in self.recorders.items():
                if rows := recorder.take():
                    append_rows(session.log_path(name), rows)
            if status:
                session.update(status=status)
        except InputError:
            discard_files(session.folder, session.inputs)
            raise
