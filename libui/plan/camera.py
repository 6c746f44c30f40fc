"""Which part of the ground a plan shows."""

from typing import NamedTuple

import numpy as np

from libui.canvas import Box
from libui.plan.diagram import Points

_MARGIN = 64.0  # Room for names at the ends of the line.
_LEAST_SPAN_M = 200.0


class PlanCamera(NamedTuple):
    box: Box
    centre: complex  # On the ground.
    scale: float  # Canvas units for each metre.
    turn: complex = 1 + 0j  # Of the ground, anticlockwise. 1 has north at the top.

    def to_canvas(self, ground: Points) -> Points:
        turned: Points = (ground - self.centre) * (self.turn * self.scale)
        return turned.conj() + complex(*self.box.centre)

    def to_ground(self, point: complex) -> complex:
        from_middle = (point - complex(*self.box.centre)).conjugate()
        return self.centre + from_middle / (self.turn * self.scale)

    def panned(self, step: complex) -> "PlanCamera":
        """With the picture moved by a step on the canvas."""
        return self._replace(centre=self.to_ground(complex(*self.box.centre) - step))

    def zoomed(self, scale: float, about: complex) -> "PlanCamera":
        """At another scale, with the ground under a point staying where it is."""
        still = self.to_ground(about)
        return self._replace(scale=scale, centre=still + (self.centre - still) * self.scale / scale)


def fitted(box: Box, ground: Points, may_turn: bool) -> PlanCamera:
    """The camera that shows all the points: north up, unless turning shows them much larger."""
    sparse = ground[:: len(ground) // 2000 + 1]
    degrees = np.array(sorted(range(-90, 91, 5), key=abs) if may_turn else [0])
    turns = np.exp(1j * np.radians(degrees))
    scales = np.array([_scale(box, sparse * turn) for turn in turns])
    turn = complex(turns[np.argmax(scales >= 0.9 * scales.max())])
    turned = ground * turn
    east, north = turned.real, turned.imag
    middle = complex(east.min() + east.max(), north.min() + north.max()) / 2
    return PlanCamera(box, middle / turn, _scale(box, turned), turn)


def _scale(box: Box, points: Points) -> float:
    width, height = (max(side - 2 * _MARGIN, side / 2, 1.0) for side in (box.width, box.height))
    across_m, down_m = (max(np.ptp(axis), _LEAST_SPAN_M) for axis in (points.real, points.imag))
    return float(min(width / across_m, height / down_m))
