"""What a train's samples say of the ride. Each sample stands for the time until the next."""

from math import sqrt

import numpy as np

from libdb.log_table import Samples
from librail.units import KMH_PER_MS
from librisk.arrays import Floats
from railsim.analysis.scoring.results import ComfortScore, SpeedKeepingScore

OVERSPEED_TOLERANCE_KMH = 1.0
_SPEED_ROUNDING_KMH = 0.1  # A log gives speeds to this.
_LONGEST_JERK_STEP_S = 1.0  # Samples further apart than this say nothing of jerk.


def comfort(samples: Samples) -> ComfortScore:
    is_moving = samples.speed_kmh[:-1] != 0.0
    steps_s = np.diff(samples.time_s)[is_moving]
    if not (moving_s := _total(steps_s)):
        return ComfortScore(None, None, None)
    accelerations_ms2 = samples.acceleration_ms2[:-1][is_moving]
    is_short = (steps_s > 0.0) & (steps_s <= _LONGEST_JERK_STEP_S)
    changes_ms2 = np.diff(samples.acceleration_ms2)[is_moving][is_short]
    jerk_s = _total(steps_s[is_short])
    is_dense = jerk_s > moving_s / 2
    return ComfortScore(
        sqrt(_total(accelerations_ms2**2 * steps_s) / moving_s),
        max(0.0, -float(accelerations_ms2.min())),
        sqrt(_total(changes_ms2**2 / steps_s[is_short]) / jerk_s) if is_dense else None,
    )


def speed_keeping(samples: Samples) -> SpeedKeepingScore:
    steps_s = np.diff(samples.time_s) * (samples.speed_kmh[:-1] != 0.0)
    if not (moving_s := _total(steps_s)):
        return SpeedKeepingScore()
    speeds_kmh = samples.speed_kmh[:-1]
    over_kmh = speeds_kmh - samples.permitted_ms[:-1] * KMH_PER_MS
    mean_kmh = _total(over_kmh * steps_s) / moving_s
    return SpeedKeepingScore(
        round(_total(speeds_kmh * steps_s) / moving_s, 3),
        round(mean_kmh, 3),
        round(sqrt(_total((over_kmh - mean_kmh) ** 2 * steps_s) / moving_s), 3),
        round(_total(steps_s[over_kmh > OVERSPEED_TOLERANCE_KMH]) / moving_s, 6),
    )


def overspeed_s(samples: Samples) -> float:
    is_over = samples.speed_kmh > samples.limit_ms * KMH_PER_MS + OVERSPEED_TOLERANCE_KMH
    return _total(np.diff(samples.time_s)[is_over[:-1]])


def most_over_kmh(samples: Samples, limits_ms: Floats) -> float:
    most_kmh = float(np.max(samples.speed_kmh - limits_ms * KMH_PER_MS, initial=0.0))
    return most_kmh if most_kmh > _SPEED_ROUNDING_KMH else 0.0


def _total(terms: Floats) -> float:
    """Added in order, so that the last digit is the same on every machine and in every release."""
    return float(np.cumsum(terms)[-1]) if len(terms) else 0.0
