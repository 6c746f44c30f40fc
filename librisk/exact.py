"""Exact intervals for what is counted, which hold however few the events are."""

from collections.abc import Sequence
from typing import Final, NamedTuple

from scipy.special import betaincinv, gammaincinv

from librisk.errors import DataError

CONFIDENCE: Final = 0.95


class Interval(NamedTuple):
    low: float
    high: float


def rate_interval(events: int, exposure: float, confidence: float = CONFIDENCE) -> Interval:
    """Garwood's, for a Poisson rate."""
    if not (events >= 0 and exposure > 0.0):
        raise DataError(f"a rate needs some exposure; found {events} events in {exposure}")
    tail = (1 - confidence) / 2
    low = float(gammaincinv(events, tail)) if events else 0.0
    return Interval(low / exposure, float(gammaincinv(events + 1, 1 - tail)) / exposure)


def share_interval(events: float, trials: int, confidence: float = CONFIDENCE) -> Interval:
    """Clopper and Pearson's, for a binomial share."""
    if not 0 <= events <= trials or trials < 1:
        raise DataError(f"there cannot be {events} events in {trials} trials")
    tail, others = (1 - confidence) / 2, trials - events
    low = float(betaincinv(events, others + 1, tail)) if events else 0.0
    return Interval(low, float(betaincinv(events + 1, others, 1 - tail)) if others else 1.0)


def sum_interval(events: Sequence[int], weights: Sequence[float]) -> Interval:
    """Fay and Feuer's, for a weighted sum of Poisson counts. For one count it is Garwood's."""
    pairs = list(zip(events, weights, strict=True))
    total = sum(count * weight for count, weight in pairs)
    variance = sum(count * weight**2 for count, weight in pairs)
    tail, most = (1 - CONFIDENCE) / 2, max(weights)

    def quantile(mean: float, variance: float, share: float) -> float:
        return float(gammaincinv(mean**2 / variance, share)) * variance / mean if mean else 0.0

    return Interval(
        quantile(total, variance, tail), quantile(total + most, variance + most**2, 1 - tail)
    )
