"""Spreading work over this machine's cores."""

import multiprocessing
import os
import signal
import sys
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    wait,
)
from contextlib import contextmanager, suppress
from itertools import islice
from multiprocessing.connection import Connection
from threading import Thread
from typing import Final, TypeVar

from libfiles.errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")
_Warned = Future[tuple[Result, list[Warning | str]]]

_QUEUED_FOR_EACH: Final = 3
_MOST_ON_WINDOWS: Final = 61  # Python refuses more.
_WAKING_S: Final = 0.25  # On Windows, Ctrl-C does not end a wait.


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Workers:
    """Processes that take work, or with no `pool` this one."""

    def __init__(self, pool: Executor | None = None, count: int = 1) -> None:
        self._pool, self._room = pool, _QUEUED_FOR_EACH * count

    def as_they_come(
        self, work: Callable[[Item], Result], items: Iterable[Item]
    ) -> Iterator[Result]:
        if (pool := self._pool) is None:
            yield from map(work, items)
            return
        waiting, running = iter(items), set[Future[Result]]()
        while True:
            running |= {pool.submit(work, i) for i in islice(waiting, self._room - len(running))}
            if not running:
                return
            done, running = wait(running, _WAKING_S, FIRST_COMPLETED)
            yield from (future.result() for future in done)

    def in_order(self, work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        """The first few begin at once. A worker's warnings are given here, with its result."""
        if (pool := self._pool) is None:
            return map(work, items)
        futures = (pool.submit(_with_warnings, work, item) for item in items)
        return _results(deque(islice(futures, self._room)), futures)


@contextmanager
def local_workers(jobs: int, place: object) -> Iterator[Workers]:
    """On leaving, they end at once."""
    if jobs <= 1:
        yield Workers()
        return
    with worker_pool(jobs, place) as pool:
        yield Workers(pool, jobs)


@contextmanager
def worker_pool(jobs: int, place: object) -> Iterator[Executor]:
    jobs = min(jobs, _MOST_ON_WINDOWS) if sys.platform == "win32" else jobs
    context = multiprocessing.get_context("spawn")
    lifeline, held = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(jobs, context, _start_worker, (lifeline,))
    try:
        yield pool
    except BrokenExecutor:
        cause = "a worker was killed, perhaps for want of memory. Run this again to carry on"
        raise InputError(place, cause) from None
    finally:
        held.close()
        pool.shutdown()


def in_workers(
    work: Callable[[Item], Result], items: Iterable[Item], jobs: int, place: object
) -> Generator[Result, None, None]:
    """The results as they come. Closing the generator ends the workers at once."""
    with local_workers(jobs, place) as workers:
        yield from workers.as_they_come(work, items)


def _with_warnings(
    work: Callable[[Item], Result], item: Item
) -> tuple[Result, list[Warning | str]]:
    with warnings.catch_warnings(record=True) as caught:
        result = work(item)
    return result, [each.message for each in caught]


def _results(
    running: deque[_Warned[Result]], waiting: Iterator[_Warned[Result]]
) -> Iterator[Result]:
    while running:
        while not wait([running[0]], _WAKING_S).done:
            pass
        result, messages = running.popleft().result()
        running.extend(islice(waiting, 1))
        for message in messages:
            warnings.warn(message, stacklevel=2)
        yield result


def _start_worker(lifeline: Connection) -> None:
    """A worker ends as soon as its parent lets go of the line, even by being killed."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=watch, daemon=True).start()
