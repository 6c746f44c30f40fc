"""The scores. Their field names are the keys of `railsim score --json`; None is unknown."""

from dataclasses import asdict, dataclass
from typing import Any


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
    peak: float
    average: float
    cumulative: float
    peak_p_horizon: float | None
    expected_accidents: float | None


@dataclass(frozen=True)
class ComfortScore:
    """Along the track, while the train moves."""

    rms_acceleration_ms2: float | None
    peak_deceleration_ms2: float | None
    rms_jerk_ms3: float | None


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


@dataclass(frozen=True)
class DispatcherScore:
    id: str
    actions: int
    refusals: int
    delay_s: float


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

    def as_json(self) -> dict[str, Any]:
        return asdict(self)
