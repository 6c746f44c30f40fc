"""Finding room for names beside the track."""

import copy
from cmath import rect

import numpy as np

from libui.canvas import Box
from libui.plan.sheet import Sheet

_TRACK_CLEARANCE = 9.0
_PROBE_STEP = 6.0
_FURTHER = (0.0, 14.0, 30.0, 52.0, 80.0, 115.0, 155.0)
_SLANTS = [rect(1.0, angle) for angle in (0.0, 0.7, -0.7, 1.3, -1.3)]


class LabelPlacer:
    """Hands out boxes that cover neither the track nor each other. The first to ask fare best."""

    def __init__(self, sheet: Sheet) -> None:
        self._area = sheet.camera.box.inset(4)
        self._taken: list[Box] = []
        probes = []
        for strand in sheet.diagram.strands:
            line = sheet.track[strand]
            travelled = np.concatenate([[0], np.cumsum(np.abs(np.diff(line)))])
            near = np.flatnonzero(sheet.sees(line, 100 * sheet.camera.scale))
            if len(near):
                stops = np.arange(travelled[near[0]], travelled[near[-1]], _PROBE_STEP)
                probes.append(np.interp(stops, travelled, line))
        track = np.concatenate(probes) if probes else np.empty(0, np.complex128)
        self._track = track[sheet.sees(track)]

    def copy(self) -> "LabelPlacer":
        other = copy.copy(self)
        other._taken = list(self._taken)
        return other

    def reserve(self, box: Box) -> None:
        self._taken.append(box)

    def room(
        self, anchor: complex, side: complex, width: float, height: float, distance: float,
        insist: bool = False, before: Box | None = None,
    ) -> Box | None:  # fmt: skip
        """A free box near the anchor, on the given side if it can be. None unless `insist`.

        The box that it had `before` comes first, so that a name does not hop about.
        """
        choices = [
            _beside(anchor, sign * side * slant, width, height, distance + further)
            for further in (_FURTHER if insist else _FURTHER[:2])
            for sign in (1, -1)
            for slant in (_SLANTS if insist else _SLANTS[:3])
        ]
        if before is not None:
            choices.insert(0, before._replace(width=width, height=height))
        box = next((box for box in map(self._inside, choices) if self._is_free(box)), None)
        if box is None and insist:
            box = self._inside(choices[0])
        if box is not None:
            self.reserve(box)
        return box

    def _inside(self, box: Box) -> Box:
        area = self._area
        x = max(min(box.x, area.right - box.width), area.x)
        return box._replace(x=x, y=max(min(box.y, area.bottom - box.height), area.y))

    def _is_free(self, box: Box) -> bool:
        padded = box.inset(-2)
        if any(_overlap(padded, other) for other in self._taken):
            return False
        wide, x, y = box.inset(-_TRACK_CLEARANCE), self._track.real, self._track.imag
        return not np.any((wide.x < x) & (x < wide.right) & (wide.y < y) & (y < wide.bottom))


def nearest_edge(box: Box, point: complex) -> complex:
    return complex(min(max(point.real, box.x), box.right), min(max(point.imag, box.y), box.bottom))


def _beside(anchor: complex, side: complex, width: float, height: float, distance: float) -> Box:
    """The box that just clears a line across `side`, at a distance from the anchor."""
    lean_x, lean_y = (max(min(2.5 * part, 1.0), -1.0) for part in (side.real, side.imag))
    centre = anchor + side * distance + complex(lean_x * width, lean_y * height) / 2
    return Box(centre.real - width / 2, centre.imag - height / 2, width, height)


def _overlap(one: Box, other: Box) -> bool:
    across = one.x < other.right and other.x < one.right
    return across and one.y < other.bottom and other.y < one.bottom
