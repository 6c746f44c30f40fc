"""The human performance reliability score of He, Tanshi and Söffker. It needs no NumPy."""

from collections.abc import Sequence
from enum import StrEnum
from typing import Final, NamedTuple, TypeAlias

from librisk.errors import DataError

# The left value's index, the operator, and the right value's index, or -1 and a number.
Comparison: TypeAlias = tuple[int, str, int, float]
# An effect (1 improved, 0 not significant, -1 reduced), and the comparisons that must all hold.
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


class ControlMode(StrEnum):
    """From the most reliable to the least."""

    STRATEGIC = "strategic"
    TACTICAL = "tactical"
    OPPORTUNISTIC = "opportunistic"
    SCRAMBLED = "scrambled"


def control_mode(score: int) -> ControlMode:
    if score >= 4:
        return ControlMode.STRATEGIC
    if score >= -1:
        return ControlMode.TACTICAL
    return ControlMode.OPPORTUNISTIC if score >= -5 else ControlMode.SCRAMBLED


class Reliability(NamedTuple):
    reduced: int
    improved: int
    score: int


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


class _Level:
    def __init__(self, level: Level) -> None:
        self.effect = level[0]
        self.tests = [_Test(comparison) for comparison in level[1]]

    def holds(self, values: list[float]) -> bool:
        for test in self.tests:  # noqa: SIM110  A generator would treble the cost uncompiled.
            if not test.holds(values):
                return False
        return True


class ReliabilityScorer:
    """Each condition takes the first of its levels that holds; with none it is not significant."""

    def __init__(self, conditions: Sequence[Sequence[Level]]) -> None:
        self._conditions = [[_Level(level) for level in levels] for levels in conditions]

    def score(self, values: list[float]) -> Reliability:
        reduced = improved = 0
        for levels in self._conditions:
            effect = _effect(levels, values)
            if effect < 0:
                reduced += 1
            elif effect > 0:
                improved += 1
        return Reliability(reduced, improved, improved - reduced)

    def effects(self, values: list[float]) -> list[int]:
        """For each condition, 1 if it is improved, -1 if reduced, and otherwise 0."""
        return [_effect(levels, values) for levels in self._conditions]


def _effect(levels: list[_Level], values: list[float]) -> int:
    for level in levels:
        if level.holds(values):
            return level.effect
    return 0
