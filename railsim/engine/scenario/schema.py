"""The keys of a scenario file. docs/scenarios.md explains each."""

import re
from datetime import date
from typing import Annotated, Any, Final, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveInt,
    field_validator,
    model_validator,
)

from libdb.forecast_model import SHIPPED_FORECAST
from libdb.plan import TRAIN_ID
from libdb.settings import Settings, ViewSettings
from libdb.vocabulary import DriverKind, Mode
from libfiles.reading import Schema, UserFile
from libsched import read_time
from libsched.service_days import read_date
from railsim.engine.scenario.event_entry import Moment
from railsim.engine.scenario.event_table import AnyEvent

MOST_TRAINS: Final = 200
LEAST_LINK_TIMEOUT_S: Final = 0.1  # The CTC's cycle. With less, a live session never starts.


def _checked_id(text: str) -> str:
    if not re.fullmatch(TRAIN_ID, text):
        raise ValueError(
            f"{text[:80]!r} cannot name a train's log file. Use up to 64 letters, digits, "
            "dots, hyphens and underscores, beginning with a letter or digit"
        )
    return text


def _time_of_day(value: object) -> float:
    return read_time(str(value))


def _date(value: object) -> date:
    try:
        return read_date(str(value))
    except ValueError as error:
        raise ValueError(f"found {str(value)[:80]!r}, expected {error}") from None


class TrainEntry(Schema):
    id: Annotated[str, AfterValidator(_checked_id)]
    stock: str = "ice3"  # The scenario's own `stock` applies where this is not given.
    driver: DriverKind = DriverKind.AUTOPILOT
    plugin_driver: str = ""  # What `driver` said, if that was no kind of driver.
    mode: Mode | None = None
    service: str | None = None  # Its name in the timetable, if that is not its id.
    calls: list[str] | None = None
    shuttle: bool = False
    departs_s: Moment = 0.0
    margin: float = Field(default=0.08, ge=0, le=10)
    platform: PositiveInt | None = None
    start_m: float | None = None
    track: str | None = None  # That of `start_m`.
    start_kmh: NonNegativeFloat | None = None
    start_mode: Mode = Mode.MANUAL

    @model_validator(mode="before")
    @classmethod
    def _named_driver(cls, entry: Any) -> Any:
        """A plug-in's driver takes the simulated driver's place. `resolve` looks it up."""
        driver = entry.get("driver") if isinstance(entry, dict) else None
        if not (driver and isinstance(driver, str)) or driver in list(DriverKind):
            return entry
        return entry | {"driver": DriverKind.SIMULATED, "plugin_driver": driver}

    @model_validator(mode="after")
    def _one_source_of_calls(self) -> Self:
        if self.service is not None and (self.calls or self.shuttle):
            raise ValueError("a train takes its calls from `service` or from `calls`, not both")
        return self

    @field_validator("calls")
    @classmethod
    def _some_calls(cls, calls: list[str] | None) -> list[str] | None:
        if calls == []:
            raise ValueError("found an empty list, expected at least 2")
        return calls


class ScenarioFile(Settings, UserFile):
    """It is stricter than `Settings`, which stored plans must also meet."""

    format: Literal[1] = 1
    route: str = "valley"
    signalling: str = "five-aspect"
    risk_model: str = "simulated"
    forecast: str = SHIPPED_FORECAST
    reliability: str = "rail"
    simulated_driver: str = "typical"
    stock: str = "ice3"
    timetable: str | None = None
    timetable_date: Annotated[date, BeforeValidator(_date)] | None = None
    start_time: Annotated[float, BeforeValidator(_time_of_day)] | None = None
    seed: NonNegativeInt = 1
    mode: Mode = Mode.MANUAL
    trains: list[TrainEntry] = Field(default_factory=list)
    events: list[AnyEvent] = Field(default_factory=list)
    sounds: list[str] = Field(default_factory=list)  # For the console, beside those of events.
    words: str | None = None

    @field_validator("link_timeout_s")
    @classmethod
    def _outlasts_a_cycle(cls, timeout_s: float) -> float:
        if timeout_s < LEAST_LINK_TIMEOUT_S:
            raise ValueError(f"found {timeout_s:g}, expected {LEAST_LINK_TIMEOUT_S:g} s or more")
        return timeout_s

    @field_validator("view")
    @classmethod
    def _can_be_drawn(cls, view: ViewSettings) -> ViewSettings:
        width_m, distance_m = view.screen_width_m, view.viewing_distance_m
        if width_m and distance_m and not 1e-3 <= width_m / distance_m <= 1e3:
            raise ValueError(
                f"screen_width_m is {width_m:g} and viewing_distance_m is {distance_m:g}; "
                "expected neither to be over 1,000 times the other"
            )
        return view
