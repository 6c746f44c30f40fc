"""The frame loop of a process's one window."""

import gc
import sys
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from time import perf_counter, sleep
from typing import Any, NamedTuple

from libfiles.interruptions import counting_interruptions
from libui import graphics
from libui.banner import draw_banner
from libui.desktop import desktop
from libui.desktop.base import Area
from libui.display import Display, Viewport
from libui.events import Events
from libui.screens import FullScreen, chosen_screen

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
    picture is dimmed under it. F11 fills the screen. Ctrl-C, a signal to end and the system's own
    Quit all close the window, so that the caller can finish its work.
    """
    with counting_interruptions() as interruptions:
        screen, filling = chosen_screen()
        area = _area_for(place, desktop().work_area(screen))
        window = _open(title, area, screen)
        try:
            full_screen = FullScreen(window)
            if filling:
                full_screen.fill(screen, area)
            events = Events(display, desktop().key_position)
            window.push_handlers(events)
            # The first frame is slow. It comes before the first poll, which lets a session start.
            frames = _Frames(window, display, events, frames_per_s, poll, banner, on_frame)
            desktop().attach(window, frames.meanwhile)
            while not (events.closed or interruptions.count or until()):
                window.dispatch_events()
                if events.full_screen_asked:
                    events.full_screen_asked = False
                    full_screen.toggle()
                if idle_s := frames.turn():
                    sleep(idle_s)
        finally:
            window.close()


@dataclass
class _Frames:
    """Draws a display's first frame, and then each when it is due."""

    window: Any
    display: Display
    events: Events
    frames_per_s: float
    poll: Callable[[], object]
    banner: Callable[[], str | None]
    on_frame: Callable[[Frame], object]

    def __post_init__(self) -> None:
        self._notice = self.banner()
        _draw(self.window, self.display, self._notice)
        gc.freeze()  # A full collection of all that was loaded would cost a frame.
        self._due_s, self._preparing, self._overrun_s = perf_counter(), False, 0.0
        self._error: Exception | None = None

    def turn(self) -> float:
        """Poll, and draw if it is time. Gives how long the caller may sleep."""
        if self._error:
            raise self._error
        self.poll()
        display, now_s = self.display, perf_counter()
        if now_s < self._due_s:
            if not (self._preparing and self._due_s - now_s > _SPARE_S):
                return min(self._due_s - now_s, _POLL_S)
            self._preparing = display.prepare()
            self._overrun_s = max(perf_counter() - self._due_s, 0.0)
            return 0.0
        drawn_notice, self._notice = self._notice, self.banner()
        if not (display.update(now_s) or self.events.disturbed or self._notice != drawn_notice):
            return _POLL_S
        self.events.disturbed = False
        _draw(self.window, display, self._notice)
        shown_s = perf_counter()
        display.shown(shown_s)
        self.on_frame(Frame(shown_s, shown_s - now_s + self._overrun_s))
        self._preparing, self._overrun_s = True, 0.0
        period_s = 1 / self.frames_per_s
        self._due_s = max(self._due_s + period_s, now_s + period_s / 2)
        return 0.0

    def meanwhile(self) -> None:
        """A turn inside the system's own loop, which would swallow an error."""
        try:
            self.turn()
        except Exception as error:
            self._error = error


def _area_for(place: Tile | tuple[int, int], area: Area) -> Area:
    if isinstance(place, Tile):
        left, top, right, bottom = place.value
        x, y = round(area.width * left), round(area.height * top) + _TITLE_BAR_PX
        width, height = round(area.width * right) - x, round(area.height * bottom) - y
    else:
        width, height = min(place[0], area.width), min(place[1], area.height)
        x, y = (area.width - width) // 2, (area.height - height) // 2
    return Area(area.x + x, area.y + y, width, height)


def _open(title: str, area: Area, screen: Any) -> Any:
    window = graphics.open_context(
        width=area.width, height=area.height, screen=screen, caption=title, resizable=True,
        visible=False, vsync=False,
    )  # fmt: skip
    # A software renderer has no refresh to wait for; imitating one would only delay input.
    window.set_vsync(not graphics.is_software())
    graphics.spread_renderer()
    window.set_minimum_size(320, 180)
    window.set_visible()
    desktop().move(window, area.x, area.y)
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
