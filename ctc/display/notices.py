"""The words around the plan: the header, alarms, the last refusal and the line of help."""

from typing import NamedTuple

from ctc.display.wording import Phrase
from libdb.inputs import Inputs
from libnet.messages import RailwayState
from libui import palette
from libui.canvas import Box, Canvas
from libui.plan.labels import LabelPlacer
from libui.units import time_of_day

_MOST_ALARMS = 4
_LINE_HEIGHT = 18.0


class Plate(NamedTuple):
    box: Box
    lines: list[str]
    colour: palette.Colour


def draw_header(canvas: Canvas, box: Box, inputs: Inputs, state: RailwayState) -> None:
    y = box.centre[1]
    time = time_of_day(inputs.plan.clock_s + state.time_s)
    right = box.right - 14
    right -= canvas.text(time, (right, y), 22, palette.WHITE, "right", True) + 18
    facts = [f"{len(state.held)} held"] if state.held else []
    facts += [str(state.weather)] if state.weather else []
    right -= canvas.text(" · ".join(facts), (right, y), 13, palette.BLUE, "right") + 12
    canvas.text(inputs.network.name, (14, y), 17, palette.WHITE, bold=True, fit=right - 14)


def place_alarms(
    canvas: Canvas, plan: Box, alarms: list[Phrase], labels: LabelPlacer
) -> list[Plate]:
    """Down from the plan's top left corner, where no name may then stand."""
    if len(alarms) > _MOST_ALARMS:
        more = Phrase(f"and {len(alarms) - _MOST_ALARMS + 1} more alarms", palette.ORANGE)
        alarms = [*alarms[: _MOST_ALARMS - 1], more]
    plates, top = [], plan.y + 8
    for text, colour in alarms:
        lines = canvas.wrapped(text, 14, plan.width - 40, True)[:3]
        width = max(canvas.text_width(line, 14, True) for line in lines)
        box = Box(plan.x + 8, top, width + 20, 8 + _LINE_HEIGHT * len(lines))
        labels.reserve(box)
        plates.append(Plate(box, lines, colour))
        top = box.bottom + 4
    return plates


def draw_alarms(canvas: Canvas, plates: list[Plate]) -> None:
    for box, lines, colour in plates:
        canvas.rectangle(box, colour, 4)
        for row, line in enumerate(lines):
            at = box.x + 10, box.y + 4 + _LINE_HEIGHT * (row + 0.5)
            canvas.text(line, at, 14, palette.ink_on(colour), bold=True)


def draw_help(canvas: Canvas, box: Box, text: str, urgent: bool) -> None:
    colour = palette.BLUE if urgent else palette.MUTED
    canvas.text(text, (14, box.centre[1]), 12, colour, fit=box.width - 28)
