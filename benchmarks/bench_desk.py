"""The dispatcher's desk with 50 trains on the corridor, in software rendering. It needs Xvfb.

A click is timed from outside: from the button's going down until the pixels show the railway's
answer. With the graph open the desk predicts all the time, and the host's ticks are watched.
"""

import signal
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from time import sleep

import numpy as np

from benchmarks.bench_cab import changes_ms
from benchmarks.cab_screen import Screen, own_screen
from benchmarks.figure import Figure
from benchmarks.stolen import Stolen
from ctc.display.bars import button_row
from ctc.display.layout import canvas_for, lay_out
from libnet.protocol import Role
from libui.display import Viewport
from railsim import open_session
from railsim.engine.scenario import load_scenario, resolve

TRAINS = 50
_SPACING_M = 5400
_SECOND_BUTTON = 230  # From the left of its row. It switches automatic route setting.


def measure() -> Iterator[Figure]:
    with own_screen("1280x720") as screen:
        yield from _desk(screen, "panel", [])
        yield from _desk(screen, "map", ["o"])
        yield from _desk(screen, "graph", ["g"])


def _desk(screen: Screen, view: str, keys: list[str]) -> Iterator[Figure]:
    stolen, name = Stolen(), f"{TRAINS} trains, {view}"
    with TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "benchmarks.bench_desk", f"{folder}/session"]
        with subprocess.Popen(command, env=screen.environment, stderr=subprocess.DEVNULL) as host:
            try:
                clicks_ms = _clicks_ms(screen, keys)
            finally:
                host.send_signal(signal.SIGINT)
        session = open_session(Path(folder) / "session")
        host, desk = session.meta.timing["programs"]
        running = len(list(session.rows(None, ["entered"])))
    yield Figure(f"{name}: on the railway", running, "trains", at_least=TRAINS)
    yield Figure(f"{name}: frame, 99th percentile", 1000 * desk["frame_p99_s"], "ms", at_most=33.3)
    yield Figure(f"{name}: click, median", np.median(clicks_ms), "ms")
    yield Figure(f"{name}: click, 99th percentile", np.percentile(clicks_ms, 99), "ms", at_most=100)
    yield Figure(f"{name}: ticks over 10 ms late", host["late_ticks"], f"of {host['ticks']}")
    yield Figure(f"{name}: 99% of ticks start within", 1000 * host["tick_p99_s"], "ms", at_most=10)
    yield stolen.figure(name)


def _clicks_ms(screen: Screen, keys: list[str]) -> list[float]:
    screen.focus("railsim dispatcher")
    sleep(5.0)
    left, top, width, height = screen.focus("railsim dispatcher")
    canvas = canvas_for(Viewport(0, 0, width, height))
    row = button_row(lay_out(canvas, TRAINS, works=True).work)
    x = left + round((row.x + _SECOND_BUTTON) * canvas.scale)
    y = top + round((row.y + 2) * canvas.scale)
    for key in keys:
        screen.press(key)
    sleep(3.0)
    return changes_ms(partial(screen.row, x, y, 4), [partial(screen.click, x, y)] * 2)


def crowded_corridor() -> dict[str, object]:
    """Half run up and half down, from 80 km/h."""
    trains = [
        {"id": str(101 + 2 * number + is_down), "stock": "regional", "start_kmh": 80}
        | {"track": track, "start_m": 8000 + number * _SPACING_M, "calls": [terminus]}
        for number in range(TRAINS // 2)
        for is_down, (track, terminus) in enumerate([("up", "Ostermouth"), ("down", "Norhaven")])
    ]
    return {"trains": trains, "events": []}


if __name__ == "__main__":
    from railsim.engine.session.folder import create_session
    from railsim.live.hosting.launcher import run_live
    from railsim.live.hosting.setup import Setup

    inputs = resolve(load_scenario("line-failure", crowded_corridor()), seed=1)
    setup = Setup(roles=(Role.DISPATCHER,), awaited=(Role.DISPATCHER,), fullscreen=True)
    run_live(create_session(Path(sys.argv[1]), inputs), setup)
