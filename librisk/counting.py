"""Counting slices from state to state: sparse, streamed, and kept apart by group."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Final, NamedTuple, Self

import numpy as np

from librisk.arrays import Floats, Integers, totals
from librisk.errors import DataError
from librisk.solving.chain import failure_list
from librisk.space import STATE_BITS, StateSpace
from librisk.stays import END, StayCutter, Stays
from librisk.times import duration_s

DEFAULT_SLICE_S: Final = 1.0
DEFAULT_HORIZON_S: Final = 60.0
MOST_GROUPS: Final = 256  # Further groups join these in turn, which resampling does not mind.
_KEY_BITS: Final = STATE_BITS + 1  # Failure states may follow the last ordinary one.
_KEY_MASK: Final = (1 << _KEY_BITS) - 1
_OCTAVES: Final = 64
_LEAST_MERGE: Final = 1 << 19
_LEAST_S, _MOST_S = 1e-18, 1e18  # Of a slice or a horizon. Times may be in any unit.


@dataclass(frozen=True)
class Terms:
    """All that a fit is told, apart from the data."""

    failures: Integers
    slice_s: float
    horizon_slices: int
    space: StateSpace | None
    prior: bool

    @classmethod
    def checked(
        cls,
        failures: Iterable[int],
        slice_s: float = DEFAULT_SLICE_S,
        horizon_s: float = DEFAULT_HORIZON_S,
        cases: Sequence[int] | None = None,
        prior: bool = True,
    ) -> Self:
        slice_s, horizon_s = duration_s(slice_s), duration_s(horizon_s)
        for name, value in (("slice", slice_s), ("horizon", horizon_s)):
            if not 0.0 < value < math.inf:
                raise DataError(f"the {name} must be a number of seconds above 0, not {value}")
            if not _LEAST_S <= value <= _MOST_S:
                limits = f"from {_LEAST_S:g} to {_MOST_S:g} seconds"
                raise DataError(f"the {name} must be {limits}, not {value}")
        if horizon_s / slice_s > 1e7:
            raise DataError(
                f"the horizon may be 10 million slices at most, but it is {horizon_s:g} s and "
                f"the slice is {slice_s:g} s"
            )
        listed = failure_list(failures)
        if listed.max() > _KEY_MASK:
            raise DataError(f"the failure state {listed.max()} is beyond {STATE_BITS} bits")
        space = None if cases is None else StateSpace(cases)
        slices = max(1, math.floor(horizon_s / slice_s + 0.5))
        return cls(listed, float(slice_s), slices, space, prior and space is not None)

    @property
    def horizon_s(self) -> float:
        return self.horizon_slices * self.slice_s


class Rounding(NamedTuple):
    """What counting in whole slices did to the stays."""

    added_s: Floats  # For each row of the counts: the time counted, less the true time.
    octaves: Integers  # How many stays lasted 1/2 of a slice or more, 1/4 to 1/2, and so on.


def octaves_of(stays_s: Floats, slice_s: float) -> Integers:
    """A stay of no length is left out, since no slice suits it."""
    _, exponents = np.frexp(stays_s[stays_s > 0.0] / slice_s)
    return np.bincount(np.clip(-exponents, 0, _OCTAVES - 1), minlength=_OCTAVES)


class Counts(NamedTuple):
    """The matrix S as columns. A group is a participant or a session, and has its own rows."""

    groups: Sequence[str]
    group: Integers
    origin: Integers
    target: Integers
    slices: Floats
    rounding: Rounding | None = None

    def weighted(self, weights: Floats) -> "Counts":
        """As if each group had been seen so many times."""
        return self._replace(slices=self.slices * weights[self.group])


class History(NamedTuple):
    """Every stay, for the analyses that counts alone cannot serve."""

    stays: Stays
    names: Sequence[str]  # Of each record.
    group: Integers  # Of each record.


class Tally:
    """Open records, `add` their rows in blocks, then `close`. It keeps stays only if asked."""

    def __init__(self, terms: Terms, keep_history: bool = False) -> None:
        self.terms = terms
        self._cutter = StayCutter(terms.failures)
        self._groups: dict[str, int] = {}
        self._group_of = np.zeros(0, dtype=np.int64)
        self._records = 0
        self._keys = [np.zeros(0, dtype=np.int64)]
        self._slices = [np.zeros(0)]
        self._added_s = [np.zeros(0)]
        self._octaves = octaves_of(np.zeros(0), terms.slice_s)
        self._unmerged = 0
        self._keeps_history = keep_history
        self._stays: list[Stays] = []
        self._names: list[str] = []

    def open(self, name: str, group: str) -> int:
        """The number by which rows name this record."""
        if self._records == len(self._group_of):
            self._group_of = np.resize(self._group_of, 2 * self._records + 1)
        self._group_of[self._records] = self._group(group)
        if self._keeps_history:
            self._names.append(name)
        self._records += 1
        return self._records - 1

    def add(self, records: Integers, times_s: Floats, states: Floats) -> None:
        if len(records):
            unknown = np.flatnonzero(~np.isfinite(times_s))
            if len(unknown):
                row = int(unknown[0])
                raise DataError(f"the time is {times_s[row]}; expected a finite number", row)
            self._count(self._cutter.cut(records, times_s, self._checked(states)))

    def add_counts(self, counts: Counts) -> None:
        """What an earlier fit counted, on the same terms."""
        origin, target = self._checked(counts.origin), self._checked(counts.target)
        if np.isin(origin, self.terms.failures).any():
            raise DataError("slices are counted out of a failure state")
        numbers = np.array([self._group(name) for name in counts.groups], dtype=np.int64)
        self._keep(numbers[counts.group], origin, target, counts.slices)

    def close(self) -> Counts:
        self._count(self._cutter.finish())
        self._merge()
        keys, slices = self._keys[0], self._slices[0]
        if not slices.any():
            cause = "a trajectory needs two rows or more"
            if self._added_s[0].any():
                cause = f"every record is shorter than half a slice of {self.terms.slice_s:g} s"
            raise DataError(f"there is no time to count: {cause}")
        origin, target = keys >> _KEY_BITS & _KEY_MASK, keys & _KEY_MASK
        groups = list(self._groups)[:MOST_GROUPS]
        rounding = Rounding(self._added_s[0], self._octaves)
        return Counts(groups, keys >> 2 * _KEY_BITS, origin, target, slices, rounding)

    def history(self) -> History:
        return History(Stays.joined(self._stays), self._names, self._group_of[: self._records])

    def _group(self, name: str) -> int:
        return self._groups.setdefault(name, len(self._groups) % MOST_GROUPS)

    def _checked(self, numbers: Floats | Integers) -> Integers:
        space = self.terms.space
        bits = space.bits if space else STATE_BITS
        sound = (numbers >= 0) & (numbers < 1 << bits) & (numbers == np.floor(numbers))
        if space:
            sound[sound] = space.holds(numbers[sound].astype(np.int64))
        sound |= np.isin(numbers, self.terms.failures)
        if not sound.all():
            row = int(np.argmin(sound))
            expected = "one that the conditions allow" if space else "a whole number"
            raise DataError(
                f"the state is {numbers[row]:.12g}; expected {expected}, from 0 to "
                f"{(1 << bits) - 1} ({bits} bits), or a failure state",
                row,
            )
        return numbers.astype(np.int64)

    def _count(self, stays: Stays) -> None:
        if self._keeps_history:
            self._stays.append(stays)
        group, leaves = self._group_of[stays.record], stays.following != END
        slice_s, stays_s = self.terms.slice_s, stays.end_s - stays.start_s
        slices = stays.slices(slice_s).astype(np.float64)
        self._octaves += octaves_of(stays_s[leaves], slice_s)
        self._keep(group, stays.state, stays.state, slices - leaves, slices * slice_s - stays_s)
        self._keep(
            group[leaves], stays.state[leaves], stays.following[leaves], np.ones(leaves.sum())
        )

    def _keep(
        self,
        group: Integers,
        origin: Integers,
        target: Integers,
        slices: Floats,
        added_s: Floats | None = None,
    ) -> None:
        self._keys.append((group << _KEY_BITS | origin) << _KEY_BITS | target)
        self._slices.append(slices)
        self._added_s.append(np.zeros(len(slices)) if added_s is None else added_s)
        self._unmerged += len(slices)
        if self._unmerged > max(_LEAST_MERGE, len(self._keys[0])):
            self._merge()

    def _merge(self) -> None:
        keys, places = np.unique(np.concatenate(self._keys), return_inverse=True)
        self._slices = [totals(places, np.concatenate(self._slices), len(keys))]
        self._added_s = [totals(places, np.concatenate(self._added_s), len(keys))]
        self._keys, self._unmerged = [keys], 0
