"""The words around the plan: the header, alarms, the last refusal and the line of help."""

from ctc.display import wording
from ctc.display.wording import Phrase
from libdb.inputs import Inputs
from libnet.messages import RailwayState
from libui import palette
from libui.canvas import Box, Canvas
from libui.plan.labels import Labels

_MOST_ALARMS = 3


def draw_header(canvas: Canvas, box: Box, inputs: Inputs, state: RailwayState) -> None:
    y = box.centre[1]
    time = wording.clock(inputs.plan.clock_s + state.time_s)
    right = box.right - 14
    right -= canvas.text(time, (right, y), 22, palette.WHITE, "right", True) + 18
    facts = [f"{len(state.held)} held"] if state.held else []
    facts += [str(state.weather)] if state.weather else []
    right -= canvas.text(" · ".join(facts), (right, y), 13, palette.BLUE, "right") + 12
    canvas.text(inputs.network.name, (14, y), 17, palette.WHITE, bold=True, fit=right - 14)


def draw_alarms(canvas: Canvas, plan: Box, alarms: list[Phrase], labels: Labels) -> None:
    if len(alarms) > _MOST_ALARMS:
        more = Phrase(f"and {len(alarms) - _MOST_ALARMS + 1} more alarms", palette.ORANGE)
        alarms = [*alarms[: _MOST_ALARMS - 1], more]
    for index, (text, colour) in enumerate(alarms):
        text = canvas.shortened(text, 14, plan.width - 40, True)
        box = Box(plan.x + 8, plan.y + 8 + 30 * index, canvas.text_width(text, 14, True) + 20, 26)
        canvas.rectangle(box, colour, 4)
        canvas.text(text, box.centre, 14, palette.ink_on(colour), "centre", True)
        labels.reserve(box)


def draw_refusal(canvas: Canvas, plan: Box, reason: str) -> None:
    lines = canvas.wrapped(f"Refused: {reason}", 15, plan.width - 60)[:3]
    width = max(canvas.text_width(line, 15) for line in lines) + 28
    height = 14 + 20 * len(lines)
    box = Box(plan.centre[0] - width / 2, plan.bottom - height - 6, width, height)
    canvas.rectangle(box, palette.ORANGE, 5)
    for index, line in enumerate(lines):
        canvas.text(line, (box.x + 14, box.y + 17 + 20 * index), 15, palette.BACKGROUND)


def draw_help(canvas: Canvas, box: Box, text: str, urgent: bool) -> None:
    colour = palette.BLUE if urgent else palette.MUTED
    canvas.text(text, (14, box.centre[1]), 12, colour, fit=box.width - 28)
