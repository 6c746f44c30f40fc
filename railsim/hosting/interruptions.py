"""Ctrl-C and its kin as a count, so that a loop can finish its work before it ends."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Final

_NAMES: Final = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
_ECHO_S: Final = 0.3  # A shell or a wrapper may pass on a signal that has come already.


@dataclass
class Interruptions:
    count: int = 0
    _last_s: float = -math.inf

    def add(self, *_: object) -> None:
        now_s = time.monotonic()
        if now_s - self._last_s > _ECHO_S:
            self.count, self._last_s = self.count + 1, now_s


@contextmanager
def counting_interruptions() -> Iterator[Interruptions]:
    interruptions = Interruptions()
    on_main_thread = threading.current_thread() is threading.main_thread()
    numbers = [getattr(signal, name) for name in _NAMES if on_main_thread and hasattr(signal, name)]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) is signal.SIG_IGN:
        numbers = [number for number in numbers if number != signal.SIGHUP]  # Under nohup.
    before = {number: signal.signal(number, interruptions.add) for number in numbers}
    try:
        yield interruptions
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
