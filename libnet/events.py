"""The events that carry a message, and their rows. `libnet.row_reader` reads those back."""

from dataclasses import dataclass

from libdb.events import Cells, CoreEvent
from libdb.log import Event, escape, fixed
from libdb.vocabulary import Reason
from libnet.messages import Command, CrossingState, TrainReport, Wayside
from libnet.state_fields import StateSource
from librail.network import Place


@dataclass
class CommandGiven(CoreEvent):
    command: Command

    def row(self) -> Cells:
        command = self.command
        detail = _naming(command)
        if command.text:
            detail += f"|text={escape(command.text)}"
        if command.at_s is not None:
            detail += f"|at_s={float(command.at_s)!r}"
        return Event.COMMAND, repr(float(self.command.value)), detail


@dataclass
class CommandApplied(CoreEvent):
    command: Command
    applied: float

    def row(self) -> Cells:
        return Event.APPLIED, repr(float(self.applied)), _naming(self.command)


@dataclass
class CommandRefused(CoreEvent):
    command: Command
    reason: Reason

    def row(self) -> Cells:
        return (
            Event.REFUSED,
            "",
            f"{_naming(self.command)}|reason={escape(self.reason.text)}|code={self.reason.code}",
        )


@dataclass
class WaysideHeard(CoreEvent):
    wayside: Wayside

    def row(self) -> Cells:
        wayside = self.wayside
        aspects = " ".join([f"{pair[0]}:{pair[1]}" for pair in wayside.aspects])
        switches = " ".join([f"{pair[0]}:{pair[1]}" for pair in wayside.switches])
        crossings = " ".join([":".join(_crossing_cells(state)) for state in wayside.crossings])
        detail = (
            f"admitted={int(wayside.admitted)}|aspects={aspects}|switches={switches}"
            f"|crossings={crossings}|weather={wayside.weather or ''}"
            f"|temperature_c={float(wayside.temperature_c)!r}|collisions={wayside.collisions}"
        )
        return Event.WAYSIDE, "", detail


@dataclass
class CrossingChanged(CoreEvent):
    state: CrossingState

    def row(self) -> Cells:
        pairs = zip(CrossingState._fields, _crossing_cells(self.state))  # noqa: B905
        return Event.CROSSING, "", "|".join([f"{key}={cell}" for key, cell in pairs])


@dataclass
class ReportHeard(CoreEvent):
    """Offsets and speed are logged to two decimals, so the CTC must use no more of them."""

    report: TrainReport

    def row(self) -> Cells:
        report = self.report
        blocks = " ".join([str(block) for block in report.blocks])
        detail = (
            f"train={escape(report.train)}|tick={report.tick}|front={_place(report.front)}"
            f"|rear={_place(report.rear)}|blocks={blocks}|next_call={report.next_call}"
            f"|finished={int(report.finished)}|accidents={report.accidents}"
            f"|at_station={int(report.at_station)}"
        )
        return Event.REPORT, fixed(self.report.speed_ms, 100), detail


class Sampled(CoreEvent):
    """A moment for the train's state. The observer asks the source for it, and makes its row."""

    def __init__(self, source: StateSource, lever: float) -> None:
        self.source = source
        self.lever = lever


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
