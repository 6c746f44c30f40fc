"""The one line that says why the train is braking, or else what the driver should know."""

import math
from typing import NamedTuple

from dashboard_server.element import Element
from libdb.vocabulary import Equipment, Hold, Supervision
from libnet.messages import TrainState
from libui import palette
from libui.canvas import Box, Canvas
from libui.palette import Colour

_HOLDS = {
    Hold.SIGNAL_PASSED: "You have passed a signal at stop. Stop, and wait for authority.",
    Hold.ORDER: "Stop, and wait for word to proceed.",
}
_EQUIPMENT = {Equipment.ATP: "ATP", Equipment.CAB_SIGNAL: "cab signal"}


class MessageLine(NamedTuple):
    text: str
    urgency: Colour | None
    asides: tuple[tuple[str, Colour], ...]  # Short words that stand at the right.

    def paint(self, canvas: Canvas, box: Box) -> None:
        fill = palette.SURFACE.mixed(self.urgency, 0.22) if self.urgency else palette.SURFACE
        canvas.rectangle(box, fill, 6)
        if self.urgency:
            canvas.rectangle(box._replace(width=6), self.urgency, 3)
        x, y = box.right - 12, box.centre[1]
        for words, ink in self.asides:
            x -= canvas.text(words, (x, y), 13, ink, "right") + 20
        room = x - box.x - 16
        size = next((size for size in (17, 15) if canvas.text_width(self.text, size) <= room), 13)
        canvas.text(self.text, (box.x + 16, y), size, palette.WHITE, fit=room)


class MessageElement(Element):
    area = "message"

    def read(self, state: TrainState) -> MessageLine:
        cab, equipment = self.plan.settings.cab, self.context.equipment
        forced = state.emergency or state.supervision is Supervision.INTERVENTION
        warned = state.reliability_warning and cab.reliability_warning
        faults = ", ".join(_EQUIPMENT.get(each, each) for each in state.equipment_faults)
        takeover = (
            "" if state.takeover_s is None else f"TAKE OVER: {math.ceil(state.takeover_s)} s."
        )
        messages = [
            (takeover and f"{takeover} Brake, or select manual.", palette.RED),
            (state.notice, palette.BLUE),
            (state.braking_reason, palette.RED if forced else palette.YELLOW),
            (not state.braking_reason and _HOLDS.get(state.hold), palette.RED),
            (state.detector_alarm and "A crossing ahead reports a stuck vehicle.", palette.ORANGE),
            (
                state.acknowledge_due and "The signal is more restrictive: acknowledge.",
                palette.YELLOW,
            ),
            (state.taken_over and "Automation has taken over.", palette.ORANGE),
            (warned and "Your reliability score is low. Take care.", palette.ORANGE),
            (state.authorised and "Run on sight, ready to stop for anything.", palette.YELLOW),
            (faults and f"Failed: {faults}.", palette.YELLOW),
            (equipment.lever_fault, palette.ORANGE),
            (not state.on_railway and not state.finished and "Waiting for the line.", palette.BLUE),
        ]
        due = [(text, ink) for text, ink in messages if text]
        asides = [
            (equipment.keys_hint, palette.MUTED),
            (equipment.silent and "No sound device", palette.YELLOW),
            (
                cab.show_reliability and f"Reliability {state.reliability}",
                palette.ORANGE if warned else palette.WHITE,
            ),
        ]
        return MessageLine(
            "   ".join(text for text, _ in due[:2]),
            due[0][1] if due else None,
            tuple((text, ink) for text, ink in asides if text),
        )


ELEMENTS = {"message": MessageElement}
