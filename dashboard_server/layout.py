"""The panel's areas. The driving instruments keep their order at every level of aid."""

import math
from collections.abc import Mapping
from typing import Literal, NamedTuple

from dashboard_server.instrument import cells
from libui.canvas import Box, Canvas
from libui.display import Viewport

# The elements of one area share it equally. The last three take no room when empty.
Area = Literal[
    "journey", "systems", "signals", "lever", "speedometer", "modes", "warnings", "message",
    "brakes", "radio", "status", "preview", "risk", "aids",
]  # fmt: skip

_GAP = 6.0
_WIDE = (1360.0, 456.0)
_TALL = (1060.0, 646.0)
_BARE = (1060.0, 456.0)
_WIDE_FROM = 2.15  # Width over height.
_MESSAGE = 34.0
_LAMPS = 36.0
_JOURNEY = 48.0
_LEVER = 62.0
_BRAKES = 74.0
_RADIO = 32.0
_STATUS = 420.0
_TITLE = 24.0
_STRIP = 124.0  # The height of what stands under the preview.
_COLUMN = 210.0  # The width of the aids, where both the preview and the risk gauge are shown.
_OPTIONAL: tuple[Area, ...] = ("preview", "risk", "aids")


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
    least_size, places = _areas(viewport, [area for area in _OPTIONAL if area in members])
    boxes: dict[str, Box] = {}
    for area, names in members.items():
        boxes |= zip(names, _shares(area, places[area], len(names)), strict=False)
    return PanelLayout(least_size, boxes)


def _areas(viewport: Viewport, shown: list[Area]) -> tuple[tuple[float, float], dict[Area, Box]]:
    wide = bool(shown) and viewport.width >= _WIDE_FROM * viewport.height
    crowded = len(shown) == len(_OPTIONAL)
    least_size = _WIDE if wide else _TALL if shown else _BARE
    if wide and crowded:
        least_size = _WIDE[0] + _COLUMN + _GAP, _WIDE[1]
    whole = Canvas(viewport, *least_size).box
    spare_x = max(whole.width - 1.3 * least_size[0], 0.0) / 2
    spare_y = max(whole.height - 1.15 * least_size[1], 0.0) / 2
    rest, message = _below(whole.inset(_GAP + spare_x, _GAP + spare_y), _MESSAGE)
    rest, strip = _below(rest, _RADIO)
    boxes: dict[Area, Box] = {"message": message}
    boxes["radio"], boxes["status"] = _beside(strip, _STATUS)
    if wide:
        if crowded:
            rest, boxes["aids"] = _beside(rest, _COLUMN)
        rest, side = _beside(rest, 0.355 * rest.width)
        side, boxes["warnings"] = _below(side, _LAMPS)
        lower = _STRIP if "preview" in shown else side.height / 2
        boxes |= zip(shown, _below(side, lower) if len(shown) > 1 else [side], strict=False)
    else:
        if shown:
            top, rest = _below(rest, 0.64 * rest.height)
            if crowded:
                top, boxes["aids"] = _beside(top, _COLUMN)
            share = 0.42 if crowded else 0.38
            parts = _beside(top, share * top.width) if len(shown) > 1 else [top]
            boxes |= zip(shown, parts, strict=False)
        rest, boxes["warnings"] = _beside(rest, 0.14 * rest.width)
    return least_size, boxes | _driving(rest)


def _driving(box: Box) -> dict[Area, Box]:
    left, speedometer = _beside(box, min(box.height, 0.41 * box.width))
    left, modes = _below(left, _LAMPS)
    journey, left = _below(left, left.height - _JOURNEY - _GAP)
    left, lever = _beside(left, _LEVER)
    left, brakes = _beside(left, _BRAKES)
    systems, signals = _beside(left, 0.38 * left.width)
    return {
        "systems": systems,
        "journey": journey,
        "signals": signals,
        "brakes": brakes,
        "lever": lever,
        "speedometer": speedometer,
        "modes": modes,
    }


def _shares(area: Area, box: Box, count: int) -> list[Box]:
    """The systems' gauges stand in pairs. Others get the most room for a shape of 2 by 1."""

    def grid(columns: int) -> list[Box]:
        return cells(box, columns, math.ceil(count / columns))

    grids = map(grid, [2] if area == "systems" else range(1, count + 1))
    return max(grids, key=lambda parts: min(parts[0].width / 2, parts[0].height - _TITLE))


def _below(box: Box, height: float) -> tuple[Box, Box]:
    """What is left of a box, and a strip cut from its foot."""
    rest = box._replace(height=box.height - height - _GAP)
    return rest, Box(box.x, box.bottom - height, box.width, height)


def _beside(box: Box, width: float) -> tuple[Box, Box]:
    """What is left of a box, and a strip cut from its right."""
    rest = box._replace(width=box.width - width - _GAP)
    return rest, Box(box.right - width, box.y, width, box.height)
