"""Building routes of 100 and 1,000 km, each in a fresh process, and opening their databases."""

import multiprocessing
import os
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory, mkdtemp
from time import perf_counter
from typing import Any

from benchmarks.command import cost_of
from benchmarks.figure import Figure

REPEATS = 3
BUILD = """
import os, sys, pathnet
os.environ["RAILSIM_CACHE"] = sys.argv[1]
pathnet.build_route(sys.argv[2])
"""


def long_route(length_km: int) -> dict[str, Any]:
    """A curve and a grade in every 2 km, and a station, a loop and a crossing in every 50."""
    chance = Random(1)
    starts_m = range(0, 1000 * length_km, 50_000)
    radii_m = [chance.uniform(6000, 12_000) * (0, 1, 0, -1)[n % 4] for n in range(length_km)]
    main = {
        "name": "main",
        "segments": [{"length_m": 1000, "radius_m": r, "transition_m": 300} for r in radii_m],
        "gradients": [
            {"from_m": 2000 * n, "permille": chance.uniform(-10, 10)} for n in range(length_km // 2)
        ],
        "limits": [
            {"from_m": start_m + after_m, "speed_kmh": speed_kmh}
            for start_m in starts_m
            for after_m, speed_kmh in ((0, 160), (12_000, 300))
        ],
    }
    loops = [
        {
            "name": f"loop {start_m}",
            "beside": {"track": "main", "from_m": start_m + 5000, "to_m": start_m + 8000},
            "start": {"name": f"in {start_m}"},
            "end": {"name": f"out {start_m}"},
        }
        for start_m in starts_m
    ]
    return {
        "name": f"{length_km} km",
        "tracks": [main, *loops],
        "stations": [{"name": f"S {start_m}", "at_m": start_m + 1000} for start_m in starts_m],
        "crossings": [{"name": f"X {start_m}", "at_m": start_m + 3000} for start_m in starts_m],
    }


def _build(source: Path) -> tuple[float, Path]:
    """The seconds that it took, and the road database."""
    from pathnet import build_route

    os.environ["RAILSIM_CACHE"] = mkdtemp(dir=source.parent)
    build_route(source.with_stem("10"))  # So that imports do not flatter the ratio.
    start_s = perf_counter()
    road_path = build_route(source).road_path
    return perf_counter() - start_s, road_path


def _open_s(road_path: Path) -> float:
    from libdb.object_file import read_objects
    from libdb.road_file import read_network

    start_s = perf_counter()
    read_objects(road_path.with_suffix(".objects"), read_network(road_path))
    return perf_counter() - start_s


def measure() -> Iterator[Figure]:
    from pathnet.route_text import route_text

    fresh = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1)
    with TemporaryDirectory() as folder, fresh:
        sources = {length_km: Path(folder, f"{length_km}.toml") for length_km in (10, 100, 1000)}
        for length_km, source in sources.items():
            source.write_text(route_text(long_route(length_km)), "utf-8")
        short_s, _ = min(fresh.map(_build, [sources[100]] * REPEATS))
        long_s, road_path = min(fresh.map(_build, [sources[1000]] * REPEATS))
        opens_ms = sorted(1000 * open_s for open_s in fresh.map(_open_s, [road_path] * 5))
        peak_mb = cost_of("-c", BUILD, mkdtemp(dir=folder), sources[1000]).peak_mb
    yield Figure("Building 100 km, with scenery", short_s, "s")
    yield Figure("Building 1,000 km, with scenery", long_s, "s")
    yield Figure("1,000 km against 100 km", long_s / short_s, "times", at_most=12)
    yield Figure("Memory to build 1,000 km", peak_mb, "MB", at_most=1000)
    name, spread = "Opening both databases of 1,000 km", (opens_ms[0], opens_ms[-1])
    yield Figure(name, median(opens_ms), "ms", at_most=100, spread=spread)
