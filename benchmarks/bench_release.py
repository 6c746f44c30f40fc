"""Recorded runs beside those of release 0.1.0, which is compiled from the git history."""

import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

from benchmarks.figure import Figure

FIRST_RELEASE = "fd955a2"
TURNS = 15
RUNS_S = {"shuttle": 10_800, "traffic": 1800, "demo": 600}
_RECORDING = """
import sys, time, railsim
scenario, duration_s = sys.argv[1], float(sys.argv[2])
railsim.simulate(scenario, duration_s=1, out="first")
started_s = time.perf_counter()
session = railsim.simulate(scenario, seed=1, duration_s=duration_s, out="second")
print((time.perf_counter() - started_s) / session.simulated_s)
"""


def measure() -> Iterator[Figure]:
    with TemporaryDirectory() as scratch:
        builds = Path.cwd(), _compile_first_release(Path(scratch))
        for scenario, duration_s in RUNS_S.items():
            for what, cost in (("recording", _recording_s), ("the whole command", _command_s)):
                turns = [[cost(b, scenario, duration_s) for b in builds] for _ in range(TURNS)]
                ratios = [now / before for now, before in turns]
                name, spread = f"{scenario}, {what} ÷ in 0.1.0", (min(ratios), max(ratios))
                yield Figure(name, median(ratios), "×", at_most=1, spread=spread)


def _compile_first_release(folder: Path) -> Path:
    source, build = folder / "railsim.tar.gz", folder / "build"
    archive = ["git", "archive", "--prefix=railsim/", f"--output={source}", FIRST_RELEASE]
    subprocess.run(archive, cwd=Path(__file__).resolve().parents[1], check=True)
    _python(folder, "-m", "pip", "install", "--no-deps", "--target", build, source)
    return build


def _recording_s(build: Path, scenario: str, duration_s: int) -> float:
    """For each simulated second, in a program that has started already."""
    return float(_python(build, "-c", _RECORDING, scenario, duration_s))


def _command_s(build: Path, scenario: str, duration_s: int) -> float:
    started_s = perf_counter()
    _python(build, "-m", "railsim", "run", scenario, "--fast", "--duration", duration_s)
    return perf_counter() - started_s


def _python(build: Path, *arguments: object) -> str:
    command, environment = [sys.executable, *map(str, arguments)], {"PYTHONPATH": str(build)}
    with TemporaryDirectory() as folder:
        return subprocess.check_output(
            command, cwd=folder, env=os.environ | environment, text=True, stderr=subprocess.DEVNULL
        )
