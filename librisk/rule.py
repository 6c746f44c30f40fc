"""Choosing among cases by comparisons over a list of numbers. It needs no NumPy."""

from collections.abc import Sequence
from typing import Final, TypeAlias

from mypy_extensions import mypyc_attr

from librisk.errors import DataError

# The left value's index, the operator, and the right value's index, or -1 and a number.
Comparison: TypeAlias = tuple[int, str, int, float]
# A number that stands for the case, and the comparisons that must all hold.
Level: TypeAlias = tuple[int, Sequence[Comparison]]

_BELOW: Final = 1
_EQUAL: Final = 2
_ABOVE: Final = 4
_OUTCOMES: Final = {
    "<": _BELOW,
    "<=": _BELOW | _EQUAL,
    "==": _EQUAL,
    "!=": _BELOW | _ABOVE,
    ">=": _EQUAL | _ABOVE,
    ">": _ABOVE,
}


@mypyc_attr(serializable=True)
class _Test:
    def __init__(self, comparison: Comparison) -> None:
        self.left, operator, self.right, self.number = comparison
        if operator not in _OUTCOMES:
            raise DataError(f"{operator!r} is not one of {', '.join(_OUTCOMES)}")
        self.outcomes = _OUTCOMES[operator]

    def holds(self, values: list[float]) -> bool:
        left = values[self.left]
        right = self.number if self.right < 0 else values[self.right]
        outcome = _BELOW if left < right else _ABOVE if left > right else _EQUAL
        return outcome & self.outcomes != 0


@mypyc_attr(serializable=True)
class _Level:
    def __init__(self, level: Level) -> None:
        self.number = level[0]
        self.tests = [_Test(comparison) for comparison in level[1]]

    def holds(self, values: list[float]) -> bool:
        for test in self.tests:  # noqa: SIM110  A generator would treble the cost uncompiled.
            if not test.holds(values):
                return False
        return True


@mypyc_attr(serializable=True)
class CaseRule:
    """Gives the number of the first of its levels that holds, and 0 if none does."""

    def __init__(self, levels: Sequence[Level]) -> None:
        self._levels = [_Level(level) for level in levels]

    def apply(self, values: list[float]) -> int:
        for level in self._levels:
            if level.holds(values):
                return level.number
        return 0
