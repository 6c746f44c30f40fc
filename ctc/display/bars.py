"""A bar of the desk: a line of words, and under it a row of buttons."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ctc.display.wording import Phrase
from libui import palette
from libui.buttons import Buttons
from libui.canvas import Box, Canvas

ROW = 26.0


class Choice(NamedTuple):
    """A button. With nothing to `press` it is greyed out."""

    name: str
    text: str
    press: Callable[[], object] | None
    lit: bool = False


def draw_line(canvas: Canvas, box: Box, heading: str, line: Phrase) -> tuple[float, float]:
    """Gives the point at which the words end."""
    x, y = box.x + 64, box.y + 2 + ROW / 2
    canvas.text(heading, (box.x + 12, y), 11, palette.MUTED, bold=True, fit=48)
    return x + canvas.text(line.text, (x, y), 13, line.colour, fit=box.width - 76), y


def button_row(box: Box) -> Box:
    return Box(box.x + 12, box.y + ROW + 1, box.width - 18, 24)


def width_of(canvas: Canvas, choices: Sequence[Choice]) -> float:
    return sum(canvas.text_width(choice.text, 13, choice.lit) + 18 for choice in choices)


def draw_choices(canvas: Canvas, row: Box, choices: Sequence[Choice], buttons: Buttons) -> None:
    x, squeeze = row.x, min(row.width / width_of(canvas, choices), 1.3)
    for choice in choices:
        box = Box(x, row.y, width_of(canvas, [choice]) * squeeze - 4, row.height)
        buttons.draw(canvas, choice.text, box, choice.press, choice.lit, choice.name)
        x = box.right + 4
