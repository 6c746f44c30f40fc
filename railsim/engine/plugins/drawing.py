"""What a plug-in's aid draws with. It only notes the calls; the panel paints them afterwards."""

import math
import re
from collections.abc import Iterable
from typing import Any, Final

from libfiles.errors import suggest

WIDTH: Final = 200.0
HEIGHT: Final = 100.0
# Each is a colour of the panel's palette.
COLOURS: Final = (
    "white", "grey", "faint", "background", "blue", "violet", "green", "yellow", "orange", "red",
)  # fmt: skip
_ALIGNMENTS: Final = ("left", "centre", "right")
_MOST_PARTS: Final = 2000  # Points and letters. More would make the panel's frames late.
_FARTHEST: Final = 1e4

Point = tuple[float, float]
Shape = tuple[Any, ...]  # The name of a call, its colour, and then its other arguments.


class Drawing:
    """A card 200 units wide and 100 high. x runs to the right, and y downwards."""

    def __init__(self) -> None:
        self.shapes: list[Shape] = []
        self._parts = 0

    def text(
        self,
        text: object,
        x: float,
        y: float,
        size: float = 14,
        colour: str = "white",
        align: str = "left",
    ) -> None:
        """One line, with the middle of its capitals at `y`."""
        if align not in _ALIGNMENTS:
            raise ValueError(f"there is no alignment {align!r}. {suggest(str(align), _ALIGNMENTS)}")
        words = str(text)
        self._add(len(words), "text", colour, words, _point(x, y), _size(size, HEIGHT), align)

    def rectangle(
        self, x: float, y: float, width: float, height: float, colour: str = "white"
    ) -> None:
        """Filled, from the corner at `x` and `y`. A negative size goes left or up."""
        (left, top), (right, bottom) = _point(x, y), _point(x + width, y + height)
        if left != right and top != bottom:
            corner = min(left, right), min(top, bottom)
            self._add(1, "rectangle", colour, corner, abs(right - left), abs(bottom - top))

    def circle(self, x: float, y: float, radius: float, colour: str = "white") -> None:
        """Filled."""
        self._add(1, "circle", colour, _point(x, y), _size(radius, _FARTHEST))

    def line(self, points: Iterable[Point], colour: str = "white", width: float = 2) -> None:
        """Through some (x, y) points."""
        corners = tuple(_point(x, y) for x, y in points)
        self._add(len(corners), "line", colour, corners, _size(width, HEIGHT))

    def polygon(self, points: Iterable[Point], colour: str = "white") -> None:
        """Filled. It must be convex."""
        corners = tuple(_point(x, y) for x, y in points)
        if len(corners) < 3:
            raise ValueError(f"a polygon needs 3 points or more, and this has {len(corners)}")
        self._add(len(corners), "polygon", colour, corners)

    def _add(self, parts: int, call: str, colour: str, *arguments: object) -> None:
        if colour not in COLOURS and not re.fullmatch("#[0-9a-fA-F]{6}", str(colour)):
            raise ValueError(f"there is no colour {colour!r}. {suggest(str(colour), COLOURS)}")
        self._parts += max(parts, 1)
        if self._parts > _MOST_PARTS:
            raise ValueError(f"a drawing can have {_MOST_PARTS:,} points and letters at most")
        self.shapes.append((call, colour, *arguments))


def _number(value: float) -> float:
    """Rounded, so that a change too small to see paints nothing anew."""
    if math.isnan(value):
        raise ValueError("a position or size is not a number")
    return round(min(max(float(value), -_FARTHEST), _FARTHEST), 1)


def _point(x: float, y: float) -> Point:
    return _number(x), _number(y)


def _size(value: float, most: float) -> float:
    return min(max(_number(value), 0.0), most)
