"""The gauges that betray a failure, each above the button that answers it.

Noticing a failure is the driver's task, so a gauge shows its sound range and never changes colour.
"""

from typing import NamedTuple

from dashboard_server.element import Element
from dashboard_server.instrument import card, cells, clamp
from libnet.messages import TrainState
from libui import palette
from libui.canvas import Box, Canvas, polar
from libui.controls import Control

_SWEEP_DEG = 115.0
_GREATEST_A = 1000.0


class Dial(NamedTuple):
    title: str
    answer: str
    figure: str
    share: float
    sound: tuple[float, float]  # The shares between which nothing is wrong.

    def paint(self, canvas: Canvas, box: Box) -> None:
        face = _frame(canvas, box, self.title, self.figure, self.answer)
        radius = min(face.width / 2, face.height / 1.45)
        centre = face.centre[0], face.centre[1] + 0.24 * radius
        canvas.arc(centre, radius - 2, palette.RULE, 4, -_SWEEP_DEG, _SWEEP_DEG)
        canvas.arc(centre, radius - 2, palette.MUTED, 4, *map(_angle, self.sound))
        for tick in range(7):
            ends = (polar(centre, radius - inwards, _angle(tick / 6)) for inwards in (6, 10))
            canvas.line(next(ends), next(ends), palette.FAINT, 1.2)
        canvas.line(centre, polar(centre, radius - 4, _angle(self.share)), palette.WHITE, 2.4, True)
        canvas.disc(centre, 4, palette.WHITE)


class Ammeters(NamedTuple):
    currents_a: tuple[int, ...]

    def paint(self, canvas: Canvas, box: Box) -> None:
        figure = f"{max(self.currents_a, default=0)} A"
        face = _frame(canvas, box, "Motors", figure, "Breaker")
        bars = cells(face.inset(4, 1), max(len(self.currents_a), 1))
        for bar, current_a in zip(bars, self.currents_a, strict=False):
            canvas.rectangle(bar, palette.RAISED)
            height = bar.height * clamp(current_a / _GREATEST_A)
            if current_a:
                canvas.rectangle(Box(bar.x, bar.bottom - height, bar.width, height), palette.GREY)
        for fifth in range(1, 5):
            rule = Box(face.x, face.y + face.height * fifth / 5, face.width, 1)
            canvas.rectangle(rule, palette.SURFACE)


class _SystemElement(Element):
    area = "systems"
    answer: Control

    def buttons(self, box: Box) -> list[tuple[Control, Box]]:
        return [(self.answer, answer_button(box))]


class BrakeElement(_SystemElement):
    order, answer = 1, Control.BACKUP_PUMP

    def read(self, state: TrainState) -> Dial:
        bar = round(state.brake_pressure_bar, 1)
        return Dial("Brake air", "Pump", f"{bar:.1f} bar", bar / 12, (8 / 12, 10 / 12))


class MotorsElement(_SystemElement):
    order, answer = 2, Control.RESET_BREAKER

    def read(self, state: TrainState) -> Ammeters:
        return Ammeters(tuple(10 * round(abs(amps) / 10) for amps in state.motor_currents_a))


class BearingElement(_SystemElement):
    order, answer = 3, Control.BEARING_COOLING

    def read(self, state: TrainState) -> Dial:
        degrees = round(state.bearing_c)
        return Dial("Bearing", "Cooling", f"{degrees} °C", degrees / 150, (0.0, 0.5))


class SupplyElement(_SystemElement):
    order, answer = 4, Control.OTHER_PANTOGRAPH

    def read(self, state: TrainState) -> Dial:
        nominal_v = self.plan.train(state.train).stock.line_voltage_v
        share = round(state.line_voltage_v / nominal_v / 1.2, 2)
        figure = f"{state.line_voltage_v / 1000:.{1 if nominal_v >= 5000 else 2}f} kV"
        return Dial("Line", "Pantograph", figure, share, (0.75, 0.92))


ELEMENTS = {
    "brake": BrakeElement,
    "motors": MotorsElement,
    "bearing": BearingElement,
    "supply": SupplyElement,
}


def answer_button(box: Box) -> Box:
    return Box(box.x + 5, box.bottom - 27, box.width - 10, 22)


def _frame(canvas: Canvas, box: Box, title: str, figure: str, answer: str) -> Box:
    """Paints all but the gauge itself, and gives the room left for that."""
    card(canvas, box, title)
    button = answer_button(box)
    canvas.rectangle(button, palette.RAISED, 5)
    canvas.text(answer, button.centre, 12, palette.GREY, "centre")
    canvas.text(figure, (box.centre[0], button.y - 13), 15, palette.WHITE, "centre", bold=True)
    return Box(box.x + 8, box.y + 26, box.width - 16, box.height - 78)


def _angle(share: float) -> float:
    return _SWEEP_DEG * (2 * clamp(share) - 1)
