"""Elimination without subtraction (Grassmann, Taksar and Heyman), dense and sparse.

Both solve x[i]·(Σ rates[i, j] + exits[i]) = loads[i] + Σ rates[i, j]·x[j], summed over j ≠ i.
"""

from typing import Final

import numpy as np
from scipy.sparse import diags_array

from librisk.arrays import Flags, Floats, Sparse
from librisk.errors import AccuracyError

DENSE_STATES: Final = 2048  # Always quick.
LARGEST_DENSE: Final = 8192  # About 1 GB.
_BLOCK: Final = 32
_MOST_ENTRIES: Final = 20_000_000
_MOST_WORK: Final = 1_500_000_000


def solve_dense(rates: Floats, exits: Floats, loads: Floats) -> Floats:
    """Eliminates the first half of the states at once, so that the work is in matrix products."""
    if len(exits) <= _BLOCK:
        return _solve_block(rates, exits, loads)
    half = len(exits) // 2
    rest = len(exits) - half
    onwards = rates[:half, half:]
    first = solve_dense(
        rates[:half, :half],
        exits[:half] + onwards.sum(axis=1),
        np.column_stack([onwards, exits[:half], loads[:half]]),
    )
    folded = rates[half:, :half] @ first
    folded[:, :rest] += rates[half:, half:]
    second = solve_dense(
        folded[:, :rest], exits[half:] + folded[:, rest], loads[half:] + folded[:, rest + 1 :]
    )
    return np.vstack([first[:, rest + 1 :] + first[:, :rest] @ second, second])


def _solve_block(rates: Floats, exits: Floats, loads: Floats) -> Floats:
    size = len(exits)
    table = np.column_stack([rates, exits, np.eye(size)])
    for state in range(size):
        onwards = table[state, state + 1 :]
        row = onwards / onwards[: size - state].sum()
        table[:, state + 1 :] += table[:, state, None] * row
        table[state, state + 1 :] = row
    answer: Floats = table[:, size + 1 :] @ loads
    return answer


def solve_sparse(rates: Sparse, exits: Floats, loads: Floats) -> Floats:
    """Eliminates many unconnected states a round, cheapest first. Gives up if the chain fills in.

    It suits lines, trees and grids, which are just where iteration is slow.
    """
    rounds = []
    work = 0
    chance = np.random.default_rng(0)
    while len(exits) > DENSE_STATES:
        gone, fill = _cheap_unconnected(rates, chance)
        if len(exits) <= LARGEST_DENSE and rates.nnz * 500 > len(exits) ** 2 * gone.sum() / 8:
            break
        work += rates.nnz + fill
        if rates.nnz + fill > _MOST_ENTRIES or work > _MOST_WORK:
            raise AccuracyError("the chain is too densely connected to eliminate")
        leaving = rates[gone].sum(axis=1) + exits[gone]
        jumps = diags_array(1 / leaving) @ rates[gone][:, ~gone]
        own = loads[gone] / leaving[:, None]
        kept = rates[~gone]
        inwards = kept[:, gone]
        rates = without_diagonal(kept[:, ~gone] + inwards @ jumps)
        exits = exits[~gone] + inwards @ (exits[gone] / leaving)
        loads = loads[~gone] + inwards @ own
        rounds.append((gone, jumps, own))
    answer = solve_dense(rates.toarray(), exits, loads)
    for gone, jumps, own in reversed(rounds):
        wider = np.empty((len(gone), answer.shape[1]))
        wider[~gone], wider[gone] = answer, own + jumps @ answer
        answer = wider
    return answer


def without_diagonal(matrix: Sparse) -> Sparse:
    """Changes the matrix that it is given."""
    rows = np.repeat(np.arange(matrix.shape[0], dtype=np.int32), np.diff(matrix.indptr))
    matrix.data[rows == matrix.indices] = 0.0
    matrix.eliminate_zeros()
    return matrix


def _cheap_unconnected(rates: Sparse, chance: np.random.Generator) -> tuple[Flags, int]:
    """States that cost less to eliminate than any of their neighbours, and their cost."""
    size = rates.shape[0]
    outwards = np.diff(rates.indptr)
    cost = outwards * np.bincount(rates.indices, minlength=size)
    rank = np.empty(size, dtype=np.int32)
    rank[np.argsort((cost + 1) * chance.uniform(1.0, 1.5, size))] = np.arange(size)
    rows = np.repeat(np.arange(size, dtype=np.int32), outwards)
    chosen = rank < 0.75 * size
    chosen[np.where(rank[rows] > rank[rates.indices], rows, rates.indices)] = False
    return chosen, int(cost[chosen].sum())
