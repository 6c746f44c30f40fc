"""The words around the plan: the header, the last refusal and the line of help."""

from libdb.inputs import Inputs
from libnet.messages import RailwayState
from libui import palette
from libui.canvas import Box, Canvas
from libui.units import time_of_day


def draw_header(canvas: Canvas, box: Box, inputs: Inputs, state: RailwayState) -> None:
    y = box.centre[1]
    time = time_of_day(inputs.plan.clock_s + state.time_s)
    right = box.right - 14
    right -= canvas.text(time, (right, y), 22, palette.WHITE, "right", True) + 18
    facts = [f"{len(state.held)} held"] if state.held else []
    facts += [str(state.weather)] if state.weather else []
    right -= canvas.text(" · ".join(facts), (right, y), 13, palette.BLUE, "right") + 12
    canvas.text(inputs.network.name, (14, y), 17, palette.WHITE, bold=True, fit=right - 14)


def draw_refusal(canvas: Canvas, box: Box, text: str) -> None:
    """In place of the line of help."""
    canvas.rectangle(box.inset(8, 2), palette.ORANGE, 4)
    ink = palette.ink_on(palette.ORANGE)
    canvas.text(text, (16, box.centre[1]), 13, ink, bold=True, fit=box.width - 32)


def draw_help(canvas: Canvas, box: Box, text: str, urgent: bool) -> None:
    colour = palette.BLUE if urgent else palette.MUTED
    canvas.text(text, (14, box.centre[1]), 12, colour, fit=box.width - 28)
