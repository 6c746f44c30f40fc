"""The law of the simulated driver's times: `sim.drivers.wait.varied`, for a typical value of 1."""

from collections.abc import Sequence
from typing import Final

import numpy as np
from numpy.typing import ArrayLike

from librail.random_streams import LEAST_SHARE, MOST_SHARE
from railsim.analysis.driver.estimate import STRAY, Grid, logarithm

Bounds = tuple[float, float]  # A length lies between them. The upper is infinite if it was cut.


def share_below(length: ArrayLike) -> Grid:
    """The product of two uniform numbers is below z with chance z - z ln z."""
    z = np.clip((np.asarray(length) - LEAST_SHARE) / (MOST_SHARE - LEAST_SHARE), 0.0, 1.0)
    shares: Grid = z - z * logarithm(z)
    return shares


_EDGES: Final = np.linspace(0.0, MOST_SHARE, 601)
_MIDDLES: Final = (_EDGES[1:] + _EDGES[:-1]) / 2
_WEIGHTS: Final = np.diff(share_below(_EDGES))
MEAN: Final = float(_WEIGHTS @ _MIDDLES)
MEAN_LOG: Final = float(_WEIGHTS @ np.log(_MIDDLES))
VARIANCE_OF_LOG: Final = float(_WEIGHTS @ (np.log(_MIDDLES) - MEAN_LOG) ** 2)
_PAIRS: Final = np.cumsum(np.convolve(_WEIGHTS, _WEIGHTS))


def share_of_pairs_below(length: ArrayLike) -> Grid:
    """For the sum of two, as in a choice among responses."""
    lengths = (np.arange(len(_PAIRS)) + 1.5) * _EDGES[1]
    shares: Grid = np.interp(np.asarray(length), lengths, _PAIRS)
    return shares


def log_likelihood(typical: Grid, lengths: Sequence[Bounds]) -> Grid:
    """Of each typical value."""
    total = np.zeros(len(typical))
    for low, high in lengths:
        chance = share_below(high / typical) - share_below(low / typical)
        total += logarithm(chance + STRAY * (1.0 - low / high) / 4.0)
    return total
