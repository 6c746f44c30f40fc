"""The two pictures that repeat over the land and the sky, made from seeded chance."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from libdb.centreline import Floats

Pixels = NDArray[np.uint8]

FIELDS_M = 3200.0
_SIDE = 512
_CROPS = (
    (104, 136, 62), (118, 146, 68), (92, 126, 60), (132, 150, 74), (110, 140, 72),
    (186, 170, 98), (168, 160, 88), (136, 116, 84), (98, 132, 56), (198, 184, 116),
)  # fmt: skip
_HEDGE = (62, 88, 48)


def grain() -> Pixels:
    """In its four channels: cloud, the light on that cloud, tufts of grass, and stones."""
    chance = np.random.default_rng(1)
    cloud = _noise(chance, 1.65, 7)
    light = 0.6 + 2.2 * (cloud - np.roll(cloud, (3, 2), axis=(0, 1))) - 1.2 * (cloud - 0.6)
    channels = [cloud, light, _noise(chance, 0.95, 5), _noise(chance, 0.25, 60)]
    return np.asarray(255 * np.clip(np.stack(channels, axis=-1), 0, 1), np.uint8)


def fields() -> Pixels:
    """A patchwork of crops between hedges."""
    chance = np.random.default_rng(2)
    count, side = 16, 2 * _SIDE
    jitter = chance.uniform(-0.3, 0.3, (count, count, 2))
    crops = chance.integers(len(_CROPS), size=(count, count))
    image = Image.new("RGBA", (side, side))
    pen = ImageDraw.Draw(image)
    for column in range(-1, count + 1):
        for row in range(-1, count + 1):
            corners = [(column, row), (column + 1, row), (column + 1, row + 1), (column, row + 1)]
            outline = [
                tuple((jitter[x % count, y % count] + (x, y)) * side / count) for x, y in corners
            ]
            pen.polygon(outline, _CROPS[crops[column % count, row % count]], _HEDGE)
    return np.asarray(image)


def _noise(chance: np.random.Generator, falloff: float, lowest: float) -> Floats:
    """About 0.5, seamless, and with no feature that repeats less often than `lowest` times."""
    across, down = np.fft.rfftfreq(_SIDE, 1 / _SIDE), np.fft.fftfreq(_SIDE, 1 / _SIDE)
    strength = np.maximum(np.hypot(across, down[:, None]), lowest) ** -falloff
    strength[0, 0] = 0
    field = np.fft.irfft2(strength * np.exp(2j * np.pi * chance.random(strength.shape)))
    return np.asarray(0.5 + 0.16 * field / field.std())
