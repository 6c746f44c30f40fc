"""The one line that says why the train is braking, or else what the driver should know."""

from typing import NamedTuple

from dashboard_server.element import Element
from libdb.vocabulary import Supervision
from libnet.messages import TrainState
from libui import palette
from libui.canvas import Box, Canvas
from libui.palette import Colour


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
        messages = [
            (state.notice, palette.BLUE),
            (state.braking_reason, palette.RED if forced else palette.YELLOW),
            (state.detector_alarm and "A crossing ahead reports a stuck vehicle.", palette.ORANGE),
            (
                state.acknowledge_due and "The signal is more restrictive: acknowledge.",
                palette.YELLOW,
            ),
            (state.taken_over and "Automation has taken over.", palette.ORANGE),
            (warned and "Your reliability score is low. Take care.", palette.ORANGE),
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
