"""The human performance reliability score of He, Tanshi and Söffker. It needs no NumPy."""

from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

from mypy_extensions import mypyc_attr

from librisk.rule import CaseRule, Level, Values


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


@mypyc_attr(serializable=True)
class ReliabilityScorer:
    """A level's number is its effect: 1 improved, 0 not significant, -1 reduced."""

    def __init__(self, conditions: Sequence[Sequence[Level]]) -> None:
        self._rules = [CaseRule(levels) for levels in conditions]

    def score(self, values: Values) -> Reliability:
        reduced = improved = 0
        for rule in self._rules:
            effect = rule.apply(values)
            if effect < 0:
                reduced += 1
            elif effect > 0:
                improved += 1
        return Reliability(reduced, improved, improved - reduced)
