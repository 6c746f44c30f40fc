"""A large chain's rates, laid out for the two products that its iteration needs.

Vectors run over all the chain's states, and are 0 outside those being solved for.
"""

from typing import Final, NamedTuple

import numpy as np

from librisk.arrays import Flags, Floats, Integers, Sparse

_ENTRIES_AT_ONCE: Final = 1 << 17  # What is made from them stays in the processor's cache.


class _Block(NamedTuple):
    rows: Integers
    rates: Sparse
    holds: Floats


class Sweeper:
    """States with an even number of bits set come first, then the odd ones.

    A change in one yes/no condition always goes from one kind to the other, so a sweep in this
    order is worth two plain products. For any other chain it is still sound.
    """

    def __init__(self, matrix: Sparse, states: Flags) -> None:
        rows = np.flatnonzero(states)
        odd = np.bitwise_count(rows) & 1 == 1
        at_once = max(1, _ENTRIES_AT_ONCE * len(states) // matrix.nnz)
        self._blocks = [
            _block(matrix, kind[first : first + at_once])
            for kind in (rows[~odd], rows[odd])
            for first in range(0, len(kind), at_once)
        ]
        self.holds = np.zeros(len(states))  # The mean steps in a stay.
        for block in self._blocks:
            self.holds[block.rows] = block.holds

    def sweep(self, start: Floats, load: Floats | float) -> Floats:
        """One Gauss–Seidel step towards A·x = load."""
        vector = start.copy()
        for rows, rates, holds in self._blocks:
            own = load if isinstance(load, float) else load[rows]
            vector[rows] = (np.asarray(rates @ vector) + own) * holds
        return vector

    def flows(self, high: Floats, low: Floats) -> tuple[Floats, Floats]:
        """A·z for z = high + low, and the sum of the sizes of its terms."""
        both = high + 1j * low  # So that one look-up fetches both parts.
        flow, traffic = np.zeros((2, len(high)))
        for rows, rates, _ in self._blocks:
            differences = np.repeat(both[rows], np.diff(rates.indptr))
            differences -= both.take(rates.indices)
            terms = differences.real + differences.imag
            terms *= rates.data
            flow[rows] = np.add.reduceat(terms, rates.indptr[:-1])
            traffic[rows] = np.add.reduceat(np.abs(terms, out=terms), rates.indptr[:-1])
        return flow, traffic


def _block(matrix: Sparse, rows: Integers) -> _Block:
    """No row is empty, since each of these states can be left."""
    rates = matrix[rows]
    own = np.repeat(rows.astype(rates.indices.dtype), np.diff(rates.indptr))
    rates.data[rates.indices == own] = 0.0
    return _Block(rows, rates, 1 / np.add.reduceat(rates.data, rates.indptr[:-1]))
