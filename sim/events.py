"""What can happen in a train, and the row that each event has in its log."""

from dataclasses import dataclass
from typing import ClassVar

from libdb.events import CoreEvent
from libdb.log import Event, escape, fixed
from libdb.vocabulary import Accident, Failure, Mode, Penalty


@dataclass
class LinkChanged(CoreEvent):
    kind: ClassVar[Event] = Event.LINK
    heard: bool

    def value(self) -> str:
        return str(int(self.heard))


@dataclass
class SafetyStateEntered(CoreEvent):
    kind: ClassVar[Event] = Event.SAFETY_STATE
    state: int

    def value(self) -> str:
        return str(self.state)


@dataclass
class Crashed(CoreEvent):
    kind: ClassVar[Event] = Event.ACCIDENT
    accident: Accident
    place: str

    def detail(self) -> str:
        place = f"|place={escape(self.place)}" if self.place else ""
        return f"kind={self.accident}{place}"


@dataclass
class ModeChanged(CoreEvent):
    kind: ClassVar[Event] = Event.MODE
    mode: Mode
    cause: str

    def detail(self) -> str:
        return f"mode={self.mode}|cause={self.cause}"


@dataclass
class CabSignalChanged(CoreEvent):
    kind: ClassVar[Event] = Event.ASPECT
    aspect: int
    next_aspect: int

    def value(self) -> str:
        return str(self.aspect)

    def detail(self) -> str:
        return f"next={self.next_aspect}"


@dataclass
class BrakeLatched(CoreEvent):
    kind: ClassVar[Event] = Event.PENALTY
    cause: Penalty

    def detail(self) -> str:
        return f"cause={self.cause}"


@dataclass
class BrakeReleased(CoreEvent):
    kind: ClassVar[Event] = Event.RELEASE
    cause: Penalty

    def detail(self) -> str:
        return f"cause={self.cause}"


@dataclass
class AlarmRaised(CoreEvent):
    kind: ClassVar[Event] = Event.ALARM
    alarm: str

    def detail(self) -> str:
        return f"kind={self.alarm}"


@dataclass
class SystemFailed(CoreEvent):
    kind: ClassVar[Event] = Event.FAILURE
    number: int
    system: Failure

    def value(self) -> str:
        return str(self.number)

    def detail(self) -> str:
        return f"kind={self.system}"


@dataclass
class FailureAnswered(CoreEvent):
    kind: ClassVar[Event] = Event.RESPONSE
    number: int
    answer: Failure
    correct: bool

    def value(self) -> str:
        return str(self.number)

    def detail(self) -> str:
        return f"kind={self.answer}|correct={int(self.correct)}"


@dataclass
class SystemMended(CoreEvent):
    kind: ClassVar[Event] = Event.MENDED
    number: int
    system: Failure
    answered: bool

    def value(self) -> str:
        return str(self.number)

    def detail(self) -> str:
        return f"kind={self.system}|answered={int(self.answered)}"


@dataclass
class CameIntoSight(CoreEvent):
    kind: ClassVar[Event] = Event.VISIBLE
    stimulus: str
    place: str
    distance_m: float

    def value(self) -> str:
        return fixed(self.distance_m, 10)

    def detail(self) -> str:
        return f"stimulus={self.stimulus}|place={escape(self.place)}"


@dataclass
class VehicleCleared(CoreEvent):
    kind: ClassVar[Event] = Event.CLEARED
    stimulus: str

    def detail(self) -> str:
        return f"stimulus={self.stimulus}"


@dataclass
class Arrived(CoreEvent):
    kind: ClassVar[Event] = Event.STOP
    station: str
    past_mark_m: float
    arrival_s: float
    delay_s: float | None

    def value(self) -> str:
        return fixed(self.past_mark_m, 1000)

    def detail(self) -> str:
        detail = f"station={escape(self.station)}|arrival_s={fixed(self.arrival_s, 100)}"
        return detail if self.delay_s is None else f"{detail}|delay_s={fixed(self.delay_s, 100)}"


@dataclass
class StopMissed(CoreEvent):
    kind: ClassVar[Event] = Event.STOP
    station: str

    def detail(self) -> str:
        return f"station={escape(self.station)}"


@dataclass
class Departed(CoreEvent):
    kind: ClassVar[Event] = Event.DEPARTURE
    station: str
    late_s: float | None

    def value(self) -> str:
        return "" if self.late_s is None else fixed(self.late_s, 100)

    def detail(self) -> str:
        return f"station={escape(self.station)}"


@dataclass
class ReliabilityChanged(CoreEvent):
    kind: ClassVar[Event] = Event.RELIABILITY
    score: int
    reduced: int
    improved: int

    def value(self) -> str:
        return str(self.score)

    def detail(self) -> str:
        return f"reduced={self.reduced}|improved={self.improved}"
