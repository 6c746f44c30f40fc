"""What a fork costs, and what scripted events cost."""

import pickle
import shutil
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

import tomlkit

from benchmarks.figure import Figure
from libfiles.shipped import shipped
from railsim import Simulation

REPEATS = 9
EVENTS = 1000


def measure():
    yield from forks()
    with TemporaryDirectory() as scratch:
        yield from scripted_events(Path(scratch))


def forks():
    """At moments all through the demo, in which two trains run towards each other."""
    simulation, turns = Simulation("demo", driver="autopilot", changes={"events": []}), []
    while simulation.time_s < 560:
        simulation.advance(10)
        fork_s, fork = _timed(simulation.fork)
        seeded_s, _ = _timed(simulation.fork, seed=2)
        pickled_s, _ = _timed(lambda: pickle.loads(pickle.dumps(simulation)))
        turns.append((fork_s, seeded_s, pickled_s, _timed(fork.advance, 30)[0]))
    yield _spread("A fork of two trains", [turn[0] * 1e3 for turn in turns], "ms")
    for column, name in enumerate(["A fork", "A fork with a new seed"]):
        ratios = [turn[column] / turn[3] for turn in turns]
        yield _spread(f"{name} ÷ simulating its two trains for 30 s", ratios, "×", at_most=1)
    yield _spread("Pickling and unpickling", [turn[2] * 1e3 for turn in turns], "ms")


def scripted_events(folder):
    """Three hours of the shuttle, from reading its file to the end. No event alters the drive."""
    plain, scripted = shipped("scenarios")["shuttle"], folder / "scripted.toml"
    events = tomlkit.dumps({"events": list(_events(Random(1)))})
    scripted.write_text(f"{plain.read_text()}\n{events}")
    for way, out in {"recorded": folder / "session", "unrecorded": None}.items():
        turns = [(_run_s(plain, out), _run_s(scripted, out)) for _ in range(REPEATS)]
        added = [100 * (with_s / without_s - 1) for without_s, with_s in turns]
        yield _spread(f"{EVENTS:,} scripted events add, {way}", added, "%", at_most=20)


def _events(chance):
    """A third happen, a third wait for the odometer, and a third for a train to come near."""
    for number in range(EVENTS):
        at_s = round(chance.uniform(0, 10_800), 1)
        yield [
            {"action": "weather", "target": "route", "at_s": at_s},
            {"action": "fail", "target": "motor", "at_m": 1e7 + number},
            {"action": "stick_vehicle", "target": "Mill Lane", "within_m": 1e-6, "at_s": at_s},
        ][number % 3]


def _run_s(scenario, out):
    taken_s, _ = _timed(lambda: Simulation(scenario, out=out).advance())
    if out:
        shutil.rmtree(out)
    return taken_s


def _timed(function, *arguments, **options):
    started_s = perf_counter()
    result = function(*arguments, **options)
    return perf_counter() - started_s, result


def _spread(name, values, unit, at_most=None):
    return Figure(name, median(values), unit, None, at_most, (min(values), max(values)))
