"""Packs a train's situation into a safety state, by a set of conditions."""

from typing import Final

from libdb.conditions import Condition, ConditionSet, parse_comparison
from libdb.quantities import Quantity
from sim.situation import READERS, Reader, Situation

# Whether each operator holds when its left side is below, equal to and above its right.
_OUTCOMES: Final = {
    "<": (True, False, False),
    "<=": (True, True, False),
    "==": (False, True, False),
    "!=": (True, False, True),
    ">=": (False, True, True),
    ">": (False, False, True),
}


class _Test:
    def __init__(self, text: str) -> None:
        comparison = parse_comparison(text)
        right = comparison.right
        self._left: Reader = READERS[comparison.left]
        self._right: Reader | None = READERS[right] if isinstance(right, Quantity) else None
        self._number = 0.0 if isinstance(right, Quantity) else right
        self._below, self._equal, self._above = _OUTCOMES[comparison.operator]

    def holds(self, situation: Situation) -> bool:
        left = self._left(situation)
        right = self._number if self._right is None else self._right(situation)
        if left == right:
            return self._equal
        return self._below if left < right else self._above


class _Case:
    def __init__(self, bits: int, when: list[str]) -> None:
        self.bits = bits
        self._tests = [_Test(text) for text in when]

    def holds(self, situation: Situation) -> bool:
        return all(test.holds(situation) for test in self._tests)


def _cases(condition: Condition, shift: int) -> list[_Case]:
    """In the order to try them: the last has no tests, and so always holds."""
    whens = [case.when for case in condition.cases] or [[], condition.when]
    numbers = sorted(range(len(whens)), key=lambda number: not whens[number])
    return [_Case(number << shift, whens[number]) for number in numbers]


class Classifier:
    def __init__(self, conditions: ConditionSet) -> None:
        self._conditions: list[list[_Case]] = []
        shift = 0
        for condition in conditions.conditions:
            self._conditions.append(_cases(condition, shift))
            shift += condition.bits

    def state(self, situation: Situation) -> int:
        state = 0
        for cases in self._conditions:
            for case in cases:
                if case.holds(situation):
                    state |= case.bits
                    break
        return state
