"""What the method needs of a process."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol, Self


class Stage(NamedTuple):
    """What happened in a short part of a run."""

    exposure: float  # What the rate is per: hours, say, or 1 for a whole trial.
    level: int = 0  # How near to an event it now is, from 0. A stage should end when this changes.
    events: Sequence[str] = ()  # The kind of each.
    is_last: bool = False
    # Each draw that was left to the method to decide, in order: its source and its chance.
    draws: Sequence[tuple[str, float]] = ()
    is_settled: bool = True  # False while a draw that was forced is still at work.


class Process(Protocol):
    def advance(self, forced: tuple[int, ...]) -> Stage:
        """Run one stage. Of its `draws`, only those with these indexes come true."""

    def fork(self, seed: int | None) -> Self:
        """A copy. With no seed it has the same future, and with one a future that is drawn anew."""


# Begins a run from a seed. The process itself draws from the sources that are named as frequent.
Start = Callable[[int, frozenset[str]], Process]
