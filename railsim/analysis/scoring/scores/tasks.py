"""The secondary tasks of a drive. Stimuli that could not be judged are left out."""

from statistics import NormalDist

from libdb.tasks import TaskKind
from railsim.analysis.scoring.drive import ScoredDrive, by_name, mean
from railsim.analysis.scoring.results import TaskScore
from railsim.engine.plugins.extensions import Score


def _judged(drive: ScoredDrive, kind: str, target: bool = True) -> list[TaskScore]:
    own = (each for each in drive.train.tasks if each.kind == kind and each.target == target)
    return [each for each in own if each.correct is not None]


def _response_s(drive: ScoredDrive, kind: str) -> float | None:
    return mean(each.response_s for each in _judged(drive, kind) if each.hit)


def _d_prime(drive: ScoredDrive) -> float | None:
    """With the log-linear correction, which keeps a perfect score finite."""
    targets, others = (_judged(drive, TaskKind.NBACK, target) for target in (True, False))
    if not (targets and others):
        return None
    hits = (sum(bool(each.correct) for each in targets) + 0.5) / (len(targets) + 1)
    false_alarms = (sum(not each.correct for each in others) + 0.5) / (len(others) + 1)
    return NormalDist().inv_cdf(hits) - NormalDist().inv_cdf(false_alarms)


SCORES = by_name(
    Score(
        "drt_response_s",
        lambda drive: _response_s(drive, TaskKind.DRT),
        label="Detection response time",
        unit="s",
        description="Mean of the hits in the detection response task.",
    ),
    Score(
        "drt_hit_rate",
        lambda drive: mean(each.hit for each in _judged(drive, TaskKind.DRT)),
        label="Detection hit rate",
        unit="share",
        description="Share of the detection response task's stimuli that were hit.",
    ),
    Score(
        "nback_d_prime",
        _d_prime,
        label="N-back sensitivity, d′",
        description="z(hits) less z(false alarms), with 0.5 added to each count and 1 to a total.",
    ),
    Score(
        "nback_response_s",
        lambda drive: _response_s(drive, TaskKind.NBACK),
        label="N-back response time",
        unit="s",
        description="Mean of the hits in n-back.",
        main=False,
    ),
    Score(
        "nback_hit_rate",
        lambda drive: mean(each.hit for each in _judged(drive, TaskKind.NBACK)),
        label="N-back hit rate",
        unit="share",
        description="Share of the targets that were answered.",
        main=False,
    ),
    Score(
        "nback_false_alarm_rate",
        lambda drive: mean(not each.correct for each in _judged(drive, TaskKind.NBACK, False)),
        label="N-back false alarms",
        unit="share",
        description="Share of the other symbols that were answered.",
        main=False,
    ),
)
