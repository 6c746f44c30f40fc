"""Where each instrument stands. The driving instruments keep their order at every level of aid."""

from enum import Enum, auto
from typing import NamedTuple

from dashboard_server.instrument import cells
from libui.canvas import Box, Canvas
from libui.display import Viewport

_GAP = 6.0
_WIDE = (1280.0, 420.0)
_TALL = (980.0, 610.0)
_BARE = (980.0, 420.0)
_WIDE_FROM = 2.15  # Width over height.
_MESSAGE = 34.0
_LAMPS = 36.0
_JOURNEY = 48.0
_LEVER = 62.0
_RISK = 124.0


class PanelSlot(Enum):
    JOURNEY = auto()
    BRAKE = auto()
    MOTORS = auto()
    BEARING = auto()
    SUPPLY = auto()
    SIGNALS = auto()
    LEVER = auto()
    SPEEDOMETER = auto()
    MODES = auto()
    WARNINGS = auto()
    PREVIEW = auto()
    RISK = auto()
    MESSAGE = auto()


class PanelLayout(NamedTuple):
    least_size: tuple[float, float]
    boxes: dict[PanelSlot, Box]

    def slot_at(self, x: float, y: float) -> PanelSlot | None:
        return next((slot for slot, box in self.boxes.items() if box.holds(x, y)), None)


def lay_out(viewport: Viewport, aids: list[PanelSlot]) -> PanelLayout:
    """`aids` are the preview and the risk gauge, if shown: beside the rest, or else above it."""
    wide = bool(aids) and viewport.width >= _WIDE_FROM * viewport.height
    least_size = _WIDE if wide else _TALL if aids else _BARE
    whole = Canvas(viewport, *least_size).box
    spare_x = max(whole.width - 1.3 * least_size[0], 0.0) / 2
    spare_y = max(whole.height - 1.15 * least_size[1], 0.0) / 2
    rest, message = _below(whole.inset(_GAP + spare_x, _GAP + spare_y), _MESSAGE)
    boxes = {PanelSlot.MESSAGE: message}
    if wide:
        rest, side = _beside(rest, 0.375 * rest.width)
        side, boxes[PanelSlot.WARNINGS] = _below(side, _LAMPS)
        boxes |= zip(aids, _below(side, _RISK) if len(aids) > 1 else [side], strict=True)
    else:
        if aids:
            top, rest = _below(rest, 0.64 * rest.height)
            parts = _beside(top, 0.38 * top.width) if len(aids) > 1 else [top]
            boxes |= zip(aids, parts, strict=True)
        rest, boxes[PanelSlot.WARNINGS] = _beside(rest, 0.15 * rest.width)
    return PanelLayout(least_size, boxes | _driving(rest))


def _driving(box: Box) -> dict[PanelSlot, Box]:
    left, speedometer = _beside(box, min(box.height, 0.44 * box.width))
    left, modes = _below(left, _LAMPS)
    journey, left = _below(left, left.height - _JOURNEY - _GAP)
    left, lever = _beside(left, _LEVER)
    systems, signals = _beside(left, 0.38 * left.width)
    gauges = (PanelSlot.BRAKE, PanelSlot.MOTORS, PanelSlot.BEARING, PanelSlot.SUPPLY)
    return dict(zip(gauges, cells(systems, 2, 2), strict=True)) | {
        PanelSlot.JOURNEY: journey,
        PanelSlot.SIGNALS: signals,
        PanelSlot.LEVER: lever,
        PanelSlot.SPEEDOMETER: speedometer,
        PanelSlot.MODES: modes,
    }


def _below(box: Box, height: float) -> tuple[Box, Box]:
    """What is left of a box, and a strip cut from its foot."""
    rest = box._replace(height=box.height - height - _GAP)
    return rest, Box(box.x, box.bottom - height, box.width, height)


def _beside(box: Box, width: float) -> tuple[Box, Box]:
    """What is left of a box, and a strip cut from its right."""
    rest = box._replace(width=box.width - width - _GAP)
    return rest, Box(box.right - width, box.y, width, box.height)
