"""Stays laid end to end in slices, as the model sees them."""

from typing import NamedTuple, Self

import numpy as np

from librisk.arrays import Flags, Floats, Integers
from librisk.counting import History
from librisk.model import Model
from librisk.stays import END


class StayColumns(NamedTuple):
    """Columns with a row for each stay, in order within each trajectory."""

    place: Integers  # Of the state, in the model's arrays.
    following: Integers  # The same for the next state, or END.
    group: Integers
    slices: Integers
    duration_s: Floats
    fails: Flags  # Whether the stay ends in a failure.
    first: Flags  # Whether it begins a trajectory.
    doomed: Flags  # Whether its trajectory ends in a failure.
    remaining: Integers  # Slices from its start to its trajectory's end.

    @classmethod
    def of(cls, model: Model, history: History) -> Self:
        stays = history.stays
        slices = stays.slices(model.slice_s)
        fails, ends = np.isin(stays.following, model.failures), stays.following == END
        last = fails | ends
        first = np.roll(last, 1)
        closing = np.flatnonzero(last)[np.cumsum(first) - 1]
        elapsed = np.cumsum(slices)
        return cls(
            place=model.index(stays.state),
            following=np.where(ends, END, np.searchsorted(model.states, stays.following)),
            group=history.group[stays.record],
            slices=slices,
            duration_s=stays.end_s - stays.start_s,
            fails=fails,
            first=first,
            doomed=fails[closing],
            remaining=elapsed[closing] - elapsed + slices,
        )

    @property
    def lengths(self) -> tuple[Integers, Integers]:
        """In slices, sorted: of the trajectories that failed, and of those that just ended."""
        failed, ended = self.first & self.doomed, self.first & ~self.doomed
        return np.sort(self.remaining[failed]), np.sort(self.remaining[ended])
