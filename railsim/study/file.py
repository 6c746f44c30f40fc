"""The keys of a study file. docs/studies.md explains them."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    Discriminator,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    PositiveInt,
    Tag,
    model_validator,
)

from libfiles.reading import Schema, UserFile
from railsim.analysis.scoring.record import BonusRule, Occasion
from railsim.analysis.scoring.scales import Text, Title

# Told apart first, or a fault in one page of a list would also be blamed on its being a list.
Pages = Annotated[
    Annotated[Text, Tag("one")] | Annotated[list[Text], Tag("several")],
    Discriminator(lambda pages: "several" if isinstance(pages, list) else "one"),
]


class StudyCondition(Schema):
    """A kind of session: one of the study's conditions, or a practice run."""

    name: Title
    instructions: Pages = ""
    changes: dict[str, Any] = Field(default_factory=dict)


class Probes(Schema):
    questions: list[str] = Field(min_length=1)
    each: PositiveInt | None = None  # How many of the questions one probe asks; None is all.
    count: PositiveInt | None = None  # At random times. Or:
    at_s: list[PositiveFloat] = Field(default_factory=list)
    earliest_s: NonNegativeFloat = 180.0
    apart_s: PositiveFloat = 60.0
    in_practice: bool = False
    tolerances: dict[str, NonNegativeFloat] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _one_schedule(self) -> Self:
        if (self.count is None) == (not self.at_s):
            raise ValueError("give either count, for probes at random times, or at_s")
        if (self.each or 0) > len(self.questions):
            raise ValueError(f"each is {self.each}, but there are {len(self.questions)} questions")
        return self


class StudyFile(UserFile):
    format: Literal[1] = 1
    title: Title | None = None
    scenario: str
    design: Literal["within", "between"] = "within"
    role: Literal["driver", "dispatcher"] = "driver"
    seed: int = Field(1, ge=0)
    equal_hazards: bool = False
    instructions: Pages = ""
    closing: Pages = ""
    break_s: NonNegativeFloat = 0.0
    changes: dict[str, Any] = Field(default_factory=dict)
    practice: list[StudyCondition] = Field(default_factory=list)
    conditions: list[StudyCondition] = Field(min_length=1, max_length=100)
    probes: Probes | None = None
    ratings: dict[Occasion, list[str]] = Field(default_factory=dict)
    bonus: list[BonusRule] = Field(default_factory=list)
