"""The radio: the last message, and the buttons to read it back or to say something."""

from typing import NamedTuple

from dashboard_server.element import Element
from libdb.vocabulary import Equipment, RadioKind
from libnet.messages import TrainState
from libui import palette
from libui.canvas import Box, Canvas
from libui.controls import Control
from libui.language import Verbatim
from libui.palette import Colour

_ORDERS = (RadioKind.STOP, RadioKind.CHANGE_ENDS, RadioKind.AUTHORITY)


class RadioLine(NamedTuple):
    text: str
    ink: Colour
    read_back_due: bool

    def paint(self, canvas: Canvas, box: Box) -> None:
        lit = self.ink is not palette.FAINT and bool(self.text)
        canvas.rectangle(box, palette.SURFACE.mixed(self.ink, 0.2 * lit), 6)
        (_, radio), (_, read_back) = _buttons(box)
        canvas.rectangle(radio, palette.RAISED, 5)
        canvas.text("RADIO", radio.centre, 12, palette.GREY, "centre", True)
        if self.read_back_due:
            canvas.rectangle(read_back, self.ink, 5)
            canvas.text("READ BACK", read_back.centre, 12, palette.ink_on(self.ink), "centre", True)
        x, y = radio.right + 10, box.centre[1]
        room, ink = read_back.x - x - 6, palette.WHITE if lit else palette.FAINT
        if canvas.text_width(self.text, 15) <= room:
            canvas.text(self.text, (x, y), 15, ink)
            return
        first, *others = canvas.wrapped(self.text, 12, room)
        for line, up in ((first, -7), (Verbatim(" ".join(others)), 7)):
            canvas.text(line, (x, y + up * bool(others)), 12, ink, fit=room)


class RadioElement(Element):
    area = "radio"

    def read(self, state: TrainState) -> RadioLine:
        if Equipment.RADIO in state.equipment_faults:
            return RadioLine("The radio has failed.", palette.YELLOW, False)
        if not state.radio_number:
            return RadioLine("", palette.FAINT, False)
        text, ink = " ".join(state.radio_text.split()) or "(spoken)", palette.BLUE
        if state.radio_kind is RadioKind.EMERGENCY:
            ink = palette.RED
        elif state.radio_kind in _ORDERS:
            ink = palette.YELLOW
        is_train = any(train.id == state.radio_sender for train in self.plan.trains)
        sender = f"Train {state.radio_sender}: " if is_train else ""
        return RadioLine(sender + text, ink, state.read_back_due)

    def buttons(self, box: Box) -> list[tuple[Control, Box]]:
        return _buttons(box)


ELEMENTS = {"radio": RadioElement}


def _buttons(box: Box) -> list[tuple[Control, Box]]:
    row = box.inset(4)
    read_back = row._replace(x=row.right - 92, width=92)
    return [(Control.RADIO, row._replace(width=62)), (Control.READ_BACK, read_back)]
