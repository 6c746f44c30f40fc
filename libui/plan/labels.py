"""Finding room for names beside the track."""

import copy
from cmath import rect
from collections.abc import Iterable, Iterator
from itertools import chain

from libui.canvas import Box

_CELL = 2.0
_GAP = 1.0  # Round each label.
_FURTHER = (0.0, 14.0, 30.0, 52.0, 80.0, 115.0, 155.0)
_SLANTS = [rect(1.0, angle) for angle in (0.0, 0.7, -0.7, 1.3, -1.3)]


class _Cover:
    """Which cells of an area are covered. Each row of cells is the bits of one number."""

    def __init__(self, area: Box) -> None:
        self._area = area
        self.rows = [0] * (int(max(area.height, 0) // _CELL) + 1)

    def add(self, box: Box) -> None:
        rows, bits = self._cells(box)
        self.rows[rows] = [row | bits for row in self.rows[rows]]

    def touches(self, box: Box) -> bool:
        rows, bits = self._cells(box)
        return any(map(bits.__and__, self.rows[rows]))

    def _cells(self, box: Box) -> tuple[slice, int]:
        x, y, width = box.x - self._area.x, box.y - self._area.y, self._area.width
        left, right = int(max(x, 0) // _CELL), int(min(x + box.width, width) // _CELL) + 1
        top, bottom = int(max(y, 0) // _CELL), max(int((y + box.height) // _CELL) + 1, 0)
        return slice(top, bottom), ((1 << right - left) - 1) << left if right > left else 0


class LabelPlacer:
    """Hands out boxes that never cover each other. The first to ask fare best."""

    def __init__(self, area: Box) -> None:
        self._area = area.inset(2)
        self._labels, self._drawing = _Cover(area), _Cover(area)

    def copy(self) -> "LabelPlacer":
        """For more labels, on the same drawing."""
        other = copy.copy(self)
        other._labels = copy.copy(self._labels)
        other._labels.rows = list(self._labels.rows)
        return other

    def reserve(self, box: Box) -> None:
        """No label may cover this."""
        self._labels.add(box)

    def avoid(self, box: Box) -> None:
        """This is track or a symbol, which a label covers only if it must."""
        self._drawing.add(box)

    def first_free(self, choices: Iterable[Box], over_track: bool = False) -> Box | None:
        """Takes the first of the boxes that is free, once it is moved inside the area."""
        for box in map(self._inside, choices):
            if not over_track and self._drawing.touches(box):
                continue
            if not self._labels.touches(box.inset(-_GAP)):
                self.reserve(box)
                return box
        return None

    def room(
        self, anchor: complex, side: complex, width: float, height: float, distance: float,
        insist: bool = False, before: Box | None = None, may_cover: bool = True,
    ) -> Box | None:  # fmt: skip
        """A free box near the anchor, on the given side if it can be.

        To `insist` is to look further, and at last, if it `may_cover` it, over the track. The box
        that it had `before` comes first, so that a name does not hop about.
        """

        def choices() -> Iterator[Box]:
            near = (
                _beside(anchor, sign * side * slant, width, height, distance + further)
                for further in (_FURTHER if insist else _FURTHER[:2])
                for sign in (1, -1)
                for slant in (_SLANTS if insist else _SLANTS[:3])
            )
            return chain([before._replace(width=width, height=height)] if before else [], near)

        box = self.first_free(choices())
        return self.first_free(choices(), True) if box is None and insist and may_cover else box

    def _inside(self, box: Box) -> Box:
        area = self._area
        x = max(min(box.x, area.right - box.width), area.x)
        y = max(min(box.y, area.bottom - box.height), area.y)
        return Box(x, y, box.width, box.height)


def nearest_edge(box: Box, point: complex) -> complex:
    return complex(min(max(point.real, box.x), box.right), min(max(point.imag, box.y), box.bottom))


def _beside(anchor: complex, side: complex, width: float, height: float, distance: float) -> Box:
    """The box that just clears a line across `side`, at a distance from the anchor."""
    lean_x, lean_y = (max(min(2.5 * part, 1.0), -1.0) for part in (side.real, side.imag))
    centre = anchor + side * distance + complex(lean_x * width, lean_y * height) / 2
    return Box(centre.real - width / 2, centre.imag - height / 2, width, height)
