"""The states that a list of conditions can be in. The first condition takes the lowest bits."""

from collections.abc import Iterator, Sequence
from typing import Final

import numpy as np

from librisk.arrays import Flags, Integers
from librisk.errors import DataError

STATE_BITS: Final = 24


class StateSpace:
    """`cases` says how many cases each condition has: 2 for a yes/no."""

    def __init__(self, cases: Sequence[int]) -> None:
        if not len(cases) or not all(isinstance(n, int | np.integer) and n > 1 for n in cases):
            raise DataError(f"each condition needs two cases or more; found {list(cases)}")
        self.cases = [int(count) for count in cases]
        self.bits = sum((count - 1).bit_length() for count in self.cases)
        if self.bits > STATE_BITS:
            raise DataError(f"the conditions take {self.bits} bits; the limit is {STATE_BITS}")

    def holds(self, states: Integers) -> Flags:
        held: Flags = states >> self.bits == 0
        for shift, mask, count in self._fields():
            if count <= mask:
                held &= (states >> shift & mask) < count
        return held

    def states(self) -> Integers:
        numbers = np.arange(1 << self.bits)
        return numbers[self.holds(numbers)]

    def unpack(self, state: int) -> list[int]:
        return [state >> shift & mask for shift, mask, _ in self._fields()]

    def neighbours(self, states: Integers) -> list[Integers]:
        """Every way to change one condition, each applied to all the states."""
        return [
            states & ~(mask << shift) | ((states >> shift & mask) + step) % count << shift
            for shift, mask, count in self._fields()
            for step in range(1, count)
        ]

    def _fields(self) -> Iterator[tuple[int, int, int]]:
        shift = 0
        for count in self.cases:
            bits = (count - 1).bit_length()
            yield shift, (1 << bits) - 1, count
            shift += bits
