"""The cab's windows in software rendering: frame times, delays and memory. It needs Xvfb.

A delay is taken from outside, from its cause to a change of pixels on the X server. The lever's
cause is a key's going down. The gauge's is an order to the host to fell a tree before the moving
train, or to clear it, so that delay takes in the railway, the train, the forecast and the panel.
"""

import json
import random
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter, sleep

import numpy as np

from benchmarks.cab_screen import Screen, own_screen
from benchmarks.figure import Figure
from benchmarks.stolen import Stolen
from dashboard_server.elements.lever_gauge import travel
from dashboard_server.forecast_gauge import parts_of
from dashboard_server.layout import lay_out
from dashboard_server.panel import shown_areas
from libdb.settings import CabSettings
from libui.canvas import Canvas
from libui.display import Viewport
from railsim import open_session

_PROGRAMS = [sys.executable, "-m", "benchmarks.cab_programs"]
_ALL = ("train", "driving_view", "dashboard", "dispatcher")
_TRIALS = 200
_GAUGE_MS = 150
_SPEEDING_UP_S = 20.0  # After which the train could not stop short of the tree.


def measure() -> Iterator[Figure]:
    with own_screen("1280x720") as screen:
        for look in ("day", "dusk", "night", "classic"):
            yield from _view_alone(screen, look, "dry")
        for weather in ("fog", "rain", "snow"):
            yield from _view_alone(screen, "day", weather)
        yield from _session(screen, "all windows on 1280×720", _ALL, 100)
    with own_screen("1920x1080") as screen:
        yield from _session(screen, "panel alone, 1280×422", ("train", "dashboard"), 50)
        yield from _session(screen, "all windows on 1920×1080", _ALL, 100)


def _view_alone(screen: Screen, look: str, weather: str) -> Iterator[Figure]:
    stolen = Stolen()
    printed = subprocess.check_output([*_PROGRAMS, "view", look, weather], env=screen.environment)
    took_ms, name = 1000 * np.array(json.loads(printed)), f"view alone, {look}, {weather}"
    yield Figure(f"{name}: median frame", np.median(took_ms), "ms")
    yield Figure(f"{name}: 99th percentile", np.percentile(took_ms, 99), "ms", at_most=16.7)
    yield stolen.figure(name)


def _session(screen: Screen, name: str, roles: tuple[str, ...], most_ms: float) -> Iterator[Figure]:
    with TemporaryDirectory() as folder:
        command = [*_PROGRAMS, "session", f"{folder}/session", *roles]
        pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.DEVNULL, "bufsize": 0}
        with subprocess.Popen(command, env=screen.environment, **pipes) as host:
            try:
                lever_ms, gauge_ms = _delays_ms(screen, host.stdin.write)
                memory_mb = max(map(_peak_mb, _family(host.pid)))
            finally:
                host.send_signal(signal.SIGINT)
        session = open_session(Path(folder) / "session")
        programs, lasted_s = session.meta.timing["programs"], session.simulated_s
    for what, delays_ms, limit_ms in (
        ("lever to panel", lever_ms, most_ms),
        ("cause to gauge", gauge_ms, _GAUGE_MS),
    ):
        p99_ms = np.percentile(delays_ms, 99)
        yield Figure(f"{name}: {what}, 99th percentile", p99_ms, "ms", at_most=limit_ms)
    for program in (each for each in programs if each["frames"]):
        window = program["name"].split()[0]
        if window == "view":  # The others draw only when something has changed.
            yield Figure(f"{name}: view", program["frames"] / lasted_s, "frames/s", at_least=30)
        p99_ms = 1000 * program["frame_p99_s"]
        yield Figure(f"{name}: {window}'s frame, 99th percentile", p99_ms, "ms")
    yield Figure(f"{name}: largest process", memory_mb, "MB", at_most=300)


def _delays_ms(screen: Screen, order: Callable[[bytes], object]) -> tuple[list[float], list[float]]:
    """Until the lever's handle has moved, and until the gauge's plate has changed its colour."""
    left, top, width, height = screen.focus("railsim panel")
    viewport = Viewport(0, 0, width, height)
    least_size, boxes = lay_out(viewport, shown_areas(CabSettings(aid="preview")))
    scale = Canvas(viewport, *least_size).scale
    slot, gauge = travel(boxes["lever"]), parts_of(boxes["risk"])
    handle, plate, figure = (
        partial(screen.row, left + round(x * scale), top + round(y * scale), round(long * scale))
        for x, y, long in (
            (slot.x - 14, slot.bottom - 6, 4),
            (gauge.plate.centre[0], gauge.plate.y + 3, 4),
            (gauge.figure.x, gauge.figure.centre[1], 100),
        )
    )
    while max(figure()[::4]) < 150:  # Dim until the session has started.
        sleep(0.1)
    screen.press("c")
    sleep(1.0)
    lever_ms = changes_ms(handle, [partial(screen.press, key) for key in ("End", "0")])
    screen.press("Home")
    sleep(_SPEEDING_UP_S)
    screen.press("0")
    return lever_ms, changes_ms(plate, [partial(order, word) for word in (b"fell\n", b"clear\n")])


def changes_ms(pixels: Callable[[], bytes], causes: list[Callable[[], object]]) -> list[float]:
    """Each of the causes in turn must change the pixels."""
    chance, delays_ms = random.Random(1), []
    for cause in causes * (_TRIALS // len(causes)):
        sleep(chance.uniform(0.05, 0.15))
        before, caused_s = pixels(), perf_counter()
        cause()
        while pixels() == before:
            sleep(0.002)
            if perf_counter() - caused_s > 10:
                raise TimeoutError(f"the panel did not answer {cause}")
        delays_ms.append(1000 * (perf_counter() - caused_s))
    return delays_ms


def _family(pid: int) -> list[int]:
    threads = Path(f"/proc/{pid}/task").glob("*/children")
    return [pid, *(int(child) for thread in threads for child in thread.read_text().split())]


def _peak_mb(pid: int) -> float:
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) / 1000
