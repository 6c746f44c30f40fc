"""The dispatcher's own window."""

from collections.abc import Callable

from ctc.display.dispatcher import Dispatcher
from libnet.link import Link, Phase
from libui.banner import link_banner
from libui.display import Display, Key, Pointer, Viewport
from libui.prompt import PromptDisplay
from libui.window import Frame, Tile, run_window


class Desk(Display):
    """The dispatcher's display, or in its place a prompt that waits for an answer."""

    def __init__(self, link: Link) -> None:
        self._link = link
        self._dispatcher, self._prompt = Dispatcher(link), PromptDisplay(link)
        self._drawn: Display | None = None

    @property
    def _front(self) -> Display:
        return self._prompt if self._link.picture.prompt else self._dispatcher

    def banner(self) -> str | None:
        picture = self._link.picture
        return None if picture.prompt and not picture.stale else link_banner(picture)

    def update(self, now_s: float) -> bool:
        return self._front.update(now_s) or self._front is not self._drawn

    def draw(self, viewport: Viewport) -> None:
        self._drawn = self._front
        self._drawn.draw(viewport)

    def shown(self, now_s: float) -> None:
        self._front.shown(now_s)

    def on_key(self, key: Key) -> bool:
        return self._front.on_key(key)

    def on_text(self, text: str) -> bool:
        return self._front.on_text(text)

    def on_pointer(self, pointer: Pointer) -> bool:
        return self._front.on_pointer(pointer)


def open_dispatcher(
    link: Link,
    *,
    place: Tile | tuple[int, int] = Tile.MAP,
    poll: Callable[[], object] | None = None,
    until: Callable[[], bool] | None = None,
    on_frame: Callable[[Frame], object] = lambda frame: None,
) -> None:
    """Returns when the window is closed or `until` says so: by default, when the session ends."""

    def ended() -> bool:
        return link.picture.phase is Phase.ENDED and not link.picture.prompt

    desk = Desk(link)
    run_window(
        desk, "railsim dispatcher", place=place, frames_per_s=30,
        poll=poll or link.poll, until=until or ended, banner=desk.banner, on_frame=on_frame,
    )  # fmt: skip
