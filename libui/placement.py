"""Where a window and its instruments are on the screen, for eye tracking."""

from time import perf_counter
from typing import Any

from libnet.protocol import Placement, Rectangle
from libui.desktop import desktop
from libui.desktop.base import Area
from libui.display import Display, Viewport
from libui.events import Events
from libui.screens import screens

_SETTLED_S = 0.3


class Settling:
    """A window that is being dragged has no place worth recording."""

    def __init__(self) -> None:
        self._due_s: float | None = None

    def has_settled(self, events: Events) -> bool:
        """True once, soon after each move."""
        if events.moved:
            events.moved, self._due_s = False, perf_counter() + _SETTLED_S
        if self._due_s is None or perf_counter() < self._due_s:
            return False
        self._due_s = None
        return True


def placement_of(window: Any, display: Display) -> Placement:
    place, found = desktop().area_of(window), [Area.of(screen) for screen in screens()]
    screen = max(found, key=place.overlap)
    left, top = place.x - screen.x, place.y - screen.y
    width, height = (max(side, 1) for side in window.get_framebuffer_size())
    scale = place.width / width  # A dense screen has several pixels to each of the desktop's.

    def rectangle(name: str, part: Viewport) -> Rectangle:
        x, y = left + scale * part.x, top + scale * (height - part.y - part.height)
        return Rectangle(name, *map(round, (x, y, scale * part.width, scale * part.height)))

    whole = Viewport(0, 0, width, height)
    areas = {"window": whole, **display.areas(whole)}
    rectangles = tuple(rectangle(name, part) for name, part in areas.items())
    number = found.index(screen) + 1
    return Placement(number, screen.width, screen.height, bool(window.fullscreen), rectangles)
