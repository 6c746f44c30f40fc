"""What can happen in a train, and the row that each event has in its log."""

from dataclasses import dataclass

from libdb.events import Cells, CoreEvent
from libdb.log import Event, escape, fixed
from libdb.tasks import TaskStimulus
from libdb.vocabulary import (
    ACCIDENT_AT,
    Accident,
    Action,
    Danger,
    Equipment,
    Failure,
    Incident,
    Mode,
    Penalty,
    Shows,
)


@dataclass
class LinkChanged(CoreEvent):
    heard: bool

    def row(self) -> Cells:
        return Event.LINK, str(int(self.heard)), ""


@dataclass
class SafetyStateEntered(CoreEvent):
    state: int

    def row(self) -> Cells:
        return Event.SAFETY_STATE, str(self.state), ""


@dataclass
class Crashed(CoreEvent):
    accident: Accident
    place: str

    def row(self) -> Cells:
        place = f"|place={escape(self.place)}" if self.place else ""
        return Event.ACCIDENT, "", f"kind={self.accident}{place}"


@dataclass
class ModeChanged(CoreEvent):
    mode: Mode
    cause: str

    def row(self) -> Cells:
        return Event.MODE, "", f"mode={self.mode}|cause={self.cause}"


@dataclass
class CabSignalChanged(CoreEvent):
    aspect: int
    next_aspect: int

    def row(self) -> Cells:
        return Event.ASPECT, str(self.aspect), f"next={self.next_aspect}"


@dataclass
class BrakeLatched(CoreEvent):
    cause: Penalty

    def row(self) -> Cells:
        return Event.PENALTY, "", f"cause={self.cause}"


@dataclass
class BrakeReleased(CoreEvent):
    cause: Penalty

    def row(self) -> Cells:
        return Event.RELEASE, "", f"cause={self.cause}"


@dataclass
class AlarmRaised(CoreEvent):
    alarm: str

    def row(self) -> Cells:
        return Event.ALARM, "", f"kind={self.alarm}"


@dataclass
class SystemFailed(CoreEvent):
    number: int
    system: Failure

    def row(self) -> Cells:
        return Event.FAILURE, str(self.number), f"kind={self.system}"


@dataclass
class FailureAnswered(CoreEvent):
    number: int
    answer: Failure
    correct: bool

    def row(self) -> Cells:
        return Event.RESPONSE, str(self.number), f"kind={self.answer}|correct={int(self.correct)}"


@dataclass
class SystemMended(CoreEvent):
    number: int
    system: Failure
    answered: bool

    def row(self) -> Cells:
        return Event.MENDED, str(self.number), f"kind={self.system}|answered={int(self.answered)}"


@dataclass
class CameIntoSight(CoreEvent):
    stimulus: str
    place: str
    distance_m: float

    def row(self) -> Cells:
        return (
            Event.VISIBLE,
            fixed(self.distance_m, 10),
            f"stimulus={self.stimulus}|place={escape(self.place)}",
        )


@dataclass
class VehicleCleared(CoreEvent):
    stimulus: str

    def row(self) -> Cells:
        return Event.CLEARED, "", f"stimulus={self.stimulus}"


@dataclass
class Arrived(CoreEvent):
    station: str
    past_mark_m: float
    arrival_s: float
    delay_s: float | None

    def row(self) -> Cells:
        detail = f"station={escape(self.station)}|arrival_s={fixed(self.arrival_s, 100)}"
        return (
            Event.STOP,
            fixed(self.past_mark_m, 1000),
            detail if self.delay_s is None else f"{detail}|delay_s={fixed(self.delay_s, 100)}",
        )


@dataclass
class StopMissed(CoreEvent):
    station: str

    def row(self) -> Cells:
        return Event.STOP, "", f"station={escape(self.station)}"


@dataclass
class Departed(CoreEvent):
    station: str
    late_s: float | None

    def row(self) -> Cells:
        return (
            Event.DEPARTURE,
            "" if self.late_s is None else fixed(self.late_s, 100),
            f"station={escape(self.station)}",
        )


@dataclass
class ReliabilityChanged(CoreEvent):
    score: int
    reduced: int
    improved: int

    def row(self) -> Cells:
        return (
            Event.RELIABILITY,
            str(self.score),
            f"reduced={self.reduced}|improved={self.improved}",
        )


@dataclass
class IncidentOccurred(CoreEvent):
    incident: Incident
    place: str

    def row(self) -> Cells:
        return Event.INCIDENT, "", f"kind={self.incident}|place={escape(self.place)}"


@dataclass
class NearMissEnded(CoreEvent):
    danger: Danger
    place: str
    at_s: float
    speed_kmh: float
    margin_s: float | None
    gap_m: float | None

    def row(self) -> Cells:
        detail = (
            f"danger={self.danger}|hazard={ACCIDENT_AT[self.danger]}|place={escape(self.place)}"
            f"|at_s={fixed(self.at_s, 100)}|speed_kmh={fixed(self.speed_kmh, 10)}"
        )
        return (
            Event.NEAR_MISS,
            "" if self.margin_s is None else fixed(self.margin_s, 100),
            detail if self.gap_m is None else f"{detail}|gap_m={fixed(self.gap_m, 10)}",
        )


@dataclass
class OverrunEnded(CoreEvent):
    place: str
    distance_m: float

    def row(self) -> Cells:
        return Event.OVERRUN, fixed(self.distance_m, 10), f"place={escape(self.place)}"


@dataclass
class SlideChanged(CoreEvent):
    sliding: bool

    def row(self) -> Cells:
        return Event.SLIDE, str(int(self.sliding)), ""


@dataclass
class EquipmentChanged(CoreEvent):
    equipment: Equipment
    shows: Shows
    failed: bool

    def row(self) -> Cells:
        return Event.EQUIPMENT, str(int(self.failed)), f"kind={self.equipment}|shows={self.shows}"


@dataclass
class TakeoverEnded(CoreEvent):
    after_s: float
    taken: bool

    def row(self) -> Cells:
        return Event.TAKEOVER, fixed(self.after_s, 100), f"taken={int(self.taken)}"


@dataclass
class StimulusBegan(CoreEvent):
    stimulus: TaskStimulus
    is_target: bool

    def row(self) -> Cells:
        kind, number, symbol = self.stimulus
        detail = f"kind={kind}|symbol={symbol}|target={int(self.is_target)}"
        return Event.STIMULUS, str(number), detail


@dataclass
class RemoteLinkChanged(CoreEvent):
    is_up: bool

    def row(self) -> Cells:
        return Event.REMOTE_LINK, str(int(self.is_up)), ""


@dataclass
class CommandDelivered(CoreEvent):
    action: Action
    given_s: float

    def row(self) -> Cells:
        return Event.DELIVERED, repr(round(self.given_s, 6)), f"action={self.action}"
