"""The sections of a scenario that the programs read as they are. Defaults live here alone."""

from enum import StrEnum
from typing import Final, Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, field_validator, model_validator

from libdb.tasks import Task
from libdb.vocabulary import Failure, Mode
from libfiles.reading import Schema, UserFile
from librail.weather import Weather

LONGEST_SESSION_S: Final = 30 * 24 * 3600.0
MOST_TEMPERATURE_C: Final = 60.0  # Above 0, or below it.


class Aid(StrEnum):
    BASIC = "basic"
    PREVIEW = "preview"
    PREDICTOR = "predictor"
    ADVISOR = "advisor"


class CabSettings(Schema):
    modes: list[Mode] = Field(default_factory=lambda: list(Mode))  # Manual always exists.
    aid: Aid = Aid.BASIC
    plugin_aids: list[str] = Field(default_factory=list)  # By name, in the panel's order.
    units: Literal["kmh", "mph"] = "kmh"
    risk_display: Literal["none", "gauge", "gauge_and_tone"] = "gauge"
    risk_foresight: bool = False  # Whether the gauge may know of a vehicle that is out of sight.
    risk_tone_above: float = Field(default=0.1, gt=0, le=1)  # Of what the gauge leads with.
    show_reliability: bool = False
    reliability_warning: bool = False
    reliability_takeover: bool = False
    signals: bool = True  # Whether the panel has cab signals.
    running_sounds: bool = True  # Of the train itself. Alarms and the radio always sound.


class ViewSettings(Schema):
    look: Literal["day", "dusk", "night", "classic"] = "day"
    sight_m: float = Field(default=2000.0, ge=50, le=5000)  # In dry weather.
    field_of_view_deg: float = Field(default=50.0, ge=10, le=140)  # Horizontal.
    screen_width_m: PositiveFloat | None = None  # These two together set the field of view.
    viewing_distance_m: PositiveFloat | None = None
    signals: bool = True  # Whether there are signals beside the line.

    @model_validator(mode="after")
    def _both_or_neither(self) -> Self:
        if (self.screen_width_m is None) != (self.viewing_distance_m is None):
            raise ValueError("screen_width_m and viewing_distance_m go together")
        return self


class WeatherSettings(Schema):
    kind: Weather | None = None  # Over the whole railway; None leaves each segment's own.
    temperature_c: float = Field(default=15.0, ge=-MOST_TEMPERATURE_C, le=MOST_TEMPERATURE_C)
    dry_rail: bool = False  # The wheels grip as on dry rail, whatever the weather or the hazards.


class Margin(Schema):
    """Km/h over the permitted speed: `low_kmh` up to one speed, rising to `high_kmh` at another."""

    low_kmh: PositiveFloat
    high_kmh: PositiveFloat
    rises_from_kmh: NonNegativeFloat = 110.0
    rises_to_kmh: PositiveFloat = 210.0

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.high_kmh < self.low_kmh or self.rises_to_kmh <= self.rises_from_kmh:
            raise ValueError("a margin may only rise with speed")
        return self


class TrackStretch(Schema):
    """By the kilometre posts of a track, which is the route's first unless it is named."""

    from_m: float
    to_m: float
    track: str = ""


class ProtectionSettings(Schema):
    atp: bool = True
    unfitted: list[TrackStretch] = Field(default_factory=list)
    slide_protection: bool = True
    sand: bool = True  # Whether the trains carry any.
    warning: Margin = Margin(low_kmh=4, high_kmh=5, rises_to_kmh=140)
    service: Margin = Margin(low_kmh=5.5, high_kmh=10)
    emergency: Margin = Margin(low_kmh=7.5, high_kmh=15)
    acknowledge_s: PositiveFloat = 8.0
    on_sight_kmh: PositiveFloat = 30.0  # The limit after passing a signal at stop.
    alerter: bool = True
    alerter_light_s: PositiveFloat = 60.0  # Of doing nothing, while moving.
    alerter_sound_s: PositiveFloat = 5.0  # After the light.
    alerter_penalty_s: PositiveFloat = 10.0  # After the sound.
    programmed_stop_max_kmh: PositiveFloat = 165.0
    derailment_ms2: PositiveFloat = 3.5  # Of unbalanced lateral acceleration.


class FailureSettings(Schema):
    per_hour: dict[Failure, NonNegativeFloat] = Field(default_factory=dict)  # While moving.
    duration_s: PositiveFloat = 120.0  # An unanswered failure then mends, and counts as missed.


class CrossingSettings(Schema):
    warning_s: float = Field(default=30.0, ge=20)
    gates_after_s: PositiveFloat = 3.0
    gate_travel_s: PositiveFloat = 10.0
    stuck_chance: float = Field(default=0.0, ge=0, le=1)  # For each approach of a train.
    stuck_within_m: tuple[PositiveFloat, PositiveFloat] = (600.0, 3000.0)  # Of the train.
    stuck_for_s: tuple[PositiveFloat, PositiveFloat] = (40.0, 120.0)
    runner_chance: float = Field(default=0.0, ge=0, le=1)
    unwarned_chance: float = Field(default=0.25, ge=0, le=1)  # Of a vehicle, if it fails open.
    detector: bool = False

    @model_validator(mode="after")
    def _gates_are_down_in_time(self) -> Self:
        if self.gates_after_s + self.gate_travel_s > self.warning_s - 5:
            raise ValueError("the gates must be down 5 s before the end of warning_s")
        return self


class NearMissSettings(Schema):
    """A spell is a near miss if it comes within either bound."""

    margin_s: NonNegativeFloat = Field(default=3.0, le=60)
    gap_m: NonNegativeFloat = Field(default=30.0, le=1000)  # Left at a stand.


class RemoteSettings(Schema):
    """The link between the trains under study and drivers who are not on board."""

    picture_delay_s: float = Field(default=0.0, ge=0, le=30)
    command_delay_s: float = Field(default=0.0, ge=0, le=30)
    frames_per_s: float | None = Field(default=None, ge=0.2, le=60)
    brake_after_s: float = Field(default=3.0, ge=0, le=LONGEST_SESSION_S)  # With the link down.

    @property
    def picture_age_s(self) -> float:
        """On average."""
        return self.picture_delay_s + (0.5 / self.frames_per_s if self.frames_per_s else 0.0)

    @property
    def is_delayed(self) -> bool:
        return bool(self.picture_age_s or self.command_delay_s)


class DeskSettings(Schema):
    """A simulated dispatcher that works the desk. No figure here has been validated on people."""

    simulated: bool = False
    reaction_s: float = Field(default=4.0, gt=0, le=3600)  # Typical, for the most urgent alarms.
    decision_s: float = Field(default=10.0, gt=0, le=3600)  # Typical, for each request.
    miss_chance: float = Field(default=0.1, ge=0, le=1)  # For each of the least urgent alarms.
    spread_between_dispatchers: float = Field(default=0.3, ge=0, lt=1)


class Settings(Schema):
    duration_s: float | None = Field(default=None, gt=0, le=LONGEST_SESSION_S)  # None: to the end.
    after_accident: Literal["end", "continue"] = "end"
    sample_s: float = Field(default=0.6, ge=0.02)
    link_timeout_s: PositiveFloat = 3.0
    lost_cab: Literal["pause", "brake"] = "pause"
    dwell_s: NonNegativeFloat = 30.0  # The least time at a station.
    switch_throw_s: PositiveFloat = 5.0
    switch_repair_s: PositiveFloat = 600.0  # After a train has run through it.
    simulated_dispatcher: bool = True  # While no person is at the desk.
    dispatcher_delay_s: PositiveFloat = 45.0  # How long a train stands before that one helps it.
    desk: DeskSettings = DeskSettings()
    cab: CabSettings = CabSettings()
    view: ViewSettings = ViewSettings()
    weather: WeatherSettings = WeatherSettings()
    protection: ProtectionSettings = ProtectionSettings()
    failures: FailureSettings = FailureSettings()
    crossings: CrossingSettings = CrossingSettings()
    near_miss: NearMissSettings = NearMissSettings()
    remote: RemoteSettings = RemoteSettings()
    tasks: list[Task] = Field(default_factory=list)

    @field_validator("tasks")
    @classmethod
    def _one_of_each_kind(cls, tasks: list[Task]) -> list[Task]:
        if len({task.kind for task in tasks}) < len(tasks):
            raise ValueError("a drive can have only one task of each kind, as each has one key")
        return tasks


class DriverParameters(UserFile):
    """The simulated driver. No figure here has been validated on people."""

    format: Literal[1] = 1
    reaction_s: PositiveFloat  # Typical; single reactions run from half of it to three times.
    spread_between_drivers: float = Field(ge=0, lt=1)
    lapses_per_hour: NonNegativeFloat
    lapse_s: PositiveFloat
    lapse_growth_per_hour: NonNegativeFloat
    lapse_factor: dict[Mode, PositiveFloat]
    panel_glance_every_s: PositiveFloat
    panel_glance_s: PositiveFloat
    notice_failure_chance: float = Field(gt=0, le=1)  # At each glance.
    wrong_response_chance: float = Field(ge=0, lt=1)
    recognition_m: PositiveFloat  # Beyond this, a stuck vehicle takes ever longer to make out.
    speed_margin_kmh: NonNegativeFloat
    # The rest act only under Rule.FORECAST. Their defaults are the figures of typical.toml.
    distractions_per_hour: NonNegativeFloat = 1.0
    distraction_s: PositiveFloat = 20.0
    misread_signal_chance: float = Field(default=0.005, ge=0, le=1)
    expect_clear_chance: float = Field(default=0.02, ge=0, le=1)
    lost_place_per_hour: NonNegativeFloat = 0.2
    lost_place_s: PositiveFloat = 120.0
    lost_place_m: PositiveFloat = 1500.0
    misjudge_rail_chance: float = Field(default=0.05, ge=0, le=1)
    speed_by_eye_error: float = Field(default=0.15, ge=0, lt=1)
    aid_factor: float = Field(default=0.5, ge=0, le=1)
