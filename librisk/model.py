"""A safety-state model: counts, the matrix that they give, and what follows from it."""

from collections.abc import Callable
from functools import cached_property
from typing import Final

import numpy as np
from scipy.sparse import csr_array

from librisk.arrays import Flags, Floats, Integers, Sparse, totals
from librisk.counting import Counts, Terms
from librisk.errors import DataError
from librisk.intervals import DEFAULT_RESAMPLES, Intervals, resample
from librisk.live import RiskTable, StateRisk
from librisk.rounding import slice_caution
from librisk.solving.chain import Chain

PRIOR_SLICES: Final = 10
THIN_EXITS: Final = 10
THIN_GROUPS: Final = 3
_MOST_UNVISITED: Final = 4096  # A larger model lists only the states that were visited.
_MOST_NAMED: Final = 10


class Model:
    """Every array runs over `states`, which includes the failure states. Each is solved on use."""

    def __init__(self, counts: Counts, terms: Terms) -> None:
        self.counts = counts
        self.terms = terms
        known = terms.space.states() if terms.space else np.append(counts.origin, counts.target)
        self.states: Integers = np.union1d(known, terms.failures)
        self.failures: list[int] = terms.failures.tolist()
        self.slice_s = terms.slice_s
        self.horizon_s = terms.horizon_s
        self.failed: Flags = np.isin(self.states, terms.failures)
        self._origin, self._target = self.index(counts.origin), self.index(counts.target)
        size = len(self.states)
        self.slices: Floats = totals(self._origin, counts.slices, size)
        self.exits = totals(self._origin, counts.slices * (counts.origin != counts.target), size)
        self.observed: Flags = (self.exits > 0.0) | self.failed
        self.failure_count = round(counts.slices[self.failed[self._target]].sum())
        self.observed_s = float(self.slices.sum()) * self.slice_s

    def index(self, states: Integers | int) -> Integers:
        """Where states stand in the model's arrays."""
        places: Integers = np.searchsorted(self.states, np.asarray(states))
        strangers = np.asarray(states)[self.states.take(places, mode="clip") != states]
        if strangers.size:
            raise DataError(f"the model has no state {strangers[0]}")
        return places

    def weighted(self, weights: Floats) -> "Model":
        """The model over the same states, had each group been seen so many times."""
        return Model(self.counts.weighted(weights), self.terms)

    @cached_property
    def matrix(self) -> Sparse:
        """P, with the prior. A row with no counts only holds."""
        shape = (len(self.states), len(self.states))
        places = (self._origin.astype(np.int32), self._target.astype(np.int32))
        matrix = csr_array((self.counts.slices, places), shape=shape) + self._made_up()
        matrix.eliminate_zeros()
        matrix.data /= np.repeat(matrix.sum(axis=1), np.diff(matrix.indptr))
        return matrix

    @cached_property
    def chain(self) -> Chain:
        return Chain(self.matrix, self.index(self.terms.failures))

    @cached_property
    def mttf_s(self) -> Floats:
        """Infinite wherever failure is not certain."""
        return self.chain.mean_times() * self.slice_s

    @cached_property
    def risk(self) -> Floats:
        """1/M, a second. It is 0 in a failure state, where no time counts."""
        return 1 / np.where(self.failed, np.inf, self.mttf_s)

    @cached_property
    def p_horizon(self) -> Floats:
        return self.chain.within(self.terms.horizon_slices)

    @cached_property
    def p_step(self) -> Floats:
        """The chance of failure in the next slice."""
        return np.minimum(self.matrix @ self.failed.astype(np.float64), 1.0) * ~self.failed

    @cached_property
    def failure_chances(self) -> Floats:
        """The chance that each of `failures` (a column) is the one that comes first."""
        return self.chain.chances()

    @property
    def system_average(self) -> float:
        """1/M, weighted by the time that the data spent in each state."""
        return float(self.risk @ self.slices / self.slices.sum())

    @cached_property
    def witnesses(self) -> Integers:
        """How many groups were seen to leave each state."""
        counts, size = self.counts, len(self.states)
        leaves = (counts.origin != counts.target) & (counts.slices > 0.0)
        pairs = np.unique(counts.group[leaves] * size + self._origin[leaves])
        return np.bincount(pairs % size, minlength=size)

    @cached_property
    def thin(self) -> Flags:
        """States left too seldom, or by too few groups, for their figures to be trusted."""
        few_groups = self.witnesses < min(THIN_GROUPS, len(self.counts.groups))
        thin: Flags = ((self.exits < THIN_EXITS) | few_groups) & ~self.failed
        return thin

    @property
    def listed(self) -> Integers:
        """The places of the states worth listing."""
        small = len(self.states) <= _MOST_UNVISITED + len(self.failures)
        return np.flatnonzero(~self.failed & ((self.slices > 0.0) | small))

    @property
    def table(self) -> RiskTable:
        """What `LiveRisk` takes."""
        columns = (self.states, self.risk, self.p_horizon, self.p_step, self.observed)
        rows = zip(*(column[self.listed].tolist() for column in columns), strict=True)
        states = {state: StateRisk(*figures) for state, *figures in rows}
        failures = frozenset(self.failures)
        return RiskTable(states, failures, self.slice_s, self.horizon_s, self.system_average)

    def intervals(
        self,
        resamples: int = DEFAULT_RESAMPLES,
        seed: int = 0,
        progress: Callable[[float], None] | None = None,
    ) -> Intervals:
        """95% intervals on every state's figures, from resampling whole groups."""
        return resample(self, resamples, seed, progress)

    def cautions(self) -> list[str]:
        """Whatever makes the figures less useful than they look."""
        coarse = slice_caution(self)
        return [*([coarse] if coarse else []), *self._failure_cautions()]

    def _failure_cautions(self) -> list[str]:
        if not self.failure_count:
            return [
                f"There is no accident in {self.observed_s:,.0f} s of data, so the risk is zero, "
                f"with a 95% upper bound of {3 / self.observed_s:.2g} a second."
            ]
        safe = ~self.chain.may_fail
        if not (np.isinf(self.mttf_s) & (self.slices > 0.0)).any():
            return []
        unleft = safe & ~self.observed & (not self.terms.prior)
        entered = totals(self._target, self.counts.slices, len(safe)) + self.slices > 0.0
        named = unleft & entered if (unleft & entered).any() else safe & self.observed
        cause = "never seen to leave" if (named & unleft).any() else "never followed by a failure"
        return [
            f"States {cause}: {_listing(self.states[named])}. Wherever one of them can be "
            "reached, the mean time to failure is infinite and 1/M is zero; p_horizon still holds."
        ]

    def _made_up(self) -> Sparse:
        """One stay for each state never seen to leave, or else a hold where a row is empty."""
        size, space = len(self.states), self.terms.space
        guessed = ~self.observed & self.terms.prior
        rows = np.flatnonzero(guessed).astype(np.int32)
        holds = np.where(guessed, PRIOR_SLICES - 1.0, self.slices == 0.0)
        places = np.arange(size + 1, dtype=np.int32)
        made_up: Sparse = csr_array((holds, places[:-1], places), shape=(size, size))
        if space is None or not len(rows):
            return made_up
        targets = np.column_stack(
            [self.index(other).astype(np.int32) for other in space.neighbours(self.states[rows])]
        )
        allowed = ~self.failed[targets]
        ways = allowed.sum(axis=1)
        starts = np.zeros(size + 1, dtype=np.int32)
        starts[rows + 1] = ways
        shares = np.repeat(1 / np.maximum(ways, 1), ways)
        columns = (shares, targets[allowed], starts.cumsum(dtype=np.int32))
        return made_up + csr_array(columns, shape=(size, size))


def _listing(states: Integers) -> str:
    more = f" and {len(states) - _MOST_NAMED:,} more" if len(states) > _MOST_NAMED else ""
    return ", ".join(map(str, states[:_MOST_NAMED])) + more
