"""A study of 96 sessions of three hours: simulated on two cores and on one, then fitted."""

import shutil
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median, median_low
from tempfile import TemporaryDirectory

from benchmarks.command import Cost, railsim_cost
from benchmarks.figure import Figure
from railsim.engine.batch.running import batch_inputs

SESSIONS = 96
TURNS = 7

Costs = Sequence[Cost]


def _batch(out: Path, jobs: int, sessions: int = SESSIONS) -> Cost:
    shutil.rmtree(out, ignore_errors=True)
    return railsim_cost("batch", "shuttle", "--sessions", sessions, "--jobs", jobs, "--out", out)


def _halves(folder: Path) -> Cost:
    """Two batches that share nothing: the most that this machine's second core can give."""
    with ThreadPoolExecutor(2) as pool:
        return max(pool.map(lambda name: _batch(folder / name, 1, SESSIONS // 2), "ab"))


def _gain(name: str, ones: Costs, twos: Costs, at_least: float | None = None) -> Figure:
    ratios = [one.seconds / two.seconds for one, two in zip(ones, twos, strict=True)]
    return Figure(name, median(ratios), "times", at_least, spread=(min(ratios), max(ratios)))


def measure() -> Iterator[Figure]:
    batch_inputs("shuttle")  # Builds the route, which only the first batch ever waits for.
    with TemporaryDirectory() as folder:
        study = Path(folder, "study")
        turns = [(_halves(Path(folder)), _batch(study, 1), _batch(study, 2)) for _ in range(TURNS)]
        fit = railsim_cost("risk", "fit", study)
        report = railsim_cost("report", study, "--out", Path(folder, "report.html"))
        stored_mb = sum(path.stat().st_size for path in study.rglob("*.*")) / 1e6
    halves, ones, twos = zip(*turns, strict=True)
    one, two = median_low(ones), median_low(twos)
    yield Figure("One session of three hours, on one core", one.seconds / SESSIONS, "s")
    yield Figure("One session on disk", stored_mb / SESSIONS, "MB")
    yield _gain("Two cores against one", ones, twos, at_least=1.7)
    yield _gain("Two separate halves at once against one", ones, halves)
    yield Figure("Simulating and fitting 96 sessions", two.seconds + fit.seconds, "s", at_most=90)
    yield Figure("Memory of the largest worker", two.peak_mb, "MB", at_most=300)
    yield Figure("The report on 96 sessions", report.seconds, "s")
    yield Figure("Memory for the report", report.peak_mb, "MB", at_most=500)
