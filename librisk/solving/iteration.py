"""An iterative solve for large, well-mixed chains, refined until it can vouch for every state.

Write A·x for exits[i]·x[i] + Σ rates[i, j]·(x[i] − x[j]). Rare failure makes A all but singular,
so the unknowns are z and a number φ with A·z = load + φ, and the mean of z fixed. That system is
well conditioned, and with no load the mean times are z/φ.

A has no negative entry in its inverse, so a residual below ε·φ everywhere puts every mean time
within ε. To see so small a residual, z is kept as the sum of two floats and only its differences
are multiplied. What rounding is left then amounts to a change in the rates' own last digits.
"""

from collections.abc import Callable
from typing import Final

import numpy as np

from librisk.arrays import Floats, Sparse
from librisk.errors import AccuracyError

TOLERANCE: Final = 4e-10
_ROUNDING: Final = 4e-15
_BEST_GAIN: Final = 1e-15  # Of one pass in double precision.
_MOST_PASSES: Final = 16
_ENTRIES_AT_ONCE: Final = 1 << 15  # They stay in the processor's cache.


class Iteration:
    """`patience` is how many steps may go by without progress."""

    def __init__(self, rates: Sparse, exits: Floats, patience: int) -> None:
        self._rates = rates
        self._exits = exits
        self._patience = patience
        self._holds = 1 / (rates @ np.ones(len(exits)) + exits)
        self._shift = 1 / float(self._holds.sum())

    def mean_times(self) -> Floats:
        size = len(self._exits)
        scaled, level = self._refine(np.zeros(size), np.ones(size), lambda level: level)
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
            flow, traffic = self._flows(high, low)
            residual = load + level - flow
            allowed = TOLERANCE * scale(level) + _ROUNDING * (traffic + load)
            if scale(level) > 0.0 and np.all(np.abs(residual) <= allowed):
                return high + low, level
            # Rounding noise at one state would drown out what is left to mend at another.
            residual[np.abs(residual) <= _ROUNDING / 4 * (traffic + load)] = 0.0
        raise AccuracyError("the iteration did not converge")

    def _apply(self, vector: Floats) -> Floats:
        result: Floats = np.asarray(self._rates @ vector)
        np.subtract(self._shift * vector.sum(), result, out=result)
        result *= self._holds
        result += vector
        return result

    def _correction(self, load: Floats, level: float, scale: Callable[[float], float]) -> Floats:
        """BiCGSTAB. Its shadow vector is random, as a load on few states breaks the usual one."""
        residual = load * self._holds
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
        return bool(np.abs(residual / self._holds).max() <= wanted)

    def _flows(self, high: Floats, low: Floats) -> tuple[Floats, Floats]:
        """A·z, and the sum of the sizes of its terms."""
        rates, starts = self._rates, self._rates.indptr
        both = high + 1j * low  # So that one look-up fetches both parts.
        flow = self._exits * (high + low)
        traffic = np.abs(flow)
        rows_at_once = max(1, _ENTRIES_AT_ONCE * len(high) // max(rates.nnz, 1))
        for first in range(0, len(high), rows_at_once):
            bounds = starts[first : first + rows_at_once + 1]
            rows, entries = slice(first, first + len(bounds) - 1), slice(bounds[0], bounds[-1])
            lengths = np.diff(bounds)
            differences = np.repeat(both[rows], lengths)
            differences -= both.take(rates.indices[entries])
            terms = differences.real + differences.imag
            terms *= rates.data[entries]
            filled = np.flatnonzero(lengths)
            offsets = bounds[filled] - bounds[0]
            flow[first + filled] += np.add.reduceat(terms, offsets)
            traffic[first + filled] += np.add.reduceat(np.abs(terms, out=terms), offsets)
        return flow, traffic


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
