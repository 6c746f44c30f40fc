"""How truly a response time is measured in software rendering, and the gap between two trials.

A program outside railsim watches the X server's pixels, and presses a key a known time after they
change. A real screen and keyboard add their own delays to this.
"""

import json
import random
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter, sleep

import numpy as np

from benchmarks.cab_screen import Screen, own_screen
from benchmarks.figure import Figure
from railsim import open_session

_STIMULI = 100
_TRIALS = 12
_STUDY = """scenario = "open-line"
changes = { duration_s = %g, protection.alerter = false, trains.101.start_mode = "autopilot" }
conditions = [{ name = "only" }]
"""
_TASKS = """tasks = [
    { kind = "drt", interval_s = [1.0, 1.3], hit_s = [0.1, 1.0] },
    { kind = "pvt", when = "after", duration_s = 3600, interval_s = [1.0, 1.3] },
]
"""


def measure() -> Iterator[Figure]:
    for size in ("1280x720", "1920x1080"):
        with own_screen(size) as screen:
            named = size.replace("x", "×")
            yield from _response_times(screen, named)
            gaps_s = _gaps_s(screen)
            yield Figure(f"{named}: between trials, median", np.median(gaps_s), "s")
            yield Figure(f"{named}: between trials, longest", max(gaps_s), "s", at_most=2)


@contextmanager
def _visit(screen: Screen, study: str) -> Iterator[tuple[Path, subprocess.Popen]]:
    """Until the first drive has started, in a window that fills the screen."""
    with TemporaryDirectory() as name:
        (Path(name) / "study.toml").write_text(study)
        command = [sys.executable, "-m", "railsim", "study", "run", f"{name}/study.toml"]
        command += ["--participant", "p01", "--out", f"{name}/out", "--fullscreen"]
        pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen(command, env=screen.environment, **pipes) as visit:
            try:
                screen.focus("railsim cab")
                while not any(_meta(path).get("windows") for path in Path(name).glob("out/p01/*")):
                    sleep(0.5)
                sleep(1.0)
                screen.press("Return")
                yield Path(name) / "out/p01", visit
            finally:
                visit.terminate()


def _meta(folder: Path) -> dict:
    with suppress(OSError):
        return json.loads((folder / "session.json").read_bytes())
    return {}


def _response_times(screen: Screen, size: str) -> Iterator[Figure]:
    with _visit(screen, _STUDY % (1.15 * _STIMULI + 10) + _TASKS) as (folder, visit):
        session = folder / "01-only"
        areas = _meta(session)["windows"][-1]["areas"]
        x, y, width, height = areas["drt"]
        light = partial(screen.row, x + width // 2, y + height // 2, 1)
        next(line for line in visit.stderr if "has started" in line)
        true_s = {"drt": _answer(lambda: light()[2] > 150, partial(screen.press, "Tab"))}
        while _meta(session)["status"] != "complete":
            sleep(0.5)
        sleep(1.5)
        screen.press("Return")
        _, _, width, height = areas["window"]
        counter = partial(screen.row, width // 2 - width // 20, height // 2, width // 10)
        sleep(0.3)
        true_s["pvt"] = _answer(lambda: _is_yellow(counter()), partial(screen.press, "space"))
        sleep(0.6)
        tasks = open_session(session).table("tasks")
    for kind, name in (("drt", "detection, view running"), ("pvt", "vigilance test")):
        measured_s = tasks[tasks["kind"] == kind]["response_s"][:_STIMULI].to_numpy(float)
        errors_ms = 1000 * (measured_s - true_s[kind])
        yield Figure(f"{size}, {name}: bias", errors_ms.mean(), "ms", at_least=-5, at_most=5)
        yield Figure(f"{size}, {name}: standard deviation", errors_ms.std(ddof=1), "ms", at_most=10)


def _is_yellow(pixels: bytes) -> bool:
    return any(
        red > 200 and blue < 120 for blue, red in zip(pixels[::4], pixels[2::4], strict=True)
    )


def _answer(is_on: Callable[[], bool], press: Callable[[], None]) -> list[float]:
    """The true times, from the middle of the look in which the pixels changed."""
    chance, times_s = random.Random(1), []
    for _ in range(_STIMULI):
        while is_on():
            sleep(0.01)
        waiting_s = off_s = perf_counter()
        while not is_on():
            off_s = perf_counter()
            if off_s - waiting_s > 10:
                raise TimeoutError("no stimulus came")
            sleep(0.001)
        changed_s = (off_s + perf_counter()) / 2
        sleep(chance.uniform(0.2, 0.5))
        times_s.append(perf_counter() - changed_s)
        press()
    return times_s


def _gaps_s(screen: Screen) -> list[float]:
    """From the end of one trial's time to the start of the next's."""
    trials = f'trials = [{{ name = "run", repeats = {_TRIALS} }}]'
    with _visit(screen, _STUDY % 3 + trials) as (_, visit):
        starts_s = [perf_counter() for line in visit.stderr if "has started" in line]
    return (np.diff(starts_s) - 3).tolist()
