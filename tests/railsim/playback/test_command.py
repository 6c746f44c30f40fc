import json
import shutil
import sys
from functools import partial

import numpy as np
import pytest
from PIL import Image, ImageGrab

import railsim
from libui import palette
from libui.canvas import Canvas
from libui.display import Gesture, Key, Pointer, Viewport
from libui.offscreen import ensure_context, render
from railsim.playback.player import Player
from railsim.playback.snapshots import write_snapshots
from railsim.playback.timeline import LEAST_SIZE, TimelineBar
from railsim.playback.viewer import Viewer
from tests.pointing import xdotool
from tests.railsim.live.hosting.processes import Program
from tests.waiting import wait_for


def count_of(colour, picture):
    return int((np.asarray(picture)[..., :3] == colour[:3]).all(axis=2).sum())


def test_verify_names_the_first_altered_row_and_owns_up_to_other_physics(cli, crash, tmp_path):
    assert "reproduces exactly" in cli("replay", crash.folder, "--verify").stdout
    session = railsim.open_session(shutil.copytree(crash.folder, tmp_path / "altered"))
    log = session.log_path("1")
    log.write_bytes(log.read_bytes().replace(b"\t0.7\taction=lever", b"\t0.8\taction=lever", 1))
    result = json.loads(cli("replay", session.folder, "--verify", "--json", status=1).stdout)
    assert not result["identical"] and not result["other_physics"]
    assert [each["log"] for each in result["differences"]] == [str(log)]
    session.update(physics=0)
    assert "other physics: version 0" in cli("replay", session.folder, "--verify", status=1).stdout


def test_snapshots_show_the_moment_asked_for_with_no_screen(cli, crash, tmp_path, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    cli("replay", crash.folder, "--at", 55, "--snapshot", tmp_path / "late")
    write_snapshots(crash, tmp_path / "early", 5.0)
    for name in ("dashboard.png", "dispatcher.png"):
        early, late = (Image.open(tmp_path / when / name) for when in ("early", "late"))
        assert count_of(palette.RED, late) > count_of(palette.RED, early) + 500
    assert Image.open(tmp_path / "late/view.png").size == (1280, 720)
    assert (
        "session's 90 s"
        in cli("replay", crash.folder, "--at", 91, "--snapshot", tmp_path, status=2).stderr
    )


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack a screen")
def test_watching_says_why_there_is_no_screen(cli, crash, monkeypatch):
    monkeypatch.setenv("DISPLAY", "unix:59999")
    assert "unix:59999, which does not answer" in cli("replay", crash.folder, status=2).stderr


def test_the_timeline_draws_each_event_at_its_time_and_seeks_where_it_is_clicked(crash):
    ensure_context()
    player, (accident,) = Player(crash), crash.rows("1", "accident")
    timeline = TimelineBar(player)
    picture, plot = render(timeline, *LEAST_SIZE), timeline.plot
    for colour, at_s in [(palette.YELLOW, 12), (palette.RED, accident.time_s)]:
        x = round(plot.x + plot.width * at_s / 90)
        assert tuple(picture[round(plot.y - 9), x]) == colour[:3]
    high = picture[round(plot.y + plot.height / 4)]
    assert [high[round(timeline.x_of(at_s))][0] > 100 for at_s in (22, 27, 33)] == [
        False,
        True,
        False,
    ]
    y = LEAST_SIZE[1] - plot.centre[1]
    timeline.on_pointer(Pointer(Gesture.PRESS, plot.centre[0], y))
    assert player.now_s() == pytest.approx(45)
    timeline.on_pointer(Pointer(Gesture.SCROLL, plot.centre[0], y, dy=2))
    timeline.on_pointer(Pointer(Gesture.PRESS, plot.right, y))
    assert player.now_s() == pytest.approx(45 + 20)


def test_choosing_another_train_shows_its_cab(tmp_path):
    player = Player(railsim.simulate("demo", duration_s=3, out=tmp_path / "s"))
    ensure_context()
    viewer = Viewer(player)
    before = render(viewer, 640, 360)
    viewer.on_key(Key("tab"))
    assert player.picture.train.train == "202"
    assert (render(viewer, 640, 360)[:100, :400] != before[:100, :400]).mean() > 0.3


@pytest.mark.slow
def test_real_keys_and_clicks_work_the_window(crash, tmp_path, xvfb):
    """The window is 1600 by 900 in the middle of the screen; its cursor shows where it is."""
    ensure_context()
    viewer = Viewer(Player(crash))
    render(viewer, 1600, 900)
    bar = Canvas(Viewport(0, 0, 1600, round(900 * 0.21)), *LEAST_SIZE)

    def on_screen(x, y):
        return 160 + int(x * bar.scale), 990 - round((bar.height - y) * bar.scale)

    def cursor_at(time_s):
        at = on_screen(viewer.timeline.x_of(time_s), viewer.timeline.plot.centre[1])
        return ImageGrab.grab(xdisplay=xvfb["DISPLAY"]).getpixel(at)[:3] == palette.BLUE[:3]

    send = partial(xdotool, xvfb, check=True)

    program = Program(tmp_path / "replay", ["replay", crash.folder, "--at", 3], env=xvfb)
    try:
        wait_for(lambda: cursor_at(3))
        send("mousemove", 600, 300, "key", "f")
        wait_for(lambda: cursor_at(7))
        send("key", "Right", *["period"] * 10)
        wait_for(lambda: cursor_at(13))
        button = viewer.timeline.buttons.named["near collision"][0]
        send("mousemove", *on_screen(*button.centre), "click", 1)
        wait_for(lambda: cursor_at(20))
        send("key", *["Up"] * 5, "space")
        wait_for(lambda: cursor_at(90))
    finally:
        program.kill()
