"""What can happen on the railway, and the row that each event has in the CTC's log."""

from dataclasses import dataclass

from libdb.events import Cells, CoreEvent
from libdb.log import Event, escape
from libnet.messages import IncidentAlarm, SwitchState


@dataclass
class TrainEntered(CoreEvent):
    train: str

    def row(self) -> Cells:
        return Event.ENTERED, "", f"train={escape(self.train)}"


@dataclass
class TrainLeft(CoreEvent):
    train: str

    def row(self) -> Cells:
        return Event.LEFT, "", f"train={escape(self.train)}"


@dataclass
class OccupancyChanged(CoreEvent):
    block: int
    occupied: bool

    def row(self) -> Cells:
        return Event.OCCUPANCY, str(int(self.occupied)), f"block={self.block}"


@dataclass
class TrafficChanged(CoreEvent):
    road: int
    direction: int

    def row(self) -> Cells:
        return Event.TRAFFIC, str(self.direction), f"road={self.road}"


@dataclass
class SwitchChanged(CoreEvent):
    state: SwitchState

    def row(self) -> Cells:
        connection, _, moving, locked_for = self.state
        return (
            Event.SWITCH,
            str(self.state.position),
            f"connection={connection}|moving={int(moving)}|locked_for={escape(locked_for)}",
        )


@dataclass
class AspectChanged(CoreEvent):
    signal: int
    aspect: int

    def row(self) -> Cells:
        return Event.ASPECT, str(self.aspect), f"signal={self.signal}"


@dataclass
class HoldChanged(CoreEvent):
    signal: int
    held: bool

    def row(self) -> Cells:
        return Event.HOLD, str(int(self.held)), f"signal={self.signal}"


@dataclass
class WeatherChanged(CoreEvent):
    weather: str
    temperature_c: float

    def row(self) -> Cells:
        return Event.WEATHER, repr(self.temperature_c), f"kind={self.weather}"


@dataclass
class IncidentAlarmed(CoreEvent):
    alarm: IncidentAlarm

    def row(self) -> Cells:
        _, kind, train, place = self.alarm
        return Event.INCIDENT, "", f"kind={kind}|place={escape(place)}|train={escape(train)}"


@dataclass
class TrainsCollided(CoreEvent):
    train: str
    other: str

    def row(self) -> Cells:
        return Event.COLLISION, "", f"train={escape(self.train)}|other={escape(self.other)}"
