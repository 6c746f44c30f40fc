"""What a train's samples say of the ride: comfort and time over the limit."""

from math import sqrt

from libdb.log_reader import Row, sampled
from librail.units import KMH_PER_MS
from railsim.analysis.scoring.results import ComfortScore

OVERSPEED_TOLERANCE_KMH = 1.0
_SPEED_ROUNDING_KMH = 0.1  # A log gives speeds to this.
_LONGEST_JERK_STEP_S = 1.0  # Samples further apart than this say nothing of jerk.


class Ride:
    """Each sample stands for the time until the next."""

    def __init__(self) -> None:
        self.last: Row | None = None
        self.overspeed_s = 0.0
        self.over_permitted_kmh = 0.0
        self._acceleration_ms2 = 0.0
        self._over = False
        self._moving_s = self._acceleration_squares = 0.0
        self._jerk_s = self._jerk_squares = 0.0
        self._peak_deceleration_ms2 = 0.0

    def take(self, sample: Row) -> None:
        acceleration_ms2 = sampled(sample, "acceleration_ms2")
        if self.last is not None and self.last.speed_kmh:
            self._add(sample.time_s - self.last.time_s, acceleration_ms2)
        limit_kmh = sampled(sample, "limit_ms") * KMH_PER_MS
        self._over = (sample.speed_kmh or 0.0) > limit_kmh + OVERSPEED_TOLERANCE_KMH
        over_kmh = (sample.speed_kmh or 0.0) - sampled(sample, "permitted_ms") * KMH_PER_MS
        if over_kmh > _SPEED_ROUNDING_KMH:
            self.over_permitted_kmh = max(self.over_permitted_kmh, over_kmh)
        self._acceleration_ms2 = acceleration_ms2
        self.last = sample

    def comfort(self) -> ComfortScore:
        if not self._moving_s:
            return ComfortScore(None, None, None)
        dense = self._jerk_s > self._moving_s / 2
        return ComfortScore(
            sqrt(self._acceleration_squares / self._moving_s),
            self._peak_deceleration_ms2,
            sqrt(self._jerk_squares / self._jerk_s) if dense else None,
        )

    def _add(self, step_s: float, next_ms2: float) -> None:
        self._moving_s += step_s
        self._acceleration_squares += self._acceleration_ms2**2 * step_s
        self._peak_deceleration_ms2 = max(self._peak_deceleration_ms2, -self._acceleration_ms2)
        if self._over:
            self.overspeed_s += step_s
        if 0.0 < step_s <= _LONGEST_JERK_STEP_S:
            self._jerk_s += step_s
            self._jerk_squares += (next_ms2 - self._acceleration_ms2) ** 2 / step_s
