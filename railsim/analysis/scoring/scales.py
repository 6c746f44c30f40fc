"""Rating scales and questionnaires: their file, and how their answers are scored."""

from collections import Counter
from collections.abc import Mapping
from itertools import combinations
from statistics import fmean
from typing import Annotated, Final, Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from libfiles.reading import Schema

_MOST_STEPS: Final = 100
Title = Annotated[str, Field(min_length=1, max_length=60)]
Text = Annotated[str, Field(max_length=1500)]


class Item(Schema):
    name: str = Field(pattern=r"^[a-z][a-z0-9_]*$")
    title: Title
    text: Text = ""
    kind: Literal["scale", "number", "choice", "text"] = "scale"
    low: float = 0.0
    high: float = 100.0
    step: PositiveFloat = 1.0
    unit: str = ""
    labels: list[str] = Field(default_factory=list, max_length=15)  # Or the choices.
    reverse: bool = False

    @model_validator(mode="after")
    def _can_be_answered(self) -> Self:
        steps = (self.high - self.low) / self.step
        if self.kind == "choice" and len(self.labels) < 2:
            raise ValueError("a choice needs at least two labels")
        if steps <= 0:
            raise ValueError("high must be above low")
        if self.kind == "scale" and (steps > _MOST_STEPS or abs(steps - round(steps)) > 1e-6):
            raise ValueError(f"low to high must be a whole number of steps, {_MOST_STEPS} at most")
        return self

    def counted(self, value: float) -> float:
        return self.low + self.high - value if self.reverse else value


class Scale(Schema):
    format: Literal[1] = 1
    title: Title
    score: Literal["mean", "sum", "none"] = "mean"  # Of the items whose kind is "scale".
    pair_question: Text = ""  # If given, each pair of those items is compared, to weight them.
    items: list[Item] = Field(min_length=1)

    @model_validator(mode="after")
    def _can_be_scored(self) -> Self:
        for name, count in Counter(item.name for item in self.items).items():
            if count > 1:
                raise ValueError(f"two items are called {name!r}")
        if self.pair_question and len(self.rated) < 2:
            raise ValueError("pair_question needs at least two items of kind 'scale'")
        return self

    @property
    def rated(self) -> list[Item]:
        return [item for item in self.items if item.kind == "scale"]

    @property
    def pairs(self) -> dict[str, tuple[Item, Item]]:
        pairs = combinations(self.rated if self.pair_question else [], 2)
        return {f"{first.name}-{second.name}": (first, second) for first, second in pairs}

    def plain_score(self, answers: Mapping[str, float]) -> float | None:
        """None until every rated item has its answer."""
        values = [item.counted(answers[item.name]) for item in self.rated if item.name in answers]
        if self.score == "none" or not values or len(values) < len(self.rated):
            return None
        return fmean(values) if self.score == "mean" else sum(values)

    def weighted_score(self, answers: Mapping[str, float]) -> float | None:
        """Each item counts once for each pair that it won. A pair's answer is 0 or 1."""
        asked = [*self.pairs, *(item.name for item in self.rated)]
        if not self.pairs or any(name not in answers for name in asked):
            return None
        winners = [pair[int(answers[name])] for name, pair in self.pairs.items()]
        return fmean(item.counted(answers[item.name]) for item in winners)
