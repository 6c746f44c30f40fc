"""Starting on a route of 1,000 km that is in the cache, and making a second `Simulation`."""

import os
from collections.abc import Iterator
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory, mkdtemp
from time import perf_counter
from unittest.mock import patch

import tomlkit

from benchmarks.bench_routes import long_route
from benchmarks.command import cost_of, railsim_cost
from benchmarks.figure import Figure

REPEATS = 5
START_S = 1.0
SECOND_MS = 20.0
SIMULATION = "import sys, railsim; railsim.Simulation(sys.argv[1]).advance(1)"
LONG_RUNS = {
    "calling at 20 stations": ("line.toml", {}),
    "as a shuttle for a day": ("line.toml", {"shuttle": True}),
    "imported, calling at 101": ("chart.csv", {}),
}


def _long_chart() -> str:
    """A new gradient and curve in every 200 m, a limit in every 3 km, and a station in every 10."""
    chance = Random(1)
    rows = ["km,speed_kmh,gradient_permille,radius_m,station"]
    for number in range(5001):
        speed_kmh = "" if number % 15 else chance.choice([120, 160, 200])
        radius_m = chance.choice([0, 0, 3000, -4000, 5000])
        station = "" if number % 50 else f"S{number}"
        rows.append(f"{number / 5},{speed_kmh},{chance.uniform(-9, 9):.1f},{radius_m},{station}")
    return "\n".join(rows)


def _run_s(scenario: Path) -> float:
    out = mkdtemp(dir=scenario.parent)
    return railsim_cost("run", scenario, "--fast", "--duration", 1, "--out", out).seconds


def _figure(name: str, values: list[float], unit: str, at_most: float) -> Figure:
    return Figure(name, median(values), unit, at_most=at_most, spread=(min(values), max(values)))


def _long_starts(folder: Path) -> Iterator[Figure]:
    from pathnet.route_text import route_text

    (folder / "line.toml").write_text(route_text(long_route(1000)), "utf-8")
    (folder / "chart.csv").write_text(_long_chart(), "utf-8")
    scenario = folder / "scenario.toml"
    for name, (route, keys) in LONG_RUNS.items():
        trains = [{"id": "1", "driver": "human", **keys}]
        scenario.write_text(tomlkit.dumps({"route": route, "duration_s": 86_400, "trains": trains}))
        railsim_cost("route", "build", folder / route)
        yield Figure(f"1,000 km, {name}: the first run", _run_s(scenario), "s")
        runs_s = [_run_s(scenario) for _ in range(REPEATS)]
        yield _figure(f"1,000 km, {name}: a later run", runs_s, "s", START_S)
        made_s = [cost_of("-c", SIMULATION, scenario).seconds for _ in range(REPEATS)]
        yield _figure(f"1,000 km, {name}: a Simulation", made_s, "s", START_S)


def _second_simulations() -> Iterator[Figure]:
    from libfiles.shipped import shipped
    from railsim import Simulation

    for scenario in shipped("scenarios"):
        Simulation(scenario)
        times_ms = []
        for seed in range(1, 4 * REPEATS):
            start_s = perf_counter()
            Simulation(scenario, seed=seed, changes={"dwell_s": 30 + seed})
            times_ms.append(1000 * (perf_counter() - start_s))
        name = f"Another Simulation of {scenario}, with a new seed and dwell"
        yield _figure(name, times_ms, "ms", SECOND_MS)


def measure() -> Iterator[Figure]:
    with TemporaryDirectory() as folder, patch.dict(os.environ, RAILSIM_CACHE=folder):
        yield from _second_simulations()
        yield from _long_starts(Path(folder))
