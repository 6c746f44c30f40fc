"""The speedometer, ringed with what the train protection permits."""

import math
from typing import NamedTuple

from dashboard_server.element import Element
from dashboard_server.instrument import clamp
from dashboard_server.target import has_cab_signals, near_target_m
from libdb.vocabulary import Equipment, Mode, Supervision
from libnet.messages import TrainState
from libui import palette
from libui.canvas import Box, Canvas, polar
from libui.shapes import Point

SWEEP_DEG = 140.0  # Each side of the top.
_NEEDLE = {
    Supervision.NORMAL: palette.GREY,
    Supervision.BRAKING_NEEDED: palette.YELLOW,
    Supervision.WARNING: palette.ORANGE,
    Supervision.INTERVENTION: palette.RED,
}


class Speedometer(NamedTuple):
    """Speeds are in the panel's units."""

    unit: str
    top: int
    speed: float
    permitted: float | None  # None with no cab signals.
    target: float | None
    set_speed: int | None
    supervision: Supervision
    odometer: str
    has_failed: bool = False

    def paint(self, canvas: Canvas, box: Box) -> None:
        centre, radius = box.centre, min(box.width, box.height) / 2
        canvas.disc(centre, radius, palette.SURFACE)
        canvas.arc(centre, radius - 1, palette.RULE, 2)
        if self.permitted is not None:
            self._paint_ring(canvas, centre, radius, self.permitted)
        self._paint_scale(canvas, centre, radius)
        if self.set_speed is not None:
            self._paint_set_speed(canvas, centre, radius, self.set_speed)
        if self.has_failed:
            canvas.disc(centre, 0.3 * radius, palette.YELLOW)
            canvas.text("FAULT", centre, 0.13 * radius, palette.BACKGROUND, "centre", bold=True)
        else:
            self._paint_needle(canvas, centre, radius)
        x, y = centre
        canvas.text(self.unit, (x, y + 0.35 * radius), 0.09 * radius, palette.MUTED, "centre")
        window = Box(x, y + 0.76 * radius, 0, 0).inset(-0.33 * radius, -0.075 * radius)
        canvas.rectangle(window, palette.BACKGROUND, 4)
        canvas.text(self.odometer, window.centre, 0.088 * radius, palette.GREY, "centre")

    def _angle(self, speed: float) -> float:
        return SWEEP_DEG * (2 * clamp(speed / self.top) - 1)

    def _paint_ring(self, canvas: Canvas, centre: Point, radius: float, most: float) -> None:
        middle, width = 0.935 * radius, 0.05 * radius
        permitted = self._angle(most)
        canvas.arc(centre, middle, palette.BACKGROUND, width, -SWEEP_DEG, SWEEP_DEG)
        canvas.arc(centre, middle, palette.FAINT, width, -SWEEP_DEG, permitted)
        ink = palette.GREY if self.supervision is Supervision.NORMAL else palette.YELLOW
        if self.target is not None and self.target < most:
            canvas.arc(centre, middle, ink, width, self._angle(self.target), permitted)
        inner = middle - width / 2
        canvas.arc(centre, inner, ink, 2 * width, permitted - 2.4, permitted)
        if self.speed > most:
            excess = _NEEDLE[self.supervision]
            canvas.arc(centre, inner, excess, 2 * width, permitted, self._angle(self.speed))

    def _paint_scale(self, canvas: Canvas, centre: Point, radius: float) -> None:
        numbered = _numbered_every(self.top)
        for speed in range(0, self.top + 1, 10 if self.top > 120 else 5):
            angle, major = self._angle(speed), speed % numbered == 0
            inner = polar(centre, (0.77 if major else 0.82) * radius, angle)
            ink = palette.WHITE if major else palette.MUTED
            canvas.line(inner, polar(centre, 0.88 * radius, angle), ink, 2.6 if major else 1.5)
            if major:
                at = polar(
                    centre, (0.665 - 0.045 * abs(math.sin(math.radians(angle)))) * radius, angle
                )
                canvas.text(str(speed), at, 0.115 * radius, palette.WHITE, "centre")

    def _paint_set_speed(self, canvas: Canvas, centre: Point, radius: float, speed: int) -> None:
        angle = self._angle(speed)
        canvas.line(centre, polar(centre, 0.5 * radius, angle), palette.BLUE, 3)
        corners = ((0.79, 0.0), (0.9, -4.0), (0.9, 4.0))
        pointer = [polar(centre, out * radius, angle + aside) for out, aside in corners]
        canvas.polygon(pointer, palette.BLUE)
        at = centre[0], centre[1] + 0.56 * radius
        canvas.text(f"SET {speed}", at, 0.095 * radius, palette.BLUE, "centre", bold=True)

    def _paint_needle(self, canvas: Canvas, centre: Point, radius: float) -> None:
        angle, ink = self._angle(self.speed), _NEEDLE[self.supervision]
        canvas.line(centre, polar(centre, 0.5 * radius, angle), ink, 0.06 * radius, rounded=True)
        canvas.line(centre, polar(centre, 0.85 * radius, angle), ink, 0.022 * radius, rounded=True)
        canvas.disc(centre, 0.235 * radius, ink)
        digits = str(max(round(self.speed), self.speed > 0))  # A creeping train does not read 0.
        canvas.text(digits, centre, 0.185 * radius, palette.ink_on(ink), "centre", bold=True)


class SpeedometerElement(Element):
    area = "speedometer"

    def read(self, state: TrainState) -> Speedometer:
        stock, units = self.plan.train(state.train).stock, self.units
        fastest = 1.05 * stock.max_speed_ms * units.per_ms
        step = _numbered_every(fastest)
        is_signalled = has_cab_signals(self.plan.settings.cab, state)
        has_target = near_target_m(state, stock) is not None
        has_failed = Equipment.SPEEDOMETER in state.equipment_faults
        return Speedometer(
            units.speed_name,
            step * math.ceil(fastest / step),
            0.0 if has_failed else round(state.speed_ms * units.per_ms, 1),
            round(state.permitted_ms * units.per_ms, 1) if is_signalled else None,
            units.speed(state.target_ms) if is_signalled and has_target else None,
            None if state.mode is Mode.MANUAL else units.speed(state.set_speed_ms),
            state.supervision,
            f"{state.odometer_m / units.long_m:.2f} {units.long_name}",
            has_failed,
        )


ELEMENTS = {"speedometer": SpeedometerElement}


def _numbered_every(top: float) -> int:
    return 20 if top <= 200 else 50 if top <= 500 else 100
