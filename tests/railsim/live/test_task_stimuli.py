"""What the cab shows and sounds for a secondary task, and where it says that its parts are."""

import io
import wave

import numpy as np

from dashboard_server import Panel
from libui import palette
from libui.controls import load_controls
from libui.desk import Desk
from libui.display import Key, Viewport
from libui.offscreen import render
from otw_server import View
from railsim import Simulation
from railsim.engine.scenario import load_scenario, resolve
from railsim.engine.session.timing import timing_faults
from railsim.live.cab import Cab
from railsim.live.task_stimuli import TaskLights, TaskSounds
from tests.cabs import pixels_like
from tests.still_link import StillLink


def cab_with(*tasks):
    changes, sent = {"tasks": list(tasks)}, []
    sim = Simulation("open-line", driver="none", changes=changes)
    inputs = resolve(load_scenario("open-line", changes))
    return sim, StillLink(inputs, sim.picture("101"), on_command=sent.append), sent


def test_the_light_shows_inside_its_recorded_area_is_stamped_and_has_its_own_key():
    sim, link, sent = cab_with({"kind": "drt", "interval_s": [3, 3]})
    desk = Desk(link, load_controls())
    cab = Cab(desk, View(link), Panel(link, desk), TaskLights(link))
    x, y, width, height = cab.areas(Viewport(0, 0, 1000, 800))["drt"]

    def red_pixels():
        picture = render(cab, 1000, 800)[800 - y - height : 800 - y, x : x + width]
        cab.shown(0.0)
        return len(pixels_like(picture, palette.RED)[0])

    assert red_pixels() == 0
    sim.advance(3)
    link.picture = sim.picture("101")
    assert red_pixels() > 0.2 * width * height
    cab.on_key(Key("tab"))
    assert [(each.action, each.target) for each in sent] == [("shown", "drt:1:0"), ("react", "drt")]


class Listener:
    silent = False

    def __init__(self):
        self.heard = []

    def cue(self, channel, file):
        if file is None:
            self.heard.append((channel, None))
            return
        with wave.open(io.BytesIO(file)) as sound:
            samples = np.frombuffer(sound.readframes(sound.getnframes()), np.int16)
        self.heard.append((channel, int(np.abs(np.fft.rfft(samples)).argmax())))  # It lasts 1 s.


def test_each_stimulus_by_sound_is_played_once_with_a_pitch_for_each_symbol():
    by_ear = {"modality": "auditory"}
    sim, link, sent = cab_with({"kind": "drt", **by_ear}, {"kind": "nback", **by_ear})
    speaker = Listener()
    sounds = TaskSounds(link, speaker)
    for _ in range(300):
        sim.advance(0.2)
        link.picture = sim.picture("101")
        sounds.poll(0.0)
    names = [each.target.split(":") for each in sent]
    detections = [pitch for kind, pitch in speaker.heard if kind == "drt"]
    assert detections[:4] == [1000, None, 1000, None]
    pitches = [pitch for kind, pitch in speaker.heard if kind == "nback"]
    symbols = [symbol for kind, _, symbol in names if kind == "nback"]
    assert (
        len(symbols) == 24
        and len(set(zip(symbols, pitches, strict=True))) == len(set(pitches)) == 4
    )


def test_a_session_whose_keys_were_read_late_is_marked():
    def faults(lag_s):
        return timing_faults({"speed": 1, "programs": [{"name": "cab", "key_lag_s": lag_s}]})

    assert faults(0.004) == [] and "8 ms late" in faults(0.008)[0]
