"""An iterative solve for large, well-mixed chains, refined until it can vouch for every state.

Write A·x for Σ P[i, j]·(x[i] − x[j]), with x = 0 at a failure. Rare failure makes A all but
singular, so the unknowns are z and a number φ with A·z = load + φ, and the mean of z fixed.
That system is well conditioned, and with no load the mean times are z/φ.

A has no negative entry in its inverse, so a residual below ε·φ everywhere puts every mean time
within ε. To see so small a residual, z is kept as the sum of two floats and only its differences
are multiplied. What rounding is left then amounts to a change in the rates' own last digits.
"""

from collections.abc import Callable
from typing import Final

import numpy as np

from librisk.arrays import Flags, Floats, Sparse
from librisk.errors import AccuracyError
from librisk.solving.sweeping import Sweeper

TOLERANCE: Final = 4e-10
_ROUNDING: Final = 4e-15
_BEST_GAIN: Final = 1e-15  # Of one pass in double precision.
_MOST_PASSES: Final = 16


class Iteration:
    """Solves for `states`. `patience` is how many steps may go by without progress."""

    def __init__(self, matrix: Sparse, states: Flags, patience: int) -> None:
        self._sweeper = Sweeper(matrix, states)
        self._inside = states.astype(np.float64)
        self._exits = (matrix @ (1 - self._inside)) * self._inside
        self._patience = patience
        self._holds = self._sweeper.holds
        self._shift = 0.5 / float(self._holds.sum())

    def mean_times(self) -> Floats:
        no_load = np.zeros(len(self._inside))
        scaled, level = self._refine(no_load, self._inside, lambda level: level)
        return scaled / level

    def chances(self, load: Floats, mean_times: Floats) -> Floats:
        """The chance of leaving by the exits in `load`, to within a few times the tolerance."""
        rate = 1 / float(mean_times.max())
        scaled, level = self._refine(load, np.zeros(len(load)), lambda _: rate)
        return np.clip(scaled - level * mean_times, 0.0, 1.0)

    def _refine(
        self, load: Floats, high: Floats, scale: Callable[[float], float]
    ) -> tuple[Floats, float]:
        low, level = np.zeros(len(high)), 0.0
        residual = load - self._exits * high
        sizes = []
        for _ in range(_MOST_PASSES):
            if not residual.any():
                return high + low, level
            sizes.append(_norm(residual * self._holds))
            if len(sizes) > 3 and not sizes[-1] < sizes[-4] / 10:
                break
            step = self._correction(residual, level, scale)
            level -= self._shift * float(step.sum())
            high, low = _add_exactly(high, low, step)
            flow, traffic = self._sweeper.flows(high, low)
            residual = load + level * self._inside - flow
            allowed = TOLERANCE * scale(level) + _ROUNDING * (traffic + load)
            if scale(level) > 0.0 and np.all(np.abs(residual) <= allowed):
                return high + low, level
            # Rounding noise at one state would drown out what is left to mend at another.
            residual[np.abs(residual) <= _ROUNDING / 4 * (traffic + load)] = 0.0
        raise AccuracyError("the iteration did not converge")

    def _apply(self, vector: Floats) -> Floats:
        swept = self._sweeper.sweep(vector, -self._shift * float(vector.sum()))
        return np.subtract(vector, swept, out=swept)

    def _correction(self, load: Floats, level: float, scale: Callable[[float], float]) -> Floats:
        """BiCGSTAB. Its shadow vector is random, as a load on few states breaks the usual one."""
        residual = self._sweeper.sweep(np.zeros(len(load)), load)
        shadow = np.random.default_rng(0).random(len(load))
        answer, best = np.zeros(len(load)), np.zeros(len(load))
        direction = residual.copy()
        overlap = _dot(shadow, residual)
        first = least = _norm(residual)
        waited = 0
        while waited < self._patience and overlap:
            along = self._apply(direction)
            alpha = overlap / _dot(shadow, along)
            residual -= alpha * along
            across = self._apply(residual)
            omega = _dot(across, residual) / (_dot(across, across) or 1.0)
            answer += alpha * direction
            answer += omega * residual
            residual -= omega * across
            size = _norm(residual)
            waited += 1
            if size < least / 2:
                least, waited = size, 0
                best[:] = answer
            wanted = TOLERANCE / 2 * scale(level - self._shift * float(answer.sum()))
            if size < _BEST_GAIN * first or self._within(residual, size, wanted):
                return answer
            if not (omega and np.isfinite(size)):
                break
            previous, overlap = overlap, _dot(shadow, residual)
            direction -= omega * along
            direction *= overlap / previous * alpha / omega
            direction += residual
        if not least < first / 2:
            raise AccuracyError("the iteration made no progress")
        return best

    def _within(self, residual: Floats, size: float, wanted: float) -> bool:
        if size * self._shift > wanted:  # Then even the mean of the residual may be too large.
            return False
        return bool(np.all(np.abs(residual) <= wanted * self._holds))


def _dot(first: Floats, second: Floats) -> np.float64:
    """Not through BLAS, whose threads make this thirty times slower on a busy machine."""
    return np.float64(np.einsum("i,i", first, second))


def _norm(vector: Floats) -> float:
    return float(np.sqrt(_dot(vector, vector)))


def _add_exactly(high: Floats, low: Floats, step: Floats) -> tuple[Floats, Floats]:
    total, lost = _two_sum(high, step)
    return _two_sum(total, low + lost)


def _two_sum(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """A rounded sum, and exactly what the rounding lost (Knuth)."""
    total = first + second
    taken = total - first
    return total, (first - (total - taken)) + (second - taken)
