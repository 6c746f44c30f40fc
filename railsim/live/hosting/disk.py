"""Everything that a live session writes, written off the thread that ticks."""

import hashlib
import os
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Final

from libdb.log import Event
from libfiles.errors import InputError
from libfiles.writing import not_written, patiently
from libnet.protocol import Offer

FLUSH_EVERY_S: Final = 0.25


def ends_log(rows: str) -> bool:
    return rows.rsplit("\t", 5)[1:2] == [Event.END]


class LogFile:
    """A log that grows at its end. What the disk will not take stays in memory until it does."""

    def __init__(self, path: Path) -> None:
        self.path = path
        content = patiently(path.read_bytes)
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
            with patiently(lambda: self.path.open("r+b")) as file:
                file.seek(self._stored)
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            self._waiting.appendleft(data)
            with suppress(OSError):  # Half a row would be taken for damage.
                if self.path.stat().st_size > self._stored:
                    os.truncate(self.path, self._stored)
            raise not_written(self.path, error) from None
        self._stored += len(data)

    def content(self) -> bytes:
        """What is on the disk, if it can still be read, and then what is not."""
        stored = b""
        with suppress(OSError):
            stored = self.path.read_bytes()[: self._stored]
        return stored + b"".join(self._waiting)


class Disk:
    """One thread adds work, and another calls `flush`."""

    def __init__(self) -> None:
        self.error: InputError | None = None  # Why the last flush failed.
        self._logs: list[LogFile] = []
        self._tasks: deque[Callable[[], object]] = deque()

    @property
    def fault(self) -> str:
        return str(self.error or "")

    @property
    def logs(self) -> list[LogFile]:
        return list(self._logs)

    @property
    def stored(self) -> bool:
        return not self._tasks and all(log.stored for log in self._logs)

    def open(self, path: Path) -> LogFile:
        self._logs.append(LogFile(path))
        return self._logs[-1]

    def later(self, task: Callable[[], object]) -> None:
        """Do this at the next flush, and again at each until it succeeds."""
        self._tasks.append(task)

    def flush(self, last: bool = False) -> None:
        """A task waits until the rows that were added before it are stored, except at the last."""
        due = len(self._tasks)
        errors = [_attempt(log.flush) for log in self.logs]
        for _ in range(due if last or not any(errors) else 0):
            if error := _attempt(self._tasks[0]):
                errors.append(error)
                break
            self._tasks.popleft()
        self.error = next(filter(None, errors), None)


@contextmanager
def flushing(disk: Disk) -> Iterator[None]:
    """Flush four times a second, and once more at the end however it comes."""
    done = threading.Event()

    def keep_flushing() -> None:
        while not done.wait(FLUSH_EVERY_S):
            disk.flush()
        disk.flush(last=True)

    thread = threading.Thread(target=keep_flushing, name="disk")
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def _attempt(task: Callable[[], object]) -> InputError | None:
    try:
        task()
    except InputError as error:
        return error
    except OSError as error:
        return not_written(Path(error.filename or "the session's folder"), error)
    except ValueError as error:
        return InputError("the session's record", str(error))
    return None
