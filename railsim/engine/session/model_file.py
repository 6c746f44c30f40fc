"""The model file: what was counted, where it came from, and the solved table for a train."""

import json
from pathlib import Path
from typing import Annotated, Final, Literal, NamedTuple, Self

from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, model_validator

from libdb.conditions import ConditionSet
from libfiles.errors import InputError
from libfiles.reading import Document, Schema, load, read_text
from libfiles.recent import Recent
from libfiles.shipped import locate
from librisk.live import RiskTable, StateRisk

Drivers = Literal["human", "simulated", "autopilot", "custom", "what_if", "unknown"]
Chance = Annotated[float, Field(ge=0, le=1)]


class Source(Schema):
    """A session or table that was counted. The digest keeps it from being counted twice."""

    name: str
    drivers: Drivers
    digest: str = ""
    participant: str | None = None  # The code, where a session has one.
    unlisted_accidents: list[str] | None = None  # The kind of each that the conditions leave out.


class GroupCounts(Schema):
    """One participant's or session's slices, as three columns. Intervals resample the groups."""

    group: str
    origins: list[NonNegativeInt]
    targets: list[NonNegativeInt]
    slices: list[NonNegativeInt]

    @model_validator(mode="after")
    def _columns_match(self) -> Self:
        if not len(self.origins) == len(self.targets) == len(self.slices):
            raise ValueError("origins, targets and slices must be equally long")
        return self


class StateFigures(Schema):
    state: NonNegativeInt
    risk: NonNegativeFloat
    p_horizon: Chance | None = None
    p_step: Chance | None = None
    observed: bool = True


class ModelFile(Schema):
    format: Literal[1] = 1
    fitted_on: str
    conditions: ConditionSet | None = None
    failures: list[NonNegativeInt] = Field(min_length=1)
    slice_s: PositiveFloat
    horizon_s: PositiveFloat | None = None
    prior: bool = True
    system_average: NonNegativeFloat | None = None
    sources: list[Source] = Field(default_factory=list)
    states: list[StateFigures]
    counts: list[GroupCounts] = Field(default_factory=list)

    @model_validator(mode="after")
    def _agrees_with_itself(self) -> Self:
        if self.conditions and self.failures != self.conditions.failure_states:
            raise ValueError(
                f"the failures are {self.failures}, but those of the conditions "
                f"are {self.conditions.failure_states}"
            )
        if len({figures.state for figures in self.states}) < len(self.states):
            raise ValueError("a state is listed twice")
        return self

    @property
    def table(self) -> RiskTable:
        states = {
            row.state: StateRisk(row.risk, row.p_horizon, row.p_step, row.observed)
            for row in self.states
        }
        failures = frozenset(self.failures)
        return RiskTable(states, failures, self.slice_s, self.horizon_s, self.system_average)

    def to_json(self) -> str:
        """One line for each source, state and group, so that two fits can be compared."""
        entries = []
        for key, value in self.model_dump(mode="json", exclude_none=True).items():
            text = json.dumps(value, ensure_ascii=False)
            if value and key in ("sources", "states", "counts"):
                rows = (json.dumps(row, ensure_ascii=False, separators=(",", ":")) for row in value)
                text = "[\n    " + ",\n    ".join(rows) + "\n  ]"
            entries.append(f'  "{key}": {text}')
        return "{\n" + ",\n".join(entries) + "\n}\n"


class TrainModel(NamedTuple):
    """What a train needs of a model."""

    path: Path
    conditions: ConditionSet
    table: RiskTable
    fitted_on: str


_loaded: Final = Recent[tuple[str, str], TrainModel](4)  # By a file's ending and its text.


def read_model_file(name: str | Path, beside: Path | None = None) -> ModelFile:
    return load(locate("models", name, beside), ModelFile)


def load_model(name: str | Path, beside: Path | None = None) -> TrainModel:
    """A shipped model or a model file, for use on a train."""
    path = locate("models", name, beside)
    text = read_text(path)
    _, conditions, table, fitted_on = _loaded.get((path.suffix, text), lambda: _parse(path, text))
    own_table = table._replace(states=dict(table.states))  # The caller may change its copies.
    return TrainModel(path, conditions.model_copy(deep=True), own_table, fitted_on)


def _parse(path: Path, text: str) -> TrainModel:
    model = Document(path, text).validate(ModelFile)
    if model.conditions is None:
        raise InputError(
            path,
            "this model has no conditions, so a train cannot tell which state it is in. "
            "Fit it again with --conditions",
        )
    return TrainModel(path, model.conditions, model.table, model.fitted_on)


def check_model_path(path: Path) -> None:
    """A new model may replace an old one, but nothing else."""
    if path.is_dir() or (path.is_file() and path.stat().st_size and not is_model_file(path)):
        raise InputError(path, "this is not a model, so it is not replaced; choose another name")


def is_model_file(path: Path) -> bool:
    """By its first bytes, in whichever encoding."""
    with path.open("rb") as file:
        return b'"fitted_on"' in file.read(1024).replace(b"\0", b"")
