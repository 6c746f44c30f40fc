"""The cab signal for this block and the next, with the limit and the next target."""

from typing import NamedTuple

from dashboard_server.element import Element
from dashboard_server.instrument import caption, card, cells
from dashboard_server.target import has_cab_signals, near_target_m
from libdb.vocabulary import Supervision
from libnet.messages import TrainState
from librail.units import KMH_PER_MS
from libui import palette
from libui.canvas import Box, Canvas

_LIMITS = 84.0


class Indication(NamedTuple):
    name: str
    speed: int
    look: palette.AspectLook


class CabSignal(NamedTuple):
    next_block: Indication
    this_block: Indication
    limit: int
    target: tuple[int, str] | None  # Its speed, and how far off it is.
    braking_needed: bool

    def paint(self, canvas: Canvas, box: Box) -> None:
        upper, lower = cells(box._replace(height=box.height - _LIMITS - 6), 1, 2)
        _paint_indication(canvas, upper, "Next block", self.next_block)
        _paint_indication(canvas, lower, "This block", self.this_block)
        foot = Box(box.x, box.bottom - _LIMITS, box.width, _LIMITS)
        card(canvas, foot)
        left, right = foot.x + 10, foot.right - 10
        caption(canvas, "Limit", left, foot.y + 19)
        canvas.text(str(self.limit), (right, foot.y + 19), 21, palette.WHITE, "right", True)
        caption(canvas, "Target", left, foot.y + 46)
        if self.target is None:
            canvas.text("–", (right, foot.y + 46), 21, palette.FAINT, "right", True)
            return
        speed, distance = self.target
        ink = palette.YELLOW if self.braking_needed else palette.GREY
        canvas.text(str(speed), (right, foot.y + 46), 21, ink, "right", True)
        canvas.text(f"in {distance}", (right, foot.y + 69), 14, ink, "right")


class NoCabSignal(NamedTuple):
    why: str

    def paint(self, canvas: Canvas, box: Box) -> None:
        card(canvas, box, "Cab signal")
        advice = canvas.wrapped("Obey the signals beside the line", 13, min(box.width - 12, 120))
        for row, line in enumerate([self.why, *advice]):
            at = box.centre[0], box.centre[1] + 22 * (row - 1)
            canvas.text(line, at, 13, palette.MUTED if row else palette.YELLOW, "centre", not row)


class CabSignalElement(Element):
    area = "signals"

    def read(self, state: TrainState) -> CabSignal | NoCabSignal:
        cab, line = self.plan.settings.cab, self.context.line_ahead(state)
        if not has_cab_signals(cab, state):
            return NoCabSignal("FAILED" if cab.signals else "Not fitted")
        units, target_m = self.units, near_target_m(state, line.stock)
        this_block = self._indication(state.aspect, state.limit_ms)
        if state.on_sight:
            this_block = this_block._replace(name="on sight", speed=units.speed(state.limit_ms))
        return CabSignal(
            self._indication(state.next_aspect, line.limit_beyond_signal_ms(state.odometer_m)),
            this_block,
            units.speed(state.limit_ms),
            None if target_m is None else (units.speed(state.target_ms), units.distance(target_m)),
            state.supervision is not Supervision.NORMAL,
        )

    def _indication(self, number: int, limit_ms: float) -> Indication:
        """It never shows more than the line allows."""
        aspect = self.plan.signalling.aspects[number]
        speed = self.units.speed(min(aspect.speed_kmh / KMH_PER_MS, limit_ms))
        return Indication(aspect.name, speed, palette.ASPECT_LOOKS[aspect.colour])


ELEMENTS = {"signals": CabSignalElement}


def _paint_indication(canvas: Canvas, box: Box, title: str, shown: Indication) -> None:
    card(canvas, box, title)
    lamp = box.x + 32, box.centre[1] + 2
    canvas.disc(lamp, 22, palette.BACKGROUND)
    canvas.symbol(shown.look.shape, lamp, 15, shown.look.colour)
    canvas.text(str(shown.speed), (box.right - 10, lamp[1]), 28, shown.look.colour, "right", True)
    at = box.right - 10, box.bottom - 12
    canvas.text(shown.name, at, 12, palette.GREY, "right", fit=box.width - 16)
