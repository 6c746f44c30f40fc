"""Building routes of 100 and 1,000 km, each in a fresh process, and opening their databases."""

import multiprocessing
import os
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

from benchmarks.figure import Figure

REPEATS = 3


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


def _build(length_km: int) -> tuple[float, float, float]:
    """Seconds to build, seconds to open, and the peak memory in MB, if the system tells it."""
    from libdb.object_file import read_objects
    from libdb.road_file import read_network
    from pathnet import build_route
    from pathnet.route_text import route_text

    with TemporaryDirectory() as folder:
        os.environ["RAILSIM_CACHE"] = folder
        small, source = Path(folder, "small.toml"), Path(folder, "route.toml")
        small.write_text(route_text(long_route(10)), "utf-8")
        source.write_text(route_text(long_route(length_km)), "utf-8")
        build_route(small)  # Imports are no part of the time, which they would flatter.
        start_s = perf_counter()
        _, road_path, object_path = build_route(source)
        built_s = perf_counter()
        read_objects(object_path, read_network(road_path))
        return built_s - start_s, perf_counter() - built_s, _peak_mb()


def _peak_mb() -> float:
    if sys.platform == "win32":
        return float("nan")
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def _best(length_km: int) -> list[float]:
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
        builds_s, opens_s, peaks_mb = zip(*pool.map(_build, [length_km] * REPEATS), strict=True)
    return [min(builds_s), min(opens_s), max(peaks_mb)]


def measure() -> Iterator[Figure]:
    short_s, _, _ = _best(100)
    long_s, open_s, peak_mb = _best(1000)
    yield Figure("Building 100 km, with scenery", short_s, "s")
    yield Figure("Building 1,000 km, with scenery", long_s, "s")
    yield Figure("1,000 km against 100 km", long_s / short_s, "times", at_most=12)
    yield Figure("Memory to build 1,000 km", peak_mb, "MB", at_most=1000)
    yield Figure("Opening both databases of 1,000 km", 1000 * open_s, "ms", at_most=100)
