"""The gauges of the air brake: the pipe, which falls as it is asked for, and the cylinders."""

from typing import NamedTuple

from dashboard_server.element import Element
from dashboard_server.instrument import card, cells, clamp
from libnet.messages import TrainState
from libui import palette
from libui.canvas import Box, Canvas, polar

RUNNING_BAR, FULL_SERVICE_BAR = 5.0, 3.5  # In the pipe, as on UIC brakes.
FULL_CYLINDER_BAR = 3.8
_TOP_BAR = 6
_SWEEP_DEG = 125.0


class BrakeGauges(NamedTuple):
    pipe_bar: float
    cylinder_bar: float

    def paint(self, canvas: Canvas, box: Box) -> None:
        dials = (
            ("Pipe", self.pipe_bar, palette.WHITE),
            ("Cylinder", self.cylinder_bar, palette.YELLOW),
        )
        for cell, (title, bar, ink) in zip(cells(box, 1, 2), dials, strict=True):
            card(canvas, cell)
            x, radius = cell.centre[0], min(cell.width / 2 - 5, (cell.height - 44) / 2)
            canvas.text(title.upper(), (x, cell.y + 14), 11, palette.MUTED, "centre", True)
            centre = x, cell.centre[1] + 3
            canvas.arc(centre, radius - 1, palette.RULE, 2, -_SWEEP_DEG, _SWEEP_DEG)
            for tick in range(_TOP_BAR + 1):
                outer, inner = (polar(centre, radius - m, _angle(tick)) for m in (1, 7))
                canvas.line(outer, inner, palette.MUTED, 1.3)
            canvas.line(centre, polar(centre, radius - 4, _angle(bar)), ink, 2.4, True)
            canvas.disc(centre, 4, ink)
            canvas.text(f"{bar:.1f} bar", (x, cell.bottom - 14), 14, palette.WHITE, "centre", True)


class BrakesElement(Element):
    area = "brakes"

    def read(self, state: TrainState) -> BrakeGauges:
        stock = self.plan.train(state.train).stock
        service = clamp(state.brake_ms2 / stock.service_brake_ms2)
        full = clamp(state.brake_ms2 / stock.emergency_brake_ms2)
        pipe_bar = RUNNING_BAR - (RUNNING_BAR - FULL_SERVICE_BAR) * service
        if state.emergency:  # It is vented.
            pipe_bar *= 1.0 - full
        cylinder_bar = FULL_CYLINDER_BAR * full * (1.0 if state.emergency else state.brake_health)
        return BrakeGauges(round(pipe_bar, 1), round(cylinder_bar, 1))


ELEMENTS = {"brakes": BrakesElement}


def _angle(bar: float) -> float:
    return _SWEEP_DEG * (2 * bar / _TOP_BAR - 1)
