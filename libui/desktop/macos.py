"""macOS. Written from pyglet's source, and tested only against a model of it."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

import pyglet

from libfiles.interruptions import keeping_signal_handlers
from libui.desktop.base import Area, Desktop
from libui.keyboard import BY_MAC_CODE

_TERMINATE_CANCEL = 0
_KEY_EVENTS = (10, 11)  # NSEventTypeKeyDown and NSEventTypeKeyUp. No others have a key code.


class MacOS(Desktop):
    def __init__(self) -> None:
        """pyglet answers signals and Cmd+Q with Cocoa's `terminate:`, which skips every `finally`.

        So the signals are given back, and Cocoa's request to quit closes the window instead.
        """
        super().__init__()
        with keeping_signal_handlers():
            app: Any = import_module("pyglet.app")
        self._application = app.platform_event_loop.NSApp

        def applicationShouldTerminate_(delegate: object, sender: object) -> int:
            for window in list(app.windows):
                window.dispatch_event("on_close")
            return _TERMINATE_CANCEL

        delegate_class = import_module("pyglet.app.cocoa")._AppDelegate_Implementation._AppDelegate
        delegate_class.method("Q@")(applicationShouldTerminate_)
        self._application.setDelegate_(self._application.delegate())  # Cocoa looks at it anew.

    def area_of(self, window: Any) -> Area:
        """Cocoa counts up from the main screen's foot. pyglet takes the window's own screen's."""
        content = window._nswindow.contentRectForFrameRect_(window._nswindow.frame())
        top = self.screens()[0].height - content.origin.y - content.size.height
        return Area(*map(round, (content.origin.x, top, content.size.width, content.size.height)))

    def move(self, window: Any, x: int, y: int) -> None:
        bottom = self.screens()[0].height - y - self.area_of(window).height
        point = import_module("pyglet.libs.darwin.cocoapy").NSPoint(x, bottom)
        window._nswindow.setFrameOrigin_(point)

    def attach(self, window: Any, meanwhile: Callable[[], None]) -> None:
        """pyglet's clock runs only while a window is being resized, as nothing else ticks it."""
        pyglet.clock.schedule(lambda _: meanwhile() if window.context else None)

    def key_position(self) -> str:
        event = self._application.currentEvent()
        is_key = event is not None and event.type() in _KEY_EVENTS
        return BY_MAC_CODE.get(event.keyCode(), "") if is_key else ""
