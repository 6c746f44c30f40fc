"""One track along its length: its limits, its height and its curves, each with its handles."""

from typing import Final

import numpy as np

from librail.units import KMH_PER_MS
from libui import palette
from libui.canvas import Box, Canvas
from libui.plan.ground import round_step
from libui.plan.sheet import xy
from libui.plan.sites import REACH
from pathnet.editor.changes import value_at
from pathnet.editor.draft import Draft
from pathnet.editor.things import RoutePart, Thing
from pathnet.laying import LaidTrack

_LEAST_RISE_M: Final = 20.0
_STRUCTURES: Final = {"bridge": palette.GREY, "tunnel": palette.FAINT, "yard": palette.RULE}


class ProfilePane:
    """For one state of the draft, and one range of one track."""

    def __init__(
        self, box: Box, draft: Draft, track: LaidTrack, range_m: tuple[float, float]
    ) -> None:
        self.box, self.track, self._draft, self._range_m = box, track, draft, range_m
        self._plot = plot = Box(box.x + 76, box.y + 24, box.width - 92, box.height - 46)
        height = (plot.height - 44) / 2
        self._speed = Box(plot.x, plot.y, plot.width, height)
        self._height = Box(plot.x, self._speed.bottom + 8, plot.width, height)
        self._curves = Box(plot.x, plot.bottom - 26, plot.width, 26)
        self._at_m = np.linspace(*range_m, 300)
        self._z_m = np.array([track.heights.slope_at(at_m).z_m for at_m in self._at_m])
        self._rise_m = max(float(np.ptp(self._z_m)), _LEAST_RISE_M)
        self._top_ms = track.limits.top_ms(*range_m)
        self._things = [
            thing
            for thing in draft.things.values()
            if thing.track and draft.layout.tracks[thing.track].family == track.family
            if thing.track == track.source.name or thing.part is RoutePart.STATION
            if thing.at_m <= range_m[1] and max(thing.at_m, thing.to_m or thing.at_m) >= range_m[0]
        ]

    @property
    def metres_per_unit(self) -> float:
        return (self._range_m[1] - self._range_m[0]) / self._plot.width

    def position_m(self, x: float) -> float:
        return float(np.interp(x, (self._plot.x, self._plot.right), self._range_m))

    def handle(self, thing: Thing) -> complex:
        """Of a limit, a gradient, a structure or a segment."""
        x = self._x(thing.at_m)
        if thing.part is RoutePart.LIMIT:
            return complex(x, self._speed_y(self.track.limits.at(thing.at_m).up_ms))
        if thing.part is RoutePart.GRADIENT:
            return complex(x, self._height_y(self.track.heights.slope_at(thing.at_m).z_m))
        middle = (x + self._x(thing.to_m)) / 2
        is_segment = thing.part is RoutePart.SEGMENT
        return complex(middle, self._curves.centre[1] if is_segment else self._height.bottom - 3)

    def thing_at(self, point: complex) -> Thing | None:
        if self._curves.holds(*xy(point)):
            at_m = self.position_m(point.real)
            return next((t for t in self._of(RoutePart.SEGMENT) if t.at_m <= at_m <= t.to_m), None)
        handled = self._of(RoutePart.LIMIT, RoutePart.GRADIENT, RoutePart.STRUCTURE)
        nearest = min(handled, key=lambda thing: abs(self.handle(thing) - point), default=None)
        return nearest if nearest and abs(self.handle(nearest) - point) <= REACH else None

    def draw(self, canvas: Canvas, chosen: Thing | None) -> None:
        canvas.rectangle(self.box, palette.SURFACE, 6)
        left = self.box.x + 12
        canvas.text(
            self.track.source.name, (left, self.box.y + 13), 12, palette.WHITE, bold=True, fit=60
        )
        for band, name, figure in (
            (self._speed, "LIMIT", "km/h"),
            (self._height, "HEIGHT", f"{self._z_m.min():.0f}–{self._z_m.max():.0f} m"),
            (self._curves, "CURVES", ""),
        ):
            canvas.rectangle(band, palette.BACKGROUND)
            canvas.text(name, (left, band.y + 12), 10, palette.MUTED, bold=True)
            canvas.text(figure, (left, band.y + 28), 10, palette.MUTED)
        self._draw_axis(canvas)
        self._draw_limits(canvas)
        self._draw_heights(canvas, chosen)
        self._draw_curves(canvas, chosen)
        for thing in self._of(RoutePart.LIMIT, RoutePart.GRADIENT):
            radius, ink = (6, palette.BLUE) if thing == chosen else (3.5, palette.WHITE)
            canvas.disc(xy(self.handle(thing)), radius, ink)

    def _of(self, *parts: RoutePart) -> list[Thing]:
        return [thing for thing in self._things if thing.part in parts]

    def _x(self, at_m: float) -> float:
        return float(np.interp(at_m, self._range_m, (self._plot.x, self._plot.right)))

    def _speed_y(self, speed_ms: float) -> float:
        return self._speed.bottom - (self._speed.height - 6) * speed_ms / self._top_ms

    def _height_y(self, z_m: float) -> float:
        share = 0.5 + (z_m - (self._z_m.min() + self._z_m.max()) / 2) / self._rise_m
        return float(self._height.bottom - 10 - (self._height.height - 16) * share)

    def _draw_axis(self, canvas: Canvas) -> None:
        plot, step_m = self._plot, round_step(70 * self.metres_per_unit)
        for at_m in np.arange(
            np.ceil(self._range_m[0] / step_m) * step_m, self._range_m[1], step_m
        ):
            x = self._x(at_m)
            canvas.rectangle(Box(x, plot.y, 0, plot.height), palette.RAISED)
            canvas.text(f"{at_m / 1000 + 0:g}", (x, plot.bottom + 11), 11, palette.MUTED, "centre")
        canvas.text("km", (self.box.x + 12, plot.bottom + 11), 10, palette.MUTED)
        free_x = plot.x
        for thing in sorted(self._of(RoutePart.STATION), key=lambda thing: thing.at_m):
            x, name = self._x(thing.at_m), str(value_at(self._draft.data, (*thing.keys, "name")))
            canvas.rectangle(Box(x, plot.y - 3, 1, plot.height + 3), palette.FAINT)
            width = min(canvas.text_width(name, 11), 120)
            left = min(max(x - width / 2, plot.x), plot.right - width)
            if left >= free_x:
                free_x = (
                    left + 8 + canvas.text(name, (left, plot.y - 11), 11, palette.GREY, fit=120)
                )

    def _draw_limits(self, canvas: Canvas) -> None:
        limits = self.track.limits.within(*self._range_m)
        edges = [*(self._x(limit.start_m) for limit in limits), self._plot.right]
        for speeds_ms, ink in (
            ([limit.down_ms for limit in limits], palette.FAINT),
            ([limit.up_ms for limit in limits], palette.GREY),
        ):
            levels = np.repeat([self._speed_y(speed_ms) for speed_ms in speeds_ms], 2)
            canvas.polyline(np.column_stack([np.repeat(edges, 2)[1:-1], levels]), ink, 1.6)
        for limit, left, right in zip(limits, edges, edges[1:], strict=False):
            if right - left > 26:
                y = self._speed_y(limit.up_ms) + (-9 if limit.up_ms < 0.5 * self._top_ms else 10)
                text = f"{limit.up_ms * KMH_PER_MS:.0f}"
                canvas.text(text, ((left + right) / 2, y), 11, palette.GREY, "centre")

    def _draw_heights(self, canvas: Canvas, chosen: Thing | None) -> None:
        line = [(self._x(m), self._height_y(z)) for m, z in zip(self._at_m, self._z_m, strict=True)]
        canvas.area(line, self._height.bottom, palette.RAISED)
        canvas.polyline(line, palette.GREY, 1.6)
        for thing in self._of(RoutePart.STRUCTURE):
            left, kind = self._x(thing.at_m), value_at(self._draft.data, (*thing.keys, "kind"))
            bar = Box(left, self._height.bottom - 6, max(self._x(thing.to_m) - left, 3), 6)
            canvas.rectangle(bar, palette.BLUE if thing == chosen else _STRUCTURES[kind])

    def _draw_curves(self, canvas: Canvas, chosen: Thing | None) -> None:
        band = self._curves
        for thing in self._of(RoutePart.SEGMENT):
            radius_m = self.track.source.segments[int(thing.keys[-1])].radius_m
            left = self._x(thing.at_m)
            cell = Box(left, band.y, max(self._x(thing.to_m) - left - 1.5, 0), band.height)
            fill = palette.BLUE if thing == chosen else palette.RULE if radius_m else palette.RAISED
            canvas.rectangle(cell, fill)
            text = f"{'R' if radius_m > 0 else 'L'} {abs(radius_m):.0f}"
            if radius_m and canvas.text_width(text, 10) < cell.width - 2:
                canvas.text(text, cell.centre, 10, palette.ink_on(fill), "centre")
