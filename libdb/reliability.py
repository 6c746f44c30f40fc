"""Performance conditions as data: what improves a driver's reliability, and what reduces it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Final, Literal, Self

from pydantic import Field, model_validator

from libdb.conditions import finite_number, split_comparison
from libdb.quantities import Quantity
from libfiles.errors import InputError, suggest
from libfiles.reading import Schema, UserFile, load
from libfiles.shipped import locate

_EFFECTS: Final = {"improved": 1, "not_significant": 0, "reduced": -1}
_Comparison = tuple[int, str, int, float]


class Column(Schema):
    """How to read one column of a table of driving data."""

    magnitude: bool = False  # Whether to drop the sign.
    minimum: float | None = None
    empty: float | None = None  # What an empty cell stands for, where one is allowed.
    words: list[str] = Field(default_factory=list)  # For a column of words, not numbers.


class Level(Schema):
    effect: Literal["improved", "not_significant", "reduced"]
    when: list[str] = Field(min_length=1)


class PerformanceCondition(Schema):
    """The first level that holds is taken. If none does, the condition is not significant."""

    name: str
    levels: list[Level] = Field(min_length=1)


class ReliabilitySet(UserFile):
    """With no `columns` of its own, a set compares train signals."""

    format: Literal[1] = 1
    name: str
    columns: dict[str, Column] = Field(default_factory=dict)
    conditions: list[PerformanceCondition] = Field(min_length=1)

    @model_validator(mode="after")
    def _names_are_known(self) -> Self:
        self.rules(self._known)
        return self

    @property
    def _known(self) -> list[str]:
        return list(self.columns) or [quantity.value for quantity in Quantity]

    @property
    def signals(self) -> list[str]:
        """The columns or train signals that the conditions read."""
        used = {
            index
            for levels in self.rules(self._known)
            for _, comparisons in levels
            for left, _, right, _ in comparisons
            for index in (left, right)
        }
        return [name for index, name in enumerate(self._known) if index in used]

    def rules(self, signals: Sequence[str]) -> list[list[tuple[int, list[_Comparison]]]]:
        """What a `ReliabilityScorer` takes, for values that come in the order `signals`."""
        return [
            [
                (_EFFECTS[level.effect], [self._indexed(text, signals) for text in level.when])
                for level in condition.levels
            ]
            for condition in self.conditions
        ]

    def _indexed(self, text: str, signals: Sequence[str]) -> _Comparison:
        left, operator, right = split_comparison(text)
        index = self._index(left, text, signals)
        words = self.columns[left].words if left in self.columns else []
        if words:
            if right not in words:
                raise ValueError(f"in {text!r}, {left} is never {right!r}. {suggest(right, words)}")
            return index, operator, -1, float(words.index(right))
        if (number := finite_number(right)) is not None:
            return index, operator, -1, number
        return index, operator, self._index(right, text, signals), 0.0

    def _index(self, name: str, text: str, signals: Sequence[str]) -> int:
        if name not in signals:
            kind = "one of the [columns]" if self.columns else "a train signal"
            raise ValueError(f"in {text!r}, {name!r} is not {kind}. {suggest(name, signals)}")
        return signals.index(name)


def load_reliability(name: str | Path, beside: Path | None = None) -> ReliabilitySet:
    return load(locate("reliability", name, beside), ReliabilitySet)


def load_train_reliability(name: str | Path, beside: Path | None = None) -> ReliabilitySet:
    """A set that a train can score as it runs."""
    conditions = load_reliability(name, beside)
    if conditions.columns:
        raise InputError(
            name, "this set reads the columns of a table; a train needs one over train signals"
        )
    return conditions
