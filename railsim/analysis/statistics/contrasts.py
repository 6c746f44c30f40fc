"""Means and differences with their intervals, effect sizes, and Holm's correction."""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean, stdev, variance
from typing import Final, NamedTuple

from scipy import optimize, special, stats

_LARGEST_T: Final = 1e3  # Beyond this, the noncentral t cannot be worked out.


class Estimate(NamedTuple):
    """With its 95% interval, where there are enough values to give one."""

    participants: int
    value: float
    low: float | None = None
    high: float | None = None
    p: float | None = None  # Two-sided, against 0.


def mean_of(values: Sequence[float]) -> Estimate:
    count, mean = len(values), fmean(values)
    if count < 2 or _are_alike(values):
        return Estimate(count, mean)
    test = stats.ttest_1samp(values, 0.0)
    low, high = test.confidence_interval()
    return Estimate(count, mean, float(low), float(high), float(test.pvalue))


def paired_difference(first: Mapping[str, float], second: Mapping[str, float]) -> Estimate | None:
    """The second less the first, over the participants who have both."""
    differences = differences_of(first, second)
    return mean_of(differences) if differences else None


def differences_of(first: Mapping[str, float], second: Mapping[str, float]) -> list[float]:
    return [second[name] - first[name] for name in first if name in second]


def welch_difference(first: Sequence[float], second: Sequence[float]) -> Estimate | None:
    """The second less the first, for separate groups whose spreads may differ."""
    if not (first and second):
        return None
    count, difference = len(first) + len(second), fmean(second) - fmean(first)
    if min(len(first), len(second)) < 2 or (_are_alike(first) and _are_alike(second)):
        return Estimate(count, difference)
    parts = [(variance(group) / len(group), len(group) - 1) for group in (first, second)]
    total = sum(part for part, _ in parts)
    freedom = 1 / sum((part / total) ** 2 / each for part, each in parts)
    return estimate_of(count, difference, math.sqrt(total), freedom)


def estimate_of(count: int, value: float, error: float, freedom: float) -> Estimate:
    half = float(special.stdtrit(freedom, 0.975)) * error
    p = 2 * float(special.stdtr(freedom, -abs(value) / error))
    return Estimate(count, value, value - half, value + half, p)


def paired_effect(first: Mapping[str, float], second: Mapping[str, float]) -> Estimate | None:
    """Cohen's dz: the mean difference, in standard deviations of the differences."""
    differences = differences_of(first, second)
    count = len(differences)
    if count < 2 or _are_alike(differences):
        return None
    return _effect(count, fmean(differences) / stdev(differences), math.sqrt(count), count - 1)


def group_effect(first: Sequence[float], second: Sequence[float]) -> Estimate | None:
    """Cohen's d: the difference of the means, in pooled standard deviations."""
    if min(len(first), len(second)) < 2 or (_are_alike(first) and _are_alike(second)):
        return None
    count, size = (
        len(first) + len(second),
        (fmean(second) - fmean(first)) / pooled_sd(first, second),
    )
    return _effect(count, size, math.sqrt(len(first) * len(second) / count), count - 2)


def pooled_sd(first: Sequence[float], second: Sequence[float]) -> float:
    squares = sum((len(group) - 1) * variance(group) for group in (first, second))
    return math.sqrt(squares / (len(first) + len(second) - 2))


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Adjusted so that the chance of any false finding among them all is what p says."""
    ranked = sorted((p, index) for index, p in enumerate(p_values) if p is not None)
    adjusted: list[float | None] = [None] * len(p_values)
    floor = 0.0
    for rank, (p, index) in enumerate(ranked):
        adjusted[index] = floor = min(max(floor, (len(ranked) - rank) * p), 1.0)
    return adjusted


def standard_scores(values: Mapping[str, float]) -> dict[str, float]:
    """Each one's distance from the group's mean, in the group's standard deviations."""
    if len(values) < 2:
        return {}
    mean, spread = fmean(values.values()), stdev(values.values())
    return {name: (value - mean) / spread if spread else 0.0 for name, value in values.items()}


def _are_alike(values: Sequence[float]) -> bool:
    """As a few counts often are. They then say nothing of their spread."""
    return max(values) - min(values) <= 1e-11 * abs(values[0])


def _effect(count: int, size: float, scale: float, freedom: int) -> Estimate:
    """Its interval comes from the noncentral t distribution, whose statistic is size × scale."""
    t = abs(size) * scale
    if t > _LARGEST_T:
        return Estimate(count, size)

    def bound(share: float) -> float:
        def excess(shift: float) -> float:
            below = float(special.nctdtr(freedom, shift, t))
            return (float(shift < t) if math.isnan(below) else below) - share

        return float(optimize.brentq(excess, -6.0, 4 * t + 6.0, xtol=1e-8)) / scale

    low, high = sorted(math.copysign(1.0, size) * bound(share) for share in (0.975, 0.025))
    return Estimate(count, size, low, high)
