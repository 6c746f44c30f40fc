"""The X Window System, and Wayland by way of it."""

from collections.abc import Callable
from importlib import import_module
from time import monotonic
from typing import Any

from libui.desktop.base import Desktop
from libui.keyboard import BY_SCAN_CODE

_FIRST_KEYCODE = 8
_KEY_PRESS = 2
_ALT_GR = 0x80  # Mod5Mask.
_OLDEST_KEY_MS = 2000  # A server on another machine has another clock.


class X11(Desktop):
    def screens(self) -> list[Any]:
        """Xinerama lists monitors as the desktop sees them, where pyglet's RandR lists plugs."""
        xlib: Any = import_module("pyglet.display.xlib")
        xlib._have_xrandr = getattr(xlib, "_have_xrandr", False) and not xlib._have_xinerama
        return super().screens()

    def fill(self, window: Any, screen: Any) -> None:
        """pyglet makes the window anew, and may take its size from late news of the old one."""
        super().fill(window, screen)
        window._width, window._height = screen.width, screen.height
        window._update_view_size()

    def attach(self, window: Any, meanwhile: Callable[[], None]) -> None:
        look_up = window._event_text_symbol
        pressed_as: dict[int, int] = {}

        def note_position(event: Any) -> Any:
            text, symbol = look_up(event)
            code, plain = event.xkey.keycode, not event.xkey.state & _ALT_GR
            self._position = BY_SCAN_CODE.get(code - _FIRST_KEYCODE, "") if plain else ""
            # The server's time is this machine's monotonic clock, in whole milliseconds.
            age_ms = (1000 * monotonic() - event.xkey.time) % 2**32
            self._key_age_s = max(age_ms - 0.5, 0.0) / 1000 if age_ms < _OLDEST_KEY_MS else None
            if event.type == _KEY_PRESS:
                return text, pressed_as.setdefault(code, symbol)
            # If Shift has changed its symbol meanwhile, pyglet would take the key for held.
            return text, pressed_as.pop(code, symbol)

        def forget_keys() -> None:
            """Their releases go to another window."""
            pressed_as.clear()
            getattr(window, "pressed_keys", set()).clear()

        window._event_text_symbol = note_position
        window.push_handlers(on_deactivate=forget_keys)
