"""The preview: speed against distance ahead, under the predictor's and the advisor's curves."""

import math
from typing import NamedTuple

import numpy as np

from dashboard_server.instrument import caption, card
from dashboard_server.line_ahead import LineAhead
from dashboard_server.predictor import Curve, Prediction
from librail.course import Restriction
from librail.signalling import Signalling
from libui import palette
from libui.canvas import Box, Canvas
from libui.outlook import posts
from libui.palette import Colour
from libui.units import Units


class PreviewChart(NamedTuple):
    box: Box
    from_m: float
    range_m: float
    top_ms: float

    def x(self, position_m: float) -> float:
        share = (position_m - self.from_m) / self.range_m
        return self.box.x + self.box.width * min(max(share, -0.01), 1.01)

    def y(self, speed_ms: float) -> float:
        return self.box.bottom - self.box.height * min(speed_ms / self.top_ms, 1.0)

    def shows(self, start_m: float, end_m: float | None = None) -> bool:
        return self.from_m <= (start_m if end_m is None else end_m) and (
            start_m <= self.from_m + self.range_m
        )


class Preview(NamedTuple):
    line: LineAhead
    signalling: Signalling
    units: Units
    position_m: float
    speed_ms: float
    range_m: float
    signal_limits: list[Restriction]
    prediction: Prediction | None = None
    advice: Curve = ()
    advice_words: str = ""

    def paint(self, canvas: Canvas, box: Box) -> None:
        card(canvas, box)
        self._paint_heading(canvas, box)
        chart = self.chart(box)
        self._paint_axes(canvas, chart)
        with canvas.clipped(Box(chart.box.x, box.y + 26, chart.box.width, box.height - 26)):
            self._paint_limits(canvas, chart)
            self._paint_gradients(canvas, chart)
            self._paint_places(canvas, chart)
            self._paint_signals(canvas, chart)
            _paint_curve(canvas, chart, self.advice, palette.VIOLET, 3.5)
            if self.prediction:
                for curve, (_, ink) in zip(self.prediction, _PREDICTED, strict=True):
                    _paint_curve(canvas, chart, curve, ink, 2)
        canvas.disc((chart.box.x, chart.y(self.speed_ms)), 4.5, palette.WHITE)

    def chart(self, box: Box) -> PreviewChart:
        """Its scale of speed stays the same throughout a run."""
        plot = Box(box.x + 36, box.y + 46, box.width - 46, box.height - 82)
        return PreviewChart(
            plot, self.position_m, self.range_m, 1.12 * self.line.stock.max_speed_ms
        )

    def _paint_heading(self, canvas: Canvas, box: Box) -> None:
        nearer, further = range_buttons(box)
        for button, sign in ((nearer, "−"), (further, "+")):
            canvas.rectangle(button, palette.RAISED, 4)
            canvas.text(sign, button.centre, 14, palette.GREY, "centre", bold=True)
        y = nearer.centre[1]
        reach = f"{self.range_m / self.units.long_m:g} {self.units.long_name}"
        canvas.text(reach, ((nearer.right + further.x) / 2, y), 12, palette.GREY, "centre")
        legend = [*_PREDICTED] if self.prediction else []
        legend += [(self.advice_words, palette.VIOLET)] if self.advice_words else []
        x = box.x + 10
        if not legend:
            caption(canvas, "Line ahead", x, y)
        for words, ink in legend:
            canvas.rectangle(Box(x, y - 1.5, 11, 3), ink)
            x += 25 + canvas.text(words, (x + 15, y), 12, palette.GREY, fit=nearer.x - x - 20)

    def _paint_axes(self, canvas: Canvas, chart: PreviewChart) -> None:
        plot, units = chart.box, self.units
        canvas.rectangle(plot, palette.BACKGROUND)
        top = chart.top_ms * units.per_ms
        for speed in range(0, math.ceil(top), 100 if top > 250 else 50 if top > 110 else 20):
            at = plot.x - 7, chart.y(speed / units.per_ms)
            canvas.text(str(speed), at, 11, palette.MUTED, "right")
        every_m = units.long_m * next(
            n for n in (0.2, 0.5, 1, 2, 5) if n * units.long_m * 8 >= self.range_m
        )
        end_m = self.position_m + self.range_m
        for position_m, reading_m in posts(self.line.course, self.position_m, end_m, every_m):
            x = chart.x(position_m)
            canvas.rectangle(Box(x, plot.bottom, 1, 20), palette.FAINT)
            at = min(x, plot.right - 4), plot.bottom + 27
            canvas.text(f"{reading_m / units.long_m:.6g}", at, 11, palette.MUTED, "centre")
        canvas.text("‰", (plot.x - 7, plot.bottom + 13), 11, palette.FAINT, "right")
        canvas.text(units.long_name, (plot.x - 10, plot.bottom + 27), 11, palette.FAINT, "right")

    def _paint_limits(self, canvas: Canvas, chart: PreviewChart) -> None:
        fastest_ms = self.line.stock.max_speed_ms
        for start_m, end_m, speed_ms in self.line.limits:
            if chart.shows(start_m, end_m):
                left, right, y = (
                    chart.x(start_m),
                    chart.x(end_m),
                    chart.y(min(speed_ms, fastest_ms)),
                )
                canvas.rectangle(Box(left, y, right - left, chart.box.bottom - y), palette.RAISED)
                canvas.rectangle(Box(left, y, right - left, 1.5), palette.MUTED)
                left = max(left, chart.box.x + 4)
                if right - left > 26:
                    words = str(self.units.speed(min(speed_ms, fastest_ms)))
                    canvas.text(words, (left + 3, y - 7), 11, palette.GREY)
        looks = dict(zip(self.signalling.speeds_ms, self.signalling.aspects, strict=True))
        for start_m, end_m, speed_ms in self.signal_limits:
            if chart.shows(start_m, end_m) and speed_ms < min(max(looks), fastest_ms):
                ink = palette.ASPECT_LOOKS[looks[speed_ms].colour].colour
                left, right, y = chart.x(start_m), chart.x(end_m), chart.y(speed_ms)
                barred = Box(left, chart.box.y, right - left, y - chart.box.y)
                canvas.rectangle(barred, ink.faded(0.13))
                canvas.rectangle(Box(left, y - 1.5, right - left, 1.5), ink)

    def _paint_gradients(self, canvas: Canvas, chart: PreviewChart) -> None:
        for start_m, end_m, permille in self.line.gradients:
            if chart.shows(start_m, end_m):
                left, right = chart.x(start_m), chart.x(end_m)
                strip = Box(left, chart.box.bottom + 4, right - left, 13)
                rising = palette.FAINT if permille > 0 else palette.RULE
                canvas.rectangle(strip, rising if permille else palette.RAISED)
                if strip.width > 34:
                    arrow = "↗" if permille > 0 else "↘" if permille else ""
                    canvas.text(
                        f"{arrow}{abs(permille)}", strip.centre, 11, palette.WHITE, "centre"
                    )

    def _paint_places(self, canvas: Canvas, chart: PreviewChart) -> None:
        plot = chart.box
        for position_m, _ in self.line.crossings:
            if chart.shows(position_m):
                x, y = chart.x(position_m), plot.bottom - 8
                canvas.line((x - 5, y - 5), (x + 5, y + 5), palette.WHITE, 2)
                canvas.line((x - 5, y + 5), (x + 5, y - 5), palette.WHITE, 2)
        for position_m, name in self.line.stations:
            if chart.shows(position_m):
                x = chart.x(position_m)
                canvas.rectangle(Box(x - 1, plot.y, 2, plot.height), palette.BLUE)
                if x < plot.centre[0]:
                    canvas.text(name, (x + 6, plot.y + 30), 12, palette.BLUE, fit=150)
                else:
                    canvas.text(name, (x - 6, plot.y + 30), 12, palette.BLUE, "right", fit=150)

    def _paint_signals(self, canvas: Canvas, chart: PreviewChart) -> None:
        plot = chart.box
        for block in self.line.blocks:
            if chart.shows(block.signal_m):
                x, aspect = chart.x(block.signal_m), self.line.aspects.get(block.signal)
                canvas.rectangle(Box(x - 0.5, plot.y - 4, 1, plot.height + 4), palette.RULE)
                if aspect is None:
                    canvas.text("?", (x, plot.y - 11), 12, palette.FAINT, "centre")
                else:
                    look = palette.ASPECT_LOOKS[self.signalling.aspects[aspect].colour]
                    canvas.symbol(look.shape, (x, plot.y - 11), 6, look.colour)


_PREDICTED = (("lever", palette.WHITE), ("service", palette.YELLOW), ("emergency", palette.RED))


def range_buttons(box: Box) -> tuple[Box, Box]:
    """For nearer and further."""
    return Box(box.right - 100, box.y + 5, 22, 19), Box(box.right - 30, box.y + 5, 22, 19)


def _paint_curve(
    canvas: Canvas, chart: PreviewChart, curve: Curve, ink: Colour, width: float
) -> None:
    if len(curve) < 2 or curve[0][0] == curve[-1][0]:
        return
    position_m, speed_ms = np.array(curve).T
    plot = chart.box
    x = plot.x + plot.width * (position_m - chart.from_m) / chart.range_m
    y = plot.bottom - plot.height * np.minimum(speed_ms / chart.top_ms, 1.0)
    canvas.polyline(np.column_stack([x, y]), ink, width)
    if speed_ms[-1] == 0:
        canvas.disc((x[-1], y[-1]), width + 1, ink)
