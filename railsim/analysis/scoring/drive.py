"""What the files in `scores` share. They use the same `Score` as a plug-in does."""

from collections.abc import Iterable
from statistics import fmean

from railsim.analysis.scoring.results import TrainScore
from railsim.engine.plugins.extensions import Score
from railsim.engine.plugins.scores import RecordedDrive, Span
from railsim.engine.session.folder import SessionFolder


class ScoredDrive(RecordedDrive):
    """A built-in score also gets what the one pass over the log has found."""

    def __init__(self, session: SessionFolder, train: TrainScore, span: Span | None = None) -> None:
        super().__init__(session, train.id, span=span)
        self.train, self.plan = train, session.inputs.plan


def by_name(*scores: Score) -> dict[str, Score]:
    return {score.name: score for score in scores}


def mean(values: Iterable[float | None]) -> float | None:
    """Of those that are known."""
    known = [value for value in values if value is not None]
    return fmean(known) if known else None
