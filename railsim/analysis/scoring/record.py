"""What a study keeps in each of its sessions, so that the folder alone is enough to score it."""

from enum import StrEnum
from typing import Final, Literal, Self

from pydantic import Field, NonNegativeFloat, model_validator

from libfiles.reading import Schema, validate
from railsim.analysis.scoring.scales import Scale
from railsim.engine.session.folder import SessionFolder


class Occasion(StrEnum):
    """When a scale is asked."""

    START = "start"  # Once, before a participant's first session.
    BEFORE = "before"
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


class ProbeAnswer(Schema):
    probe: int
    at_s: float
    question: str
    answer: str
    truth: str
    correct: bool
    response_s: float  # By the host's clock, from asking to hearing.


class StudyRecord(Schema):
    format: Literal[1] = 1
    name: str
    title: str
    digest: str  # Of the study as it stood.
    design: Literal["within", "between"]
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

    @property
    def practice(self) -> bool:
        return self.period == 0


def record_of(session: SessionFolder) -> StudyRecord | None:
    stored = session.meta.study
    place = f"{session.folder / 'session.json'}, study"
    return validate(stored, StudyRecord, place) if stored else None
