"""The monitors: numbering them, choosing one for a window, and filling it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from libfiles.errors import InputError
from libui.desktop import desktop
from libui.desktop.base import Area
from libui.graphics import SCREEN_REMEDY
from libui.screen import has_screen, why_no_screen

_choice: ContextVar[tuple[int, bool]] = ContextVar("screen", default=(1, False))


def screens() -> list[Any]:
    """pyglet's screens: the main one, then the others from left to right. Mirrors count once."""
    if not has_screen():
        raise InputError("screen", f"there is none ({why_no_screen()}). {SCREEN_REMEDY}")
    try:
        main, *others = {Area.of(screen): screen for screen in desktop().screens()}.values()
    except Exception as error:  # Each platform and missing library raises a kind of its own.
        raise InputError("screen", f"it cannot be opened ({error}). {SCREEN_REMEDY}") from error
    return [main, *sorted(others, key=Area.of)]


def described(found: list[Any]) -> str:
    sizes = [f"{screen.width}×{screen.height}" for screen in found]
    numbered = (f"{number} is {size}" for number, size in enumerate(sizes, 1))
    return sizes[0] if len(sizes) == 1 else ", ".join(numbered)


def screen_numbered(number: int) -> Any:
    found = screens()
    if not 1 <= number <= len(found):
        have = "only screen 1" if len(found) == 1 else f"{len(found)} screens: {described(found)}"
        raise InputError("--screen", f"there is no screen {number}. This machine has {have}")
    return found[number - 1]


@contextmanager
def showing_on(screen: int | None, fullscreen: bool = False) -> Iterator[None]:
    """A window that opens inside this opens on that screen, or with None on the main one."""
    before = _choice.set((1 if screen is None else screen, fullscreen))
    try:
        yield
    finally:
        _choice.reset(before)


def chosen_screen() -> tuple[Any, bool]:
    """Where the next window opens, and whether it fills that screen."""
    number, fullscreen = _choice.get()
    return screen_numbered(number), fullscreen


class FullScreen:
    """Switches a window between its own place and the whole of the screen that it is on."""

    def __init__(self, window: Any) -> None:
        self._window = window
        self._place = Area(0, 0, 0, 0)

    def fill(self, screen: Any, place: Area) -> None:
        """`place` is where the window goes back to."""
        self._place = place
        desktop().fill(self._window, screen)

    def toggle(self) -> None:
        if self._window.fullscreen:
            self._window.set_fullscreen(False)
            desktop().move(self._window, self._place.x, self._place.y)
        else:
            place = desktop().area_of(self._window)
            self.fill(max(screens(), key=lambda screen: place.overlap(Area.of(screen))), place)
