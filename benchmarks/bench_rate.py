"""Rare rates: against exact answers, near 1e-7 accidents an hour, and against plain counting."""

import json
import os
from collections.abc import Iterator
from functools import partial
from math import log
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.command import railsim_cost
from benchmarks.figure import Figure
from benchmarks.rare_scenarios import plain_rate, rare_error, rare_hazard
from benchmarks.tandem_queue import PUBLISHED, TandemQueue
from librisk import rare_rate
from railsim.engine.workers import local_workers

# How often the cause comes: for a rate near 1e-7, and for one that so many plain runs can count.
CAUSES = {
    "hazard": (rare_hazard, 5e-8, (0.1, 600), 10_000),
    "driver's error": (rare_error, 3e-5, (15.0, 200), 15_000),
}
SEEDS = 200


def measure() -> Iterator[Figure]:
    yield from _queues()
    yield from _railways()


def _queues() -> Iterator[Figure]:
    with local_workers(2, "the queues") as workers:
        for capacity, exact in PUBLISHED.items():
            start = partial(TandemQueue, capacity)
            value, (low, high), _ = rare_rate(start, error=0.1, runner=workers.in_order).rate
            yield Figure(f"Queues of {capacity}: the chance", value, "", spread=(low, high))
            apart = 1.96 * abs(log(value / exact) / log(high / value))
            yield Figure(f"Queues of {capacity}: off by", apart, "standard errors", at_most=3)
        results = workers.in_order(partial(rare_rate, partial(TandemQueue, 8)), range(SEEDS))
        covered = sum(r.rate.interval.low <= PUBLISHED[8] <= r.rate.interval.high for r in results)
    yield Figure("Queues of 8: 95% intervals that cover", 100 * covered / SEEDS, "%", 90, 98)


def _railways() -> Iterator[Figure]:
    with TemporaryDirectory() as name:
        os.environ["RAILSIM_CACHE"] = name
        for cause, (write, rare, common, runs) in CAUSES.items():
            label = f"A rare {cause}"
            seconds, rate = _rate(write(Path(name), rare), 0.3)
            yield Figure(f"{label}: an hour", rate["per_hour"], "", spread=rate["interval"])
            yield Figure(f"{label}: time to ±30%", seconds, "s", at_most=600)
            yield Figure(f"{label}: gain in simulated hours", rate["gain"], "×")
            scenario = write(Path(name), *common)
            rate, plain = _rate(scenario, 0.1)[1], plain_rate(scenario, runs, jobs=2)
            label = f"A commoner {cause}"
            yield Figure(f"{label}: an hour", rate["per_hour"], "", spread=rate["interval"])
            reach = 1.96 * plain.standard_error
            spread = plain.per_hour - reach, plain.per_hour + reach
            yield Figure(f"{label}: by plain simulation", plain.per_hour, "", spread=spread)
            apart = plain.standard_errors_from(rate)
            yield Figure(f"{label}: the two differ by", apart, "standard errors", at_most=3)
        seconds, rate = _rate(rare_error(Path(name), 30.0, 12.0), 0.3)
        label = "A rare run of common errors"
        yield Figure(f"{label}: an hour", rate["per_hour"], "", spread=rate["interval"])
        yield Figure(f"{label}: time to ±30%", seconds, "s")
        yield Figure(f"{label}: gain in simulated hours", rate["gain"], "×")


def _rate(scenario: Path, error: float) -> tuple[float, dict[str, Any]]:
    out = scenario.with_suffix(".json")
    cost = railsim_cost("risk", "rate", scenario, "--error", error, "--jobs", 2, "--out", out)
    return cost.seconds, json.loads(out.read_bytes())
