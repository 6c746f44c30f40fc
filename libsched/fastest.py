"""The fastest runs that timetables are made from. Those of a long journey are kept in the cache."""

import re
import struct
from bisect import bisect_left
from contextlib import suppress
from hashlib import blake2b
from pathlib import Path
from typing import Final, NamedTuple

from libdb.road_file import network_digest
from libfiles.cache import cache_folder, code_stamp, mark_used, prune_folder
from libfiles.errors import InputError
from libfiles.writing import write_atomically
from librail.journey import Journey, Run, fastest_runs_between, plan_journey
from librail.network import Network
from librail.per_network import per_network
from librail.rolling_stock import RollingStock

PACE_STEPS: Final = 24
CACHED_FROM_M: Final = 100_000.0  # A shorter course is too quickly run to be worth a file.

_RECORD: Final = struct.Struct(f"<{PACE_STEPS + 2}d")  # A run's time, and then its pace.
_SEAL_BYTES: Final = 16
_ENTRY_FILE: Final = re.compile(r"[0-9a-f]{32}\.runs")


class RunSummary(NamedTuple):
    time_s: float
    pace_m: tuple[float, ...]  # How far the train has come, at equal steps of that time.


@per_network
def summarise_runs(
    network: Network, stock: RollingStock, stations: tuple[int, ...], marks_m: tuple[float, ...]
) -> tuple[RunSummary, ...]:
    """From each mark to the next, on the course of the journey that calls at `stations`."""
    journey = plan_journey(network, stations)
    if journey.course.end_m < CACHED_FROM_M:
        return _work_out(stock, journey, marks_m)
    inputs = (code_stamp("librail", "libsched"), network_digest(network), stock, stations, marks_m)
    name = blake2b(repr(inputs).encode(), digest_size=16).hexdigest()
    path = cache_folder() / "runs" / f"{name}.runs"
    runs = _read(path)
    if runs is None:
        runs = _work_out(stock, journey, marks_m)
        _write(path, runs)
    return runs


def _work_out(
    stock: RollingStock, journey: Journey, marks_m: tuple[float, ...]
) -> tuple[RunSummary, ...]:
    return tuple(map(_summary, fastest_runs_between(stock, journey.course, marks_m)))


def _summary(run: Run) -> RunSummary:
    times_s = (run.time_s[-1] * step / PACE_STEPS for step in range(PACE_STEPS + 1))
    points = (min(bisect_left(run.time_s, time_s), len(run.time_s) - 1) for time_s in times_s)
    pace_m = tuple(round(run.position_m[point] - run.position_m[0], 1) for point in points)
    return RunSummary(run.time_s[-1], pace_m)


def _read(path: Path) -> tuple[RunSummary, ...] | None:
    """None if the file is missing or damaged."""
    try:
        content = path.read_bytes()
    except OSError:
        return None
    seal, records = content[:_SEAL_BYTES], content[_SEAL_BYTES:]
    if seal != _seal(path, records):
        return None
    mark_used(path)
    return tuple(RunSummary(row[0], row[1:]) for row in _RECORD.iter_unpack(records))


def _write(path: Path, runs: tuple[RunSummary, ...]) -> None:
    records = b"".join(_RECORD.pack(run.time_s, *run.pace_m) for run in runs)
    with suppress(InputError):  # With a cache that cannot be written, a start only takes longer.
        write_atomically(path, _seal(path, records) + records)
    prune_folder(path.parent, _ENTRY_FILE)


def _seal(path: Path, records: bytes) -> bytes:
    return blake2b(path.name.encode() + records, digest_size=_SEAL_BYTES).digest()
