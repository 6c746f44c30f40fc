"""What can lie across the track: a tree, a landslip, a road vehicle, or a plain cube."""

import math

import numpy as np

from libdb.vocabulary import OBSTACLE_SIZES_M, Obstacle
from libnet.messages import LineHazard
from librail.centreline import Floats
from librail.course import Course
from librail.geometry import pose_at
from otw_server.cars import car_faces
from otw_server.mesh import Material, Mesh, lofted
from otw_server.permanent_way import BALLAST

_BARK, _LEAVES, _EARTH, _ROCK = (
    (0.3, 0.2, 0.12),
    (0.13, 0.3, 0.1),
    (0.33, 0.21, 0.11),
    (0.5, 0.5, 0.5),
)
_CAR_PAINT, _CUBE_PAINT = (0.8, 0.13, 0.12), (1.0, 0.42, 0.0)

_Part = tuple[Floats, Floats]  # Faces in metres ahead, to the left and up, with their colours.


def put_obstacle(mesh: Mesh, course: Course, position_m: float, hazard: LineHazard) -> Floats:
    """Its near side is at the position. Gives the place of its middle."""
    kind = Obstacle(hazard.variant)
    parts = _SHAPES[kind]
    faces_m = np.concatenate([faces for faces, _ in parts]) * hazard.value / OBSTACLE_SIZES_M[kind]
    colours = np.concatenate([np.broadcast_to(colour, (len(f), 3)) for f, colour in parts])
    x_m, y_m, z_m, heading_rad, *_ = pose_at(course.network, course.place(position_m))
    cosine, sine = math.cos(heading_rad), math.sin(heading_rad)
    axes = np.array([(cosine, sine, 0.0), (-sine, cosine, 0.0), (0.0, 0.0, 1.0)])
    blended = BALLAST + hazard.contrast * (colours - BALLAST)
    mesh.faces(Material.SOLID, faces_m @ axes + (x_m, y_m, z_m), blended)
    return np.array([x_m, y_m, z_m + hazard.value / 2])


def _lump(
    centre_m: tuple[float, ...], radii_m: tuple[float, ...], colour: tuple[float, ...]
) -> _Part:
    """A rough ellipsoid. Its roughness is the same every time."""
    along, around = np.meshgrid(
        np.linspace(0, np.pi, 7), np.linspace(0, 2 * np.pi, 11), indexing="ij"
    )
    rough = 1 + 0.13 * np.sin(5 * along + 3 * around + sum(centre_m)) * np.sin(along)
    unit = [-np.cos(along), -np.sin(along) * np.cos(around), np.sin(along) * np.sin(around)]
    faces_m = lofted(np.stack(unit, axis=-1) * rough[..., None] * radii_m + centre_m)
    shades = 1 + 0.18 * np.sin(7.0 * np.arange(len(faces_m)))
    return faces_m, np.outer(shades, colour)


def _cube() -> _Part:
    square = [(-0.5, 0.0), (-0.5, 1.0), (0.5, 1.0), (0.5, 0.0)]
    rings_m = [[(x, k * y, k * z) for y, z in square] for x, k in ((0, 0), (0, 1), (1, 1), (1, 0))]
    return lofted(np.array(rings_m)), np.array(_CUBE_PAINT)


def _car() -> _Part:
    faces_m, colours = car_faces(_CAR_PAINT)
    ahead_m, left_m, up_m = np.moveaxis(faces_m, -1, 0)
    return np.stack([0.9 - left_m, ahead_m, up_m], axis=-1), colours


_SHAPES = {
    Obstacle.TREE: [
        _lump((0.6, 1.5, 0.55), (0.45, 7.5, 0.45), _BARK),
        _lump((1.6, -1.0, 1.5), (1.5, 1.7, 1.5), _LEAVES),
        _lump((1.8, -3.2, 1.7), (1.9, 2.0, 1.7), _LEAVES),
        _lump((1.5, -5.4, 1.1), (1.4, 1.6, 1.2), _LEAVES),
    ],
    Obstacle.LANDSLIP: [
        _lump((5.0, 1.0, -0.3), (5.2, 6.0, 2.5), _EARTH),
        _lump((7.0, 7.0, -0.3), (8.0, 7.0, 4.2), _EARTH),
        _lump((0.6, -1.2, 0.3), (0.6, 0.7, 0.55), _ROCK),
        _lump((1.5, 2.0, 1.3), (0.7, 0.8, 0.6), _ROCK),
    ],
    Obstacle.VEHICLE: [_car()],
    Obstacle.CUBE: [_cube()],
}
