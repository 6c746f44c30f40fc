"""What a timetable needs to know of the fastest runs."""

from bisect import bisect_left
from typing import Final, NamedTuple

from libdb.network_cache import cached_per_network
from librail.journey import Run, fastest_runs_between, plan_journey
from librail.network import Network
from librail.rolling_stock import RollingStock

PACE_STEPS: Final = 24


class RunSummary(NamedTuple):
    time_s: float
    pace_m: tuple[float, ...]  # How far the train has come, at equal steps of that time.


@cached_per_network
def summarise_runs(
    network: Network, stock: RollingStock, stations: tuple[int, ...], marks_m: tuple[float, ...]
) -> tuple[RunSummary, ...]:
    """From each mark to the next, on the course of the journey that calls at `stations`."""
    course = plan_journey(network, stations).course
    return tuple(map(summarise, fastest_runs_between(stock, course, marks_m)))


def summarise(run: Run) -> RunSummary:
    times_s = (run.time_s[-1] * step / PACE_STEPS for step in range(PACE_STEPS + 1))
    points = (min(bisect_left(run.time_s, time_s), len(run.time_s) - 1) for time_s in times_s)
    pace_m = tuple(round(run.position_m[point] - run.position_m[0], 1) for point in points)
    return RunSummary(run.time_s[-1], pace_m)
