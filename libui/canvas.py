"""Smooth-edged 2D drawing in logical units, from the top left, batched into few OpenGL calls."""

import math
from bisect import bisect
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from typing import Literal, NamedTuple, Self, TypeVar, TypeVarTuple

import numpy as np
from numpy.typing import ArrayLike
from pyglet import gl

from libui import glyphs, shapes
from libui.display import Pointer, Viewport
from libui.fonts import is_shaped
from libui.language import Verbatim, own_font, translated
from libui.palette import Colour, Shape
from libui.quads import renderer
from libui.shapes import Point

Align = Literal["left", "centre", "right"]
Stamps = dict[Hashable, bytes]
Pen = TypeVar("Pen")
Details = TypeVarTuple("Details")
_SHARE_BEFORE = {"left": 0.0, "centre": 0.5, "right": 1.0}
_MOST_LINES_KEPT = 2000
_OUTLINES = {
    Shape.DIAMOND: [(0.0, -1.2), (1.2, 0.0), (0.0, 1.2), (-1.2, 0.0)],
    Shape.TRIANGLE: [(-1.2, -0.85), (1.2, -0.85), (0.0, 1.15)],
}


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.x + self.width

    @property
    def bottom(self) -> float:
        return self.y + self.height

    @property
    def centre(self) -> Point:
        return self.x + self.width / 2, self.y + self.height / 2

    def inset(self, x: float, y: float | None = None) -> "Box":
        y = x if y is None else y
        return Box(self.x + x, self.y + y, self.width - 2 * x, self.height - 2 * y)

    def holds(self, x: float, y: float) -> bool:
        return self.x <= x < self.right and self.y <= y < self.bottom


class Canvas:
    """Draws in the order asked, when its `with` block ends.

    The scale is the largest at which `least_width` by `least_height` units fit the viewport;
    `width` and `height` say how many there then are. Angles are degrees clockwise from the top.
    Measuring and locating need no OpenGL.
    """

    def __init__(self, viewport: Viewport, least_width: float, least_height: float) -> None:
        self.viewport = viewport
        self.scale = min(viewport.width / least_width, viewport.height / least_height)
        self.width = viewport.width / self.scale
        self.height = viewport.height / self.scale
        self.box = Box(0.0, 0.0, self.width, self.height)
        self._scissor = viewport
        self._quads: list[bytes] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.flush()

    def flush(self) -> None:
        if self._quads:
            renderer().draw(b"".join(self._quads), self.viewport, self._scissor)
            self._quads.clear()

    def stamp(
        self, stamps: Stamps, draw: Callable[[Pen, *Details], None], pen: Pen, *details: *Details
    ) -> None:
        """Call `draw`, or repeat the shapes that it drew for the same details. It draws no text."""
        key = draw, self.scale, details
        if (quads := stamps.get(key)) is not None:
            self._quads.append(quads)
            return
        first = len(self._quads)
        draw(pen, *details)
        stamps[key] = b"".join(self._quads[first:])

    def locate(self, pointer: Pointer) -> Point:
        left, bottom, _, height = self.viewport
        return (pointer.x - left) / self.scale, (bottom + height - pointer.y) / self.scale

    def pixels(self, box: Box) -> Viewport:
        """The part of the target that a box covers, within the present clip."""
        left, top = self.viewport.x, self.viewport.y + self.viewport.height
        clip = self._scissor
        x0 = max(left + round(box.x * self.scale), clip.x)
        x1 = min(left + round(box.right * self.scale), clip.x + clip.width)
        y0 = max(top - round(box.bottom * self.scale), clip.y)
        y1 = min(top - round(box.y * self.scale), clip.y + clip.height)
        return Viewport(x0, y0, max(x1 - x0, 0), max(y1 - y0, 0))

    @contextmanager
    def clipped(self, box: Box) -> Iterator[None]:
        self.flush()
        outer, self._scissor = self._scissor, self.pixels(box)
        try:
            yield
        finally:
            self.flush()
            self._scissor = outer

    def clear(self, colour: Colour) -> None:
        """Fill the clip, far more cheaply than a rectangle would."""
        self._quads.clear()
        gl.glEnable(gl.GL_SCISSOR_TEST)
        gl.glScissor(*self._scissor)
        gl.glClearColor(*colour.unit)
        gl.glClear(gl.GL_COLOR_BUFFER_BIT)
        gl.glDisable(gl.GL_SCISSOR_TEST)

    def rectangle(self, box: Box, colour: Colour, radius: float = 0.0) -> None:
        """Filled, with its edges on whole pixels, and at least one pixel each way."""
        x, y, half_x, half_y = self._snapped(box)
        radius = min(radius * self.scale, half_x, half_y)
        self._quads.append(shapes.box(x, y, half_x, half_y, radius, colour))

    def outline(self, box: Box, colour: Colour, width: float = 1.0, radius: float = 0.0) -> None:
        """A frame just inside the box."""
        x, y, half_x, half_y = self._snapped(box)
        half = max(round(width * self.scale), 1) / 2
        bend = max(min(radius * self.scale, half_x, half_y) - half, 0.0)
        angles = np.linspace(0, math.pi / 2, 7) + math.pi / 2 * np.arange(4)[:, None]
        signs = np.array([(1, 1), (-1, 1), (-1, -1), (1, -1)])
        centres = (x, y) + signs * (half_x - half - bend, half_y - half - bend)
        points = centres[:, None] + bend * np.stack([np.cos(angles), np.sin(angles)], axis=2)
        self._quads.append(shapes.stroke(points.reshape(-1, 2), half, colour, closed=True))

    def line(
        self, start: Point, end: Point, colour: Colour, width: float = 1.0, rounded: bool = False
    ) -> None:
        dx, dy = end[0] - start[0], end[1] - start[1]
        length = math.hypot(dx, dy)
        if length > 0:
            half = max(width * self.scale, 1.0) / 2
            cap = half if rounded else 0.0
            x, y = (start[0] + dx / 2) * self.scale, (start[1] + dy / 2) * self.scale
            half_length = length * self.scale / 2 + cap
            self._quads.append(
                shapes.box(x, y, half_length, half, cap, colour, dx / length, dy / length)
            )

    def polyline(
        self, points: ArrayLike, colour: Colour, width: float = 1.0, closed: bool = False
    ) -> None:
        """A point that is NaN makes a gap, so that one call can draw many lines."""
        pixels = np.asarray(points, np.float64) * self.scale
        if len(pixels) > 1:
            half = max(width * self.scale, 1.0) / 2
            self._quads.append(shapes.stroke(pixels, half, colour, closed))

    def area(self, points: ArrayLike, base_y: float, colour: Colour) -> None:
        """Fill between a curve and a level line."""
        pixels = np.asarray(points, np.float64) * self.scale
        if len(pixels) > 1:
            self._quads.append(shapes.area(pixels, base_y * self.scale, colour))

    def polygon(self, points: Sequence[Point], colour: Colour) -> None:
        """Filled. It must be convex."""
        pixels = [(x * self.scale, y * self.scale) for x, y in points]
        self._quads.append(shapes.convex(pixels, colour))

    def disc(self, centre: Point, radius: float, colour: Colour) -> None:
        x, y, radius = centre[0] * self.scale, centre[1] * self.scale, radius * self.scale
        self._quads.append(shapes.box(x, y, radius, radius, radius, colour))

    def arc(
        self, centre: Point, radius: float, colour: Colour, width: float = 1.0,
        start_deg: float = 0.0, end_deg: float = 360.0,
    ) -> None:  # fmt: skip
        """A band centred on the radius: a whole ring unless angles are given."""
        if start_deg != end_deg and radius > 0:
            x, y, radius = centre[0] * self.scale, centre[1] * self.scale, radius * self.scale
            start, end = math.radians(start_deg), math.radians(end_deg)
            half = max(width * self.scale, 1.0) / 2
            self._quads.append(shapes.arc(x, y, radius, start, end, half, colour))

    def symbol(self, shape: Shape, centre: Point, radius: float, colour: Colour) -> None:
        """One of the aspects' shapes, all of about the same weight."""
        x, y = centre
        if shape is Shape.DISC:
            self.disc(centre, radius, colour)
        elif shape is Shape.RING:
            self.arc(centre, 0.76 * radius, colour, 0.48 * radius)
        elif shape is Shape.SQUARE:
            self.rectangle(Box(x, y, 0, 0).inset(-0.92 * radius), colour, 0.12 * radius)
        else:
            self.polygon([(x + u * radius, y + v * radius) for u, v in _OUTLINES[shape]], colour)

    def text(
        self, text: str, at: Point, size: float, colour: Colour, align: Align = "left",
        bold: bool = False, fit: float | None = None, turn_deg: float = 0.0,
    ) -> float:  # fmt: skip
        """One line, its capitals centred on `at`'s height, cut short to `fit`. Gives its width."""
        text = translated(text) if fit is None else self.shortened(text, size, fit, bold)
        lettering = self._lettering(size, bold)
        width_px = glyphs.width_px(text, lettering)
        x, y = at[0] * self.scale, at[1] * self.scale
        left = round(x - width_px * _SHARE_BEFORE[align])
        baseline = round(y + lettering.size_px * glyphs.CAP_HEIGHT / 2)
        quads = self._line_of_text((text, left, baseline, lettering, colour))
        self._quads.append(
            shapes.turned(quads, x, y, math.radians(turn_deg)) if turn_deg else quads
        )
        return width_px / self.scale

    def text_width(self, text: str, size: float, bold: bool = False) -> float:
        return glyphs.width_px(translated(text), self._lettering(size, bold)) / self.scale

    def shortened(self, text: str, size: float, width: float, bold: bool = False) -> str:
        text = translated(text)
        if self.text_width(text, size, bold) <= width:
            return text
        return Verbatim(self._longest_start(text, "…", size, width, bold).rstrip() + "…")

    def wrapped(self, text: str, size: float, width: float, bold: bool = False) -> list[str]:
        """The lines of a text, broken at its own line ends and wherever the width is used up."""
        lines = []
        for rest in translated(text).splitlines():
            while len(rest) > 1 and self.text_width(Verbatim(rest), size, bold) > width:
                start = self._longest_start(rest, "", size, width, bold) or rest[0]
                line = rest[: len(start) + 1].rpartition(" ")[0] or start
                lines.append(line)
                rest = rest[len(line) :].lstrip()
            lines.append(rest)
        return [Verbatim(line) for line in lines]

    def _longest_start(self, text: str, ending: str, size: float, width: float, bold: bool) -> str:
        lettering = self._lettering(size, bold)
        room_px = width * self.scale - glyphs.width_px(ending, lettering)
        if is_shaped(text):  # The width of a letter depends on its neighbours.
            counts = range(1, len(text) + 1)
            return text[
                : bisect(counts, room_px, key=lambda n: glyphs.width_px(text[:n], lettering))
            ]
        for count, letter in enumerate(glyphs.legible(text)):
            room_px -= glyphs.advance_px(letter, lettering)
            if room_px < 0:
                return text[:count]
        return text

    def _lettering(self, size: float, bold: bool) -> glyphs.Lettering:
        size_px = min(max(round(size * self.scale), 1), glyphs.LARGEST_PX)
        return glyphs.Lettering(size_px, bold, own_font())

    def _line_of_text(self, line: tuple[str, int, int, glyphs.Lettering, Colour]) -> bytes:
        atlas, kept = renderer().atlas, renderer().lines_of_text
        if line not in kept:
            if len(kept) > _MOST_LINES_KEPT:
                kept.clear()
            try:
                kept[line] = shapes.line_of_text(atlas, *line)
            except glyphs.AtlasFullError:
                self.flush()
                atlas.clear()
                kept.clear()
                kept[line] = shapes.line_of_text(atlas, *line)
        return kept[line]

    def _snapped(self, box: Box) -> tuple[float, float, float, float]:
        left, top = round(box.x * self.scale), round(box.y * self.scale)
        half_x = max(round(box.right * self.scale) - left, 1) / 2
        half_y = max(round(box.bottom * self.scale) - top, 1) / 2
        return left + half_x, top + half_y, half_x, half_y


def polar(centre: Point, radius: float, angle_deg: float) -> Point:
    """The point at an angle clockwise from the top."""
    angle = math.radians(angle_deg)
    return centre[0] + radius * math.sin(angle), centre[1] - radius * math.cos(angle)
