"""A batch on this machine's cores."""

import multiprocessing
import os
import signal
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ProcessPoolExecutor, wait
from contextlib import suppress
from itertools import islice
from multiprocessing.connection import Connection
from threading import Thread
from typing import Final

from libdb.errors import InputError
from railsim.batch.folder import BatchFolder, Totals, seeded
from railsim.session.fast import run_fast
from railsim.session.folder import create_session

_QUEUED_FOR_EACH: Final = 3


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def record(folder: BatchFolder, seed: int) -> Totals:
    with folder.draft(seed) as draft:
        session = create_session(draft, seeded(folder.inputs, seed), condition=folder.condition)
        run_fast(session)
        return Totals.of(session)


def run_locally(
    folder: BatchFolder, seeds: Sequence[int], jobs: int
) -> Generator[Totals, None, None]:
    jobs = min(jobs, len(seeds))
    if jobs == 1:
        yield from (record(folder, seed) for seed in seeds)
        return
    context = multiprocessing.get_context("spawn")
    lifeline, held = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(jobs, context, _start_worker, (lifeline,))
    waiting = iter(seeds)
    running: set[Future[Totals]] = set()
    try:
        while True:
            room = _QUEUED_FOR_EACH * jobs - len(running)
            running |= {pool.submit(record, folder, seed) for seed in islice(waiting, room)}
            if not running:
                return
            done, running = wait(running, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in done)
    except BrokenExecutor:
        cause = "a worker was killed, perhaps for want of memory. Run this again to carry on"
        raise InputError(folder.path, cause) from None
    finally:
        held.close()
        pool.shutdown()


def _start_worker(lifeline: Connection) -> None:
    """A worker ends as soon as the batch lets go of the line, even by being killed."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=watch, daemon=True).start()
