"""Caltrain's 92 weekday trips, on its line as `route import --tracks 2` makes it."""

import os
import time
import warnings
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.figure import Figure
from libdb.log import Event
from libdb.log_reader import read_log
from pathnet.sources import Choice, import_route
from railsim import Simulation

REFERENCE = Path(__file__).resolve().parents[2] / "shared" / "reference"
FEED = Path(os.environ.get("RAILSIM_REFERENCE", REFERENCE)).resolve() / "gtfs-caltrain"
WHOLE_LINE = "6512100-CT-17JUL-Combo-Weekday-01"
ARRIVALS = 1481 - 92  # The feed's calls on a weekday, but for each trip's first.
SCENARIO = "route = 'line.toml'\ntimetable = '{feed}'\ntimetable_date = 2017-07-25\n"


def measure():
    if not FEED.is_dir():
        print("  skipped: set RAILSIM_REFERENCE to the folder that holds gtfs-caltrain")
        return
    with TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
        scenario, session = Path(scratch) / "day.toml", Path(scratch) / "session"
        import_route(FEED, Choice(trip=WHOLE_LINE, tracks="2"), scenario.with_name("line.toml"))
        scenario.write_text(SCENARIO.format(feed=FEED))
        for way, out in (("unrecorded", None), ("recorded", session)):
            started_s = time.process_time()
            simulation = Simulation(scenario, driver="autopilot", out=out)
            simulation.advance()
            speed = simulation.time_s / (time.process_time() - started_s)
            yield Figure(f"The whole day, {way}", speed, "× real time", at_least=100)
        yield Figure("Accidents", len(simulation.accidents), "", at_most=0)
        yield from punctuality(session, simulation.train_ids)


def punctuality(session, train_ids):
    delays_s = [_delays_s(session / f"train-{name}.tsv") for name in train_ids]
    last_s = [each[-1] for each in delays_s]
    every_s = [delay_s for each in delays_s for delay_s in each]
    yield Figure("Arrivals", len(every_s), "", at_least=ARRIVALS)
    near = sum(abs(delay_s) <= 120 for delay_s in every_s)
    yield Figure("Arrivals within two minutes, early or late", near, "", at_least=ARRIVALS / 2)
    yield Figure("Median delay at the last call", median(last_s), "s", at_most=120)
    in_time = sum(delay_s <= 120 for delay_s in last_s)
    yield Figure("Trains that end at most two minutes late", in_time, "", at_least=46)
    yield Figure("Greatest delay at any call", max(every_s), "s", at_most=1200)


def _delays_s(log):
    return [float(row.fields["delay_s"]) for row in read_log(log, [Event.STOP])]
