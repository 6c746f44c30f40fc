"""The cards under the plan: the trains, the detail of what is chosen, and the key."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from ctc.display import looks, wording
from ctc.display.detail import Detail, verb
from ctc.display.tags import draw_risk
from ctc.display.wayside import WIDTHS
from libdb.plan import Plan
from libnet.messages import Command, TrainMarker
from libui import palette
from libui.buttons import Buttons
from libui.canvas import Box, Canvas

Item = TypeVar("Item")

_PAD = 12.0
_HEAD = 30.0
_ROW = 22.0
_HAZARD = 176.0  # The width of that column, in a card with room for it.
_HAZARD_FROM = 450.0


def draw_card(canvas: Canvas, box: Box) -> None:
    canvas.rectangle(box, palette.SURFACE, 6)


def rows_in(box: Box) -> int:
    return max(int((box.height - _HEAD - 4) // _ROW), 1)


def row_of(box: Box, index: int) -> Box:
    return Box(box.x + 4, box.y + _HEAD + index * _ROW, box.width - 8, _ROW)


def draw_heading(
    canvas: Canvas, box: Box, heading: str, items: Sequence[Item], first: int
) -> Sequence[Item]:
    """Gives the items from `first` on that fit the card."""
    shown = items[first : first + rows_in(box)]
    if len(shown) < len(items):
        count = f"{first + 1}–{first + len(shown)}/{len(items)}"
        is_roomy = canvas.text_width(f"{heading} · {count}", 11, True) < box.width - _PAD
        heading = f"{heading} · {count}" if is_roomy else count
    canvas.text(heading, (box.x + _PAD, box.y + 17), 11, palette.MUTED, bold=True)
    return shown


def draw_trains(
    canvas: Canvas, box: Box, plan: Plan, trains: Sequence[TrainMarker], first: int,
    followed: str, buttons: Buttons, follow: Callable[[str], None],
) -> None:  # fmt: skip
    """The rows from `first` on, as many as fit."""
    left, right = box.x + _PAD, box.right - _PAD
    hazard_width = _HAZARD if plan.forecast_leads and box.width >= _HAZARD_FROM else 0.0
    right -= hazard_width
    step = min(max((right - left) / 4, 62), 96)
    shown = draw_heading(
        canvas, box._replace(width=right - 2 * step - 40 - box.x), "TRAIN", trains, first
    )
    for column, heading in enumerate(("RISK", "LATE", wording.speed_unit(plan).upper())):
        canvas.text(heading, (right - column * step, box.y + 17), 11, palette.MUTED, "right", True)
    if hazard_width:
        canvas.text("HAZARD", (right + 16, box.y + 17), 11, palette.MUTED, bold=True)
    for index, train in enumerate(shown):
        row = row_of(box, index)
        y = row.centre[1]
        if train.train == followed:
            canvas.rectangle(row, palette.SURFACE.mixed(palette.BLUE, 0.25), 3)
        buttons.add(f"row {train.train}", row, partial(follow, train.train))
        room = right - 2 * step - 34 - left
        named = canvas.text(train.train, (left, y), 14, palette.WHITE, bold=True, fit=room)
        if train.silent:
            canvas.text("not heard", (right, y), 14, palette.ORANGE, "right")
            continue
        risk, danger = wording.risk(train, plan.forecast_leads), wording.danger(plan, train)
        draw_risk(canvas, risk, right, y, 14)
        if hazard_width:
            canvas.text(danger.text, (right + 16, y), 13, danger.colour, fit=hazard_width - 12)
        elif danger.text and wording.is_raised(plan, train):  # It matters more than the figures.
            end = right - canvas.text_width(risk.text, 14, True) - 12
            canvas.text(
                danger.text, (end, y), 12, danger.colour, "right", fit=end - left - named - 6
            )
            continue
        late, speed = wording.lateness(train), wording.speed_number(plan, train.speed_ms)
        canvas.text(speed, (right - 2 * step, y), 14, palette.WHITE, "right")
        canvas.text(late.text, (right - step, y), 14, late.colour, "right")
    if not trains:
        canvas.text("None on the railway", (left, box.y + _HEAD + 11), 14, palette.FAINT)


def draw_detail(
    canvas: Canvas, box: Box, detail: Detail, buttons: Buttons,
    send: Callable[[Command], None] | None,
) -> None:  # fmt: skip
    """With no `send`, nothing is offered."""
    left, right = box.x + _PAD, box.right - _PAD
    canvas.text(detail.title, (left, box.y + 19), 15, palette.WHITE, bold=True, fit=right - left)
    pitch = min((box.height - 40) / 4, 30)
    for index, line in enumerate(detail.lines):
        y, x, end = box.y + 36 + pitch * (index + 0.5), left + 48, right
        canvas.text(line.label, (left, y), 12, palette.MUTED)
        if line.look:
            canvas.symbol(line.look.shape, (x + 6, y), 6, line.look.colour)
            x += 19
        if line.request and send:
            button = Box(right - 64, y - 12, 64, 24)
            name = f"{verb(line.request)} {line.label.lower()}"
            buttons.draw(canvas, verb(line.request), button, partial(send, line.request), name=name)
            end = button.x - 4
        canvas.text(line.text, (x, y), 13, palette.GREY, fit=end - x)


def draw_key(canvas: Canvas, box: Box, plan: Plan) -> None:
    aspects = plan.signalling.aspects
    left, second = box.x + _PAD, box.x + max(box.width * 0.62, box.width - 150)
    canvas.text("KEY", (left, box.y + 17), 11, palette.MUTED, bold=True)
    pitch = min((box.height - _HEAD - 6) / max(len(aspects), 5), _ROW)
    rows = [box.y + _HEAD + pitch * (index + 0.5) for index in range(max(len(aspects), 5))]
    for y, aspect in zip(rows, reversed(aspects), strict=False):
        look = palette.ASPECT_LOOKS[aspect.colour]
        canvas.symbol(look.shape, (left + 6, y), min(5.5, pitch / 3), look.colour)
        canvas.text(aspect.name, (left + 19, y), 12, palette.GREY, fit=second - left - 22)
    x = second + 8
    for y, colour in zip(rows, (looks.OCCUPIED, looks.ROUTE_SET, looks.FREE), strict=False):
        canvas.line((x - 8, y), (x + 8, y), colour, WIDTHS[colour])
    canvas.symbol(palette.Shape.SQUARE, (x, rows[3]), 4, palette.RED)
    canvas.arc((x, rows[3]), 7.5, palette.BLUE, 2)
    canvas.disc((x, rows[4]), 4.5, palette.WHITE)
    for y, text in zip(rows, ("occupied", "route set", "free", "held", "locked"), strict=False):
        canvas.text(text, (x + 15, y), 12, palette.GREY, fit=box.right - x - 19)
