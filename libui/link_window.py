"""The window of a participant in a session: a display, or in its place a prompt."""

from collections.abc import Callable
from typing import TypedDict, Unpack

from libnet.link import Link, Phase
from libui.banner import link_banner
from libui.display import Display, Key, Pointer, Viewport
from libui.prompt import PromptDisplay
from libui.window import Frame, Tile, run_window


class WindowOptions(TypedDict, total=False):
    place: Tile | tuple[int, int]
    until: Callable[[], bool]  # By default, until the session has ended.
    on_frame: Callable[[Frame], object]


class Prompted(Display):
    """While a prompt awaits an answer, the display is hidden and gets no input."""

    def __init__(self, link: Link, display: Display) -> None:
        self._link, self._display, self._prompt = link, display, PromptDisplay(link)
        self._drawn: Display | None = None

    @property
    def _front(self) -> Display:
        return self._prompt if self._link.picture.prompt else self._display

    def banner(self) -> str | None:
        picture = self._link.picture
        return None if picture.prompt and not picture.stale else link_banner(picture)

    def update(self, now_s: float) -> bool:
        return self._front.update(now_s) or self._front is not self._drawn

    def draw(self, viewport: Viewport) -> None:
        self._drawn = self._front
        self._drawn.draw(viewport)

    def prepare(self) -> bool:
        return self._front.prepare()

    def shown(self, now_s: float) -> None:
        self._front.shown(now_s)

    def on_key(self, key: Key) -> bool:
        return self._front.on_key(key)

    def on_text(self, text: str) -> bool:
        return self._front.on_text(text)

    def on_pointer(self, pointer: Pointer) -> bool:
        return self._front.on_pointer(pointer)


def run_link_window(
    link: Link, display: Display, title: str, tile: Tile, frames_per_s: float,
    poll: Callable[[], object], **options: Unpack[WindowOptions],
) -> None:  # fmt: skip
    """Returns when the window is closed or `until` says so."""

    def ended() -> bool:
        return link.picture.phase is Phase.ENDED and not link.picture.prompt

    prompted = Prompted(link, display)
    run_window(
        prompted,
        title,
        place=options.get("place", tile),
        frames_per_s=frames_per_s,
        poll=poll,
        until=options.get("until", ended),
        banner=prompted.banner,
        on_frame=options.get("on_frame", lambda frame: None),
    )
