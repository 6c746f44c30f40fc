"""Where each part of the dispatcher's display goes, in a window of any shape."""

from typing import NamedTuple

from ctc.display.bars import ROW
from libui.canvas import Box, Canvas
from libui.display import Viewport

_GUTTER = 8.0
_WIDE_FROM = 820.0
_DETAIL = 266.0
_LEAST_ALARMS = 56.0


class DispatcherLayout(NamedTuple):
    header: Box
    plan: Box
    work: Box  # It has no height where nothing can be asked.
    radio: Box
    trains: Box
    detail: Box
    key: Box  # The same as the detail's: the key shows while nothing is chosen.
    alarms: Box
    footer: Box


def canvas_for(viewport: Viewport) -> Canvas:
    return Canvas(viewport, 540, 600)


def lay_out(canvas: Canvas, trains: int, works: bool, hazards: bool = False) -> DispatcherLayout:
    """With `hazards` to list, the trains' card takes what room the others can spare."""
    header = Box(0, 0, canvas.width, 42)
    footer = Box(0, canvas.height - 26, canvas.width, 26)
    width = canvas.width - 2 * _GUTTER
    height = max(146.0, min(36 + 22 * trains, 0.22 * canvas.height))
    cards = Box(_GUTTER, footer.y - height, width, height)
    bar = 4 + ROW * (2 if works else 1)
    if canvas.width >= _WIDE_FROM:
        share = 0.58 if hazards else 0.45
        listing, detail, alarms = _across(cards, (width - _DETAIL) * share, _DETAIL)
        work, radio = _across(_above(cards, bar), width / 2 - 30 if works else -_GUTTER)
    else:
        listing, detail = _across(cards, width - _GUTTER - min(_DETAIL, width / 2))
        alarms = _above(cards, min(max(canvas.height - 620, _LEAST_ALARMS), 124.0))
        radio = _above(alarms, bar)
        work = _above(radio, bar) if works else radio
    plan = Box(0, header.bottom, canvas.width, work.y - _GUTTER - header.bottom)
    work = work if works else Box(work.x, work.y, 0, 0)
    return DispatcherLayout(header, plan, work, radio, listing, detail, detail, alarms, footer)


def _above(box: Box, height: float) -> Box:
    return Box(box.x, box.y - _GUTTER - height, box.width, height)


def _across(row: Box, *widths: float) -> list[Box]:
    """The last box takes the rest."""
    boxes, x = [], row.x
    for width in widths:
        boxes.append(Box(x, row.y, width, row.height))
        x += width + _GUTTER
    return [*boxes, Box(x, row.y, row.right - x, row.height)]
