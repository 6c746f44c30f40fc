"""What a dispatcher or an experimenter can say to a train, and the dispatcher's bar for that."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ctc.display import bars, wording
from ctc.display.indications import Indications
from libdb.radio import LONGEST_MESSAGE
from libdb.vocabulary import Action, RadioKind
from libnet.messages import Command
from librail.network import signal_name
from libui import palette
from libui.buttons import Buttons
from libui.canvas import Box, Canvas
from libui.display import Key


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
        line = wording.Phrase("")
        if self.draft is not None:
            typed = self.draft[-int((box.width - 76) / 9) :]
            line = wording.Phrase(f"To {train_id or 'all trains'}: {typed}", palette.WHITE)
        elif messages := indications.state.messages:
            line = wording.Phrase(wording.message(messages[-1]))
        elif self._send:
            hint = "Click a train to speak to it alone. M types a message."
            line = wording.Phrase(hint, palette.FAINT)
        x, y = bars.draw_line(canvas, box, "RADIO", line)
        if self.draft is not None:
            canvas.line((x + 1, y - 8), (x + 1, y + 8), palette.BLUE, 1.5)
        if self._send:
            choices = [
                bars.Choice(name, text, partial(self._send, command) if command else None)
                for name, text, command in orders_for(train_id)
                + authorities_for(indications, train_id)
            ]
            self._draw_choices(canvas, bars.button_row(box), choices, train_id, buttons)

    def _draw_choices(
        self, canvas: Canvas, row: Box, choices: list[bars.Choice], train_id: str, buttons: Buttons
    ) -> None:
        canvas.text(train_id or "All", (row.x, row.centre[1]), 13, palette.WHITE, bold=True, fit=44)
        row = Box(row.x + 48, row.y, row.width - 48, row.height)
        if bars.width_of(canvas, choices) > row.width:  # The signal's name goes before any word.
            choices = [*choices[:-1], choices[-1]._replace(text="Pass signal")]
        bars.draw_choices(canvas, row, choices, buttons)
