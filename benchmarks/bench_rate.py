"""Accident rates near 1e-7 an hour, and commoner ones against plain simulation."""

import json
import os
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.command import railsim_cost
from benchmarks.figure import Figure
from benchmarks.rare_scenarios import plain_rate, rare_error, rare_hazard

# How often the cause comes: for a rate near 1e-7, and for one that so many plain runs can count.
CAUSES = {
    "hazard": (rare_hazard, 1e-7, 0.02, 4_000),
    "driver's error": (rare_error, 1.5e-5, 10.0, 20_000),
}


def measure() -> Iterator[Figure]:
    with TemporaryDirectory() as name:
        os.environ["RAILSIM_CACHE"] = name
        for cause, (write, rare, common, runs) in CAUSES.items():
            label = f"A rare {cause}"
            seconds, rate = _rate(write(Path(name), rare), 0.3)
            yield Figure(f"{label}: an hour", rate["per_hour"], "", spread=rate["interval"])
            yield Figure(f"{label}: time to ±30%", seconds, "s", at_most=600)
            yield Figure(f"{label}: gain in simulated hours", rate["gain"], "×")
            scenario = write(Path(name), common)
            rate, plain = _rate(scenario, 0.2)[1], plain_rate(scenario, runs, jobs=2)
            label = f"A commoner {cause}"
            yield Figure(f"{label}: an hour", rate["per_hour"], "", spread=rate["interval"])
            reach = 1.96 * plain.standard_error
            spread = plain.per_hour - reach, plain.per_hour + reach
            yield Figure(f"{label}: by plain simulation", plain.per_hour, "", spread=spread)
            apart = plain.standard_errors_from(rate)
            yield Figure(f"{label}: the two differ by", apart, "standard errors", at_most=3)


def _rate(scenario: Path, error: float) -> tuple[float, dict[str, Any]]:
    out = scenario.with_suffix(".json")
    cost = railsim_cost("risk", "rate", scenario, "--error", error, "--jobs", 2, "--out", out)
    return cost.seconds, json.loads(out.read_bytes())
