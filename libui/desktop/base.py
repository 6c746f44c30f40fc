"""What a window needs of its system. Each system overrides what pyglet leaves undone there."""

from collections.abc import Callable
from typing import Any, NamedTuple

import pyglet


class Area(NamedTuple):
    """Part of the desktop, from the top left corner of the main screen."""

    x: int
    y: int
    width: int
    height: int

    @classmethod
    def of(cls, screen: Any) -> "Area":
        return cls(screen.x, screen.y, screen.width, screen.height)

    def overlap(self, other: "Area") -> int:
        width = min(self.x + self.width, other.x + other.width) - max(self.x, other.x)
        height = min(self.y + self.height, other.y + other.height) - max(self.y, other.y)
        return max(width, 0) * max(height, 0)


class Desktop:
    def __init__(self) -> None:
        self._position = ""
        self._key_age_s: float | None = None

    def screens(self) -> list[Any]:
        """pyglet's screens, the main one first."""
        display = pyglet.display.get_display()
        return [display.get_default_screen(), *display.get_screens()]

    def work_area(self, screen: Any) -> Area:
        """The part of a screen that is free for windows."""
        return Area.of(screen)

    def area_of(self, window: Any) -> Area:
        x, y = window.get_location()
        return Area(x, y, *window.get_size())

    def move(self, window: Any, x: int, y: int) -> None:
        window.set_location(x, y)

    def fill(self, window: Any, screen: Any) -> None:
        window.set_fullscreen(True, screen)
        self.move(window, screen.x, screen.y)

    def attach(self, window: Any, meanwhile: Callable[[], None]) -> None:
        """Follow a window's keys, and close it when the system asks the program to quit.

        `meanwhile` is called often while the system keeps `dispatch_events` from returning.
        """

    def key_position(self) -> str:
        """The name, on a US keyboard, of the key whose event is being handled.

        It is empty for a key that is the same on all keyboards.
        """
        return self._position

    def key_age_s(self) -> float | None:
        """How long ago the system took in the key whose event is being handled, if it says."""
        return self._key_age_s
