"""pyglet's window events, stamped and handed to a display in railsim's own terms."""

from collections.abc import Callable
from time import perf_counter

import pyglet

from libui.display import Display, Gesture, Key, Pointer
from libui.keyboard import key_names


class Events:
    """Handlers for one pyglet window. Each returns True to keep pyglet's default from running."""

    def __init__(
        self,
        display: Display,
        key_position: Callable[[], str] = str,
        key_age_s: Callable[[], float | None] = lambda: None,
    ) -> None:
        self.keys_are_dated = False  # By the system, so that a slow frame does not make one late.
        self.closed = False
        self.disturbed = True  # The window must be drawn, whatever the display says.
        self.moved = True  # Or resized.
        self.full_screen_asked = False
        self.display = display
        self._key_position, self._key_age_s = key_position, key_age_s
        self._held: dict[str, Key] = {}  # By position if it is known, for Shift changes a name.

    def on_key_press(self, symbol: int | None, modifiers: int) -> bool:
        position = self._key_position()
        key = _key(symbol, position, modifiers, pressed=True)
        age_s = self._key_age_s()
        self.keys_are_dated = age_s is not None
        key = key._replace(at_s=key.at_s - (age_s or 0.0))
        if key.name not in ("", "f11") and (position or key.name) not in self._held:
            self._held[position or key.name] = key
            self._offer(key)
        return True

    def on_key_release(self, symbol: int | None, modifiers: int) -> bool:
        position = self._key_position()
        key = _key(symbol, position, modifiers, pressed=False)
        # On release, as X11 makes the window anew, and would never see the key come up.
        self.full_screen_asked |= key.name == "f11"
        pressed = self._held.pop(position or key.name, key)
        self._offer(key._replace(name=pressed.name, alias=pressed.alias))
        return True

    def on_deactivate(self) -> None:
        # The release of a key that is down now would go to another window.
        while self._held:
            self._offer(self._held.popitem()[1]._replace(pressed=False, at_s=perf_counter()))

    def on_text(self, text: str) -> None:
        """Where the sign on a key of the top row is of no use, its digit is offered."""
        if text.isprintable():
            used, position = self.display.on_text(text), self._key_position()
            if not used and position.isdigit() and not text.isdecimal():
                used = self.display.on_text(position)
            self.disturbed |= used

    def on_mouse_motion(self, x: float, y: float, dx: float, dy: float) -> None:
        self._point(Gesture.MOVE, x, y, dx, dy)

    def on_mouse_press(self, x: float, y: float, button: int, modifiers: int) -> None:
        self._point(Gesture.PRESS, x, y, 0, 0, button, modifiers)

    def on_mouse_release(self, x: float, y: float, button: int, modifiers: int) -> None:
        self._point(Gesture.RELEASE, x, y, 0, 0, button, modifiers)

    def on_mouse_drag(
        self, x: float, y: float, dx: float, dy: float, buttons: int, modifiers: int
    ) -> None:
        self._point(Gesture.DRAG, x, y, dx, dy, buttons, modifiers)

    def on_mouse_scroll(self, x: float, y: float, scroll_x: float, scroll_y: float) -> None:
        self._point(Gesture.SCROLL, x, y, scroll_x, scroll_y)

    def on_expose(self) -> None:
        self.disturbed = True

    def on_move(self, x: int, y: int) -> None:
        self.moved = True

    def on_resize(self, width: int, height: int) -> None:
        self.disturbed = self.moved = True

    def on_close(self) -> bool:
        self.closed = True
        return True

    def _offer(self, key: Key) -> None:
        used = self.display.on_key(key)
        if key.alias and not used:
            used = self.display.on_key(key._replace(name=key.alias, alias=""))
        self.disturbed |= used

    def _point(
        self, gesture: Gesture, x: float, y: float, dx: float, dy: float,
        buttons: int = 0, modifiers: int = 0,
    ) -> None:  # fmt: skip
        mouse = pyglet.window.mouse
        other = "middle" if buttons & mouse.MIDDLE else "left"
        button = "right" if buttons & mouse.RIGHT else other
        shift = bool(modifiers & pyglet.window.key.MOD_SHIFT)
        pointer = Pointer(gesture, x, y, button, dx, dy, shift, perf_counter())
        self.disturbed |= self.display.on_pointer(pointer)


def _key(symbol: int | None, position: str, modifiers: int, pressed: bool) -> Key:
    keys = pyglet.window.key
    name, alias = key_names(symbol, position)
    # Windows gives AltGr, with which many letters are typed, as Ctrl and Alt.
    control = modifiers & keys.MOD_ACCEL and not modifiers & keys.MOD_ALT
    shift = modifiers & keys.MOD_SHIFT
    return Key(name, pressed, bool(shift), bool(control), perf_counter(), alias)
