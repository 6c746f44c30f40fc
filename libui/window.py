"""The frame loop of a process's one window."""

import gc
import sys
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import dataclass
from enum import Enum
from time import perf_counter, sleep
from typing import Any, NamedTuple

from libfiles.interruptions import counting_interruptions
from libnet.protocol import Placement
from libui import graphics, palette
from libui.banner import draw_banner
from libui.canvas import Canvas
from libui.desktop import desktop
from libui.desktop.base import Area
from libui.display import Display, Viewport
from libui.events import Events
from libui.layer import release_layers
from libui.placement import Settling, placement_of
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
    delays_keys: bool = True  # Whether a key that was pressed meanwhile is stamped only now.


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
    on_placement: Callable[[Placement], object] | None = None,
    window: "Window | None" = None,
) -> None:
    """Show a display until its window is closed or `until` says so.

    Input is read and `poll` is called every few milliseconds. A frame is drawn as soon as the
    display has changed, but no more often than `frames_per_s`. While `banner` gives a text, the
    picture is dimmed under it. F11 fills the screen. Ctrl-C, a signal to end and the system's own
    Quit all close the window, so that the caller can finish its work. A `window` that the caller
    gives stays open afterwards.
    """
    with counting_interruptions() as interruptions, ExitStack() as stack:
        window = window or stack.enter_context(closing(Window()))
        native, events = window.show(display, title, place)
        stack.callback(window.vacate)
        # The first frame is slow. It comes before the first poll, which lets a session start.
        frames = _Frames(native, display, events, frames_per_s, poll, banner, on_frame)
        window.meanwhile = frames.meanwhile
        settling = Settling()
        while not (events.closed or interruptions.count or until()):
            window.read_input()
            if on_placement and settling.has_settled(events):
                on_placement(placement_of(native, display))
            if idle_s := frames.turn():
                sleep(idle_s)


class Window:
    """It opens for its first display, and then keeps its screen, place and size for any others."""

    def __init__(self) -> None:
        self.meanwhile: Callable[[], None] = lambda: None
        self._native: Any = None
        self._events = Events(_Interlude())

    @property
    def closed(self) -> bool:
        """Whether the user has asked for that."""
        return self._events.closed

    def show(
        self, display: Display, title: str, place: Tile | tuple[int, int]
    ) -> tuple[Any, Events]:
        if self._native is None:
            self._open(title, place)
        self._events.display, self._events.moved = display, True
        return self._native, self._events

    def vacate(self) -> None:
        """Free what the last display held."""
        self._events.display, self.meanwhile = _Interlude(), lambda: None
        self._events.disturbed = True
        release_layers()
        gc.unfreeze()

    def wait(self) -> None:
        """Between two displays, call this often."""
        if self._native is not None:
            self.read_input()
            if self._events.disturbed:
                self._events.disturbed = False
                _draw(self._native, self._events.display, None)

    def read_input(self) -> None:
        self._native.dispatch_events()
        if self._events.full_screen_asked:
            self._events.full_screen_asked = False
            self._full_screen.toggle()
            self._events.moved = True

    def close(self) -> None:
        if self._native is not None:
            self._native.close()

    def _open(self, title: str, place: Tile | tuple[int, int]) -> None:
        screen, filling = chosen_screen()
        area = _area_for(place, desktop().work_area(screen))
        self._native = _open(title, area, screen)
        self._full_screen = FullScreen(self._native)
        if filling:
            self._full_screen.fill(screen, area)
        self._events = Events(_Interlude(), desktop().key_position, desktop().key_age_s)
        self._native.push_handlers(self._events)
        desktop().attach(self._native, lambda: self.meanwhile())


class _Interlude(Display):
    """It has no words, as it does not know in which language the next display will be."""

    def draw(self, viewport: Viewport) -> None:
        Canvas(viewport, 1, 1).clear(palette.BACKGROUND)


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
        took_s = shown_s - now_s + self._overrun_s
        self.on_frame(Frame(shown_s, took_s, not self.events.keys_are_dated))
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
