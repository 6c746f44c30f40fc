"""What happened in a session and how well it was driven, worked out from its logs alone."""

from railsim.analysis.scoring.results import SessionScore, TrainScore
from railsim.analysis.scoring.session import score_session, subject_trains

__all__ = ["SessionScore", "TrainScore", "score_session", "subject_trains"]
