"""Everything in the view is quadrilaterals, gathered by the material that they are drawn in.

Places are kept in 64 bits until the origin has been taken off, so nothing jitters far from home.
"""

from collections import defaultdict
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from librail.centreline import Floats
from otw_server.looks import Look

Quads = NDArray[np.float32]

# A vertex: place, colour, light (daylight, lamplight, range), and four numbers for its material.
ATTRIBUTES = (3, 3, 3, 4)
_SUN = np.array([-0.45, -0.55, 0.70])
_SNOW = np.array([0.93, 0.95, 0.98])
_CORNERS = np.array([(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)])


class Material(Enum):
    """In the order of drawing: the backdrop, what is opaque, and then what blends."""

    SKY = auto()  # Extra: the place in the panorama.
    SOLID = auto()
    WALL = auto()  # Extra: the place on it, in windows along and up, and a number of its own.
    BED = auto()  # Extra: metres across and along the track.
    PLANT = auto()  # Extra: metres to the right and up, and the place in the atlas.
    GROUND = auto()
    LAND = auto()  # Ground that is too far off to need a texture.
    WIRE = auto()
    SIGN = auto()  # Extra: as for a plant.
    STROKE = auto()  # Extra: the way to the other end, and half the width, signed.
    LAMP = auto()  # Extra: the corner, and the radius in metres and at least.
    BEACON = auto()  # A lamp that nothing hides.


class Light(NamedTuple):
    day: ArrayLike = 1.0
    lamps: ArrayLike = 0.0
    range_m: ArrayLike = 1e6  # Strokes and sprites fade out towards this distance.


OPEN_AIR = Light()


class LampQuad(NamedTuple):
    at_m: Floats
    colour: tuple[float, ...]
    radius_m: float
    least: float = 0.5  # As a share of the least size of a signal's lamp.
    shape: int = 0
    backed: bool = False  # With a dark rim, to stand out from a bright sky.


class Mesh:
    """Colours and lights are given once for all, or for each quadrilateral."""

    def __init__(self, origin_m: Floats, look: Look) -> None:
        self.origin_m, self.look = origin_m, look
        self._parts: defaultdict[Material, list[Quads]] = defaultdict(list)

    def finished(self) -> dict[Material, Quads]:
        return {material: np.concatenate(parts) for material, parts in self._parts.items()}

    def add(
        self, material: Material, corners_m: Floats, colour: ArrayLike, light: Light = OPEN_AIR
    ) -> Quads:
        """Gives the new vertices, for their material's own numbers to be filled in."""
        quads = np.zeros((len(corners_m), 4, sum(ATTRIBUTES)), np.float32)
        quads[..., :3] = corners_m - self.origin_m
        quads[..., 3:6] = np.reshape(colour, (-1, 1, 3))
        for column, value in enumerate(light, 6):
            quads[..., column] = np.reshape(value, (-1, 1))
        if len(quads):
            self._parts[material].append(quads)
        return quads

    def faces(
        self, material: Material, corners_m: Floats, colour: ArrayLike, light: Light = OPEN_AIR
    ) -> Quads:
        """Flat faces, anticlockwise from outside, shaded by the sun and lying under any snow."""
        normals = np.cross(corners_m[:, 2] - corners_m[:, 0], corners_m[:, 3] - corners_m[:, 1])
        normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-12)
        lying = np.clip(2 * normals[:, 2] - 0.6, 0, 1) * np.asarray(light.day)
        colour = self.under_snow(colour, lying[:, None])
        day = self.shading(normals) * np.asarray(light.day)
        return self.add(material, corners_m, colour, light._replace(day=day))

    def under_snow(self, colour: ArrayLike, share: Floats | float = 1.0) -> Floats:
        covered: Floats = colour + self.look.snow * share * np.subtract(_SNOW, colour)
        return covered

    def shading(self, normals: Floats) -> Floats:
        sun = np.maximum(normals @ _SUN, 0.0) - 0.7
        shading: Floats = 0.9 + 0.1 * normals[..., 2] + 0.42 * self.look.sunshine * sun
        return shading

    def strokes(
        self, starts_m: Floats, ends_m: Floats, width_m: ArrayLike, colour: ArrayLike,
        light: Light = OPEN_AIR,
    ) -> None:  # fmt: skip
        """Rods and wires. One thinner than a pixel is drawn fainter, and so does not flicker."""
        corners_m = np.stack([starts_m, ends_m, ends_m, starts_m], axis=1)
        quads = self.add(Material.STROKE, corners_m, colour, light)
        quads[..., 9:12] = corners_m[:, [1, 0, 0, 1]] - corners_m
        quads[..., 12] = np.reshape(width_m, (-1, 1)) * [-0.5, 0.5, -0.5, 0.5]

    def sprites(
        self, material: Material, feet_m: Floats, sizes_m: Floats, pictures: Floats,
        tint: ArrayLike, light: Light,
    ) -> Quads:  # fmt: skip
        """Upright pictures that face the eye. Each is given as left, foot, right and top."""
        quads = self.add(material, feet_m[:, None], tint, light)
        quads[..., 9:11] = sizes_m[:, None] * (_CORNERS + np.array([0.0, 1.0])) / 2
        quads[..., 11], quads[..., 12] = pictures[:, [0, 2, 2, 0]], pictures[:, [1, 1, 3, 3]]
        return quads

    def lamps(self, material: Material, lamps: list[LampQuad]) -> None:
        if lamps:
            at_m, colour, radius_m, least, shape, backed = map(np.array, zip(*lamps, strict=True))
            quads = self.add(material, at_m[:, None], colour[:, :3], Light(shape, backed))
            quads[..., 9:11] = _CORNERS
            quads[..., 11], quads[..., 12] = radius_m[:, None], least[:, None]


def ribbon(right_m: Floats, left_m: Floats) -> Floats:
    """The quadrilaterals between two rows of points, facing upwards."""
    return np.stack([right_m[:-1], right_m[1:], left_m[1:], left_m[:-1]], axis=1)


def lofted(rings_m: Floats) -> Floats:
    """The skin over rings of points that follow one another ahead, each listed right to left."""
    corners = [rings_m[:-1, :-1], rings_m[1:, :-1], rings_m[1:, 1:], rings_m[:-1, 1:]]
    return np.stack(corners, axis=2).reshape(-1, 4, 3)
