"""Everything that a live session writes, written off the thread that ticks."""

import hashlib
import os
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Final

from libdb.errors import InputError
from libdb.log import Event
from libnet.protocol import Offer

FLUSH_EVERY_S: Final = 0.25


def ends_log(rows: str) -> bool:
    return rows.rsplit("\t", 5)[1:2] == [Event.END]


class LogFile:
    """A log that grows at its end. What the disk will not take stays in memory until it does."""

    def __init__(self, path: Path) -> None:
        self.path = path
        content = path.read_bytes()
        self._hash = hashlib.sha256(content)
        self._size = self._stored = len(content)
        self._waiting: deque[bytes] = deque()

    @property
    def stored(self) -> bool:
        return self._stored == self._size

    @property
    def offer(self) -> Offer:
        return Offer(self._hash.hexdigest(), self._size)

    def append(self, rows: str) -> None:
        if data := rows.encode():
            self._hash.update(data)
            self._size += len(data)
            self._waiting.append(data)

    def flush(self) -> None:
        if not self._waiting:
            return
        data = b"".join([self._waiting.popleft() for _ in range(len(self._waiting))])
        try:
            # Writing at the last known end, a second attempt covers what the first left.
            with self.path.open("r+b") as file:
                file.seek(self._stored)
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            self._waiting.appendleft(data)
            raise InputError(self.path, f"it cannot be written: {error.strerror}") from None
        self._stored += len(data)


class Disk:
    """One thread adds work, and another calls `flush`."""

    def __init__(self) -> None:
        self.fault = ""  # Why the last flush failed.
        self._logs: list[LogFile] = []
        self._tasks: deque[Callable[[], object]] = deque()

    @property
    def stored(self) -> bool:
        return not self._tasks and all(log.stored for log in self._logs)

    def open(self, path: Path) -> LogFile:
        self._logs.append(LogFile(path))
        return self._logs[-1]

    def later(self, task: Callable[[], object]) -> None:
        """Do this at the next flush, and again at each until it succeeds."""
        self._tasks.append(task)

    def flush(self) -> None:
        faults = [_attempt(log.flush) for log in tuple(self._logs)]
        while self._tasks:
            if fault := _attempt(self._tasks[0]):
                faults.append(fault)
                break
            self._tasks.popleft()
        self.fault = next(filter(None, faults), "")


@contextmanager
def flushing(disk: Disk) -> Iterator[None]:
    """Flush four times a second, and once more at the end however it comes."""
    done = threading.Event()

    def keep_flushing() -> None:
        while not done.wait(FLUSH_EVERY_S):
            disk.flush()
        disk.flush()

    thread = threading.Thread(target=keep_flushing, name="disk")
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def _attempt(task: Callable[[], object]) -> str:
    try:
        task()
    except (ValueError, OSError) as error:
        return str(error)
    return ""
