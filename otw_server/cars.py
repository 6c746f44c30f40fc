"""Cars on a highway."""

from typing import NamedTuple

import numpy as np

from librail.centreline import Floats
from otw_server.highway import Highway
from otw_server.looks import Rgb
from otw_server.mesh import Material, Mesh, lofted

_GLASS = (0.2, 0.28, 0.35)
_OUT_M = (-0.9, -0.9, -0.75, 0.75, 0.9, 0.9)
# A car from tail to nose: metres along it, and the heights of its waist and its roof there.
_CAR_M = (
    (-2.15, 0.35, 0.35), (-2.15, 0.9, 0.9), (-1.95, 0.98, 0.98), (-1.4, 0.98, 1.5),
    (-0.55, 0.98, 1.53), (-0.38, 0.98, 1.53), (0.4, 0.98, 1.5), (1.1, 0.95, 0.95),
    (2.15, 0.78, 0.78), (2.15, 0.35, 0.35),
)  # fmt: skip


def _car() -> tuple[Floats, Floats]:
    """Its faces, and the colour of each that is not painted."""
    rings_m = [
        [(x, y, z) for y, z in zip(_OUT_M, (0.3, waist, roof, roof, waist, 0.3), strict=True)]
        for x, waist, roof in _CAR_M
    ]
    colours = np.full((len(_CAR_M) - 1, 5, 3), np.nan)
    colours[[2, 3, 5, 6], 1::2] = colours[[2, 6], 2] = _GLASS
    angles = np.arange(6) * np.pi / 3
    hexagon_m = 0.36 * np.column_stack([np.cos(angles), 0 * angles, np.sin(angles) + 0.87])
    halves_m = hexagon_m[[[0, 1, 2, 3], [3, 4, 5, 0]]]
    wheels_m = [
        halves_m[:, ::-side] + (x, 0.92 * side, 0) for x in (-1.3, 1.35) for side in (-1, 1)
    ]
    faces_m = np.concatenate([lofted(np.array(rings_m)), *wheels_m])
    return faces_m, np.concatenate([colours.reshape(-1, 3), np.full((8, 3), 0.08)])


_CAR_FACES_M, _CAR_COLOURS = _car()


def car_faces(paint: Rgb) -> tuple[Floats, Floats]:
    """In metres ahead of its middle, to its left and up, with their colours."""
    return _CAR_FACES_M, np.where(np.isnan(_CAR_COLOURS), paint, _CAR_COLOURS)


class Car(NamedTuple):
    across_m: float
    along_m: float
    way: int  # 1 if it points to the left of the railway, -1 if to the right.
    paint: Rgb


def put_cars(mesh: Mesh, highway: Highway, cars: list[Car]) -> None:
    if not cars:
        return
    across_m, along_m, way = np.array([car[:3] for car in cars]).T[..., None, None]
    ahead_m, left_m, up_m = np.moveaxis(_CAR_FACES_M, -1, 0)
    corners_m = highway.at(across_m + way * ahead_m, along_m - way * left_m, up_m)
    colours = np.array([car_faces(car.paint)[1] for car in cars])
    mesh.faces(Material.SOLID, corners_m.reshape(-1, 4, 3), colours.reshape(-1, 3))
