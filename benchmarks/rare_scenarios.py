"""Scenarios whose accidents come from one rare cause, at any rarity, and their plain rates."""

from functools import partial
from importlib.resources import files
from itertools import chain
from math import hypot, log, sqrt
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import tomlkit

from railsim import Simulation
from railsim.engine.workers import local_workers

_SHARES = 16

# The simulated driver's errors, each of which a scenario can have or lack.
_ERRORS = (
    "lapses_per_hour", "distractions_per_hour", "misread_signal_chance", "expect_clear_chance",
    "lost_place_per_hour", "misjudge_rail_chance",
)  # fmt: skip

_SHUTTLE = """
format = 1
route = "valley"
duration_s = {duration_s}
after_accident = "continue"

[crossings]
stuck_chance = {chance}
stuck_within_m = [600, 2200]
stuck_for_s = [40, 100]

[[trains]]
id = "101"
driver = "human"
calls = ["Aldermoor", "Brookfield", "Castleton"]
shuttle = true
"""

_CURVE = """
format = 1
route = "moorland"
duration_s = 180
simulated_driver = "driver.toml"

[protection]
unfitted = [{ from_m = 2000, to_m = 9600 }]

[[trains]]
id = "101"
driver = "human"
calls = ["Highcross", "Kirkby"]
start_m = 2100
start_kmh = 198
"""


class Plain(NamedTuple):
    per_hour: float
    standard_error: float

    def standard_errors_from(self, measured: dict[str, Any]) -> float:
        """Of the difference between the logarithms, to what `risk rate --json` gave."""
        own = log(measured["interval"][1] / measured["per_hour"]) / 1.96
        gap = abs(log(measured["per_hour"] / self.per_hour))
        return gap / hypot(own, self.standard_error / self.per_hour)


def rare_hazard(folder: Path, stuck_chance: float, duration_s: float = 3600.0) -> Path:
    """The shipped simulated driver shuttles, and may meet a stuck vehicle."""
    return _write(
        folder / "hazard.toml", _SHUTTLE.format(chance=stuck_chance, duration_s=duration_s)
    )


def rare_error(folder: Path, lapses_per_hour: float, lapse_s: float = 25.0) -> Path:
    """A sharp curve with no protection, and a driver whose only fault is to lapse."""
    driver = tomlkit.parse((files("railsim_data") / "drivers" / "typical.toml").read_text("utf-8"))
    driver.update(dict.fromkeys(_ERRORS, 0), lapses_per_hour=lapses_per_hour, lapse_s=lapse_s)
    _write(folder / "driver.toml", tomlkit.dumps(driver))
    return _write(folder / "error.toml", _CURVE)


def plain_rate(scenario: Path, runs: int, jobs: int = 1) -> Plain:
    """By counting the accidents of ordinary runs."""
    with local_workers(jobs, scenario) as workers:
        shares = [range(first, runs, _SHARES) for first in range(_SHARES)]
        done = list(chain(*workers.in_order(partial(_run_plainly, scenario), shares)))
    accidents, hours = np.array(done).T
    per_hour = accidents.sum() / hours.sum()
    return Plain(per_hour, (accidents - per_hour * hours).std(ddof=1) * sqrt(runs) / hours.sum())


def _run_plainly(scenario: Path, seeds: range) -> list[tuple[int, float]]:
    done = []
    for seed in seeds:
        simulation = Simulation(scenario, seed=seed, driver="simulated")
        simulation.advance()
        done.append((len(simulation.accidents), simulation.time_s / 3600))
    return done


def _write(path: Path, text: str) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path
