"""Microsoft Windows."""

from collections.abc import Callable
from ctypes import byref, sizeof
from typing import Any

from pyglet.libs.win32 import _user32, constants, types

from libui.desktop.base import Area, Desktop
from libui.keyboard import BY_SCAN_CODE

_KEY_MESSAGES = (
    constants.WM_KEYDOWN,
    constants.WM_KEYUP,
    constants.WM_SYSKEYDOWN,
    constants.WM_SYSKEYUP,
)
_TIMER = 1
_TIMER_MS = 10  # The least that Windows allows.


class Windows(Desktop):
    def work_area(self, screen: Any) -> Area:
        """Without the taskbar, which would hide the panel's bottom line."""
        info = types.MONITORINFOEX()
        info.cbSize = sizeof(info)
        if not _user32.GetMonitorInfoW(screen._handle, byref(info)):
            return Area.of(screen)
        free = info.rcWork
        return Area(free.left, free.top, free.right - free.left, free.bottom - free.top)

    def attach(self, window: Any, meanwhile: Callable[[], None]) -> None:
        """While a window is moved or resized, or its menu is open, only a timer gets a turn."""
        handlers = window._event_handlers
        on_key = handlers[constants.WM_KEYDOWN]

        def note_position(message: int, key: int, details: int) -> Any:
            # The ninth bit marks keys outside the main block that share its scan codes.
            self._position = BY_SCAN_CODE.get(details >> 16 & 0x1FF, "")
            return on_key(message, key, details)

        def start_timer(*_: int) -> None:
            _user32.SetTimer(window._hwnd, _TIMER, _TIMER_MS, types.TIMERPROC())

        def stop_timer(*_: int) -> None:
            _user32.KillTimer(window._hwnd, _TIMER)

        def close_first(*_: int) -> int:
            """Logging off waits until the program has ended by itself."""
            window.dispatch_event("on_close")
            return 0

        handlers |= dict.fromkeys(_KEY_MESSAGES, note_position)
        handlers[constants.WM_ENTERSIZEMOVE] = handlers[constants.WM_ENTERMENULOOP] = start_timer
        handlers[constants.WM_EXITSIZEMOVE] = handlers[constants.WM_EXITMENULOOP] = stop_timer
        handlers[constants.WM_TIMER] = lambda *_: meanwhile()
        handlers[constants.WM_QUERYENDSESSION] = close_first
