"""Fast time on one core: beside SUMO's rail model, and as trains and route grow."""

import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.figure import Figure
from benchmarks.lines import railsim_scenario, sumo_command
from librail.units import TICKS_PER_S
from railsim import Simulation
from railsim.engine.scenario import load_scenario, resolve
from railsim.engine.session.folder import create_session

REPEATS = 7


def measure():
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        yield from beside_sumo(folder, 1, 300, 3000, unrecorded=10, recorded=7)
        yield from beside_sumo(folder, 20, 500, 600, unrecorded=8, recorded=2)
        yield from growth(folder)
    yield Figure("railsim --help", median(_help_s() for _ in range(REPEATS)), "s", at_most=0.3)


def beside_sumo(folder, trains, length_km, duration_s, unrecorded, recorded):
    """The two take turns, so that whatever else the machine does falls on both."""
    scenario = railsim_scenario(folder, trains, length_km, duration_s)
    inputs, sparse = _inputs(scenario), _inputs(scenario, sample_s=10)
    programs = Path(os.environ["RAILSIM_PEERS"]) / "bin"
    command = sumo_command(programs, folder, trains, length_km, duration_s)
    turns = [
        (
            _sumo_updates_a_second(command),
            _speed(None, inputs),
            _speed(folder, inputs),
            _speed(folder, sparse),
        )
        for _ in range(REPEATS)
    ]
    name = f"{trains} train{'s' * (trains > 1)}"
    yield _spread(f"{name}: SUMO", [turn[0] / 1e3 for turn in turns], "thousand updates/s")
    ways = {"unrecorded": unrecorded, "recorded": recorded, "sampled as in a batch": None}
    for column, (way, at_least) in enumerate(ways.items(), 1):
        speeds = [turn[column] for turn in turns]
        yield _spread(f"{name}, {way}", [speed / 1e3 for speed in speeds], "thousand updates/s")
        ratios = [speed / turn[0] for speed, turn in zip(speeds, turns, strict=True)]
        yield _spread(f"{name}, {way} ÷ SUMO", ratios, "×", at_least)


def growth(folder):
    sizes = [(50, 1100, 300), (5, 1100, 1200), (5, 200, 1200)]
    worlds = [_inputs(railsim_scenario(folder, *size)) for size in sizes]
    turns = [[_speed(folder, inputs) for inputs in worlds] for _ in range(2 * REPEATS)]
    real_time = [fifty / 50 / TICKS_PER_S for fifty, _, _ in turns]
    crowding = [long / fifty for fifty, long, _ in turns]
    length = [short / long for _, long, short in turns]
    yield _spread("50 trains against real time", real_time, "×", at_least=1)
    yield _spread("A train's tick among 50 ÷ among 5", crowding, "×", at_most=1.5)
    yield _spread("A tick on 1,100 km ÷ on 200 km", length, "×", at_most=1.2)


def _inputs(scenario, **changes):
    return resolve(load_scenario(scenario, changes))


def _speed(folder, inputs):
    """Train updates a second, with the simulated driver and signalling.

    With a folder, also with the safety state, reliability and logs on disk.
    """
    session = folder and create_session(folder / "session", inputs)
    simulation = Simulation.of(inputs, None, session)
    started_s = time.perf_counter()
    simulation.advance()
    taken_s = time.perf_counter() - started_s
    if session:
        shutil.rmtree(session.folder)
    return simulation.time_s * TICKS_PER_S * len(inputs.plan.trains) / taken_s


def _sumo_updates_a_second(command):
    """SUMO's own figure, which leaves out its loading."""
    printed = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return float(re.search(r"UPS: ([\d.]+)", printed)[1])


def _help_s():
    started_s = time.perf_counter()
    subprocess.run([sys.executable, "-m", "railsim", "--help"], check=True, capture_output=True)
    return time.perf_counter() - started_s


def _spread(name, values, unit, at_least=None, at_most=None):
    return Figure(name, median(values), unit, at_least, at_most, (min(values), max(values)))
