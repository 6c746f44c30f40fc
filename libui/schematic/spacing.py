"""From metres along the line to distance across the diagram. All tracks share the one scale."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

_OPEN_LINE_M = 160.0  # For each unit, where nothing needs more room.
_WIDEST_GAP = 30.0


class Need(NamedTuple):
    """A stretch of the line, and the least width in which it can be drawn."""

    left_m: float
    right_m: float
    width: float


class Spacing:
    def __init__(self, needs: Sequence[Need]) -> None:
        needs = [need for need in needs if need.right_m > need.left_m]
        self._knots_m = np.unique([need[:2] for need in needs])
        lengths_m = np.diff(self._knots_m)
        widths = np.minimum(lengths_m / _OPEN_LINE_M, _WIDEST_GAP)
        # The most crowded come first, as what they take also serves the stretches round them.
        for need in sorted(needs, key=lambda need: (need.right_m - need.left_m) / need.width):
            within = slice(*np.searchsorted(self._knots_m, need[:2]))
            if (lack := need.width - widths[within].sum()) > 0:
                widths[within] += lack * lengths_m[within] / lengths_m[within].sum()
        self._knots = np.concatenate([[0.0], np.cumsum(widths)])
        self.width = float(self._knots[-1])

    def x(self, line_m: float) -> float:
        return float(np.interp(line_m, self._knots_m, self._knots))

    def metres(self, x: float) -> float:
        return float(np.interp(x, self._knots, self._knots_m))
