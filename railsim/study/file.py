"""The keys of a study file. docs/studies.md leads to each."""

from typing import Annotated, Any, Final, Literal, Self

from pydantic import (
    Discriminator,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    PositiveInt,
    Tag,
    model_validator,
)

from libdb.conditions import When, parse_comparison
from libdb.quantities import Quantity
from libdb.tasks import DetectionTask, NBackTask
from libfiles.reading import Schema, UserFile
from railsim.analysis.scoring.record import Analysis, BonusRule, Occasion
from railsim.analysis.scoring.scales import Text, Title

MOST_CONDITIONS: Final = 100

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


class Factor(Schema):
    """Each level is a table of changes to the scenario, which may also hold `instructions`."""

    between: bool = False
    levels: dict[Title, dict[str, Any]] = Field(min_length=2, max_length=20)


class Trial(Schema):
    """A short drive. Each condition is then all the trials, in a random order."""

    name: Title
    repeats: int = Field(default=1, ge=1, le=200)
    catch: bool = False  # It has no scripted events, unless its own changes list some.
    changes: dict[str, Any] = Field(default_factory=dict)


class _ForSome(Schema):
    conditions: list[str] = Field(default_factory=list)  # Or levels. With none, it is for all.


class StudyDetectionTask(DetectionTask, _ForSome):
    pass


class StudyNBackTask(NBackTask, _ForSome):
    pass


class VigilanceTest(_ForSome):
    kind: Literal["pvt"]
    when: Literal["before", "after"]
    brief: bool = False
    duration_s: float | None = Field(default=None, ge=1, le=3600)
    interval_s: tuple[Annotated[float, Field(ge=1)], PositiveFloat] | None = None
    lapse_s: PositiveFloat | None = None

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.interval_s and self.interval_s[0] > self.interval_s[1]:
            raise ValueError("write interval_s as [least, most]")
        return self


StudyTask = Annotated[
    StudyDetectionTask | StudyNBackTask | VigilanceTest, Field(discriminator="kind")
]


class ScaleEntry(_ForSome):
    scale: str
    every_s: float | None = Field(default=None, ge=1)  # These two are for ratings during a drive.
    at_s: list[PositiveFloat] = Field(default_factory=list)


ScaleOrEntry = Annotated[
    Annotated[str, Tag("name")] | Annotated[ScaleEntry, Tag("table")],
    Discriminator(lambda entry: "table" if isinstance(entry, dict | ScaleEntry) else "name"),
]


class OwnQuestion(Schema):
    """It asks for a signal's value, for the class that it lies in, or whether `when` holds."""

    text: Annotated[Text, Field(min_length=1)]
    signal: Quantity | None = None
    tolerance: NonNegativeFloat | None = None
    unit: str = ""
    labels: list[str] = Field(default_factory=list, max_length=15)
    bounds: list[float] = Field(default_factory=list)  # From each, the next label is right.
    when: When = Field(default_factory=list)

    @model_validator(mode="after")
    def _can_be_judged(self) -> Self:
        if (self.signal is None) == (not self.when):
            raise ValueError("give either signal, or when for a question of yes or no")
        if self.when and (
            self.bounds or self.tolerance is not None or len(self.labels) not in (0, 2)
        ):
            raise ValueError("with when, give nothing more but two labels, for yes and for no")
        if self.signal and (self.tolerance is None) == (not self.labels):
            raise ValueError("with signal, give either tolerance, or labels and bounds")
        rising = self.bounds == sorted(set(self.bounds))
        if self.signal and not (rising and len(self.bounds) == max(len(self.labels) - 1, 0)):
            raise ValueError("expected rising bounds, one fewer than there are labels")
        if len(set(self.labels)) < len(self.labels) or len(self.labels) == 1:
            raise ValueError("expected two or more labels, all different")
        return self

    @property
    def signals(self) -> list[Quantity]:
        sides = (side for text in self.when for side in parse_comparison(text)[::2])
        return [each for each in (self.signal, *sides) if isinstance(each, Quantity)]


class Probes(Schema):
    questions: list[str] = Field(default_factory=list)
    each: PositiveInt | None = None  # How many of the questions one probe asks; None is all.
    count: PositiveInt | None = None  # At random times. Or:
    at_s: list[PositiveFloat] = Field(default_factory=list)
    earliest_s: NonNegativeFloat = 180.0
    apart_s: PositiveFloat = 60.0
    in_practice: bool = False
    tolerances: dict[str, NonNegativeFloat] = Field(default_factory=dict)
    own: dict[Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]*$")], OwnQuestion] = Field(
        default_factory=dict
    )

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([*self.questions, *self.own]))

    @model_validator(mode="after")
    def _one_schedule(self) -> Self:
        if (self.count is None) == (not self.at_s):
            raise ValueError("give either count, for probes at random times, or at_s")
        if not self.names:
            raise ValueError("give at least one question, in questions or in own")
        if (self.each or 0) > len(self.names):
            raise ValueError(f"each is {self.each}, but there are {len(self.names)} questions")
        return self


class StudyFile(UserFile):
    format: Literal[1] = 1
    title: Title | None = None
    scenario: str
    design: Literal["within", "between", "mixed"] = "within"
    role: Literal["driver", "dispatcher"] = "driver"
    seed: int = Field(1, ge=0)
    equal_hazards: bool = False
    instructions: Pages = ""
    closing: Pages = ""
    break_s: NonNegativeFloat = 0.0
    changes: dict[str, Any] = Field(default_factory=dict)
    practice: list[StudyCondition] = Field(default_factory=list)
    conditions: list[StudyCondition] = Field(default_factory=list, max_length=MOST_CONDITIONS)
    probes: Probes | None = None
    ratings: dict[Occasion, list[ScaleOrEntry]] = Field(default_factory=dict)
    bonus: list[BonusRule] = Field(default_factory=list)
    factors: dict[Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]*$")], Factor] = Field(
        default_factory=dict
    )
    order: Literal["balanced", "fixed"] = "balanced"
    trials: list[Trial] = Field(default_factory=list, max_length=100)
    tasks: list[StudyTask] = Field(default_factory=list)
    words: str | None = None
    analysis: Analysis = Analysis()
