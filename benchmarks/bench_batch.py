"""A study of 96 sessions of three hours: simulated on two cores and on one, then fitted."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.command import railsim_cost
from benchmarks.figure import Figure
from railsim.batch.running import batch_inputs

SESSIONS = 96


def measure() -> Iterator[Figure]:
    batch_inputs("shuttle")  # Builds the route, which only the first batch ever waits for.
    with TemporaryDirectory() as folder:
        one, two = (
            railsim_cost("batch", "shuttle", "--sessions", SESSIONS, "--jobs", jobs, "--out", out)
            for jobs, out in ((1, Path(folder, "one")), (2, Path(folder, "two")))
        )
        study = Path(folder, "two")
        fit = railsim_cost("risk", "fit", study)
        report = railsim_cost("report", study, "--out", Path(folder, "report.html"))
        stored_mb = sum(path.stat().st_size for path in study.rglob("*.*")) / 1e6
    yield Figure("One session of three hours, on one core", one.seconds / SESSIONS, "s")
    yield Figure("One session on disk", stored_mb / SESSIONS, "MB")
    yield Figure("Two cores against one", one.seconds / two.seconds, "times", at_least=1.7)
    yield Figure("Simulating and fitting 96 sessions", two.seconds + fit.seconds, "s", at_most=90)
    yield Figure("Memory of the largest worker", two.peak_mb, "MB", at_most=300)
    yield Figure("The report on 96 sessions", report.seconds, "s")
    yield Figure("Memory for the report", report.peak_mb, "MB", at_most=500)
