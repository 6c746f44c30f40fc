"""Ctrl-C and its kin as a count, so that a loop can finish its work before it ends."""

import ctypes
import math
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Final

_NAMES: Final = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
_ECHO_S: Final = 0.3  # A shell or a wrapper may pass on a signal that has come already.
_CTRL_CLOSE_EVENT: Final = 2  # Those above it are for logging off and shutting down.
_LAST_WORK_S: Final = 4.5  # Windows ends a program 5 s after its console is closed.

_handlers: list[object] = []  # Windows may call one at any time, so none is ever freed.


@dataclass
class Interruptions:
    count: int = 0
    by_ctrl_c: bool = False
    _last_s: float = -math.inf

    def add(self, number: int = 0, *_: object) -> None:
        self.by_ctrl_c |= number == signal.SIGINT
        now_s = time.monotonic()
        if now_s - self._last_s > _ECHO_S:
            self.count, self._last_s = self.count + 1, now_s


@contextmanager
def counting_interruptions() -> Iterator[Interruptions]:
    """Inside another use of it, this gives the same count."""
    counter = getattr(signal.getsignal(signal.SIGTERM), "__self__", None)
    if isinstance(counter, Interruptions):
        yield counter
        return
    interruptions = Interruptions()
    with keeping_signal_handlers() as numbers, _surviving_the_console(interruptions):
        for number in numbers:
            if not (number.name == "SIGHUP" and signal.getsignal(number) is signal.SIG_IGN):
                signal.signal(number, interruptions.add)  # But not under nohup.
        yield interruptions


@contextmanager
def delaying_ctrl_c() -> Iterator[None]:
    """The work inside ends in order. Then a Ctrl-C has its usual effect, and exit status."""
    with counting_interruptions() as interruptions:
        yield
    if interruptions.by_ctrl_c:
        raise KeyboardInterrupt


@contextmanager
def keeping_signal_handlers() -> Iterator[list[signal.Signals]]:
    """Afterwards, the signals that this gives are handled as they were before."""
    on_main_thread = threading.current_thread() is threading.main_thread()
    numbers = [getattr(signal, name) for name in _NAMES if on_main_thread and hasattr(signal, name)]
    before = {number: signal.getsignal(number) for number in numbers}
    try:
        yield numbers
    finally:
        for number, handler in before.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)


@contextmanager
def _surviving_the_console(interruptions: Interruptions) -> Iterator[None]:
    """When its console is closed, Windows ends a program as soon as the handler returns."""
    if sys.platform == "win32":

        @ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)
        def handler(event: int) -> bool:
            if event >= _CTRL_CLOSE_EVENT:
                interruptions.add()
                time.sleep(_LAST_WORK_S)
            return event >= _CTRL_CLOSE_EVENT

        _handlers.append(handler)
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, True)
        try:
            yield
        finally:
            if not interruptions.count:  # Removing a handler would wait for it to return.
                ctypes.windll.kernel32.SetConsoleCtrlHandler(handler, False)
    else:
        yield
