"""Large chains whose mean times are known exactly, for the benchmarks and the tests."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array


class Family(NamedTuple):
    """Yes/no conditions that are alike. Each comes on, or goes off, with this chance a step."""

    size: int
    on: float
    off: float


def exact_mean_times(rates: Sequence[dict[int, Fraction]]) -> list[Fraction]:
    """By Gaussian elimination in fractions. `rates[i][j]` leads to state j, or to failure at -1."""
    rows = [
        {**{j: -rate for j, rate in row.items() if j >= 0}, i: sum(row.values())}
        for i, row in enumerate(rates)
    ]
    loads = [Fraction(1)] * len(rows)
    for i, row in enumerate(rows):
        while (first := min(row)) < i:
            factor = row[first] / rows[first][first]
            for j, value in rows[first].items():
                row[j] = row.get(j, 0) - factor * value
            loads[i] -= factor * loads[first]
            del row[first]
    for i, row in reversed(list(enumerate(rows))):
        loads[i] = (loads[i] - sum(row[j] * loads[j] for j in row if j > i)) / row[i]
    return loads


def condition_chain(families: Sequence[Family], needed: int, fail: float) -> csr_array:
    """One condition changes at a time. While `needed` or more hold, it fails with chance `fail`.

    The last state is the failure.
    """
    kinds = [family for family in families for _ in range(family.size)]
    size = 1 << len(kinds)
    states = np.arange(size, dtype=np.int32)
    columns = np.empty((size + 1, len(kinds) + 2), dtype=np.int32)
    chances = np.zeros(columns.shape)
    for bit, family in enumerate(kinds):
        columns[:size, bit] = states ^ (1 << bit)
        chances[:size, bit] = np.where(states >> bit & 1, family.off, family.on)
    columns[size], columns[:, -1], columns[:size, -2] = size, size, states
    chances[:size, -1] = np.where(np.bitwise_count(states) >= needed, fail, 0.0)
    chances[:, -2] = 1 - chances.sum(axis=1)
    starts = np.arange(size + 2, dtype=np.int32) * columns.shape[1]
    matrix = csr_array((chances.ravel(), columns.ravel(), starts))
    matrix.eliminate_zeros()
    matrix.sort_indices()
    return matrix


def condition_mean_times(families: Sequence[Family], needed: int, fail: float) -> np.ndarray:
    """The exact answer for that chain: only how many of each family hold can matter."""
    classes = list(product(*(range(family.size + 1) for family in families)))
    number = {held: index for index, held in enumerate(classes)}
    rates = []
    for held in classes:
        row = {-1: Fraction(fail)} if sum(held) >= needed else {}
        for index, (family, count) in enumerate(zip(families, held, strict=True)):
            for change, ways, chance in (
                (1, family.size - count, family.on),
                (-1, count, family.off),
            ):
                if ways:
                    other = (*held[:index], count + change, *held[index + 1 :])
                    row[number[other]] = ways * Fraction(chance)
        rates.append(row)
    times = np.array([float(time) for time in exact_mean_times(rates)])
    states = np.arange(1 << sum(family.size for family in families))
    index = np.zeros_like(states)
    for family in families:
        index = index * (family.size + 1) + np.bitwise_count(states & ((1 << family.size) - 1))
        states >>= family.size
    return times[index]
