"""Names for the kinds of array that the package passes about, and work on runs of them."""

from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
Sparse: TypeAlias = "csr_array[np.float64, tuple[int, int]]"


def run_starts(values: Integers | Flags) -> Flags:
    """Where each run of equal values begins."""
    starts = np.ones(len(values), dtype=bool)
    np.not_equal(values[1:], values[:-1], out=starts[1:])
    return starts


def totals(index: Integers, weights: Floats | Integers, size: int) -> Floats:
    """The sum of the weights that have each index."""
    return np.bincount(index, weights, size).astype(np.float64, copy=False)
