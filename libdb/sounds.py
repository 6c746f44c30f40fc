"""Recorded sounds: WAV files of plain samples, which every machine can play."""

import wave
from pathlib import Path
from typing import Final

from libfiles.errors import InputError

MOST_BYTES: Final = 20_000_000  # Each workstation is sent a copy.
_REMEDY: Final = "Save it as a WAV file of 16-bit PCM"


def check_sound(path: Path) -> None:
    if not path.is_file():
        raise InputError(path, "it is a folder, expected a WAV file")
    if path.stat().st_size > MOST_BYTES:
        raise InputError(path, f"a sound may have {MOST_BYTES // 1_000_000} MB at most")
    try:
        with wave.open(str(path)) as sound:
            frame_bytes = sound.getnchannels() * sound.getsampwidth()
            is_empty = len(sound.readframes(1)) < frame_bytes or sound.getframerate() <= 0
    except (wave.Error, EOFError, RuntimeError) as error:
        cause = f"it cannot be read as a sound ({str(error) or 'it is cut short'})"
        raise InputError(path, f"{cause}. {_REMEDY}") from None
    if is_empty:
        raise InputError(path, "it holds no sound")
