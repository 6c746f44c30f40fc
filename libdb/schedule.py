"""Scripted events that wait for a quantity to reach their thresholds."""

from heapq import heappop, heappush
from math import inf

from librail.forking import Stateful


class Schedule(Stateful):
    """It costs one comparison to find that nothing is due, however many events wait."""

    def __init__(self) -> None:
        self._waiting: list[tuple[float, int]] = []
        self.next_at = inf

    def add(self, threshold: float, number: int) -> None:
        heappush(self._waiting, (threshold, number))
        self.next_at = min(self.next_at, threshold)

    def take_due(self, reached: float) -> list[int]:
        """The numbers of those whose thresholds are at most `reached`."""
        due: list[int] = []
        while self.next_at <= reached:
            due.append(heappop(self._waiting)[1])
            self.next_at = self._waiting[0][0] if self._waiting else inf
        return due
