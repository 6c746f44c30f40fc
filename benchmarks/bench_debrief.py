"""Answering for every incident of a three-hour session, and filming the approach to one."""

from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import railsim
from benchmarks.command import railsim_cost
from benchmarks.figure import Figure

SEEDS = range(1, 6)
FILM_S = 60


def measure() -> Iterator[Figure]:
    with TemporaryDirectory() as name:
        folder = Path(name)
        sessions = [railsim.simulate("shuttle", seed=n, out=folder / str(n)) for n in SEEDS]
        calls = [list(each.rows("101", ["accident", "near_miss"])) for each in sessions]
        yield _figure("Accidents and near misses in three hours", [len(each) for each in calls], "")
        times_s = [railsim_cost("whatif", each.folder).seconds for each in sessions]
        yield _figure("railsim whatif, on all of them", times_s, "s", at_most=5)
        ratios = []
        for session, rows in [pair for pair in zip(sessions, calls, strict=True) if pair[1]][:3]:
            from_s = rows[0].time_s - FILM_S
            stretch = ["--at", from_s, "--until", from_s + FILM_S]
            cost = railsim_cost("replay", session.folder, "--video", folder / "v.mp4", *stretch)
            ratios.append(cost.seconds / FILM_S)
        yield _figure("A minute of video, against its own length", ratios, "×", at_most=2)


def _figure(name: str, values: list[float], unit: str, at_most: float | None = None) -> Figure:
    return Figure(name, median(values), unit, at_most=at_most, spread=(min(values), max(values)))
