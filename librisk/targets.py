"""Evans and Moffett's safety targets: how often a system may fail, by how well people cope."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise
from typing import Final, NamedTuple

from librisk.errors import DataError
from librisk.exact import Interval, share_interval

CATEGORIES: Final = ("uncontrollable", "difficult-to-control", "debilitating", "distracting")
NUISANCE: Final = "nuisance"  # Leads to nothing, so it has no target and no trial can prove it.
_MOST_TRIALS: Final = 10**9
_MOST_COUNTED: Final = 10**9  # Of fatalities, or of systems.


class Severities(NamedTuple):
    """Shares of all accidents."""

    fatal: float
    serious: float
    slight: float
    damage_only: float


def severity_shares(
    total_cost: float = 14_814e6,
    injury_cost: float = 10_453e6,
    cost_of_damage_only: float = 1_210.0,
    cost_of_injury: float = 43_550.0,
    among_injuries: tuple[float, float, float] = (0.0152, 0.1473, 0.8375),
) -> Severities:
    """The paper's Table 2. The defaults are Great Britain's roads in 1997, in pounds."""
    injuries = injury_cost / cost_of_injury
    share = injuries / (injuries + (total_cost - injury_cost) / cost_of_damage_only)
    fatal, serious, slight = (share * each for each in among_injuries)
    return Severities(fatal, serious, slight, 1 - share)


class TargetInputs(NamedTuple):
    """The defaults are the paper's, for road vehicles."""

    fatalities: float = 1.0  # The most that one accident could be expected to cause.
    tolerable_low_per_h: float = 1e-10  # Deaths a person-hour.
    tolerable_high_per_h: float = 1e-9
    fatal_share: float = 0.0009  # Of accidents.
    systems: float = 10.0  # On a vehicle, that can cause the gravest hazards.
    chances: Sequence[float] = (1.0, 0.1, 0.01, 0.001)  # Of an incident or accident, by category.


class Target(NamedTuple):
    category: str
    chance: float
    low_per_h: float
    high_per_h: float


class Assessment(NamedTuple):
    """What trials of one kind of failure show."""

    trials: int
    events: int  # Trials that an incident or accident followed.
    interval: Interval
    target: Target  # Of the category that the interval's upper end supports.
    rival: str | None  # The next milder category, unless the interval rules it out.
    more_trials: int | None  # To tell the two apart, if events go on at the same rate.


def safety_targets(inputs: TargetInputs | None = None) -> list[Target]:
    """The tolerable failure rate of one system in each category, gravest first."""
    inputs = inputs or TargetInputs()
    _check(inputs)
    divisor = inputs.fatal_share * inputs.systems * inputs.fatalities
    low, high = inputs.tolerable_low_per_h / divisor, inputs.tolerable_high_per_h / divisor
    return [
        Target(category, chance, low / chance, high / chance)
        for category, chance in zip(CATEGORIES, inputs.chances, strict=True)
    ]


def tolerable_accidents(inputs: TargetInputs | None = None) -> Interval:
    """An hour, from all causes together: the paper's step before it shares them among systems."""
    inputs = inputs or TargetInputs()
    _check(inputs)
    deaths = inputs.fatal_share * inputs.fatalities
    return Interval(inputs.tolerable_low_per_h / deaths, inputs.tolerable_high_per_h / deaths)


def assess(events: int, trials: int, targets: Sequence[Target]) -> Assessment:
    interval = share_interval(events, trials)
    rank = max(sum(target.chance >= interval.high for target in targets) - 1, 0)
    if rank + 1 == len(targets) or interval.low > targets[rank + 1].chance:
        return Assessment(trials, events, interval, targets[rank], None, None)
    rival = targets[rank + 1]

    def decides(total: int) -> bool:
        low, high = share_interval(events / trials * total, total)
        return high <= rival.chance or low > rival.chance

    more = bisect_left(range(trials, _MOST_TRIALS), True, key=decides)
    needed = more if trials + more < _MOST_TRIALS else None
    return Assessment(trials, events, interval, targets[rank], rival.category, needed)


def _check(inputs: TargetInputs) -> None:
    for name in ("fatalities", "systems"):
        if not 1.0 <= getattr(inputs, name) <= _MOST_COUNTED:
            expected = f"1 or more, and at most {_MOST_COUNTED:,}"
            raise DataError(f"{name} must be {expected}, not {getattr(inputs, name):g}")
    if len(inputs.chances) != len(CATEGORIES):
        raise DataError(f"expected a chance for each of {', '.join(CATEGORIES)}")
    shares = ("tolerable_low_per_h", "tolerable_high_per_h", "fatal_share")
    named = [(name, getattr(inputs, name)) for name in shares]
    for name, chance in (*named, *zip(CATEGORIES, inputs.chances, strict=True)):
        if not 0.0 < chance <= 1.0:
            raise DataError(f"{name} must be above 0 and at most 1, not {chance:g}")
    if inputs.tolerable_low_per_h > inputs.tolerable_high_per_h:
        raise DataError("tolerable_low_per_h is above tolerable_high_per_h")
    if any(graver <= milder for graver, milder in pairwise(inputs.chances)):
        raise DataError("each category's chance must be below that of the graver one before it")
