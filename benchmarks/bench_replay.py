"""Opening a three-hour session in the replay viewer, and seeking in it."""

import sys
from collections.abc import Iterator
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np
import pyglet

import railsim
from benchmarks.figure import Figure

SEEKS = 200


def measure() -> Iterator[Figure]:
    pyglet.options.headless = sys.platform == "linux"
    from concurrent.futures import ThreadPoolExecutor

    from libui.offscreen import ensure_context, render
    from railsim.playback.player import Player
    from railsim.playback.viewer import Viewer

    ensure_context()
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder, ThreadPoolExecutor(1) as planner:
        changes = {"cab": {"aid": "predictor"}}
        session = railsim.simulate("shuttle", changes=changes, out=Path(folder) / "session")
        began_s = perf_counter()
        player = Player(session)
        viewer = Viewer(player, planner)
        render(viewer, 1280, 720)
        yield Figure(
            "Replay: opening three hours, to the first picture", perf_counter() - began_s, "s"
        )
        chance, read_ms, drawn_ms = Random(1), [], []
        for _ in range(SEEKS):
            began_s = perf_counter()
            player.seek(chance.uniform(0.0, player.length_s))
            read_ms.append(1000 * (perf_counter() - began_s))
            render(viewer, 1280, 720)
            drawn_ms.append(1000 * (perf_counter() - began_s))
    for name, times_ms in [("the state read", read_ms), ("all displays drawn", drawn_ms)]:
        median, slow = np.percentile(times_ms, [50, 99])
        label = f"Replay: a random seek in three hours, {name}"
        yield Figure(label, median, "ms", at_most=100, spread=(min(times_ms), slow))
