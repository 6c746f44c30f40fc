"""The frame loop of a process's one window."""

import gc
import sys
from collections.abc import Callable
from enum import Enum
from time import perf_counter, sleep
from typing import Any, NamedTuple

from libui import graphics
from libui.banner import draw_banner
from libui.display import Display, Viewport
from libui.events import Events

_POLL_S = 0.002
_SPARE_S = 0.002  # With less time than this before a frame is due, nothing is prepared.
_TITLE_BAR_PX = 32


class Tile(Enum):
    """A window's place, as shares of the screen: left, top, right, bottom."""

    VIEW = (0.0, 0.0, 2 / 3, 0.58)
    PANEL = (0.0, 0.58, 2 / 3, 1.0)
    CAB = (0.0, 0.0, 2 / 3, 1.0)
    MAP = (2 / 3, 0.0, 1.0, 1.0)


class Frame(NamedTuple):
    shown_s: float
    took_s: float  # With any time by which preparing made it start late.


def run_window(
    display: Display,
    title: str,
    *,
    place: Tile | tuple[int, int] = (1280, 720),
    frames_per_s: float = 60.0,
    poll: Callable[[], object] = lambda: None,
    until: Callable[[], bool] = lambda: False,
    banner: Callable[[], str | None] = lambda: None,
    on_frame: Callable[[Frame], object] = lambda frame: None,
) -> None:
    """Show a display until its window is closed or `until` says so.

    Input is read and `poll` is called every few milliseconds. A frame is drawn as soon as the
    display has changed, but no more often than `frames_per_s`. While `banner` gives a text, the
    picture is dimmed under it. F11 fills the screen.
    """
    window = _open(title, place)
    events = Events(display)
    window.push_handlers(events)
    try:
        # The first frame is slow. It comes before the first poll, which lets a session start.
        notice = banner()
        _draw(window, display, notice)
        gc.freeze()  # A full collection of all that was loaded would cost a frame.
        due_s, preparing, overrun_s = perf_counter(), False, 0.0
        while not (events.closed or until()):
            window.dispatch_events()
            poll()
            if events.full_screen_asked:
                events.full_screen_asked = False
                window.set_fullscreen(not window.fullscreen)
            now_s = perf_counter()
            if now_s < due_s:
                if preparing and due_s - now_s > _SPARE_S:
                    preparing = display.prepare()
                    overrun_s = max(perf_counter() - due_s, 0.0)
                else:
                    sleep(min(due_s - now_s, _POLL_S))
                continue
            drawn_notice, notice = notice, banner()
            if not (display.update(now_s) or events.disturbed or notice != drawn_notice):
                sleep(_POLL_S)
                continue
            events.disturbed = False
            _draw(window, display, notice)
            shown_s = perf_counter()
            display.shown(shown_s)
            on_frame(Frame(shown_s, shown_s - now_s + overrun_s))
            preparing, overrun_s = True, 0.0
            due_s = max(due_s + 1 / frames_per_s, now_s + 0.5 / frames_per_s)
    finally:
        window.close()


def _open(title: str, place: Tile | tuple[int, int]) -> Any:
    screen = graphics.screen()
    if isinstance(place, Tile):
        left, top, right, bottom = place.value
        x, y = round(screen.width * left), round(screen.height * top) + _TITLE_BAR_PX
        width, height = round(screen.width * right) - x, round(screen.height * bottom) - y
    else:
        width, height = min(place[0], screen.width), min(place[1], screen.height)
        x, y = (screen.width - width) // 2, (screen.height - height) // 2
    window = graphics.open_context(
        width=width, height=height, caption=title, resizable=True, visible=False, vsync=False
    )
    # A software renderer has no refresh to wait for; imitating one would only delay input.
    window.set_vsync(not graphics.is_software())
    graphics.spread_renderer()
    window.set_minimum_size(320, 180)
    window.set_visible()
    window.set_location(screen.x + x, screen.y + y)
    if sys.platform == "darwin":
        window.activate()
    return window


def _draw(window: Any, display: Display, notice: str | None) -> None:
    width, height = window.get_framebuffer_size()
    viewport = Viewport(0, 0, max(width, 1), max(height, 1))
    display.draw(viewport)
    if notice:
        draw_banner(viewport, notice)
    window.flip()
