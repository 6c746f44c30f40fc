"""A hundred trains that all want to leave at once on `valley`, against five."""

import shutil
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.figure import Figure
from ctc.railway import Railway
from libdb.log import Event
from libdb.log_reader import parse_row
from libnet.recorder import Recorder
from libnet.row_reader import report_of
from librail.units import TICKS_PER_S, ticks
from railsim import Simulation
from railsim.engine.scenario import load_scenario, resolve
from railsim.engine.session.folder import create_session
from railsim.engine.world import World

REPEATS = 5
DURATION_S = 3600
UP = ["Aldermoor", "Brookfield", "Castleton"]
DOWN = UP[::-1]
QUEUES = {
    "one way": lambda n: {"calls": UP},
    "both ways": lambda n: {"calls": (UP, DOWN)[n % 2]},
    "shuttles": lambda n: {"calls": (UP, DOWN)[n % 2], "shuttle": True},
    "six services": lambda n: {
        "calls": (UP, DOWN, UP[1:], DOWN[1:], UP[:2], DOWN[:2])[n % 6],
        "departs_s": 10 * n,
        "driver": "simulated",
    },
}


def measure():
    with TemporaryDirectory() as scratch:
        for name in QUEUES:
            few, many = _inputs(name, 5), _inputs(name, 100)
            for way, folder in (("unrecorded", None), ("recorded", Path(scratch) / "session")):
                ratios = [_tick_s(many, folder) / _tick_s(few, folder) for _ in range(REPEATS)]
                yield _spread(f"{name}, {way}: a train's tick among 100 ÷ among 5", ratios, 1.5)
            yield from railway_alone(name, few, many)


def railway_alone(name, few, many):
    """Trains that wait to enter cost little, so they could hide a railway that grows."""
    runs = [(inputs, _reports(inputs)) for inputs in (few, many)]
    turns = [[_railway_ticks_s(*run) for run in runs] for _ in range(REPEATS)]
    for column, trains in enumerate((5, 100)):
        costs = [sum(turn[column][0]) / turn[column][1] * 1e9 for turn in turns]
        title = f"{name}: the railway's part of a running train's tick, among {trains}"
        yield Figure(title, median(costs), "ns", spread=(min(costs), max(costs)))
    # The same tick does the same work in each turn, so its least time is free of interruptions.
    worst_s = max(map(min, zip(*(ticks_s for _, (ticks_s, _) in turns), strict=True)))
    yield Figure(f"{name}: the railway's worst tick, among 100", worst_s * 1e3, "ms", at_most=5)


def _inputs(name, count):
    trains = [{"id": f"T{n}", **QUEUES[name](n)} for n in range(count)]
    return resolve(load_scenario("traffic", {"trains": trains, "duration_s": DURATION_S}))


def _tick_s(inputs, folder):
    simulation = Simulation.of(inputs, None, folder and create_session(folder, inputs))
    started_s = time.process_time()
    simulation.advance()
    taken_s = time.process_time() - started_s
    if folder:
        shutil.rmtree(folder)
    return taken_s / (simulation.time_s * TICKS_PER_S * len(inputs.plan.trains))


def _reports(inputs):
    """Those that the railway hears in each tick."""
    recorder = Recorder()
    world = World(inputs, None, {None: recorder})
    world.run(ticks(DURATION_S))
    reports = [[] for _ in range(world.railway.tick)]
    for row in map(parse_row, recorder.take().splitlines()):
        if row.event == Event.REPORT:
            reports[ticks(row.time_s)].append(report_of(row))
    return reports


def _railway_ticks_s(inputs, reports_by_tick):
    """The time of each tick that has reports or admits trains, and the running trains' ticks."""
    railway = Railway(inputs.plan, inputs.network)
    ticks_s, train_ticks = [], 0
    for reports in reports_by_tick:
        started_s = time.perf_counter()
        for report in reports:
            railway.receive(report)
        railway.step()
        if reports or railway.tick % TICKS_PER_S == 0:
            ticks_s.append(time.perf_counter() - started_s)
        train_ticks += len(railway.infrastructure.running)
    return ticks_s, train_ticks


def _spread(name, ratios, at_most):
    return Figure(name, median(ratios), "×", at_most=at_most, spread=(min(ratios), max(ratios)))
