"""Real windows on a real X server, worked by real keys and clicks and judged by their pixels."""

import math
import subprocess
import sys
from contextlib import contextmanager
from itertools import groupby
from pathlib import Path
from queue import Queue
from threading import Thread

import numpy as np
import pytest
from PIL import ImageGrab

from dashboard_server.elements.lever_gauge import travel
from dashboard_server.elements.systems import answer_button
from dashboard_server.layout import lay_out
from dashboard_server.panel import shown_areas
from dashboard_server.state_gauge import bar_of
from libdb.log_reader import read_log
from libdb.settings import CabSettings
from libui import palette
from libui.canvas import Canvas
from libui.display import Viewport
from railsim.engine.session.model_file import load_model
from railsim.live.cab import NO_SOUND
from railsim.playback.cab_layout import split
from tests.cabs import pixels_like
from tests.pointing import xdotool
from tests.railsim.study.studies import short_line
from tests.waiting import wait_for

PATIENCE_S = 120.0
ROOT = Path(__file__).parents[3]
SCENARIO = """route = "short.toml"
risk_model = "published"
after_accident = "continue"
[[trains]]
id = "1"
driver = "human"
calls = ["Here", "There"]
[[events]]
action = "stick_vehicle"
target = "Lane"
for_s = 3000
"""


class Window:
    def __init__(self, environment, title):
        self._environment = environment
        self._id = wait_for(lambda: self.xdotool("search", "--onlyvisible", "--name", title))

    def xdotool(self, *words):
        return xdotool(self._environment, *words)

    def press(self, *keys):
        self.xdotool("windowfocus", "--sync", self._id, "key", *keys)

    def mouse(self, at, *words):
        self.xdotool("mousemove", "--window", self._id, round(at[0]), round(at[1]), *words)

    def look(self):
        shape = self.xdotool("getwindowgeometry", "--shell", self._id).split()
        x, y, width, height = (int(line.partition("=")[2]) for line in shape[1:5])
        whole = ImageGrab.grab(xdisplay=self._environment["DISPLAY"])
        return np.asarray(whole)[y : y + height, x : x + width, :3]

    def shows(self, colour):
        return len(pixels_like(self.look(), colour, 2)[0])


@contextmanager
def started(environment, *arguments, **options):
    with subprocess.Popen([sys.executable, "-m", *arguments], env=environment, **options) as child:
        try:
            yield child
        finally:
            child.terminate()


@contextmanager
def made_up(environment, kind):
    """Gives the process, and a function that waits for the next command that it sends."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    with started(environment, "tests.cab_window", kind, cwd=ROOT, **pipes) as child:
        lines = Queue()
        heard = (line.strip() for line in child.stdout if NO_SOUND not in line)
        Thread(target=lambda: list(map(lines.put, heard)), daemon=True).start()
        yield child, lambda: lines.get(timeout=PATIENCE_S)


def test_one_window_cab_takes_keys_clicks_and_answers_and_shows_a_lost_link(xvfb):
    with made_up(xvfb, "cab") as (child, sent):
        window = Window(xvfb, "railsim cab")
        assert {sent(), sent()} == {"shown signal:4", "shown failure:1"}
        window.press("Up", "space", "4")
        assert [sent(), sent(), sent()] == ["lever_step 0.1", "emergency 0.0", "mode autopilot"]

        view, panel = split(Viewport(0, 0, 1280, 720))
        least_size, boxes = lay_out(panel, shown_areas(CabSettings()))
        scale = Canvas(panel, *least_size).scale

        def pixel(x, y):
            return x * scale, view.height + y * scale

        window.mouse(pixel(*answer_button(boxes["motors"]).centre), "click", 1)
        window.mouse(pixel(*travel(boxes["lever"]).centre), "mousedown", 1)
        window.mouse((5, 715), "mouseup", 1)
        assert [sent(), sent(), sent()] == ["respond motor", "lever 0.0", "lever -1.0"]

        without_keys = window.shows(palette.SURFACE)
        window.press("F1")
        wait_for(lambda: window.shows(palette.SURFACE) > without_keys + 200_000)

        child.stdin.write("ask\n")
        wait_for(lambda: window.shows(palette.BACKGROUND) > 0.8 * 1280 * 720)
        wait_for(lambda: window.press("2") or window.shows(palette.BLUE) > 20_000)
        window.press("Return")
        assert sent() == "answer q"  # And not "mode cruise".

        child.stdin.write("withdraw\nstale\n")
        wait_for(lambda: window.shows(palette.ORANGE) > 4 * 1280)
        child.stdin.write("end\n")
        assert child.wait(PATIENCE_S) == 0


def gauge_share(window):
    """How far the risk bar reaches along its scale."""
    picture = window.look()
    viewport = Viewport(0, 0, picture.shape[1], picture.shape[0])
    least_size, boxes = lay_out(viewport, shown_areas(CabSettings()))
    bar = Canvas(viewport, *least_size).pixels(bar_of(boxes["risk"]))
    row = picture[viewport.height - bar.y - bar.height // 2, bar.x : bar.x + bar.width]
    return (np.flatnonzero(row[:, 0] > 190).max(initial=-1) + 1) / bar.width


@pytest.mark.slow
def test_real_keys_drive_the_train_into_a_stuck_vehicle_while_the_gauge_follows(xvfb, tmp_path):
    (tmp_path / "short.toml").write_text(short_line(crossing_m=900))
    (tmp_path / "drive.toml").write_text(SCENARIO)
    log = tmp_path / "session" / "train-1.tsv"

    def rows(event):
        return list(read_log(log, [event])) if log.exists() else []

    run = ["railsim", "run", "drive.toml", "--speed", "2", "--out", "session"]
    with started(xvfb, *run, cwd=tmp_path):
        view, panel = Window(xvfb, "railsim view"), Window(xvfb, "railsim panel")
        wait_for(lambda: any("vehicle:0" in row.detail for row in rows("command")))
        shares = [wait_for(lambda: gauge_share(panel))]
        panel.press("c")
        view.press("Home")
        wait_for(lambda: shares.append(gauge_share(panel)) or shares[-1] > 0.99)
        wait_for(lambda: rows("accident"))

    states = [(int(row.value), row.position_m) for row in rows("safety_state")]
    states = states[: [state for state, _ in states].index(128) + 1]
    assert [state for state, _ in states[-5:]] == [64, 65, 67, 66, 128]
    assert 200 < states[-2][1] < states[-1][1] == pytest.approx(400, abs=5)
    senders = {row.fields["action"]: row.fields["sender"] for row in rows("applied")}
    assert (senders["doors"], senders["lever"]) == ("dashboard 1", "view 1")

    table = load_model("published").table
    expected = [1 + math.log10(table.of(state).risk) / 5 for state in (64, 65, 67, 66)]
    seen = [share for share, _ in groupby(shares) if share]
    assert seen == pytest.approx([*expected, 1.0], abs=0.005)
