"""Durations, counted in constant memory however long a session lasts."""

import math
from collections import Counter
from typing import Final

_FINEST_S: Final = 1e-5
_STEP: Final = 1.05  # Each bin is this much wider than the last.


class Histogram:
    def __init__(self) -> None:
        self.count = 0
        self.worst_s: float | None = None
        self._bins: Counter[int] = Counter()

    def add(self, seconds: float) -> None:
        self.count += 1
        self.worst_s = max(self.worst_s or 0.0, seconds)
        self._bins[math.ceil(math.log(max(seconds / _FINEST_S, 1.0), _STEP))] += 1

    def p99_s(self) -> float | None:
        """What 99% do not exceed, overstated by at most 5%."""
        above = 0
        for index in sorted(self._bins, reverse=True):
            above += self._bins[index]
            if above * 100 > self.count:
                return min(_FINEST_S * _STEP**index, self.worst_s or 0.0)
        return None
