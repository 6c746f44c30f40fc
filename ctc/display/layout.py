"""Where each part of the dispatcher's display goes, in a window of any shape."""

from typing import NamedTuple

from libui.canvas import Box, Canvas
from libui.display import Viewport

_GUTTER = 8.0
_THREE_CARDS_FROM = 820.0
_LEAST_CARD = 266.0


class DispatcherLayout(NamedTuple):
    header: Box
    plan: Box
    radio: Box
    trains: Box
    detail: Box
    key: Box  # In a narrow window, the same as the detail's.
    footer: Box


def canvas_for(viewport: Viewport) -> Canvas:
    return Canvas(viewport, 540, 600)


def lay_out(
    canvas: Canvas, trains: int, radio_height: float, hazards: bool = False
) -> DispatcherLayout:
    """With `hazards` to list, the trains' card takes what room the others can spare."""
    header = Box(0, 0, canvas.width, 42)
    footer = Box(0, canvas.height - 26, canvas.width, 26)
    height = max(146.0, min(36 + 22 * trains, 0.22 * canvas.height))
    top = footer.y - height
    count = 3 if canvas.width >= _THREE_CARDS_FROM else 2
    width = (canvas.width - _GUTTER) / count
    if hazards:
        width = min(width, max(_LEAST_CARD, 0.75 * width))
    first = canvas.width - _GUTTER - (count - 1) * width
    cards = [Box(_GUTTER, top, first - _GUTTER, height)]
    cards += [
        Box(_GUTTER + first + index * width, top, width - _GUTTER, height)
        for index in range(count - 1)
    ]
    radio = Box(_GUTTER, top - _GUTTER - radio_height, canvas.width - 2 * _GUTTER, radio_height)
    plan = Box(0, header.bottom, canvas.width, radio.y - _GUTTER - header.bottom)
    return DispatcherLayout(header, plan, radio, cards[0], cards[1], cards[-1], footer)
