"""The cab's windows in software rendering: frame times, delays and memory. It needs Xvfb.

A delay is taken from outside, from a key's going down to a change of pixels on the X server. The
key also changes the safety state, some ticks later. The log says how long that took, and the rest
is the gauge's delay.
"""

import json
import random
import signal
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter, sleep

import numpy as np

from benchmarks.cab_screen import Screen, own_screen
from benchmarks.figure import Figure
from benchmarks.stolen import Stolen
from dashboard_server.elements.lever_gauge import travel
from dashboard_server.layout import lay_out
from dashboard_server.panel import shown_areas
from libdb.settings import CabSettings
from libui.canvas import Box, Canvas
from libui.display import Viewport
from railsim import open_session
from railsim.engine.session.folder import SessionFolder

_PROGRAMS = [sys.executable, "-m", "benchmarks.cab_programs"]
_ALL = ("train", "driving_view", "dashboard", "dispatcher")
_PRESSES = 200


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
        with subprocess.Popen(command, env=screen.environment, stderr=subprocess.DEVNULL) as host:
            try:
                delays_ms = _delays_ms(screen)
                memory_mb = max(map(_peak_mb, _family(host.pid)))
            finally:
                host.send_signal(signal.SIGINT)
        session = open_session(Path(folder) / "session")
        programs, lasted_s = session.meta.timing["programs"], session.simulated_s
        delays_ms[:, 1] -= _until_new_state_ms(session)
    for what, delay_ms in zip(("lever to panel", "state to gauge"), delays_ms.T, strict=True):
        p99_ms = np.percentile(delay_ms, 99)
        yield Figure(f"{name}: {what}, 99th percentile", p99_ms, "ms", at_most=most_ms)
    for program in (each for each in programs if each["frames"]):
        window = program["name"].split()[0]
        if window == "view":  # The others draw only when something has changed.
            yield Figure(f"{name}: view", program["frames"] / lasted_s, "frames/s", at_least=30)
        p99_ms = 1000 * program["frame_p99_s"]
        yield Figure(f"{name}: {window}'s frame, 99th percentile", p99_ms, "ms")
    yield Figure(f"{name}: largest process", memory_mb, "MB", at_most=300)


def _delays_ms(screen: Screen) -> np.ndarray:
    """For each press, until the lever's handle has moved and until the gauge's words have."""
    left, top, width, height = screen.focus("railsim panel")
    viewport = Viewport(0, 0, width, height)
    least_size, boxes = lay_out(viewport, shown_areas(CabSettings(aid="preview")))
    scale, slot, risk = (
        Canvas(viewport, *least_size).scale,
        travel(boxes["lever"]),
        boxes["risk"],
    )
    handle, words = Box(slot.x - 14, slot.bottom - 6, 4, 1), Box(risk.x, risk.bottom - 11, 300, 1)
    rows = [
        (left + round(x * scale), top + round(y * scale), round(long * scale))
        for x, y, long, _ in (handle, words)
    ]
    while max(screen.row(*rows[1])[::4]) < 150:  # Dim until the session has started.
        sleep(0.1)
    screen.press("c")
    sleep(1.0)
    chance = random.Random(1)
    delays_ms = []
    for key in ("End", "0") * (_PRESSES // 2):
        sleep(chance.uniform(0.05, 0.15))
        delays_ms.append(_changes_ms(screen, key, rows))
    return np.array(delays_ms)


def _changes_ms(screen: Screen, key: str, rows: list[tuple[int, int, int]]) -> list[float]:
    before, changed_ms = {row: screen.row(*row) for row in rows}, {}
    pressed_s = perf_counter()
    screen.press(key)
    while len(changed_ms) < len(rows):
        sleep(0.002)
        for row in before.keys() - changed_ms.keys():
            if screen.row(*row) != before[row]:
                changed_ms[row] = 1000 * (perf_counter() - pressed_s)
        if perf_counter() - pressed_s > 10:
            raise TimeoutError(f"the panel did not answer the key {key}")
    return [changed_ms[row] for row in rows]


def _until_new_state_ms(session: SessionFolder) -> list[float]:
    waits_ms, pressed_s = [], None
    for row in session.rows(session.subject_ids[0], ["command", "safety_state"]):
        if row.fields.get("action") == "lever":
            pressed_s = float(row.fields["at_s"])
        elif row.event == "safety_state" and pressed_s is not None:
            waits_ms.append(1000 * (row.time_s - pressed_s))
            pressed_s = None
    return waits_ms


def _family(pid: int) -> list[int]:
    threads = Path(f"/proc/{pid}/task").glob("*/children")
    return [pid, *(int(child) for thread in threads for child in thread.read_text().split())]


def _peak_mb(pid: int) -> float:
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) / 1000
