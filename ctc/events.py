"""What can happen on the railway, and the row that each event has in the CTC's log."""

from dataclasses import dataclass
from typing import ClassVar

from libdb.events import CoreEvent
from libdb.log import Event, escape
from libnet.messages import SwitchState


@dataclass
class TrainEntered(CoreEvent):
    kind: ClassVar[Event] = Event.ENTERED
    train: str

    def detail(self) -> str:
        return f"train={escape(self.train)}"


@dataclass
class TrainLeft(CoreEvent):
    kind: ClassVar[Event] = Event.LEFT
    train: str

    def detail(self) -> str:
        return f"train={escape(self.train)}"


@dataclass
class OccupancyChanged(CoreEvent):
    kind: ClassVar[Event] = Event.OCCUPANCY
    block: int
    occupied: bool

    def value(self) -> str:
        return str(int(self.occupied))

    def detail(self) -> str:
        return f"block={self.block}"


@dataclass
class TrafficChanged(CoreEvent):
    kind: ClassVar[Event] = Event.TRAFFIC
    road: int
    direction: int

    def value(self) -> str:
        return str(self.direction)

    def detail(self) -> str:
        return f"road={self.road}"


@dataclass
class SwitchChanged(CoreEvent):
    kind: ClassVar[Event] = Event.SWITCH
    state: SwitchState

    def value(self) -> str:
        return str(self.state.position)

    def detail(self) -> str:
        connection, _, moving, locked_for = self.state
        return f"connection={connection}|moving={int(moving)}|locked_for={escape(locked_for)}"


@dataclass
class AspectChanged(CoreEvent):
    kind: ClassVar[Event] = Event.ASPECT
    signal: int
    aspect: int

    def value(self) -> str:
        return str(self.aspect)

    def detail(self) -> str:
        return f"signal={self.signal}"


@dataclass
class HoldChanged(CoreEvent):
    kind: ClassVar[Event] = Event.HOLD
    signal: int
    held: bool

    def value(self) -> str:
        return str(int(self.held))

    def detail(self) -> str:
        return f"signal={self.signal}"


@dataclass
class WeatherChanged(CoreEvent):
    kind: ClassVar[Event] = Event.WEATHER
    weather: str
    temperature_c: float

    def value(self) -> str:
        return repr(self.temperature_c)

    def detail(self) -> str:
        return f"kind={self.weather}"


@dataclass
class TrainsCollided(CoreEvent):
    kind: ClassVar[Event] = Event.COLLISION
    train: str
    other: str

    def detail(self) -> str:
        return f"train={escape(self.train)}|other={escape(self.other)}"
