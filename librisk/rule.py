"""Choosing among cases by comparisons over a list of numbers. It needs no NumPy."""

from collections.abc import Sequence
from typing import Final, TypeAlias

from mypy_extensions import mypyc_attr, trait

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


@trait
class Values:
    """The numbers that comparisons name by index. One may be worked out only when asked for."""

    def at(self, index: int) -> float:
        raise NotImplementedError


class ListedValues(Values):
    def __init__(self, values: list[float]) -> None:
        self._values = values

    def at(self, index: int) -> float:
        return self._values[index]


@mypyc_attr(serializable=True)
class _Step:
    """One comparison, and where to go on from it. With no `then`, its level holds if it does."""

    def __init__(
        self, comparison: Comparison, level: int, then: "_Step | None", otherwise: "_Step | None"
    ) -> None:
        self.left, operator, self.right, self.number = comparison
        if operator not in _OUTCOMES:
            raise DataError(f"{operator!r} is not one of {', '.join(_OUTCOMES)}")
        self.outcomes = _OUTCOMES[operator]
        self.level = level
        self.then = then
        self.otherwise = otherwise

    def holds(self, values: Values) -> bool:
        left = values.at(self.left)
        right = self.number if self.right < 0 else values.at(self.right)
        outcome = _BELOW if left < right else _ABOVE if left > right else _EQUAL
        return outcome & self.outcomes != 0


@mypyc_attr(serializable=True)
class CaseRule:
    """Gives the number of the first of its levels that holds, and 0 if none does."""

    def __init__(self, levels: Sequence[Level]) -> None:
        self._first: _Step | None = None
        self._last_resort = 0
        for number, comparisons in reversed(levels):
            step: _Step | None = None
            for comparison in reversed(comparisons):
                step = _Step(comparison, number, step, self._first)
            self._first = step
            if step is None:
                self._last_resort = number

    def apply(self, values: Values) -> int:
        step = self._first
        while step is not None:
            if not step.holds(values):
                step = step.otherwise
            elif step.then is None:
                return step.level
            else:
                step = step.then
        return self._last_resort
