"""Seamless patterns for grass and cloud, made from seeded chance."""

import numpy as np
from numpy.typing import NDArray

from libdb.centreline import Floats

Pixels = NDArray[np.uint8]

TUFTS_M = 40.0  # The grass repeats after this.
_SIDE = 512


def tufts() -> Pixels:
    grey = (255 * np.clip(pattern(0.85, 3), 0, 1)).astype(np.uint8)
    return np.stack([grey] * 4, axis=-1)


def pattern(falloff: float, lowest: float) -> Floats:
    """About 0.5. The greater the falloff the smoother; under `lowest` repeats are held back."""
    across, down = np.fft.rfftfreq(_SIDE, 1 / _SIDE), np.fft.fftfreq(_SIDE, 1 / _SIDE)
    strength = np.maximum(across**2 + down[:, None] ** 2, lowest**2) ** (-falloff / 2)
    strength[0, 0] = 0
    real, imaginary = np.random.default_rng(1).random((2, *strength.shape)) - 0.5
    field = np.fft.irfft2(strength * (real + 1j * imaginary))
    return np.asarray(0.5 + 0.16 * field / field.std())
