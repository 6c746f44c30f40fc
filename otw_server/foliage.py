"""Pictures of trees, painted leaf by leaf from seeded chance."""

import math
from random import Random
from typing import NamedTuple

from PIL import Image, ImageDraw

from libdb.objects import Figure

VARIANTS = 3
_SIDE = 512  # Painted at twice the size that it is kept at.
_BARK = (62, 50, 38)
_LEAVES = ((96, 128, 54), (80, 116, 56), (112, 134, 56))
_NEEDLES = (58, 90, 58)


class Plant(NamedTuple):
    figure: Figure
    variant: int

    def paint(self) -> Image.Image:
        image = Image.new("RGBA", (_SIDE, _SIDE))
        brush = _Brush(ImageDraw.Draw(image), Random(10 * self.figure + self.variant))
        leaves = _LEAVES[self.variant]
        if self.figure is Figure.CONIFER:
            brush.conifer()
        elif self.figure is Figure.BROADLEAF:
            brush.trunk()
            brush.crown((0.5, 0.44), (0.46, 0.41), leaves, 34, 0.011)
        elif self.figure is Figure.BUSH:
            brush.crown((0.5, 0.74), (0.47, 0.68), leaves, 26, 0.013)
        else:
            brush.copse()
        return image.convert("RGBa").reduce(2)


class _Brush:
    """Places are shares of the picture, from its top left."""

    def __init__(self, pen: ImageDraw.ImageDraw, chance: Random) -> None:
        self._pen, self._chance = pen, chance

    def trunk(self) -> None:
        self._polygon([(0.47, 1.0), (0.485, 0.5), (0.515, 0.5), (0.53, 1.0)], _BARK, 1.0)

    def crown(
        self, centre: tuple[float, float], radii: tuple[float, float], colour: tuple[int, ...],
        boughs: int, leaf: float, leaves: int = 70,
    ) -> None:  # fmt: skip
        """Boughs of leaves over a dark heart, each lit from the upper left."""
        (x, y), (wide, high), chance = centre, radii, self._chance
        self._dab(x, y, 0.72 * wide, 0.72 * high, colour, 0.42)
        for bough in range(boughs):
            u, v = self._within_disc(0.76, 0.3 if bough < boughs / 2 else 0.6)
            size, shade = chance.uniform(0.2, 0.3), chance.uniform(-0.08, 0.08)
            for _ in range(leaves):
                du, dv = self._within_disc(1.0, 0.5)
                light = 0.84 + shade - 0.3 * v - 0.12 * u - 0.24 * dv - 0.1 * du
                at = x + wide * (u + size * du), y + high * (v + 0.85 * size * dv)
                self._dab(*at, leaf, leaf * high / wide, colour, light + chance.uniform(-0.1, 0.1))

    def conifer(self) -> None:
        self.trunk()
        self._polygon([(0.2, 0.88), (0.5, 0.02), (0.8, 0.88)], _NEEDLES, 0.45)
        for count in range(900):
            y = 0.9 - 0.87 * (count / 900) ** 1.3
            out = self._chance.uniform(-1, 1)
            x = 0.5 + out * 0.47 * y * (0.8 + 0.2 * (y * 13 % 1))
            tip = (x + 0.05 * out * (y + 0.3), y + 0.035)
            light = 0.92 - 0.25 * out - 0.25 * y + self._chance.uniform(-0.2, 0.2)
            self._polygon([(x - 0.025, y), (x, y - 0.02), (x + 0.025, y), tip], _NEEDLES, light)

    def copse(self) -> None:
        chance = self._chance
        self._polygon([(0.07, 1.0), (0.25, 0.6), (0.75, 0.6), (0.93, 1.0)], _LEAVES[1], 0.4)
        for y, high in ((0.42, 0.36), (0.72, 0.32)):
            for tree in range(7):
                x = 0.11 + 0.13 * tree + chance.uniform(-0.015, 0.015)
                centre = x, y + chance.uniform(-0.04, 0.14) + 1.5 * (x - 0.5) ** 2
                colour = tuple(round(0.88 * part) for part in chance.choice((*_LEAVES, _NEEDLES)))
                self.crown(centre, (0.09, high), colour, 12, 0.006, 16)

    def _within_disc(self, radius: float, crowding: float) -> tuple[float, float]:
        angle, out = self._chance.uniform(0, math.tau), radius * self._chance.random() ** crowding
        return out * math.cos(angle), out * math.sin(angle)

    def _dab(
        self, x: float, y: float, wide: float, high: float, colour: tuple[int, ...], light: float
    ) -> None:
        box = _SIDE * (x - wide), _SIDE * (y - high), _SIDE * (x + wide), _SIDE * (y + high)
        self._pen.ellipse(box, _shaded(colour, light))

    def _polygon(
        self, points: list[tuple[float, float]], colour: tuple[int, ...], light: float
    ) -> None:
        self._pen.polygon([(_SIDE * x, _SIDE * y) for x, y in points], _shaded(colour, light))


def _shaded(colour: tuple[int, ...], light: float) -> tuple[int, int, int]:
    """Shade is bluer than sunlight."""
    return (
        int(colour[0] * light),
        int(colour[1] * (0.06 + 0.94 * light)),
        int(colour[2] * (0.3 + 0.7 * light)),
    )
