"""The cab's sounds, made from tones. They differ in rhythm as well as in pitch."""

import io
import sys
import wave
from enum import Enum
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
import pyglet
from numpy.typing import NDArray

from libui.desktop import desktop

SAMPLES_PER_S = 44_100
SOUND_REMEDY = "Connect speakers or headphones." + (
    " Linux also needs PulseAudio, PipeWire or OpenAL (sudo apt install libopenal1)."
    if sys.platform == "linux"
    else ""
)
_EDGE_S = 0.008  # A tone that starts or ends faster than this clicks.


class Tone(NamedTuple):
    length_s: float
    pitches_hz: tuple[float, ...] = ()  # None at all for a rest.
    fade_per_s: float = 0.0


class Sound(Enum):
    """Each repeats for as long as it is wanted."""

    ALERTER = (Tone(0.6, (520.0, 1560.0)), Tone(0.4))
    CAB_SIGNAL = (Tone(0.25, (1319.0, 2638.0), 7.0), Tone(0.65, (988.0, 1976.0), 7.0), Tone(0.3))
    OVERSPEED = (Tone(0.08, (1900.0,)), Tone(0.08)) * 6
    RISK = (Tone(0.12, (600.0,)), Tone(0.12, (800.0,)), Tone(0.12, (1070.0,)), Tone(0.24))
    RELIABILITY = (Tone(0.3, (660.0, 830.0), 5.0), Tone(0.6, (660.0, 830.0), 5.0), Tone(3.1))
    HORN = (Tone(2.0, (370.0, 660.0, 740.0, 1110.0, 1320.0)),)


def waveform(sound: Sound) -> NDArray[np.int16]:
    parts = []
    for tone in sound.value:
        time_s = np.arange(round(tone.length_s * SAMPLES_PER_S)) / SAMPLES_PER_S
        mixed = np.zeros_like(time_s)
        for order, pitch_hz in enumerate(tone.pitches_hz, 1):
            mixed += np.sin(2 * np.pi * pitch_hz * time_s) / order
        edges = np.minimum(np.minimum(time_s, tone.length_s - time_s) / _EDGE_S, 1.0)
        parts.append(mixed * edges * np.exp(-tone.fade_per_s * time_s))
    whole = np.concatenate(parts)
    return np.asarray(whole / np.abs(whole).max() * 10_000, np.int16)


def sound_driver() -> str | None:
    """The name of the system's sound driver. pyglet falls back to silence without a word."""
    try:
        desktop()
        import_module("pyglet.gl")
    except Exception:  # pyglet's sound needs it. Opening a window will say what is missing.
        return None
    name = type(pyglet.media.get_audio_driver()).__name__.removesuffix("Driver")
    return None if name in ("Silent", "NoneType") else name


class Speaker:
    def __init__(self) -> None:
        self.silent = sound_driver() is None
        self._players: dict[Sound, Any] = {}

    def play(self, wanted: frozenset[Sound]) -> None:
        """Start those that are new, and stop all others. Call it often, for them to repeat."""
        pyglet.app.platform_event_loop.dispatch_posted_events()
        if self.silent or wanted == self._players.keys():
            return
        try:
            for sound in self._players.keys() - wanted:
                self._players.pop(sound).delete()
            for sound in wanted - self._players.keys():
                self._players[sound] = _start(sound)
        except Exception:  # Each driver has errors of its own for a device that has gone.
            self.silent = True


def _start(sound: Sound) -> Any:
    file = io.BytesIO()
    with wave.open(file, "wb") as writer:
        writer.setparams((1, 2, SAMPLES_PER_S, 0, "NONE", ""))
        writer.writeframes(waveform(sound).tobytes())
    file.seek(0)
    decoder = pyglet.media.codecs.wave.WaveDecoder()
    player = pyglet.media.Player()
    player.loop = True
    player.queue(pyglet.media.load("sound.wav", file, streaming=False, decoder=decoder))
    player.play()
    return player
