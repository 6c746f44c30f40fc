"""The console on the simulated network, worked by its own buttons and keys."""

import os

import numpy as np
import pytest

from libnet.link import Phase
from libui import palette
from libui.display import Gesture, Key, Pointer
from libui.offscreen import render
from railsim.live.console import Console
from railsim.playback.player import Player
from tests.railsim.live.hosting.lab import Lab, commands, inputs_of
from tests.railsim.study.studies import write_scenario

SIZE = (640, 1000)


class Experimenter:
    def __init__(self, folder):
        self.lab = Lab(folder / "session", inputs_of(write_scenario(folder)), wait=True)
        self.train, self.cab, desk = map(self.lab.join, ["train", "cab", "console"])
        self.lab.run(2.0)
        self.console = Console(desk.program)

    def look(self, after_s=0.3):
        self.lab.run(after_s)
        self.console.update(self.lab.network.now_s)
        return render(self.console, *SIZE)

    def click(self, name):
        self.look()
        x, y = np.multiply(self.console.buttons.named[name][0].centre, self.console.canvas.scale)
        assert self.console.on_pointer(Pointer(Gesture.PRESS, x, SIZE[1] - y))
        self.look()


@pytest.fixture
def experimenter(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)
    return Experimenter(tmp_path)


def test_all_that_the_console_does_is_logged_and_replays(experimenter):
    host, console = experimenter.lab.host, experimenter.console
    assert host.phase is Phase.WAITING
    experimenter.click("go")
    for name in ["bearing", "crossing Lane", "colder", "fog", "pause"]:
        experimenter.click(name)
    assert host.phase is Phase.PAUSED
    console.on_key(Key("f5"))
    experimenter.look(1.0)
    console.on_text("=1+1 <script>")
    begun_s = host.now_s()
    experimenter.look(2.0)
    console.on_key(Key("enter"))
    experimenter.click("stop")
    assert not host.over
    experimenter.click("stop")
    session = experimenter.lab.finish()

    sent = [each for each in commands(session, None) if each["sender"] == "console"]
    assert [(each["action"], each.get("target")) for each in sent] == [
        ("start", None), ("fail", "bearing"), ("stick_vehicle", "Lane"), ("weather", "fog"),
        ("pause", None), ("resume", None), ("note", None), ("stop", None),
    ]  # fmt: skip
    assert sent[3]["value"] == 10
    player = Player(session)
    (note,) = [mark for mark in player.story.marks if mark.text == "Note: =1+1 <script>"]
    assert note.time_s == pytest.approx(begun_s, abs=0.03)
    player.seek(note.time_s)
    assert player.picture.train.weather == "fog" and "failure:1" in player.picture.train.stimuli
    assert player.picture.railway.crossings[0].vehicle == "stuck"


def test_a_refusal_is_shown_with_its_reason(experimenter):
    for name in ["go", "crossing Lane", "crossing Lane"]:
        experimenter.click(name)
    entry = experimenter.console.desk.journal[-1]
    assert entry.refused and "stuck on Lane already" in entry.text


def test_a_workstation_that_falls_silent_stands_out(experimenter):
    def orange(picture):
        return int((picture == palette.ORANGE[:3]).all(axis=2).sum())

    experimenter.click("go")
    calm = orange(experimenter.look())
    experimenter.lab.stations.remove(experimenter.cab)
    assert orange(experimenter.look(5.0)) > calm + 500


def test_each_train_shows_its_reliability_score_and_mode(experimenter, monkeypatch):
    from libui.canvas import Canvas

    words, write = [], Canvas.text
    experimenter.click("go")
    experimenter.look(3.0)
    monkeypatch.setattr(Canvas, "text", lambda *a, **k: words.append(a[1]) or write(*a, **k))
    experimenter.look()
    score = experimenter.lab.host.train_state("1").reliability
    assert score >= 4 and f"+{score} strategic" in words
