"""The draws that decide whether a hazard, a failure or a driver's error happens."""

from random import Random
from typing import Final

from librail.forking import Stateful

LIKELY: Final = 0.2  # A draw with this chance or more is always left to its random stream.


class RareDraws(Stateful):
    """Normally each is left to its random stream. An estimate of a rare rate steers them instead.

    It names the sources that are `frequent` enough to be left alone. A draw from any other is
    listed in `met`, and happens only if its index in that list is among those `forced`.
    """

    def __init__(self, frequent: frozenset[str] | None = None) -> None:
        self._frequent = frequent
        self.met: list[tuple[str, float]] = []  # Each one's source and chance.
        self.forced: tuple[int, ...] = ()

    def is_steered(self, source: str, chance: float) -> bool:
        frequent = self._frequent
        return frequent is not None and 0.0 < chance < LIKELY and source not in frequent

    def happens(self, source: str, chance: float, stream: Random) -> bool:
        by_chance = stream.random() < chance
        return self.is_forced(source, chance) if self.is_steered(source, chance) else by_chance

    def is_forced(self, source: str, chance: float) -> bool:
        """For a draw that is steered."""
        self.met.append((source, chance))
        return len(self.met) - 1 in self.forced
