"""Cars on a highway."""

from typing import NamedTuple

import numpy as np

from libdb.centreline import Floats
from otw_server.highway import Highway
from otw_server.looks import Rgb
from otw_server.mesh import Material, Mesh, lofted

_OUT_M = (-0.9, -0.9, -0.75, 0.75, 0.9, 0.9)
# A car from tail to nose: metres along it, and the heights of its waist and its roof there.
_CAR_M = (
    (-2.15, 0.35, 0.35), (-2.15, 0.9, 0.9), (-1.95, 0.95, 0.95), (-1.4, 0.95, 1.48),
    (0.4, 0.95, 1.48), (1.1, 0.93, 0.93), (2.15, 0.75, 0.75), (2.15, 0.35, 0.35),
)  # fmt: skip


def _car() -> tuple[Floats, Floats]:
    """Its faces, and for each the share of its colour that is paint rather than glass or tyre."""
    rings_m = [
        [(x, y, z) for y, z in zip(_OUT_M, (0.3, waist, roof, roof, waist, 0.3), strict=True)]
        for x, waist, roof in _CAR_M
    ]
    paint = np.ones((len(_CAR_M) - 1, 5))
    paint[2:5, [1, 3]] = paint[[2, 4], 2] = 0.0
    angles = np.arange(6) * np.pi / 3
    hexagon_m = 0.36 * np.column_stack([np.cos(angles), 0 * angles, np.sin(angles) + 0.87])
    halves_m = hexagon_m[[[0, 1, 2, 3], [3, 4, 5, 0]]]
    wheels_m = [
        halves_m[:, ::-side] + (x, 0.92 * side, 0) for x in (-1.3, 1.35) for side in (-1, 1)
    ]
    faces_m = np.concatenate([lofted(np.array(rings_m)), *wheels_m])
    return faces_m, np.concatenate([paint.ravel(), np.zeros(8)])


_CAR_FACES_M, _CAR_PAINT = _car()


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
    colours = 0.09 + _CAR_PAINT[:, None] * (np.array([car.paint for car in cars])[:, None] - 0.09)
    mesh.faces(Material.SOLID, corners_m.reshape(-1, 4, 3), colours.reshape(-1, 3))
