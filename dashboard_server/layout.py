"""The panel's areas. The driving instruments keep their order at every level of aid."""

import math
from collections.abc import Mapping
from typing import Literal, NamedTuple

from dashboard_server.instrument import cells
from libui.canvas import Box, Canvas
from libui.display import Viewport

# The elements of one area share it equally. Only "preview" and "aids" take no room when empty.
Area = Literal[
    "journey", "systems", "signals", "lever", "speedometer", "modes", "warnings", "message",
    "preview", "aids",
]  # fmt: skip

_GAP = 6.0
_WIDE = (1280.0, 420.0)
_TALL = (980.0, 610.0)
_BARE = (980.0, 420.0)
_WIDE_FROM = 2.15  # Width over height.
_MESSAGE = 34.0
_LAMPS = 36.0
_JOURNEY = 48.0
_LEVER = 62.0
_AID = 124.0  # The least height at which the risk gauge can be read.


class PanelLayout(NamedTuple):
    least_size: tuple[float, float]
    boxes: dict[str, Box]  # By the name of each element.

    def element_at(self, x: float, y: float) -> str | None:
        return next((name for name, box in self.boxes.items() if box.holds(x, y)), None)


def lay_out(viewport: Viewport, areas: Mapping[str, Area]) -> PanelLayout:
    """`areas` gives each element's, in order. The aids stand beside the rest, or else above it."""
    members: dict[Area, list[str]] = {}
    for name, area in areas.items():
        members.setdefault(area, []).append(name)
    least_size, places = _areas(viewport, "preview" in members, len(members.get("aids", [])))
    boxes: dict[str, Box] = {}
    for area, names in members.items():
        boxes |= zip(names, _shares(area, places[area], len(names)), strict=False)
    return PanelLayout(least_size, boxes)


def _areas(
    viewport: Viewport, preview: bool, aids: int
) -> tuple[tuple[float, float], dict[Area, Box]]:
    aided = preview or aids > 0
    wide = aided and viewport.width >= _WIDE_FROM * viewport.height
    least_size = _WIDE if wide else _TALL if aided else _BARE
    whole = Canvas(viewport, *least_size).box
    spare_x = max(whole.width - 1.3 * least_size[0], 0.0) / 2
    spare_y = max(whole.height - 1.15 * least_size[1], 0.0) / 2
    rest, message = _below(whole.inset(_GAP + spare_x, _GAP + spare_y), _MESSAGE)
    boxes: dict[Area, Box] = {"message": message}
    if wide:
        rest, side = _beside(rest, 0.375 * rest.width)
        side, boxes["warnings"] = _below(side, _LAMPS)
        boxes["preview"], boxes["aids"] = _below(side, _AID) if preview and aids else (side, side)
    else:
        if aided:
            top, rest = _below(rest, 0.64 * rest.height)
            width = (0.38 if aids == 1 else 0.54) * top.width
            boxes["preview"], boxes["aids"] = (
                _beside(top, width) if preview and aids else (top, top)
            )
        rest, boxes["warnings"] = _beside(rest, 0.15 * rest.width)
    return least_size, boxes | _driving(rest)


def _driving(box: Box) -> dict[Area, Box]:
    left, speedometer = _beside(box, min(box.height, 0.44 * box.width))
    left, modes = _below(left, _LAMPS)
    journey, left = _below(left, left.height - _JOURNEY - _GAP)
    left, lever = _beside(left, _LEVER)
    systems, signals = _beside(left, 0.38 * left.width)
    return {
        "systems": systems,
        "journey": journey,
        "signals": signals,
        "lever": lever,
        "speedometer": speedometer,
        "modes": modes,
    }


def _shares(area: Area, box: Box, count: int) -> list[Box]:
    """The systems' gauges stand in pairs. All else takes as many rows as can be read."""
    most_rows = max(int((box.height + _GAP) // (_AID + _GAP)), 1)
    columns = 2 if area == "systems" else math.ceil(count / most_rows)
    return cells(box, columns, math.ceil(count / columns))


def _below(box: Box, height: float) -> tuple[Box, Box]:
    """What is left of a box, and a strip cut from its foot."""
    rest = box._replace(height=box.height - height - _GAP)
    return rest, Box(box.x, box.bottom - height, box.width, height)


def _beside(box: Box, width: float) -> tuple[Box, Box]:
    """What is left of a box, and a strip cut from its right."""
    rest = box._replace(width=box.width - width - _GAP)
    return rest, Box(box.right - width, box.y, width, box.height)
