"""What can happen on the railway, and the row that each event has in the CTC's log."""

from dataclasses import dataclass

from libdb.events import Cells, CoreEvent
from libdb.log import Event, escape
from libdb.vocabulary import ALARM_PRIORITIES
from libnet.messages import Alarm, IncidentAlarm, Instruction, SwitchState, TrainRoute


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
class RouteChanged(CoreEvent):
    route: TrainRoute

    def row(self) -> Cells:
        train, lanes, turns = self.route
        listed = " ".join([f"{lane.road}:{lane.direction}" for lane in lanes])
        return Event.ROUTE, "", f"train={escape(train)}|lanes={listed}|turns={int(turns)}"


@dataclass
class InstructionChanged(CoreEvent):
    instruction: Instruction
    active: bool

    def row(self) -> Cells:
        kind, item, detail, train, second = self.instruction
        return (
            Event.INSTRUCTION,
            str(int(self.active)),
            f"kind={kind}|item={item}|detail={detail}|train={escape(train)}|second={escape(second)}",
        )


@dataclass
class AlarmChanged(CoreEvent):
    alarm: Alarm
    change: str

    def row(self) -> Cells:
        number, time_s, kind, text, train, block, lasting, acknowledged = self.alarm
        return (
            Event.DESK_ALARM,
            str(number),
            f"change={self.change}|kind={kind}|priority={ALARM_PRIORITIES[kind]}"
            f"|raised_s={time_s!r}|text={escape(text)}|train={escape(train)}|block={block}"
            f"|lasting={int(lasting)}|acknowledged={int(acknowledged)}",
        )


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
