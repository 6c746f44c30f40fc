"""From rows that say "this state, from this time on" to stays, in one pass over the rows."""

from collections.abc import Sequence
from typing import Final, NamedTuple, TypeVar

import numpy as np

from librisk.arrays import Floats, Integers, run_starts
from librisk.errors import DataError
from librisk.live import HALF_SLICE

END: Final = -1  # What follows a stay when its record just ends.
Column = TypeVar("Column", Floats, Integers)


class Stays(NamedTuple):
    """Columns, with one row for each unbroken stay in a state."""

    record: Integers
    state: Integers
    following: Integers
    start_s: Floats
    end_s: Floats

    @classmethod
    def joined(cls, parts: Sequence["Stays"]) -> "Stays":
        """Each record's stays together, in order of time."""
        columns = [np.concatenate(column) for column in zip(*parts, strict=True)]
        order = np.argsort(columns[0], kind="stable")
        return cls(*(column[order] for column in columns))

    def slices(self, slice_s: float) -> Integers:
        """A stay that ends in a change takes one slice at least."""
        slices = np.floor((self.end_s - self.start_s) / slice_s + HALF_SLICE)
        if len(slices) and not slices.max() < 2.0**53:
            raise DataError(f"a stay is too long to count in slices of {slice_s:g} s")
        least: Integers = (self.following != END).astype(np.int64)
        return np.maximum(slices.astype(np.int64), least)


class StayCutter:
    """Takes rows in blocks. Records are numbered from 0, and their rows may be interleaved."""

    def __init__(self, failures: Integers) -> None:
        self._failures = failures
        self._state = np.zeros(0, dtype=np.int64)
        self._entered_s = np.zeros(0)
        self._seen_s = np.zeros(0)

    def cut(self, records: Integers, times_s: Floats, states: Integers) -> Stays:
        """The stays that these rows bring to an end. There must be one row or more."""
        self._make_room(int(records.max()) + 1)
        order = np.argsort(records, kind="stable")
        records, times_s, states = records[order], times_s[order], states[order]
        before = _previous(states, records, self._state)
        before_s = _previous(times_s, records, self._seen_s)
        in_trajectory = (before != END) & ~np.isin(before, self._failures)
        backwards = np.flatnonzero(in_trajectory & (times_s < before_s))
        if len(backwards):
            at = backwards[np.argmin(order[backwards])]
            cause = f"time runs backwards, from {before_s[at]:.12g} to {times_s[at]:.12g}"
            raise DataError(cause, int(order[at]))
        changes = np.flatnonzero(states != before)
        entered_s = _previous(times_s[changes], records[changes], self._entered_s)
        ends = in_trajectory[changes]
        rows = changes[ends]
        return Stays(records[rows], before[rows], states[rows], entered_s[ends], times_s[rows])

    def finish(self) -> Stays:
        """The stays that the end of the data cuts short."""
        records = np.flatnonzero((self._state != END) & ~np.isin(self._state, self._failures))
        ends = np.full(len(records), END)
        return Stays(
            records, self._state[records], ends, self._entered_s[records], self._seen_s[records]
        )

    def _make_room(self, records: int) -> None:
        if records > len(self._state):
            self._state = np.append(self._state, np.full(records, END))
            self._entered_s = np.append(self._entered_s, np.zeros(records))
            self._seen_s = np.append(self._seen_s, np.zeros(records))


def _previous(values: Column, records: Integers, carried: Column) -> Column:
    """Each row's predecessor in its record. `carried` holds each record's last, and is updated."""
    firsts = run_starts(records)
    lasts = np.roll(firsts, -1)
    previous = np.roll(values, 1)
    previous[firsts] = carried[records[firsts]]
    carried[records[lasts]] = values[lasts]
    return previous
