"""Seamless patterns for grass and cloud, made from seeded chance."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from librail.centreline import Floats

Pixels = NDArray[np.uint8]

TUFTS_M = 20.0  # The grass repeats after this.
TUFT_SIZES_M = (0.16, 0.35, 0.9, 2.4)
_TUFTS_PX, _VAPOUR_PX = 128, 512


def tufts() -> Pixels:
    """Each channel holds the tufts of one size, so that each can fade before it would sparkle."""
    repeats = _repeats(_TUFTS_PX)
    bounds = [np.inf, *(TUFTS_M / 2 / size_m for size_m in TUFT_SIZES_M[1:]), 1.5]
    fields = [
        _field(((low < repeats) & (repeats <= high)) / np.maximum(repeats, 1) ** 0.85)
        for high, low in pairwise(bounds)
    ]
    return (255 * np.clip(np.stack(fields, axis=-1), 0, 1)).astype(np.uint8)


def vapour() -> Floats:
    """A sheet of cloud, with no mass much larger than a ninth of it."""
    return _field(np.maximum(_repeats(_VAPOUR_PX), 9) ** -1.6)


def _repeats(side_px: int) -> Floats:
    """How often each wave of a square's spectrum repeats across it."""
    across, down = np.fft.rfftfreq(side_px, 1 / side_px), np.fft.fftfreq(side_px, 1 / side_px)
    repeats: Floats = np.hypot(across, down[:, None])
    return repeats


def _field(strengths: Floats) -> Floats:
    """Waves of these strengths and chance phases, summed to lie about 0.5."""
    real, imaginary = np.random.default_rng(1).random((2, *strengths.shape)) - 0.5
    field = np.fft.irfft2(strengths * (real + 1j * imaginary))
    return np.asarray(0.5 + 0.16 * (field - field.mean()) / field.std())
