"""Mean time to failure, and the chances of failure, from a transition matrix."""

from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from typing import Any, Final

import numpy as np
from scipy.sparse import csr_array, issparse

from librisk.arrays import Flags, Floats, Integers, Sparse
from librisk.errors import AccuracyError, DataError
from librisk.solving.elimination import DENSE_STATES, solve_sparse, without_diagonal
from librisk.solving.graph import reaching
from librisk.solving.iteration import Iteration

ROW_SUM_TOLERANCE: Final = 1e-8
_SHORT_PATIENCE: Final = 60
_LONG_PATIENCE: Final = 1500
_MANY_STEPS: Final = 10_000
_MOST_STEP_WORK: Final = 2e10  # Multiplications, where the steps are many.


def mean_time_to_failure(matrix: Any, failures: Iterable[int]) -> Floats:
    """The mean number of steps from each state to a failure state.

    It is 0 at a failure, and infinite wherever failure is not certain. `matrix` is dense or
    sparse. Raises AccuracyError rather than give an answer that may be off by 1e-9 of itself.
    """
    return checked_chain(matrix, failures).mean_times()


def failure_chances(matrix: Any, failures: Iterable[int]) -> Floats:
    """The chance that each state (a row) ends in each of the failures (a column)."""
    return checked_chain(matrix, failures).chances()


def failure_within(matrix: Any, failures: Iterable[int], steps: int) -> Floats:
    """The chance, from each state, of having failed after so many steps."""
    if not (steps >= 0 and float(steps).is_integer()):
        raise DataError(f"steps must be a whole number from 0, not {steps}")
    return checked_chain(matrix, failures).within(int(steps))


def checked_chain(matrix: Any, failures: Iterable[int]) -> "Chain":
    try:
        square: Any = matrix if issparse(matrix) else np.asarray(matrix, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise DataError(f"expected a matrix of numbers: {error}") from None
    if square.ndim != 2 or square.shape[0] != square.shape[1]:
        raise DataError(f"expected a square matrix, found the shape {square.shape}")
    sparse: Sparse = csr_array(square, dtype=np.float64)
    size = sparse.shape[0]
    listed = failure_list(failures)
    if listed.max() >= size:
        raise DataError(f"the failure state {listed.max()} is not among the {size} states")
    sums: Floats = sparse.sum(axis=1)
    if sparse.nnz and not (sparse.data.min() >= 0.0 and np.isfinite(sums).all()):
        entry = int(np.argmin(np.isfinite(sparse.data) & (sparse.data >= 0.0)))
        raise DataError(
            f"column {sparse.indices[entry]} holds {sparse.data[entry]}; expected a probability",
            int(np.searchsorted(sparse.indptr, entry, side="right")) - 1,
        )
    sums[listed] = 1.0  # What follows a failure does not matter.
    wrong = np.flatnonzero(np.abs(sums - 1.0) > ROW_SUM_TOLERANCE)
    if len(wrong):
        raise DataError(f"it sums to {sums[wrong[0]]:.12g}; expected 1", int(wrong[0]))
    return Chain(sparse, listed)


def failure_list(failures: Iterable[int]) -> Integers:
    listed = list(failures) if isinstance(failures, Iterable) else [failures]
    if not listed:
        raise DataError("no failure state is given")
    for state in listed:
        if not isinstance(state, int | np.integer) or not 0 <= state < 1 << 62:
            raise DataError(f"a failure state must be a whole number from 0, not {state!r}")
    return np.array(list(dict.fromkeys(listed)), dtype=np.int64)


class Chain:
    """A transition matrix that is known to be sound."""

    def __init__(self, matrix: Sparse, failures: Integers) -> None:
        self._matrix = matrix
        self._failures = failures
        self._failed = np.zeros(matrix.shape[0], dtype=bool)
        self._failed[failures] = True

    def mean_times(self) -> Floats:
        certain = ~self._failed
        if not self.may_fail.all():
            certain &= ~reaching(self._absorbing(), ~self.may_fail)
        times = np.where(self._failed, 0.0, np.inf)
        if certain.any():
            times[certain] = _solve(self._matrix, certain, None)[:, 0]
        return times

    def chances(self) -> Floats:
        chances = np.zeros((len(self._failed), len(self._failures)))
        chances[self._failures, np.arange(len(self._failures))] = 1.0
        undecided = self.may_fail & ~self._failed
        if undecided.any():
            loads = np.asarray(self._matrix @ chances) * undecided[:, None]
            chances[undecided] = _solve(self._matrix, undecided, loads)
        return np.minimum(chances, 1.0)

    def within(self, steps: int, so_far: Floats | None = None) -> Floats:
        """`so_far` is an earlier answer, to carry on from for so many more steps."""
        chances = self._failed.astype(np.float64) if so_far is None else so_far
        size = len(chances)
        by_squaring = size**3 / 20 * steps.bit_length() < steps * (self._matrix.nnz + 5000)
        if size <= DENSE_STATES and by_squaring:
            return self._within_by_squaring(steps, chances)
        most_steps = max(_MANY_STEPS, int(_MOST_STEP_WORK / (self._matrix.nnz + 5000)))
        if steps > most_steps:
            raise DataError(
                f"with {size:,} states, the horizon may be {most_steps:,} slices at most, not "
                f"{steps:,}. Choose a shorter horizon or a longer slice"
            )
        for _ in range(steps):
            chances = np.asarray(self._matrix @ chances)
            chances[self._failures] = 1.0
        return np.minimum(chances, 1.0)

    def _within_by_squaring(self, steps: int, chances: Floats) -> Floats:
        power = self._matrix.toarray()
        power[self._failures] = 0.0
        power[self._failures, self._failures] = 1.0
        while steps:
            power /= power.sum(axis=1, keepdims=True)  # Or each squaring would double the rounding.
            if steps & 1:
                chances = power @ chances
            power, steps = power @ power, steps >> 1
        return np.minimum(chances, 1.0)

    def _absorbing(self) -> Sparse:
        """A copy in which nothing leads out of a failure."""
        matrix = self._matrix.copy()
        for state in self._failures:
            matrix.data[matrix.indptr[state] : matrix.indptr[state + 1]] = 0.0
        return matrix

    @cached_property
    def may_fail(self) -> Flags:
        return reaching(self._matrix, self._failed)


def _solve(matrix: Sparse, states: Flags, loads: Floats | None) -> Floats:
    """For some states, the mean times as one column or, given loads, the chance of each."""
    with np.errstate(all="ignore"):
        answer = _by_any_method(matrix, states, loads)
    if not np.isfinite(answer).all():
        raise AccuracyError("a mean time is beyond the range of floating point")
    return answer


def _by_any_method(matrix: Sparse, states: Flags, loads: Floats | None) -> Floats:
    count = int(states.sum())
    if count > DENSE_STATES:
        with suppress(AccuracyError):
            return _iterate(Iteration(matrix, states, _SHORT_PATIENCE), loads)[states]
    with suppress(AccuracyError):
        rates = without_diagonal(matrix[states][:, states])
        exits = (matrix @ (~states).astype(np.float64))[states]
        return solve_sparse(rates, exits, np.ones((count, 1)) if loads is None else loads[states])
    with suppress(AccuracyError):
        return _iterate(Iteration(matrix, states, _LONG_PATIENCE), loads)[states]
    raise AccuracyError(
        f"cannot vouch for a solution of this chain of {count:,} states: it is too densely "
        "connected to eliminate, and mixes too slowly or fails too rarely to iterate"
    )


def _iterate(iteration: Iteration, loads: Floats | None) -> Floats:
    times = iteration.mean_times()
    if loads is None:
        return times[:, None]
    return np.column_stack([iteration.chances(load, times) for load in loads.T])
