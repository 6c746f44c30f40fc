"""The scores. Their field names are the keys of `railsim score --json`; None is unknown."""

from dataclasses import asdict, dataclass, field
from typing import Any, Final, NamedTuple

from libdb.vocabulary import GaugeLevel, Incident

# These measures follow from a train's other keys. Tables begin with them, in this order.
STANDARD_MEASURES: Final = (
    "failure_response_s", "failures_right", "vehicle_response_s", "accidents", "expected_accidents",
    "risk_average_per_s", "stop_error_m", "delay_s", "penalty_brakes", "energy_kwh_per_km",
    "failures", "failures_missed", "false_responses", "vehicles", "stops", "stops_missed",
    "emergency_brakes", "max_overspeed_kmh", "overspeed_s", "risk_peak_p_horizon",
    "risk_peak_per_s", "risk_cumulative", "rms_acceleration_ms2", "peak_deceleration_ms2",
    "rms_jerk_ms3", "distance_m", "running_time_s", "energy_kwh", "max_over_permitted_kmh",
    "signals_passed", "obstruction_response_s", "near_misses", "forecast_expected_accidents",
    "forecast_peak_p_accident", "forecast_peak_p_shown", "least_margin_s", "forecast_raised_s",
    "risk_no_data_s", "mean_speed_kmh", "speed_deviation_kmh", "speed_deviation_sd_kmh",
    "over_permitted_share", "approach_speed_kmh", "approach_braking_m", "acknowledge_s",
    "hazard_gap_m", "hazard_margin_s", "takeover_action_s", "takeover_braking_s",
    "takeover_margin_s", "takeover_hand_back_s", "takeovers_taken", "drt_response_s",
    "drt_hit_rate", "nback_d_prime", "nback_response_s", "nback_hit_rate", "nback_false_alarm_rate",
)  # fmt: skip


class Measure(NamedTuple):
    name: str
    label: str
    unit: str
    description: str
    leading: bool = False  # One of the few that a report draws.
    is_count: bool = False

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


Values = dict[Measure, float | None]


@dataclass(frozen=True)
class StopScore:
    station: str
    at_s: float
    error_m: float | None  # Past the mark. None if the train ran through.
    delay_s: float | None


@dataclass(frozen=True)
class FailureScore:
    kind: str
    at_s: float
    response_s: float | None  # To the first response, right or wrong.
    correct: bool | None  # Of the first response. None if the session ended before any was due.
    corrected_s: float | None  # To the right response.
    missed: bool


@dataclass(frozen=True)
class VehicleScore:
    crossing: str
    at_s: float
    distance_m: float | None
    speed_kmh: float | None
    response_s: float | None
    already_braking: bool
    collided: bool
    gap_m: float | None = None  # When the train stood, or the hazard had gone.
    least_margin_s: float | None = None
    brake: str = "none"  # Or service, emergency, or protection for a penalty brake.
    peak_brake: float = 0.0  # The greatest share of the service brake.


@dataclass(frozen=True)
class ObstructionScore:
    obstacle: str  # What it is, and where.
    at_s: float
    distance_m: float | None
    speed_kmh: float | None
    response_s: float | None
    already_braking: bool
    collided: bool
    gap_m: float | None = None  # These four are as for a vehicle.
    least_margin_s: float | None = None
    brake: str = "none"
    peak_brake: float = 0.0


@dataclass(frozen=True)
class ApproachScore:
    signal: str
    at_s: float  # When it came into sight.
    distance_m: float | None
    aspect: str | None
    speeds_kmh: dict[str, float | None]  # By the metres to the signal.
    passed_s: float | None
    passing_kmh: float | None
    braking_m: float | None  # Before the signal, where braking began.
    gap_m: float | None  # If the train stopped short of it.
    acknowledge_s: float | None


@dataclass(frozen=True)
class TakeoverScore:
    """Its times count from `at_s`, the request's first frame."""

    at_s: float
    speed_kmh: float | None
    first_action: str | None
    first_action_s: float | None
    taken: bool | None  # None if the session ended first.
    taken_s: float | None
    braking_s: float | None
    least_margin_s: float | None
    hand_back_s: float | None


@dataclass(frozen=True)
class TaskScore:
    kind: str
    number: int
    at_s: float  # In a vigilance test, from its start.
    response_s: float | None
    hit: bool | None  # None unless it was a target, and could be judged.
    target: bool
    correct: bool | None
    symbol: int | None = None
    shown: bool = True
    occasion: str = "during"
    lapse: bool | None = None


@dataclass(frozen=True)
class IncidentScore:
    kind: str
    at_s: float
    speed_kmh: float | None
    overrun_m: float | None  # Beyond a signal, to where the train stood or its log ends.
    place: str
    # Of a near miss, whose time and speed are those of its gravest moment.
    margin_s: float | None = None  # The least.
    hazard: str | None = None  # The kind of accident that it nearly was.
    danger: str | None = None
    gap_m: float | None = None  # If the train stopped short.


@dataclass(frozen=True)
class AccidentScore:
    kind: str
    at_s: float
    speed_kmh: float | None


@dataclass(frozen=True)
class PenaltyScore:
    cause: str
    at_s: float


@dataclass(frozen=True)
class RiskScore:
    """By the safety-state model."""

    peak: float | None
    average: float | None
    cumulative: float | None
    peak_p_horizon: float | None
    expected_accidents: float | None
    no_data_s: float = 0.0  # In states that the model has no data for. They add nothing above.
    unknown_accidents: int = 0  # Those of a kind that the model has no failure state for.


@dataclass(frozen=True)
class ForecastScore:
    """Over the time on the railway, outside accidents."""

    peak_p_accident: float
    mean_p_accident: float
    peak_p_shown: float
    mean_p_shown: float
    least_margin_s: float | None  # The true one. None if there never was a margin.
    level_s: dict[str, float]  # The time at each true level.
    shown_level_s: dict[str, float]
    expected_accidents: float

    @property
    def raised_s(self) -> float:
        """The time above the lowest true level."""
        return round(sum(s for level, s in self.level_s.items() if level != GaugeLevel.LOW), 3)


@dataclass(frozen=True)
class ComfortScore:
    """Along the track, while the train moves."""

    rms_acceleration_ms2: float | None
    peak_deceleration_ms2: float | None
    rms_jerk_ms3: float | None


@dataclass(frozen=True)
class SpeedKeepingScore:
    """Against the permitted speed, while the train moves."""

    mean_speed_kmh: float | None = None
    mean_deviation_kmh: float | None = None
    deviation_sd_kmh: float | None = None
    over_share: float | None = None


@dataclass(frozen=True)
class BlockScore:
    block: int  # From 1.
    from_s: float
    to_s: float
    measures: Values


@dataclass(frozen=True)
class TrainScore:
    id: str
    driver: str
    distance_m: float
    running_time_s: float
    energy_kwh: float
    max_overspeed_kmh: float  # Over the limit.
    max_over_permitted_kmh: float  # Over the limit or a braking curve, whichever is lower.
    overspeed_s: float
    penalty_brakes: int
    emergency_brakes: int  # The driver's own.
    false_responses: int  # To a failure, when there was none.
    stops: list[StopScore]
    failures: list[FailureScore]
    vehicles: list[VehicleScore]
    penalties: list[PenaltyScore]
    accidents: list[AccidentScore]
    comfort: ComfortScore
    risk: RiskScore
    measures: Values = field(default_factory=dict)  # In JSON, `scores` stands for this.
    incidents: list[IncidentScore] = field(default_factory=list)
    obstructions: list[ObstructionScore] = field(default_factory=list)
    forecast: ForecastScore | None = None
    speed_keeping: SpeedKeepingScore = SpeedKeepingScore()
    peak_brake: float = 0.0  # The greatest share of the service brake.
    emergency_brakes_s: list[float] = field(default_factory=list)
    false_responses_s: list[float] = field(default_factory=list)
    approaches: list[ApproachScore] = field(default_factory=list)
    takeovers: list[TakeoverScore] = field(default_factory=list)
    tasks: list[TaskScore] = field(default_factory=list)
    blocks: list[BlockScore] = field(default_factory=list)

    @property
    def near_misses(self) -> list[IncidentScore]:
        return [each for each in self.incidents if each.kind == Incident.NEAR_MISS]

    @property
    def added_measures(self) -> Values:
        return {m: value for m, value in self.measures.items() if m.name not in STANDARD_MEASURES}


@dataclass(frozen=True)
class DispatcherScore:
    id: str
    actions: int
    refusals: int
    delay_s: float


@dataclass(frozen=True)
class DelayScore:
    train: str
    delay_s: float  # At its last call or, if it has not finished, so far. Never below 0.
    automatic_delay_s: float | None  # The same with nobody at the desk.
    finished: bool


@dataclass(frozen=True)
class ConflictScore:
    at_s: float
    train: str  # The one that stopped.
    other: str
    signal: str
    wait_s: float

    def describe(self) -> str:
        where = f"at signal {self.signal} for train {self.other}"
        return f"Train {self.train} waits {self.wait_s:.0f} s {where}"


@dataclass(frozen=True)
class UnsafeScore:
    at_s: float
    action: str
    target: str
    train: str
    sender: str
    danger: str
    refused: bool

    def describe(self) -> str:
        request = " ".join(filter(None, [self.action.replace("_", " "), self.target]))
        outcome = "refused" if self.refused else "carried out"
        return f"Unsafe request, {outcome}: {request} ({self.danger.replace('_', ' ')})"


@dataclass(frozen=True)
class AlarmScore:
    number: int
    at_s: float
    kind: str
    priority: int
    text: str
    train: str
    response_s: float | None = None
    missed: bool | None = None  # None if the dispatcher had no fair chance to acknowledge it.
    sender: str = ""  # Who acknowledged it.
    cleared_s: float | None = None  # When its cause went, if that was a lasting one.


@dataclass(frozen=True)
class PriorityScore:
    priority: int
    raised: int
    missed: int
    response_s: float | None  # The mean.


@dataclass(frozen=True)
class DispatchingScore:
    """Of the whole railway, however many desks there were."""

    total_delay_s: float
    automatic_delay_s: float | None  # These two are None unless they were asked for.
    delay_against_automatic_s: float | None
    delays: list[DelayScore]
    conflicts: list[ConflictScore]
    unsafe_requests: list[UnsafeScore]
    alarms: list[AlarmScore]
    priorities: list[PriorityScore]


@dataclass(frozen=True)
class BonusScore:
    per: str
    count: float
    points: float


@dataclass(frozen=True)
class RatingScore:
    scale: str
    occasion: str
    score: float | None
    weighted: float | None
    at_s: float | None = None  # During a drive.


@dataclass(frozen=True)
class StudyScore:
    name: str
    practice: bool
    train: str | None  # The participant's. None for a dispatcher.
    bonus_points: float | None
    bonus: list[BonusScore]
    probe_questions: int
    probes_right: int
    ratings: list[RatingScore]
    vigilance: list[TaskScore] = field(default_factory=list)  # Of the tests that were completed.
    catch: bool = False


@dataclass(frozen=True)
class MissedEvent:
    """One of the scenario's that never took effect."""

    event: int  # Counted from 1.
    name: str
    action: str
    target: str
    reason: str

    def describe(self) -> str:
        what = " ".join(filter(None, [self.action, self.target]))
        return f"Event {self.name or self.event} ({what}) never took effect. {self.reason}"


@dataclass(frozen=True)
class ParentScore:
    """Where a branch comes from. Its score counts only the time from `at_s`."""

    session: str
    kind: str
    at_s: float
    change: str


@dataclass(frozen=True)
class SessionScore:
    session: str
    status: str
    participant: str | None
    condition: str | None
    simulated_s: float
    ticks: int
    timing_problems: list[str]
    trains: list[TrainScore]
    dispatchers: list[DispatcherScore]
    study: StudyScore | None
    plugin_problems: list[str] = field(default_factory=list)
    missed_events: list[MissedEvent] = field(default_factory=list)
    parent: ParentScore | None = None
    dispatching: DispatchingScore | None = None

    def as_json(self) -> dict[str, Any]:
        result = asdict(self)
        for train, keys in zip(self.trains, result["trains"], strict=True):
            del keys["measures"]
            for block, own in zip(train.blocks, keys["blocks"], strict=True):
                own["measures"] = {each.name: value for each, value in block.measures.items()}
            keys["scores"] = {
                m.name: {
                    "value": value,
                    "label": m.label,
                    "unit": m.unit,
                    "description": m.description,
                }
                for m, value in train.added_measures.items()
            }
        return result
