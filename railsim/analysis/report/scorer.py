"""One scoring of each session, for all the chapters that need it."""

from railsim.analysis.scoring import SessionScore, score_session
from railsim.engine.session.folder import SessionFolder


class Scorer:
    """It remembers only the last session."""

    def __init__(self) -> None:
        self._last: tuple[SessionFolder, SessionScore] | None = None

    def note(self, session: SessionFolder, score: SessionScore) -> None:
        """One that a worker has made."""
        self._last = session, score

    def of(self, session: SessionFolder) -> SessionScore:
        if self._last is None or self._last[0] is not session:
            self._last = session, score_session(session)
        return self._last[1]
