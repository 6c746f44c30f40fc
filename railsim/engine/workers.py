"""Spreading work over this machine's cores."""

import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ProcessPoolExecutor, wait
from contextlib import suppress
from itertools import islice
from multiprocessing.connection import Connection
from threading import Thread
from typing import Final, TypeVar

from libfiles.errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")

_QUEUED_FOR_EACH: Final = 3
_MOST_ON_WINDOWS: Final = 61  # Python refuses more.
_WAKING_S: Final = 0.25  # On Windows, Ctrl-C does not end a wait.


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_workers(
    work: Callable[[Item], Result], items: Iterable[Item], jobs: int, place: object
) -> Generator[Result, None, None]:
    """The results as they come. Closing the generator ends the workers at once."""
    if jobs == 1:
        yield from map(work, items)
        return
    jobs = min(jobs, _MOST_ON_WINDOWS) if sys.platform == "win32" else jobs
    context = multiprocessing.get_context("spawn")
    lifeline, held = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(jobs, context, _start_worker, (lifeline,))
    waiting = iter(items)
    running: set[Future[Result]] = set()
    try:
        while True:
            room = _QUEUED_FOR_EACH * jobs - len(running)
            running |= {pool.submit(work, item) for item in islice(waiting, room)}
            if not running:
                return
            done, running = wait(running, _WAKING_S, FIRST_COMPLETED)
            yield from (future.result() for future in done)
    except BrokenExecutor:
        cause = "a worker was killed, perhaps for want of memory. Run this again to carry on"
        raise InputError(place, cause) from None
    finally:
        held.close()
        pool.shutdown()


def _start_worker(lifeline: Connection) -> None:
    """A worker ends as soon as its parent lets go of the line, even by being killed."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=watch, daemon=True).start()
