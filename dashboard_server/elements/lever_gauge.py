"""The lever as the driver has set it, over a bar of what the train applies."""

from typing import NamedTuple

from dashboard_server.element import Element
from dashboard_server.instrument import card, clamp
from libnet.messages import TrainState
from libui import palette
from libui.canvas import Box, Canvas

_DETENT = 0.06  # The mouse finds coast within this much of the travel.


class LeverGauge(NamedTuple):
    lever: float
    demand: float
    emergency: bool

    def paint(self, canvas: Canvas, box: Box) -> None:
        card(canvas, box)
        slot, x = travel(box), box.centre[0]
        canvas.text("POWER", (x, box.y + 14), 11, palette.MUTED, "centre", bold=True)
        canvas.text("BRAKE", (x, box.bottom - 14), 11, palette.MUTED, "centre", bold=True)
        for notch in range(-5, 6):
            tick = Box(x, height_of(slot, notch / 5), 0, 1).inset(-15 if notch else -24, 0)
            canvas.rectangle(tick, palette.RULE if notch else palette.MUTED)
        canvas.rectangle(slot, palette.BACKGROUND, 3)
        if demand := -1.0 if self.emergency else self.demand:
            top, bottom = sorted((height_of(slot, 0.0), height_of(slot, demand)))
            braking = palette.RED if self.emergency else palette.YELLOW
            ink = palette.GREEN if demand > 0 else braking
            canvas.rectangle(Box(slot.x + 2, top, slot.width - 4, bottom - top), ink)
        handle = Box(x, height_of(slot, self.lever), 0, 0).inset(-25, -11)
        canvas.rectangle(handle, palette.GREY, 5)
        figure = f"{100 * self.lever:+.0f}".replace("-", "−") if self.lever else "0"
        canvas.text(figure, handle.centre, 14, palette.BACKGROUND, "centre", bold=True)


class LeverElement(Element):
    area = "lever"

    def read(self, state: TrainState) -> LeverGauge:
        return LeverGauge(round(state.lever, 2), round(state.demand, 2), state.emergency)

    def lever_at(self, box: Box, y: float) -> float:
        slot = travel(box)
        position = clamp(2 * (slot.centre[1] - y) / slot.height, -1.0, 1.0)
        return round(position, 2) if abs(position) > _DETENT else 0.0


ELEMENTS = {"lever": LeverElement}


def travel(box: Box) -> Box:
    return Box(box.centre[0] - 8, box.y + 38, 16, box.height - 76)


def height_of(slot: Box, position: float) -> float:
    return slot.centre[1] - position * slot.height / 2
