"""Words for the terminal, from a thread of their own: a terminal that blocks must stall no tick."""

import shutil
import sys
import threading
from contextlib import suppress
from queue import SimpleQueue
from typing import Self

from libfiles.errors import printable


class Terminal:
    """Lines that stay, above one that is redrawn."""

    def __init__(self) -> None:
        self.interactive = sys.stderr.isatty()
        self._queue: SimpleQueue[str | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._write, name="terminal", daemon=True)
        self._status = ""

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._queue.put(self._erasure())
        self._queue.put(None)
        self._thread.join()

    def say(self, text: str) -> None:
        self._queue.put(f"{self._erasure()}{printable(text)}\n{self._status}")

    def show_status(self, text: str) -> None:
        if not self.interactive:
            self.say(text)
        elif self._queue.empty():
            line = printable(text)[: shutil.get_terminal_size().columns - 1]
            self._queue.put(f"\r{line:<{len(self._status)}}")
            self._status = line

    def _erasure(self) -> str:
        return f"\r{'':<{len(self._status)}}\r" if self._status else ""

    def _write(self) -> None:
        while (text := self._queue.get()) is not None:
            with suppress(OSError):  # A closed terminal is no reason to lose the session.
                sys.stderr.write(text)
                sys.stderr.flush()
