"""What live scoring adds to a tick, and scoring a million rows."""

from collections.abc import Iterator
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from time import perf_counter

from benchmarks.command import railsim_cost
from benchmarks.figure import Figure
from libnet.recorder import Recorder
from railsim.engine.batch.running import batch_inputs
from railsim.engine.world import World
from sim.reliability import SCORE_TICKS

ROWS = 1_000_000
STRETCHES = 120
STRETCH_TICKS = 1500


def _live_share() -> float:
    """Scoring is timed apart, in the situations that a run passes through."""
    inputs = batch_inputs("shuttle")
    world = World(
        inputs, None, {n: Recorder() for n in [None, *(t.id for t in inputs.plan.trains)]}
    )
    update = next(iter(world.trains.values())).watch.reliability.update
    running_s = scoring_s = 0.0
    for _ in range(STRETCHES):
        start_s = perf_counter()
        world.run(STRETCH_TICKS)
        middle_s = perf_counter()
        for _ in range(STRETCH_TICKS // SCORE_TICKS):
            update()
        running_s += middle_s - start_s
        scoring_s += perf_counter() - middle_s
    return scoring_s / (running_s - scoring_s)


def _write_table(path: Path) -> None:
    chance = Random(1)
    with path.open("w") as file:
        file.write("time_s,surrounding_vehicles,ttc_s,speed_ms,longitudinal_ms2,lateral_ms2,")
        file.write("traffic_density,available_lanes,lane,visibility\n")
        for row in range(ROWS):
            figures = ",".join(f"{chance.uniform(0, most):.2f}" for most in (9, 40, 3, 3, 20))
            file.write(f"{row / 50},{row % 6},{figures},{row % 3 + 1},{row % 2 + 1},day\n")


def measure() -> Iterator[Figure]:
    yield Figure("What live scoring adds to a tick", 100 * _live_share(), "%", at_most=10)
    with TemporaryDirectory() as folder:
        _write_table(Path(folder, "drive.csv"))
        cost = railsim_cost("risk", "reliability", Path(folder, "drive.csv"), "--json")
    yield Figure("Scoring a million rows, and printing them", cost.seconds, "s")
    yield Figure("Memory to score them", cost.peak_mb, "MB", at_most=500)
