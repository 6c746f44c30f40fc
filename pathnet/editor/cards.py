"""The cards beside the plan: the chosen thing's keys, and what the checks have found."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from libui import palette
from libui.buttons import Buttons, Press
from libui.canvas import Box, Canvas
from pathnet.checks import RouteFinding
from pathnet.editor.alterations import Field

_PAD = 12.0
_ROW = 29.0
_LINE = 15.0
_HELP = (
    "Click a thing in the plan or the profile to change it. Drag it, once chosen, to move it.\n\n"
    "To add one, pick a tool above and click on the track.\n\n"
    "Drag to pan, and turn the wheel to zoom. Home shows everything."
)


@dataclass
class Typing:
    """The field being typed into. While its old text is `whole`, a key replaces it all."""

    index: int
    text: str
    whole: bool = True


def draw_help(canvas: Canvas, box: Box, title: str) -> None:
    _draw_card(canvas, box, title)
    for row, line in enumerate(canvas.wrapped(_HELP, 13, box.width - 2 * _PAD)):
        canvas.text(line, (box.x + _PAD, box.y + 50 + 18 * row), 13, palette.MUTED)


def draw_form(
    canvas: Canvas, box: Box, title: str, fields: Sequence[Field], typing: Typing | None,
    buttons: Buttons, begin: Callable[[int], None], actions: Mapping[str, Press],
) -> None:  # fmt: skip
    _draw_card(canvas, box, title)
    for index, field in enumerate(fields):
        cell = Box(box.x + 108, box.y + 38 + _ROW * index, box.width - 108 - _PAD, _ROW - 4)
        canvas.text(field.label, (box.x + _PAD, cell.centre[1]), 13, palette.MUTED)
        _draw_field(canvas, cell, field, typing if typing and typing.index == index else None)
        buttons.add(field.label, cell, partial(begin, index))
    width = (box.width - 2 * _PAD + 6) / 3
    for index, (text, press) in enumerate(actions.items()):
        button = Box(box.x + _PAD + width * index, box.bottom - 38, width - 6, 28)
        buttons.draw(canvas, text, button, press)


def draw_findings(
    canvas: Canvas, box: Box, findings: Sequence[RouteFinding], first: int, buttons: Buttons,
    show: Callable[[RouteFinding], None],
) -> None:  # fmt: skip
    """From `first` on, as many as fit."""
    _draw_card(canvas, box, f"{len(findings)} to mend" if findings else "Nothing to mend")
    y, width = box.y + 36, box.width - 2 * _PAD - 8
    with canvas.clipped(box.inset(0, 6)):
        for number, finding in enumerate(findings[first : first + 12], first):
            lines = [(line, palette.GREY) for line in canvas.wrapped(finding.fault, 12, width)]
            lines += [(line, palette.MUTED) for line in canvas.wrapped(finding.remedy, 12, width)]
            entry = Box(box.x + _PAD, y, width + 8, min(_LINE * len(lines), box.bottom - y))
            canvas.rectangle(entry._replace(width=3), palette.ORANGE)
            for row, (line, ink) in enumerate(lines):
                canvas.text(line, (entry.x + 9, y + _LINE * (row + 0.5)), 12, ink)
            buttons.add(f"finding {number}", entry, partial(show, finding))
            y += _LINE * len(lines) + 8
            if y >= box.bottom:
                break


def _draw_card(canvas: Canvas, box: Box, title: str) -> None:
    canvas.rectangle(box, palette.SURFACE, 6)
    at = box.x + _PAD, box.y + 19
    canvas.text(title, at, 15, palette.WHITE, bold=True, fit=box.width - 2 * _PAD)


def _draw_field(canvas: Canvas, cell: Box, field: Field, typing: Typing | None) -> None:
    canvas.rectangle(cell, palette.BACKGROUND, 3)
    x, y = cell.x + 7, cell.centre[1]
    if typing is None:
        ink = palette.WHITE if field.text else palette.FAINT
        canvas.text(field.text or "default", (x, y), 13, ink, fit=cell.width - 12)
        return
    canvas.outline(cell, palette.BLUE, 1.5, 3)
    width = canvas.text_width(typing.text, 13)
    x = min(x, cell.right - 8 - width)
    with canvas.clipped(cell.inset(3)):
        if typing.whole:
            canvas.rectangle(Box(x, y - 8, width, 16), palette.BLUE.faded(0.4))
        canvas.text(typing.text, (x, y), 13, palette.WHITE)
        canvas.rectangle(Box(x + width + 1, y - 8, 1.5, 16), palette.WHITE)
