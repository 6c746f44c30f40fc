"""Tests of the Markov assumption: that the present state is all there is to know.

A departure is reported only if it is both beyond chance, allowing for how many were looked for,
and large enough to matter. With enough data, every real process departs a little.
"""

from typing import Final, NamedTuple

import numpy as np
from scipy.special import betainc

from librisk.arrays import Flags, Floats, Integers, totals
from librisk.model import Model
from librisk.solving.elimination import DENSE_STATES
from librisk.stays import END
from librisk.validation.timeline import StayColumns

SIGNIFICANCE: Final = 0.001
LEAST_RATIO: Final = 1.5
_CURVE_POINTS: Final = 24
_CURVE_ERRORS: Final = 4.0
_CURVE_RATIO: Final = 1.2
_LEAST_AT_RISK: Final = 10
_MOST_CURVE_WORK: Final = 2e9


class Ageing(NamedTuple):
    """A state whose rate of ending depends on how long the stay has lasted."""

    state: int
    after_s: float
    early_per_s: float
    late_per_s: float


class Memory(NamedTuple):
    """A state whose successor depends on its predecessor."""

    previous: int
    state: int
    following: int
    share: float
    share_otherwise: float


class CurvePoint(NamedTuple):
    """The share of trajectories that have failed by a time."""

    time_s: float
    predicted: float
    observed: float  # By Kaplan and Meier's estimate.
    error: float  # Its standard error.

    @property
    def departs(self) -> bool:
        low, high = sorted((self.predicted, self.observed))
        return high - low > _CURVE_ERRORS * self.error and high > _CURVE_RATIO * low


def ageing(model: Model, timeline: StayColumns, endings: Flags) -> list[Ageing]:
    """Compares the rate of these endings early and late in a state's stays; gravest first.

    A stay's first slice is left out, since rounding makes it half as long again as the others.
    """
    size, place = len(model.states), timeline.place
    slices = np.maximum(timeline.slices - 1, 0)
    stays = totals(place, (slices > 0).astype(np.float64), size)
    cut = np.ceil(totals(place, slices, size) / np.maximum(stays, 1) / 2)
    early = totals(place, np.minimum(slices, cut[place]), size)
    late = totals(place, slices, size) - early
    is_late = slices > cut[place]
    early_ends = np.bincount(place[endings & (slices > 0) & ~is_late], minlength=size)
    late_ends = np.bincount(place[endings & is_late], minlength=size)
    tested = np.flatnonzero((early > 0) & (late > 0))
    early, late = early[tested], late[tested]
    early_ends, late_ends = early_ends[tested], late_ends[tested]
    rates = np.array([early_ends / early, late_ends / late]) / model.slice_s
    chance = _two_sided(early_ends, early_ends + late_ends, early / (early + late))
    return [
        Ageing(
            int(model.states[tested[row]]),
            float(cut[tested[row]] + 1) * model.slice_s,
            *rates[:, row].tolist(),
        )
        for row in _departures(chance, rates)
    ]


def memory(model: Model, timeline: StayColumns) -> list[Memory]:
    """Compares each way out of a state after one predecessor and after all others."""
    rows = np.flatnonzero(~timeline.first & (timeline.following != END))
    size = len(model.states)
    previous, place = timeline.place[rows - 1], timeline.place[rows]
    following = timeline.following[rows]
    _, way_in, ways_in = np.unique(place * size + previous, return_inverse=True, return_counts=True)
    _, way_out, ways_out = np.unique(
        place * size + following, return_inverse=True, return_counts=True
    )
    _, at, both = np.unique(way_in * len(ways_out) + way_out, return_index=True, return_counts=True)
    came, went, passed = ways_in[way_in[at]], ways_out[way_out[at]], np.bincount(place)[place[at]]
    shares = np.array([both / came, (went - both) / np.maximum(passed - came, 1)])
    chance = np.where(passed > came, _two_sided(both, came, went / passed), 1.0)
    return [
        Memory(
            int(model.states[previous[at[row]]]),
            int(model.states[place[at[row]]]),
            int(model.states[following[at[row]]]),
            *shares[:, row].tolist(),
        )
        for row in _departures(chance, shares)
    ]


def failure_curve(model: Model, timeline: StayColumns) -> list[CurvePoint]:
    """What the model expects of the trajectories from their first states, against what befell."""
    failed, ended = timeline.lengths
    lengths = np.sort(np.append(failed, ended))
    if len(lengths) < _LEAST_AT_RISK or not len(failed):
        return []
    longest = int(lengths[-_LEAST_AT_RISK])
    if len(model.states) > DENSE_STATES:
        longest = min(longest, int(_MOST_CURVE_WORK / (model.matrix.nnz + 5000)))
    grid = np.rint(np.linspace(0, 1, _CURVE_POINTS + 1) ** 2 * longest).astype(np.int64)
    grid = np.union1d(grid, min(model.terms.horizon_slices, longest))
    times, deaths = np.unique(failed, return_counts=True)
    at_risk = len(lengths) - np.searchsorted(lengths, times)
    surviving = np.append(1.0, np.cumprod(1 - deaths / at_risk))
    spread = np.append(0.0, np.cumsum(deaths / (at_risk * np.maximum(at_risk - deaths, 1))))
    points, chances, starts = [], None, timeline.place[timeline.first]
    for before, slices in zip(grid[:-1].tolist(), grid[1:].tolist(), strict=True):
        chances = model.chain.within(slices - before, chances)
        predicted, passed = chances[starts].mean(), np.searchsorted(times, slices, side="right")
        # Greenwood's error is too small while failures are few, so the model's own is a floor.
        floor = np.sqrt(predicted * (1 - predicted) / len(lengths) + len(lengths) ** -2.0)
        error = max(surviving[passed] * np.sqrt(spread[passed]), floor)
        figures = (slices * model.slice_s, predicted, 1 - surviving[passed], error)
        points.append(CurvePoint(*map(float, figures)))
    return points


def _two_sided(hits: Integers, trials: Integers, share: Floats) -> Floats:
    """The binomial test's p-value."""
    misses = trials - hits
    at_least = np.where(hits > 0, betainc(np.maximum(hits, 1), misses + 1, share), 1.0)
    at_most = np.where(misses > 0, betainc(np.maximum(misses, 1), hits + 1, 1 - share), 1.0)
    return 2 * np.minimum(at_least, at_most)


def _departures(chance: Floats, pairs: Floats) -> list[int]:
    large = pairs.max(axis=0) > LEAST_RATIO * pairs.min(axis=0)
    rows = np.flatnonzero(large & (chance * len(chance) < SIGNIFICANCE))
    return [int(row) for row in rows[np.argsort(chance[rows], kind="stable")]]
