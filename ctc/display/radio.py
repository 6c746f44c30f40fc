"""What a dispatcher or an experimenter can say to a train, and the dispatcher's bar for that."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ctc.display import wording
from ctc.display.indications import Indications
from libdb.radio import LONGEST_MESSAGE
from libdb.vocabulary import Action, RadioKind
from libnet.messages import Command
from librail.network import signal_name
from libui import palette
from libui.buttons import Buttons
from libui.canvas import Box, Canvas
from libui.display import Key

_ROW = 26.0


class Offer(NamedTuple):
    """A button. With no command it is greyed out."""

    name: str
    text: str
    command: Command | None


def orders_for(train_id: str) -> list[Offer]:
    """With no train, they are for all."""

    def order(kind: RadioKind, text: str, train: str = train_id) -> Offer:
        return Offer(f"radio {kind}", text, Command(Action.RADIO, target=kind, train=train))

    turn = order(RadioKind.CHANGE_ENDS, "Change ends")
    return [
        order(RadioKind.EMERGENCY, "Emergency", ""),
        order(RadioKind.STOP, "Stop"),
        order(RadioKind.PROCEED, "Proceed"),
        turn if train_id else turn._replace(command=None),
    ]


def authorities_for(indications: Indications, train_id: str) -> list[Offer]:
    """To go on after passing a signal, and to pass the next one if that is at stop."""
    course, go_on = indications.course_of(train_id), Command(Action.AUTHORISE, train=train_id)
    ahead = [block.signal for block in course.blocks() if block.signal_m >= 0.0] if course else []
    name = signal_name(indications.network, ahead[0]) if ahead else "signal"
    is_at_stop = bool(ahead) and indications.aspect(ahead[0]) == 0
    return [
        Offer("authorise going on", "Go on", go_on if course else None),
        Offer(
            "authorise passing", f"Pass {name}", go_on._replace(target=name) if is_at_stop else None
        ),
    ]


class RadioBar:
    def __init__(self, send: Callable[[Command], None] | None) -> None:
        """With no `send`, it only shows the last message."""
        self._send = send
        self.draft: str | None = None  # While a message is being typed.
        self.height = _ROW * (2 if send else 1) + 4

    def begin(self) -> None:
        self.draft = "" if self._send else None

    def on_key(self, key: Key, train_id: str) -> bool:
        """While a message is being typed it takes every key."""
        if self.draft is None:
            return False
        if key.name == "enter" and self.draft.strip() and self._send:
            self._send(Command(Action.RADIO, text=self.draft.strip(), train=train_id))
        if key.name in ("enter", "escape"):
            self.draft = None
        elif key.name == "backspace":
            self.draft = self.draft[:-1]
        return True

    def on_text(self, text: str) -> bool:
        if self.draft is not None:
            self.draft = (self.draft + text)[:LONGEST_MESSAGE]
        return self.draft is not None

    def draw(
        self, canvas: Canvas, box: Box, indications: Indications, train_id: str, buttons: Buttons
    ) -> None:
        canvas.rectangle(box, palette.SURFACE, 6)
        left, y, room = box.x + 12, box.y + 2 + _ROW / 2, box.width - 76
        canvas.text("RADIO", (left, y), 11, palette.MUTED, bold=True)
        if self.draft is not None:
            text = f"To {train_id or 'all trains'}: {self.draft[-int(room / 9) :]}"
            end = left + 53 + canvas.text(text, (left + 52, y), 13, palette.WHITE, fit=room)
            canvas.line((end, y - 8), (end, y + 8), palette.BLUE, 1.5)
        elif messages := indications.state.messages:
            canvas.text(wording.message(messages[-1]), (left + 52, y), 13, palette.GREY, fit=room)
        elif self._send:
            hint = "Click a train to speak to it alone. M types a message."
            canvas.text(hint, (left + 52, y), 13, palette.FAINT, fit=room)
        if self._send:
            offers = [*orders_for(train_id), *authorities_for(indications, train_id)]
            self._draw_offers(
                canvas, Box(left, y + 12, box.width - 18, 24), offers, train_id, buttons
            )

    def _draw_offers(
        self, canvas: Canvas, row: Box, offers: list[Offer], train_id: str, buttons: Buttons
    ) -> None:
        canvas.text(train_id or "All", (row.x, row.centre[1]), 13, palette.WHITE, bold=True, fit=44)
        room = row.width - 48 - 4 * len(offers)
        if sum(_widths(canvas, offers)) > room:  # The signal's name goes before any word is cut.
            offers = [*offers[:-1], offers[-1]._replace(text="Pass signal")]
        widths = _widths(canvas, offers)
        x, squeeze = row.x + 48, min(room / sum(widths), 1.3)
        for offer, width in zip(offers, widths, strict=True):
            press = partial(self._send, offer.command) if self._send and offer.command else None
            box = Box(x, row.y, width * squeeze, row.height)
            buttons.draw(canvas, offer.text, box, press, name=offer.name)
            x = box.right + 4


def _widths(canvas: Canvas, offers: list[Offer]) -> list[float]:
    return [canvas.text_width(offer.text, 13) + 14 for offer in offers]
