"""Sounds, made from tones and noise. Alarms differ in rhythm as well as in pitch."""

import io
import sys
import wave
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from enum import Enum
from functools import cache
from importlib import import_module
from pathlib import Path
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
_SPEECH = "speech"
_HISS_S = 3
_EDGE_S = 0.008  # A tone that starts or ends faster than this clicks.


class Tone(NamedTuple):
    length_s: float
    pitches_hz: tuple[float, ...] = ()  # None at all for a rest.
    fade_per_s: float = 0.0


class Hiss(NamedTuple):
    """Noise in bands of an octave or so, each with its middle and its weight."""

    bands: tuple[tuple[float, float], ...]
    sharpness: float = 2.0
    beats_per_s: float = 0.0


class Level(NamedTuple):
    volume: float = 1.0
    pitch: float = 1.0


class Sound(Enum):
    """Each repeats for as long as it is wanted."""

    ALERTER = (Tone(0.6, (520.0, 1560.0)), Tone(0.4))
    CAB_SIGNAL = (Tone(0.25, (1319.0, 2638.0), 7.0), Tone(0.65, (988.0, 1976.0), 7.0), Tone(0.3))
    OVERSPEED = (Tone(0.08, (1900.0,)), Tone(0.08)) * 6
    RISK = (Tone(0.12, (600.0,)), Tone(0.12, (800.0,)), Tone(0.12, (1070.0,)), Tone(0.24))
    RELIABILITY = (Tone(0.3, (660.0, 830.0), 5.0), Tone(0.6, (660.0, 830.0), 5.0), Tone(3.1))
    HORN = (Tone(2.0, (370.0, 660.0, 740.0, 1110.0, 1320.0)),)
    TAKEOVER = (Tone(0.1, (1500.0, 3000.0)), Tone(0.06)) * 3 + (Tone(0.32),)
    RADIO = (Tone(0.15, (880.0,), 4.0), Tone(0.45, (1175.0,), 6.0), Tone(1.0))
    EMERGENCY_CALL = (Tone(0.35, (440.0, 1320.0)), Tone(0.2, (880.0, 2640.0)))
    DESK_URGENT = (Tone(0.18, (1680.0, 3360.0)), Tone(0.18, (1260.0, 2520.0))) * 2 + (Tone(0.28),)
    DESK_ALARM = (Tone(0.25, (740.0, 1480.0), 6.0),) * 2 + (Tone(2.0),)
    DESK_NOTICE = (Tone(0.8, (587.0, 1174.0), 5.0), Tone(7.2))


class Noise(Enum):
    """The train's own. Each goes on at the level at which it is wanted."""

    SLIDE = Hiss(((2400.0, 1.0), (3700.0, 0.5), (310.0, 0.8)), 60.0, 7.0)
    RUNNING = Hiss(((90.0, 1.0), (400.0, 0.25), (1500.0, 0.03)))
    MOTORS = Hiss(((220.0, 1.0), (440.0, 0.5), (1320.0, 0.15)), 150.0)
    BRAKES = Hiss(((700.0, 1.0), (2800.0, 0.4)), 5.0)
    SAND = Hiss(((5000.0, 1.0),))


@cache
def waveform(sound: Sound | Noise) -> NDArray[np.int16]:
    return _samples(_noise(sound.value) if isinstance(sound, Noise) else _tones(sound.value))


def tone_file(tone: Tone) -> bytes:
    return _wav(_samples(_tones((tone,)))).getvalue()


def _samples(whole: NDArray[np.float64]) -> NDArray[np.int16]:
    return np.asarray(whole / np.abs(whole).max() * 10_000, np.int16)


def _noise(hiss: Hiss) -> NDArray[np.float64]:
    """It is made from its spectrum, so its end joins its start without a click."""
    count = _HISS_S * SAMPLES_PER_S
    pitch_hz = np.fft.rfftfreq(count, 1 / SAMPLES_PER_S) + 1e-3
    weights = sum(
        weight * np.exp(-((hiss.sharpness * np.log(pitch_hz / middle_hz)) ** 2))
        for middle_hz, weight in hiss.bands
    )
    phases = np.random.default_rng(0).random(len(pitch_hz))
    beat = np.sin(2 * np.pi * hiss.beats_per_s * np.arange(count) / SAMPLES_PER_S)
    noise: NDArray[np.float64] = np.fft.irfft(weights * np.exp(2j * np.pi * phases), count)
    return noise * (1 + 0.7 * beat)


def _tones(tones: tuple[Tone, ...]) -> NDArray[np.float64]:
    parts = []
    for tone in tones:
        time_s = np.arange(round(tone.length_s * SAMPLES_PER_S)) / SAMPLES_PER_S
        mixed = np.zeros_like(time_s)
        for order, pitch_hz in enumerate(tone.pitches_hz, 1):
            mixed += np.sin(2 * np.pi * pitch_hz * time_s) / order
        edges = np.minimum(np.minimum(time_s, tone.length_s - time_s) / _EDGE_S, 1.0)
        parts.append(mixed * edges * np.exp(-tone.fade_per_s * time_s))
    return np.concatenate(parts)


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
        self._players: dict[Sound | Noise, Any] = {}
        self._levels: Mapping[Noise, Level] = {}
        self._cues: dict[str, Any] = {}
        for sound in [] if self.silent else [*Sound, *Noise]:  # Now, and not during a frame.
            waveform(sound)

    def play(self, alarms: frozenset[Sound], levels: Mapping[Noise, Level] | None = None) -> None:
        """Start those that are new, and stop all others. Call it often, for them to repeat."""
        pyglet.app.platform_event_loop.dispatch_posted_events()
        levels = levels or {}
        wanted: set[Sound | Noise] = {*alarms, *levels}
        if self.silent or (wanted == self._players.keys() and levels == self._levels):
            return
        with self._guarded():
            for sound in self._players.keys() - wanted:
                self._players.pop(sound).delete()
            for sound in wanted - self._players.keys():
                level = levels[sound] if isinstance(sound, Noise) else Level()
                self._players[sound] = _start(_wav(waveform(sound)), level, True)
            for noise, level in levels.items():
                self._players[noise].volume, self._players[noise].pitch = level
        self._levels = levels

    def speak(self, path: Path) -> None:
        """Play a recording once, in place of any other."""
        if not self.silent:
            with self._guarded():
                self.cue(_SPEECH, path.read_bytes())

    def cue(self, channel: str, wav: bytes | None) -> None:
        """Play a file once, in place of what its channel plays. None only ends that."""
        with self._guarded():
            if channel in self._cues:
                self._cues.pop(channel).delete()
            if wav and not self.silent:
                self._cues[channel] = _start(io.BytesIO(wav), Level(), False)

    def hold_speech(self, held: bool) -> None:
        speech = self._cues.get(_SPEECH)
        if speech is not None and speech.source is not None and speech.playing == held:
            with self._guarded():
                (speech.pause if held else speech.play)()

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except Exception:  # Each driver has errors of its own for a device that has gone.
            self.silent = True


def _wav(samples: NDArray[np.int16]) -> io.BytesIO:
    file = io.BytesIO()
    with wave.open(file, "wb") as writer:
        writer.setparams((1, 2, SAMPLES_PER_S, 0, "NONE", ""))
        writer.writeframes(samples.tobytes())
    file.seek(0)
    return file


def _start(file: io.BytesIO, level: Level, loop: bool) -> Any:
    decoder = pyglet.media.codecs.wave.WaveDecoder()
    player = pyglet.media.Player()
    player.loop, player.volume, player.pitch = loop, *level
    player.queue(pyglet.media.load("sound.wav", file, streaming=False, decoder=decoder))
    player.play()
    return player
