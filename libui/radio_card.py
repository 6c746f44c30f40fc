"""The card from which a driver picks a set message, or types one."""

from collections.abc import Callable
from functools import partial

from libdb.radio import FROM_CAB, LONGEST_MESSAGE
from libdb.vocabulary import Action, RadioKind
from libnet.messages import Command
from libui import palette
from libui.buttons import Buttons
from libui.canvas import Box, Canvas
from libui.display import Gesture, Key, Pointer, Viewport
from libui.language import Verbatim

_LAST = RadioKind.EMERGENCY  # Not first, where a slip would send it.
_KINDS = [*(kind for kind in FROM_CAB if kind is not _LAST), _LAST]
_TYPING = str(len(_KINDS) + 1)
_ROW = 26.0


class RadioCard:
    """The lever's keys go on working while it is open. So do all others, until typing begins."""

    def __init__(self, send: Callable[[Command, float], None]) -> None:
        self._send = send
        self._buttons = Buttons()
        self._canvas: Canvas | None = None
        self.is_open = False
        self.draft: str | None = None

    def toggle(self) -> None:
        self.is_open, self.draft = not self.is_open, None

    def on_key(self, key: Key) -> bool:
        if not self.is_open:
            return False
        if self.draft is not None:
            return self._edit(key, self.draft)
        if key.name == _TYPING and not key.pressed:  # By now, its digit has gone by.
            self.draft = ""
        elif key.name == "escape" and key.pressed:
            self.toggle()
        elif key.name.isdecimal() and 0 < int(key.name) <= len(_KINDS) and key.pressed:
            self._say(_KINDS[int(key.name) - 1], "", key.at_s)
        return key.name == "escape" or (key.name.isdecimal() and key.name != "0")

    def on_text(self, text: str) -> bool:
        if self.draft is not None:
            self.draft = (self.draft + text)[:LONGEST_MESSAGE]
        return self.draft is not None

    def on_pointer(self, pointer: Pointer) -> bool:
        if not (self.is_open and self._canvas and pointer.gesture is Gesture.PRESS):
            return False
        return self._buttons.click(*self._canvas.locate(pointer))

    def draw(self, viewport: Viewport) -> None:
        """At the left, so that the line ahead stays in view."""
        self._buttons.clear()
        with Canvas(viewport, 1040, 310) as canvas:
            self._canvas, rows = canvas, 3 if self.draft is not None else len(_KINDS) + 1
            card = Box(10, 10, 340, 42 + _ROW * rows)
            canvas.rectangle(card, palette.SURFACE, 8)
            hint = "Esc closes" if self.draft is None else "Enter sends · Esc drops it"
            canvas.text("RADIO", (card.x + 14, card.y + 20), 12, palette.MUTED, bold=True)
            canvas.text(hint, (card.right - 14, card.y + 20), 12, palette.MUTED, "right")
            boxes = [Box(card.x + 8, card.y + 36 + _ROW * n, 324, _ROW) for n in range(rows)]
            if self.draft is None:
                self._draw_choices(canvas, boxes)
                return
            lines = canvas.wrapped(Verbatim(f"{self.draft}|"), 15, 310)[-rows:]
            for box, line in zip(boxes, lines, strict=False):
                canvas.text(line, (box.x + 6, box.centre[1]), 15, palette.WHITE)

    def _draw_choices(self, canvas: Canvas, boxes: list[Box]) -> None:
        for number, (box, kind) in enumerate(zip(boxes, [*_KINDS, RadioKind.TEXT], strict=True), 1):
            words = "Read back" if kind is RadioKind.READ_BACK else FROM_CAB.get(kind, "Type…")
            ink, y = palette.RED if kind is _LAST else palette.GREY, box.centre[1]
            canvas.text(str(number), (box.x + 6, y), 15, palette.WHITE, bold=True)
            canvas.text(words, (box.x + 28, y), 15, ink, fit=box.width - 30)
            self._buttons.add(str(kind), box, partial(self._choose, kind))

    def _choose(self, kind: RadioKind) -> None:
        if kind is RadioKind.TEXT:
            self.draft = ""
        else:
            self._say(kind, "", 0.0)

    def _edit(self, key: Key, draft: str) -> bool:
        if key.pressed and key.name == "enter" and draft.strip():
            self._say(RadioKind.TEXT, draft.strip(), key.at_s)
        elif key.pressed and key.name in ("enter", "escape"):
            self.toggle()
        elif key.pressed and key.name == "backspace":
            self.draft = draft[:-1]
        return key.name not in ("up", "down", "home", "end", "f9", "tab")

    def _say(self, kind: RadioKind, text: str, at_s: float) -> None:
        self._send(Command(Action.RADIO, target=str(kind), text=text), at_s)
        self.toggle()
