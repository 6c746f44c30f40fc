"""The statistics of a comparison. The unit is always the participant."""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean, stdev, variance
from typing import NamedTuple

from scipy.special import stdtr, stdtrit


class Estimate(NamedTuple):
    """With its 95% interval from Student's t, where there are enough values to give one."""

    participants: int
    value: float
    low: float | None = None
    high: float | None = None
    p: float | None = None  # Two-sided, against 0.


def mean_of(values: Sequence[float]) -> Estimate:
    count = len(values)
    if count < 2:
        return Estimate(count, fmean(values))
    return _estimate(count, fmean(values), stdev(values) / math.sqrt(count), count - 1)


def paired_difference(first: Mapping[str, float], second: Mapping[str, float]) -> Estimate | None:
    """The second less the first, over the participants who have both."""
    differences = [second[name] - first[name] for name in first if name in second]
    return mean_of(differences) if differences else None


def welch_difference(first: Sequence[float], second: Sequence[float]) -> Estimate | None:
    """The second less the first, for separate groups whose spreads may differ."""
    if not (first and second):
        return None
    count, difference = len(first) + len(second), fmean(second) - fmean(first)
    if min(len(first), len(second)) < 2:
        return Estimate(count, difference)
    parts = [(variance(group) / len(group), len(group) - 1) for group in (first, second)]
    total = sum(part for part, _ in parts)
    freedom = 1 / sum((part / total) ** 2 / each for part, each in parts) if total else 1.0
    return _estimate(count, difference, math.sqrt(total), freedom)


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


def _estimate(count: int, value: float, error: float, freedom: float) -> Estimate:
    """Values that are all alike, as a few counts often are, say nothing of their spread."""
    if error <= 1e-12 * abs(value):
        return Estimate(count, value)
    half = float(stdtrit(freedom, 0.975)) * error
    p = 2 * float(stdtr(freedom, -abs(value) / error))
    return Estimate(count, value, value - half, value + half, p)
