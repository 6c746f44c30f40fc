"""The events that carry a message, and their rows. `libnet.row_reader` reads those back."""

from dataclasses import dataclass

from libdb.events import Cells, CoreEvent
from libdb.log import Event, escape, fixed
from libdb.vocabulary import Hold, Reason
from libnet.messages import (
    Command,
    Conflict,
    CrossingState,
    LineHazard,
    RadioMessage,
    TrainReport,
    Wayside,
)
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
        if command.for_s:
            detail += f"|for_s={float(command.for_s)!r}"
        if command.track:
            detail += f"|track={escape(command.track)}"
        if command.from_m or command.to_m:
            detail += f"|from_m={float(command.from_m)!r}|to_m={float(command.to_m)!r}"
        if command.contrast != 1.0:
            detail += f"|contrast={float(command.contrast)!r}"
        if command.sound:
            detail += f"|sound={escape(command.sound)}"
        if command.relayed:
            detail += "|relayed=1"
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
class UnsafeRequest(CoreEvent):
    command: Command
    code: str

    def row(self) -> Cells:
        return Event.UNSAFE, "", f"{_naming(self.command)}|code={self.code}"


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
        if wayside.hazards:
            detail += "|hazards=" + " ".join([":".join(_hazard_cells(h)) for h in wayside.hazards])
        if wayside.moving_switches:
            detail += "|moving_switches=" + " ".join([str(n) for n in wayside.moving_switches])
        if wayside.train_ahead is not None:
            detail += f"|train_ahead={_place(wayside.train_ahead)}"
            detail += f"|train_ahead_ms={fixed(wayside.train_ahead_ms, 100)}"
        if wayside.conflicts:
            detail += "|conflicts=" + " ".join([_conflict(each) for each in wayside.conflicts])
        return Event.WAYSIDE, "", detail


@dataclass
class HazardChanged(CoreEvent):
    hazard: LineHazard
    name: str  # Of its track, signal, block, switch or crossing.
    active: bool

    def row(self) -> Cells:
        pairs = zip(LineHazard._fields, _hazard_cells(self.hazard))  # noqa: B905
        detail = "|".join([f"{key}={cell}" for key, cell in pairs])
        return Event.HAZARD, str(int(self.active)), f"{detail}|name={escape(self.name)}"


@dataclass
class MessageHeard(CoreEvent):
    message: RadioMessage

    def row(self) -> Cells:
        number, _, kind, text, sender, to, from_cab, sound = self.message
        detail = (
            f"kind={kind}|text={escape(text)}|sender={escape(sender)}|to={escape(to)}"
            f"|from_cab={int(from_cab)}|sound={escape(sound)}"
        )
        return Event.RADIO, str(number), detail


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
        if report.signals_passed:
            detail += f"|signals_passed={report.signals_passed}"
            detail += f"|passed_signal={report.passed_signal}"
        if report.hold is not Hold.NONE:
            detail += f"|hold={report.hold}"
        if report.on_sight:
            detail += "|on_sight=1"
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
    if command.event:
        detail += f"|event={command.event}"
    return detail


def _hazard_cells(hazard: LineHazard) -> list[str]:
    figures = hazard.from_m, hazard.to_m, hazard.value, hazard.contrast
    words = [str(hazard.number), str(hazard.kind), str(hazard.item), hazard.variant]
    return words + [repr(float(figure)) for figure in figures]


def _crossing_cells(state: CrossingState) -> list[str]:
    return [
        str(state.crossing),
        str(state.gates),
        fixed(state.gates_since_s, 100),
        str(state.vehicle),
        fixed(state.vehicle_since_s, 100),
    ]


def _conflict(conflict: Conflict) -> str:
    figures = conflict.beyond_m, conflict.speed_ms, conflict.clear_m
    cells = [fixed(conflict.time_s, 100), _place(conflict.place), *[fixed(f, 100) for f in figures]]
    return ":".join([*cells, str(int(conflict.from_behind)), *[str(m) for m in conflict.runs_m]])


def _place(place: Place) -> str:
    return f"{place.road}:{fixed(place.offset_m, 100)}:{place.direction}"
