"""One trial of the psychomotor vigilance test: a counter starts, and a key stops it."""

from collections.abc import Collection
from time import perf_counter

from libdb.vocabulary import Action
from libnet.link import Link
from libnet.messages import Command, Prompt
from libui import palette
from libui.canvas import Box, Canvas
from libui.display import Display, Key, Viewport

FEEDBACK_S = 1.0  # For so long, the prompt's text says how the last trial went.
_BOUNCE_S = 0.25  # A second press so soon still belongs to the last trial.


class ReactionPage(Display):
    """The frame and the key are both stamped here, so no network is in the time between them."""

    def __init__(self, prompt: Prompt, link: Link, keys: Collection[str]) -> None:
        self.prompt = prompt
        self._link, self._keys = link, keys
        self._opened_s = perf_counter()
        self._shown_s: float | None = None
        self._is_counting = self._answered = False
        self._text = prompt.text

    def update(self, now_s: float) -> bool:
        before, waited_s = self._text, now_s - self._opened_s
        if self._answered:
            return False
        self._is_counting = waited_s >= self.prompt.wait_s
        if self._is_counting:
            counted_s = 0.0 if self._shown_s is None else now_s - self._shown_s
            self._text = f"{1000 * counted_s:.0f}"
            if counted_s >= self.prompt.high:
                self._answer(self.prompt.high)
        elif waited_s >= min(FEEDBACK_S, self.prompt.wait_s - _BOUNCE_S):
            self._text = ""
        return self._text != before

    def draw(self, viewport: Viewport) -> None:
        with Canvas(viewport, 800, 450) as canvas:
            canvas.clear(palette.BACKGROUND)
            x, y = canvas.box.centre
            canvas.outline(Box(x - 130, y - 45, 260, 90), palette.RED, 2, 4)
            ink = palette.YELLOW if self._is_counting else palette.MUTED
            size = 48 if self._text.isdecimal() else 24
            canvas.text(self._text, (x, y), size, ink, "centre", True, 240)

    def shown(self, now_s: float) -> None:
        if self._is_counting and self._shown_s is None:
            self._shown_s = now_s

    def on_key(self, key: Key) -> bool:
        if key.pressed and key.name in self._keys and key.at_s - self._opened_s >= _BOUNCE_S:
            due_s = max(self._opened_s + self.prompt.wait_s, key.at_s + 0.001)
            self._answer(key.at_s - (due_s if self._shown_s is None else self._shown_s))
        return False

    def _answer(self, after_s: float) -> None:
        if not self._answered:
            self._answered = True
            after_s = min(round(after_s, 4), self.prompt.high)
            self._link.send(Command(Action.ANSWER, after_s, self.prompt.id))
