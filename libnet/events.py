"""The events that carry a message, and their rows. `libnet.row_reader` reads those back."""

from dataclasses import dataclass
from typing import ClassVar

from libdb.events import CoreEvent
from libdb.log import Event, escape, fixed
from libdb.vocabulary import Reason
from libnet.messages import Command, CrossingState, TrainReport, TrainState, Wayside
from librail.network import Place


@dataclass
class CommandGiven(CoreEvent):
    kind: ClassVar[Event] = Event.COMMAND
    command: Command

    def value(self) -> str:
        return repr(float(self.command.value))

    def detail(self) -> str:
        command = self.command
        detail = _naming(command)
        if command.text:
            detail += f"|text={escape(command.text)}"
        if command.at_s is not None:
            detail += f"|at_s={float(command.at_s)!r}"
        return detail


@dataclass
class CommandApplied(CoreEvent):
    kind: ClassVar[Event] = Event.APPLIED
    command: Command
    applied: float

    def value(self) -> str:
        return repr(float(self.applied))

    def detail(self) -> str:
        return _naming(self.command)


@dataclass
class CommandRefused(CoreEvent):
    kind: ClassVar[Event] = Event.REFUSED
    command: Command
    reason: Reason

    def detail(self) -> str:
        return f"{_naming(self.command)}|reason={escape(self.reason.text)}|code={self.reason.code}"


@dataclass
class WaysideHeard(CoreEvent):
    kind: ClassVar[Event] = Event.WAYSIDE
    wayside: Wayside

    def detail(self) -> str:
        wayside = self.wayside
        aspects = " ".join([f"{pair[0]}:{pair[1]}" for pair in wayside.aspects])
        switches = " ".join([f"{pair[0]}:{pair[1]}" for pair in wayside.switches])
        crossings = " ".join([":".join(_crossing_cells(state)) for state in wayside.crossings])
        return (
            f"admitted={int(wayside.admitted)}|aspects={aspects}|switches={switches}"
            f"|crossings={crossings}|weather={wayside.weather or ''}"
            f"|temperature_c={float(wayside.temperature_c)!r}|collisions={wayside.collisions}"
        )


@dataclass
class CrossingChanged(CoreEvent):
    kind: ClassVar[Event] = Event.CROSSING
    state: CrossingState

    def detail(self) -> str:
        pairs = zip(CrossingState._fields, _crossing_cells(self.state))  # noqa: B905
        return "|".join([f"{key}={cell}" for key, cell in pairs])


@dataclass
class ReportHeard(CoreEvent):
    """Offsets and speed are logged to two decimals, so the CTC must use no more of them."""

    kind: ClassVar[Event] = Event.REPORT
    report: TrainReport

    def value(self) -> str:
        return fixed(self.report.speed_ms, 100)

    def detail(self) -> str:
        report = self.report
        blocks = " ".join([str(block) for block in report.blocks])
        return (
            f"train={escape(report.train)}|tick={report.tick}|front={_place(report.front)}"
            f"|rear={_place(report.rear)}|blocks={blocks}|next_call={report.next_call}"
            f"|finished={int(report.finished)}|accidents={report.accidents}"
            f"|at_station={int(report.at_station)}"
        )


@dataclass
class Sampled(CoreEvent):
    """Its detail is left to a recorder, which keeps the text of the fields that stay the same."""

    kind: ClassVar[Event] = Event.SAMPLE
    state: TrainState

    def value(self) -> str:
        return fixed(self.state.lever, 1000)


def _naming(command: Command) -> str:
    detail = f"action={command.action}"
    if command.target:
        detail += f"|target={escape(command.target)}"
    if command.train:
        detail += f"|train={escape(command.train)}"
    if command.sender:
        detail += f"|sender={escape(command.sender)}"
    return detail


def _crossing_cells(state: CrossingState) -> list[str]:
    return [
        str(state.crossing),
        str(state.gates),
        fixed(state.gates_since_s, 100),
        str(state.vehicle),
        fixed(state.vehicle_since_s, 100),
    ]


def _place(place: Place) -> str:
    return f"{place.road}:{fixed(place.offset_m, 100)}:{place.direction}"
