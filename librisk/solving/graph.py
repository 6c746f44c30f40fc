"""Which states can reach which: decided on the graph, where no rounding can blur it."""

from typing import Final

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from librisk.arrays import Flags, Sparse

_SWEEPS: Final = 16  # Together about as dear as turning the graph round.


def reaching(rates: Sparse, targets: Flags) -> Flags:
    """The targets, and the states with a path to one."""
    reached = targets
    for _ in range(_SWEEPS):
        if reached.all() or not reached.any():
            return reached
        wider = reached | (rates @ reached.astype(np.float64) > 0.0)
        if np.array_equal(wider, reached):
            return reached
        reached = wider
    return _searched(rates, reached)


def _searched(rates: Sparse, targets: Flags) -> Flags:
    """Searches backwards from one more node, which is joined to every target."""
    size = len(targets)
    links = csr_array((rates.data > 0.0, rates.indices, rates.indptr), shape=rates.shape).tocsc()
    links.eliminate_zeros()
    ends = np.concatenate([links.indices, np.flatnonzero(targets).astype(links.indices.dtype)])
    starts = np.append(links.indptr, len(ends)).astype(ends.dtype)
    backwards = csr_array((np.ones(len(ends)), ends, starts), shape=(size + 1, size + 1))
    reached = np.zeros(size + 1, dtype=bool)
    reached[breadth_first_order(backwards, size, return_predecessors=False)] = True
    return reached[:size]
