"""Branches as they are seen: in the viewer, in a video and on an incident's page."""

import re
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import av
import numpy as np
import pytest
from PIL import ImageGrab

from libfiles.errors import InputError
from libui import palette
from libui.display import Key
from libui.offscreen import ensure_context, render
from railsim import open_session
from railsim.analysis.report.page import write_report
from railsim.live.replay_window import BranchingViewer
from railsim.playback.player import Player
from railsim.playback.story import MomentKind
from tests.pointing import xdotool
from tests.railsim.analysis.report.test_page import downloads
from tests.railsim.analysis.whatif.drives import drive, motion
from tests.railsim.live.hosting.processes import Program
from tests.railsim.playback.test_command import count_of
from tests.waiting import wait_for


def test_a_key_brings_a_ghost_that_moves_as_a_fresh_drive_would(crash, tmp_path):
    ensure_context()
    player = Player(open_session(crash))
    with ThreadPoolExecutor(1) as brancher:
        viewer = BranchingViewer(player, brancher)
        player.seek(12.0)
        viewer.on_key(Key("b"))
        viewer.update(0.0)
    viewer.update(0.0)
    chances = [m.time_s for m in player.story.marks if m.kind is MomentKind.LAST_CHANCE]
    assert chances == [9.9, 15.5]
    assert "with no accident" in player.news
    fresh = motion(drive(crash.parent / "approach.toml", 12.0, tmp_path / "s").folder, "1")
    player.seek(30.0)
    behind_m = motion(crash, "1")[30.0][0] - fresh[30.0][0]
    assert player.picture.shadow.ahead_m == pytest.approx(-behind_m, abs=0.1)
    with_ghost = render(viewer, 960, 540)
    viewer.on_key(Key("g"))
    assert player.picture.train.speed_ms * 3.6 == pytest.approx(fresh[30.0][1], abs=0.5)
    assert player.picture.shadow.ahead_m == pytest.approx(behind_m, abs=0.1)
    viewer.on_key(Key("backspace"))
    without = render(viewer, 960, 540)
    for part in (np.s_[:420, 660:], np.s_[430:]):  # The map and the timeline.
        assert count_of(palette.VIOLET, with_ghost[part]) > count_of(palette.VIOLET, without[part])


@pytest.mark.slow
def test_real_keys_branch_a_real_window(crash, tmp_path, xvfb):
    def violet():
        return count_of(palette.VIOLET, ImageGrab.grab(xdisplay=xvfb["DISPLAY"]))

    send = partial(xdotool, xvfb, check=True)
    program = Program(tmp_path / "replay", ["replay", crash, "--at", 12], env=xvfb)
    try:
        wait_for(lambda: count_of(palette.BLUE, ImageGrab.grab(xdisplay=xvfb["DISPLAY"])))
        send("mousemove", 600, 300, "key", "b", "Right")
        wait_for(lambda: violet() > 300)
        send("key", "BackSpace")
        wait_for(lambda: violet() < 300)
        assert not program.said
    finally:
        program.kill()


def test_a_video_has_its_frames_and_shows_the_accident(answer, crash, tmp_path, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    assert answer(f"replay {crash} --video v.mp4 --at 30.5 --until 31.3")["frames"] == 24
    with av.open(str(tmp_path / "v.mp4")) as video:
        [stream] = video.streams
        frames = [frame.to_ndarray(format="rgb24") for frame in video.decode(stream)]
        assert (stream.codec_context.name, stream.average_rate) == ("h264", 30)
    assert np.shape(frames) == (24, 720, 1280, 3)
    for part in (np.s_[:300, :860], np.s_[300:560, :860], np.s_[:560, 880:], np.s_[580:]):
        assert np.abs(frames[0][part].astype(int) - frames[-1][part]).max() > 80


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--video v.mp4 --at 99", "--at"),
        ("--video v.mp4 --at 9 --until 3", "--until"),
        ("--video v.avi", r"\.mp4"),
        ("--until 3", "goes with --video"),
    ],
)
def test_a_video_that_cannot_be_is_refused(here, crash, tmp_path, options, words):
    with pytest.raises(InputError, match=words):
        here(f"replay {crash} {options}")
    assert not list(tmp_path.iterdir())


def test_without_its_extra_a_video_says_what_to_install(here, crash, monkeypatch):
    monkeypatch.setitem(sys.modules, "av", None)
    with pytest.raises(InputError, match=r"pip install .*\[video\]"):
        here(f"replay {crash} --video v.mp4")


def test_the_gravest_incident_gets_a_page_with_its_answers(answer, crash, near_miss, tmp_path):
    write_report([near_miss, crash], tmp_path / "r.html", incident_count=1)
    page = (tmp_path / "r.html").read_text("utf-8")
    assert re.findall(r"<h2>(Incident .*?)</h2>", page) == ["Incident 1: crossing collision"]
    [event] = answer(f"whatif {crash}")["events"]
    assert all(sentence in page for sentence in event["sentences"])
    assert page.count("data:image/jpeg") == 4
    tables = downloads(page)
    assert [row["What"] for row in tables["incidents"]] == ["crossing collision", "near miss"]
    assert {"incident-1-speed", "incident-1-forecast"} <= tables.keys()
