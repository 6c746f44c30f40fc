"""The window of a participant in a session: a display, or in its place a prompt."""

from collections.abc import Callable, Collection, Iterable
from time import perf_counter
from typing import TypedDict, Unpack

from libnet.link import Link, Phase
from libnet.protocol import Placement
from libui.banner import link_banner
from libui.display import Display, Key, Pointer, Viewport
from libui.language import speaking
from libui.prompt import PromptDisplay, draw_blank
from libui.window import Frame, Tile, Window, run_window

_LONGEST_HUSH_S = 2.0  # After this, the banner says what the session is waiting for.


class WindowOptions(TypedDict, total=False):
    place: Tile | tuple[int, int]
    until: Callable[[], bool]  # By default, until the session has ended.
    on_frame: Callable[[Frame], object]
    on_placement: Callable[[Placement], object]
    window: Window  # One that stays open afterwards.


class Prompted(Display):
    """While a prompt awaits an answer, the display is hidden and gets no input."""

    def __init__(
        self, link: Link, display: Display, reaction_keys: Collection[str] = ("space",)
    ) -> None:
        self._link, self._display = link, display
        self._prompt = PromptDisplay(link, reaction_keys)
        self._drawn: tuple[Display, bool] | None = None
        self._hushed_until_s = 0.0

    @property
    def _front(self) -> Display:
        return self._prompt if self._link.picture.prompt else self._display

    @property
    def _is_hushed(self) -> bool:
        picture = self._link.picture
        is_empty = not (picture.prompt or picture.train or picture.railway)
        return is_empty and perf_counter() < self._hushed_until_s

    def hush(self) -> None:
        """Stay blank until there is something to show, so that no banner flashes past."""
        self._hushed_until_s = perf_counter() + _LONGEST_HUSH_S

    def banner(self) -> str | None:
        picture = self._link.picture
        is_covered = self._is_hushed or (picture.prompt and not picture.stale)
        return None if is_covered else link_banner(picture)

    def update(self, now_s: float) -> bool:
        return self._front.update(now_s) or (self._front, self._is_hushed) != self._drawn

    def draw(self, viewport: Viewport) -> None:
        front, is_hushed = self._drawn = self._front, self._is_hushed
        front.draw(viewport)
        if is_hushed:
            draw_blank(viewport)

    def prepare(self) -> bool:
        return self._front.prepare()

    def shown(self, now_s: float) -> None:
        self._front.shown(now_s)

    def areas(self, viewport: Viewport) -> dict[str, Viewport]:
        return self._display.areas(viewport)

    def on_key(self, key: Key) -> bool:
        return self._front.on_key(key)

    def on_text(self, text: str) -> bool:
        return self._front.on_text(text)

    def on_pointer(self, pointer: Pointer) -> bool:
        return self._front.on_pointer(pointer)


def run_link_window(
    link: Link, display: Display, title: str, tile: Tile, frames_per_s: float,
    poll: Callable[[], Iterable[Key] | None], reaction_keys: Collection[str] = (),
    **options: Unpack[WindowOptions],
) -> None:  # fmt: skip
    """Returns when the window is closed or `until` says so. `poll` may give buttons as keys."""

    def ended() -> bool:
        return link.picture.phase is Phase.ENDED and not link.picture.prompt

    def poll_buttons() -> None:
        for button in poll() or ():
            prompted.on_key(button)

    prompted = Prompted(link, display, ("space", *reaction_keys))
    if "window" in options:
        prompted.hush()
    with speaking(link.inputs.plan.words, link.inputs.font_path):
        run_window(
            prompted,
            title,
            place=options.get("place", tile),
            frames_per_s=frames_per_s,
            poll=poll_buttons,
            until=options.get("until", ended),
            banner=prompted.banner,
            on_frame=options.get("on_frame", lambda frame: None),
            on_placement=options.get("on_placement"),
            window=options.get("window"),
        )
