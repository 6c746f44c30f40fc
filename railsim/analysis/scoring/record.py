"""What a study keeps in each of its sessions, so that the folder alone is enough to score it."""

from enum import StrEnum
from typing import Final, Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from libfiles.reading import Schema, validate
from railsim.analysis.scoring.scales import Scale
from railsim.engine.session.folder import SessionFolder


class Occasion(StrEnum):
    """When a scale is asked."""

    START = "start"  # Once, before a participant's first session.
    BEFORE = "before"
    DURING = "during"
    AFTER = "after"
    END = "end"  # Once, after the last.


class Per(StrEnum):
    """What a bonus rule counts."""

    SESSION = "session"
    STOP = "stop"
    MISSED_STOP = "missed_stop"
    RIGHT_RESPONSE = "right_response"
    WRONG_RESPONSE = "wrong_response"
    MISSED_FAILURE = "missed_failure"
    VEHICLE_BRAKED_FOR = "vehicle_braked_for"
    PENALTY_BRAKE = "penalty_brake"
    EMERGENCY_BRAKE = "emergency_brake"
    ACCIDENT = "accident"
    OVERSPEED_SECOND = "overspeed_second"
    KWH = "kwh"
    RIGHT_PROBE = "right_probe"
    REFUSAL = "refusal"
    DELAY_SECOND = "delay_second"
    LATE_SECOND = "late_second"
    UNSAFE_REQUEST = "unsafe_request"
    MISSED_ALARM = "missed_alarm"


_TIMED: Final = (Per.STOP, Per.RIGHT_RESPONSE, Per.VEHICLE_BRAKED_FOR)


class BonusRule(Schema):
    per: Per
    points: float
    within_m: NonNegativeFloat | None = None
    within_s: NonNegativeFloat | None = None

    @model_validator(mode="after")
    def _bounds_apply(self) -> Self:
        if self.within_m is not None and self.per is not Per.STOP:
            raise ValueError("within_m applies only to stop")
        if self.within_s is not None and self.per not in _TIMED:
            raise ValueError(f"within_s applies only to {', '.join(_TIMED)}")
        return self


class Rating(Schema):
    scale: str
    occasion: Occasion
    item: str
    value: float
    text: str = ""
    at_s: float | None = None  # During a drive.

    @property
    def question(self) -> tuple[str, Occasion, str, float | None]:
        return self.scale, self.occasion, self.item, self.at_s


class ProbeAnswer(Schema):
    probe: int
    at_s: float
    question: str
    answer: str
    truth: str
    correct: bool
    response_s: float  # By the host's clock, from asking to hearing.


class VigilanceTrial(Schema):
    at_s: float  # When its counter started, or was due to, from the start of the test.
    response_s: float | None  # Negative if the key came first. None if it never came.


class VigilanceRun(Schema):
    """One go at the psychomotor vigilance test."""

    occasion: Occasion
    duration_s: float
    interval_s: tuple[float, float]
    lapse_s: float
    complete: bool = False
    trials: list[VigilanceTrial] = Field(default_factory=list)


class Lock(Schema):
    """Samples at even steps around every event of one kind."""

    event: str
    before_s: float = Field(default=5.0, ge=0, le=600)
    after_s: float = Field(default=20.0, ge=0, le=600)
    step_s: float = Field(default=0.5, ge=0.02)


class Analysis(Schema):
    """A study's choices about its results. Outside a study the defaults hold."""

    measures: list[str] = Field(default_factory=list)  # The main ones, in place of the usual.
    block_s: float | None = Field(default=None, ge=10)
    approach_m: list[PositiveFloat] = Field(default_factory=lambda: [1000.0, 500.0, 200.0])
    locked: list[Lock] = Field(default_factory=list)


class FactorRecord(Schema):
    levels: list[str]
    between: bool


class StudyRecord(Schema):
    format: Literal[1] = 1
    name: str
    title: str
    digest: str  # Of the study as it stood.
    design: Literal["within", "between", "mixed"]
    conditions: list[str]  # In the study file's order.
    pilot: bool = False
    order: int  # Which of the study's orders the participant has, from 1.
    number: int  # Among the participant's sessions, from 1.
    period: int  # Among the participant's conditions, from 1; 0 for practice.
    attempt: int = 1
    stopped: bool = False  # Ended early by the experimenter.
    train: str | None  # The participant's. None for a dispatcher.
    bonus: list[BonusRule] = Field(default_factory=list)
    scales: dict[str, Scale] = Field(default_factory=dict)
    ratings: list[Rating] = Field(default_factory=list)
    probes: list[ProbeAnswer] = Field(default_factory=list)
    vigilance: list[VigilanceRun] = Field(default_factory=list)
    factors: dict[str, FactorRecord] = Field(default_factory=dict)
    levels: dict[str, str] = Field(default_factory=dict)  # This session's, by factor.
    ordering: Literal["balanced", "fixed"] = "balanced"
    trial: str = ""  # Its name, if this session is one of several short trials.
    trial_number: int = 0  # Within its condition, from 1.
    catch: bool = False
    sessions: int = 0  # How many the participant has in all. Release 0.1.0 did not say.
    analysis: Analysis = Analysis()

    @property
    def practice(self) -> bool:
        return self.period == 0


def record_of(session: SessionFolder) -> StudyRecord | None:
    stored = session.meta.study
    place = f"{session.folder / 'session.json'}, study"
    return validate(stored, StudyRecord, place) if stored else None


def analysis_of(session: SessionFolder) -> Analysis:
    place = f"{session.folder / 'session.json'}, study.analysis"
    return validate(session.meta.study.get("analysis", {}), Analysis, place)
