"""The clock, the next station, and how the train stands against its timetable."""

from typing import NamedTuple

from dashboard_server.element import Element
from dashboard_server.instrument import card
from libnet.messages import TrainState
from libui import palette
from libui.canvas import Box, Canvas
from libui.units import time_of_day

_ON_TIME_S = 10.0
_LATE_S = 60.0


class JourneyLine(NamedTuple):
    clock: str
    station: str
    detail: str
    lateness: str
    late: bool

    def paint(self, canvas: Canvas, box: Box) -> None:
        card(canvas, box)
        y = box.centre[1]
        x = box.x + 24 + canvas.text(self.clock, (box.x + 12, y), 21, palette.WHITE, bold=True)
        canvas.rectangle(Box(x, box.y + 9, 1, box.height - 18), palette.RULE)
        ink = palette.YELLOW if self.late else palette.GREY
        taken = canvas.text(self.lateness, (box.right - 12, y - 9), 14, ink, "right")
        room = box.right - x - 24
        canvas.text(self.station, (x + 12, y - 9), 16, palette.WHITE, fit=room - taken - 8)
        canvas.text(self.detail, (x + 12, y + 11), 13, palette.MUTED, fit=room)


class JourneyElement(Element):
    area = "journey"

    def read(self, state: TrainState) -> JourneyLine:
        inputs, plan, units = self.inputs, self.plan, self.units
        clock = time_of_day(plan.clock_s + state.time_s)
        calls = plan.train(state.train).calls
        if state.finished or state.next_call >= len(calls):
            return JourneyLine(clock, "End of the journey", "", "", False)
        call = calls[state.next_call]
        if state.at_station:
            detail, verb, due_s = ["At the platform"], "departs", call.departure_s
        else:
            distance = "" if state.station_m is None else f" in {units.distance(state.station_m)}"
            detail, verb, due_s = [f"Next stop{distance}"], "due", call.arrival_s
        if due_s is not None:
            detail.append(f"{verb} {time_of_day(plan.clock_s + due_s)}")
        name, late_s = inputs.network.stations[call.station].name, state.lateness_s
        return JourneyLine(
            clock, name, ", ".join(detail), _lateness(late_s), (late_s or 0) >= _LATE_S
        )


ELEMENTS = {"journey": JourneyElement}


def _lateness(late_s: float | None) -> str:
    if late_s is None:
        return ""
    if abs(late_s) < _ON_TIME_S:
        return "on time"
    minutes, seconds = divmod(round(abs(late_s)), 60)
    return f"{minutes}:{seconds:02} {'late' if late_s > 0 else 'early'}"
