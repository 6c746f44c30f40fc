"""pyglet's window events, stamped on arrival and handed to a display in railsim's own terms."""

from time import perf_counter

import pyglet

from libui.display import Display, Gesture, Key, Pointer

_SYNONYMS = {"return": "enter", "num_enter": "enter", "num_add": "plus", "num_subtract": "minus"}


def key_name(symbol: int) -> str:
    name = str(pyglet.window.key.symbol_string(symbol)).lower().lstrip("_")
    return name[4:] if name[:4] == "num_" and name[4:].isdigit() else _SYNONYMS.get(name, name)


class Events:
    """Handlers for one pyglet window. Each returns True to keep pyglet's default from running."""

    def __init__(self, display: Display) -> None:
        self.closed = False
        self.disturbed = True  # The window must be drawn, whatever the display says.
        self.full_screen_asked = False
        self._display = display
        self._held: set[str] = set()

    def on_key_press(self, symbol: int, modifiers: int) -> bool:
        key = _key(symbol, modifiers, pressed=True)
        if key.name == "f11":
            self.full_screen_asked = True
        elif key.name not in self._held:
            self._held.add(key.name)
            self.disturbed |= self._display.on_key(key)
        return True

    def on_key_release(self, symbol: int, modifiers: int) -> bool:
        key = _key(symbol, modifiers, pressed=False)
        self._held.discard(key.name)
        self.disturbed |= self._display.on_key(key)
        return True

    def on_deactivate(self) -> None:
        # The release of a key that is down now would go to another window.
        while self._held:
            self._display.on_key(Key(self._held.pop(), pressed=False, at_s=perf_counter()))

    def on_text(self, text: str) -> None:
        if text.isprintable():
            self.disturbed |= self._display.on_text(text)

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

    def on_resize(self, width: int, height: int) -> None:
        self.disturbed = True

    def on_close(self) -> bool:
        self.closed = True
        return True

    def _point(
        self, gesture: Gesture, x: float, y: float, dx: float, dy: float,
        buttons: int = 0, modifiers: int = 0,
    ) -> None:  # fmt: skip
        mouse = pyglet.window.mouse
        other = "middle" if buttons & mouse.MIDDLE else "left"
        button = "right" if buttons & mouse.RIGHT else other
        shift = bool(modifiers & pyglet.window.key.MOD_SHIFT)
        pointer = Pointer(gesture, x, y, button, dx, dy, shift, perf_counter())
        self.disturbed |= self._display.on_pointer(pointer)


def _key(symbol: int, modifiers: int, pressed: bool) -> Key:
    keys = pyglet.window.key
    shift, control = modifiers & keys.MOD_SHIFT, modifiers & keys.MOD_ACCEL
    return Key(key_name(symbol), pressed, bool(shift), bool(control), perf_counter())
