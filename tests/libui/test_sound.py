from itertools import combinations

import numpy as np
import pytest

from libui.sound import SAMPLES_PER_S, Sound, Speaker, waveform


def test_no_two_sounds_share_their_strongest_pitch():
    def pitch_hz(sound):
        wave = waveform(sound)
        return np.abs(np.fft.rfft(wave)).argmax() * SAMPLES_PER_S / len(wave)

    for one, other in combinations(map(pitch_hz, Sound), 2):
        assert abs(np.log2(one / other)) > 1 / 12


@pytest.mark.parametrize("sound", Sound, ids=lambda sound: sound.name)
def test_sound_loops_without_a_click_and_three_at_once_do_not_clip(sound):
    wave = np.abs(waveform(sound).astype(int))
    assert max(wave[0], wave[-1]) < 50
    assert 5000 < wave.max() < 2**15 / 3


def test_speaker_starts_and_stops_every_sound_without_falling_silent():
    speaker = Speaker()
    speaker.silent = False  # With no device, pyglet's silent driver takes the same calls.
    for wanted in (frozenset(Sound), frozenset({Sound.HORN}), frozenset()):
        speaker.play(wanted)
    assert not speaker.silent
