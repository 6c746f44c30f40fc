"""The models that platforms, bridges and tunnel mouths are put together from.

The origin is on the track's centre line, level with the rails. What stands on one side of the
track is drawn for the left.
"""

from itertools import pairwise
from typing import Final

import numpy as np

from libdb.objects import BORE_M, FORMATION_M, Figure, Finish
from librail.centreline import Floats
from pathnet.scenery.catalogue import CONCRETE, gabled
from pathnet.scenery.shapes import (
    Face,
    Point,
    ShapeModel,
    Solid,
    closed,
    cube,
    extruded,
    moved,
    on_side,
)

PIECE_M: Final = 20.0
PLATFORM_M: Final = 0.76  # Above the rails.
HILL_M: Final = 160.0  # How far a tunnel's hill reaches back from its mouth, and to each side.
_STEEL: Final = "#4d5a66"
_GRASS: Final = "#6b8248"


def _lit(profile: list[tuple[float, float]], colour: str) -> Solid:
    return extruded(profile, PIECE_M + 0.3, colour, Finish.LIT)


PLATFORM: Final = ShapeModel(
    _lit([(1.7, -1.0), (1.7, PLATFORM_M)], "#6f6d68")
    + _lit([(1.7, PLATFORM_M), (2.1, PLATFORM_M)], "#d8d5cb")
    + _lit([(2.1, PLATFORM_M), (2.6, PLATFORM_M)], "#8f8d88")
    + _lit([(2.6, PLATFORM_M), (2.8, PLATFORM_M)], "#e2c64e")
    + _lit([(2.8, PLATFORM_M), (7.0, PLATFORM_M), (7.0, -3.0)], "#9c9a94")
)
PLATFORM_END: Final = ShapeModel(moved(cube((0.4, 5.3, 3 + PLATFORM_M), "#85837d"), (0, 4.35, -3)))
CANOPY: Final = ShapeModel(
    _lit([(7.2, 4.5), (3.7, 4.9)], "#d5d8da")
    + _lit([(3.7, 4.9), (3.7, 5.25), (7.2, 4.85), (7.2, 4.5)], _STEEL)
    + tuple(
        face
        for x_m in (-5.0, 5.0)
        for face in moved(cube((0.3, 0.3, 4.0), _STEEL, Finish.LIT)[:4], (x_m, 5.8, PLATFORM_M))
    )
)
BENCH: Final = ShapeModel(
    moved(cube((2.4, 0.5, 0.45), "#8a5f3a", Finish.LIT), (0, 6.2, PLATFORM_M))
    + moved(cube((2.4, 0.1, 0.9), "#8a5f3a", Finish.LIT), (0, 6.5, PLATFORM_M)),
    Figure.DETAIL,
)
LAMP: Final = ShapeModel(cube((0.14, 0.14, 5.0), _STEEL), Figure.LAMP)
NAME_BOARD: Final = ShapeModel(
    moved(cube((0.1, 3.6, 0.7), "#1c3f7c"), (0, 0, 2.3)), Figure.NAME_BOARD
)
STATION_HALL: Final = ShapeModel(
    moved(gabled((42, 12, 6), "#cfa988", "#55565c").faces, (0, 15, 0))
    + moved(gabled((15, 12, 9), "#dcbd9c", "#55565c").faces, (0, 15, 0), 90)
)

DECK: Final = ShapeModel(extruded([(2.6, -3.0), (-2.6, -3.0)], PIECE_M + 0.3, "#77756f"))
PARAPET: Final = ShapeModel(
    extruded([(2.0, FORMATION_M + 0.3), (4.3, FORMATION_M + 0.3)], PIECE_M + 0.3, "#99978f")
    + extruded(
        [(4.3, -0.5), (4.3, 0.6), (4.6, 0.6), (4.6, -1.2), (2.6, -3.0)], PIECE_M + 0.3, CONCRETE
    )
)
PIER: Final = ShapeModel(cube((2.5, 5.2, 1.0), CONCRETE)[:4])  # Stretched down to the ground.


def _strut(start: tuple[float, float], end: tuple[float, float]) -> Solid:
    """A member of a truss, between two points (ahead, up)."""
    low, high = (
        [(x + dx, y, z + dz) for dx, dz in _across(start, end) for y in (4.7, 5.2)]
        for x, z in (start, end)
    )
    ring = [0, 1, 3, 2, 0]
    return tuple(Face((low[a], low[b], high[b], high[a]), "#5b7f8c") for a, b in pairwise(ring))


def _across(start: tuple[float, float], end: tuple[float, float]) -> list[tuple[float, float]]:
    ahead_m, up_m = np.subtract(end, start) * 0.28 / np.hypot(*np.subtract(end, start))
    return [(up_m, -ahead_m), (-up_m, ahead_m)]


TRUSS: Final = ShapeModel(
    _strut((-10, -0.5), (-5, 8.6))
    + _strut((-5, 8.6), (0, -0.5))
    + _strut((0, -0.5), (5, 8.6))
    + _strut((5, 8.6), (10, -0.5))
    + _strut((-10, 8.6), (10, 8.6))
    + moved(closed(cube((0.5, 7.4, 0.5), "#5b7f8c")), (-5, 1.2, 8.35))
    + moved(closed(cube((0.5, 7.4, 0.5), "#5b7f8c")), (5, 1.2, 8.35))
)


def _slopes(rows: list[list[Point]]) -> Solid:
    """Ground over a grid of points, whose rows follow one another ahead and run to the left."""
    return tuple(
        Face(corners, _GRASS, Finish.GROUND)
        for near, far in pairwise(rows)
        for k in range(len(near) - 1)
        for corners in ((near[k], far[k], far[k + 1]), (near[k], far[k + 1], near[k + 1]))
    )


_RAMP = _slopes([[(x, 13, z), (x, 110, -4.0)] for x, z in ((-24, -6), (-5, 9), (5, 9), (24, -6))])
_ABUTMENT = Face(((-24, 13, -6), (24, 13, -6), (5, 13, 9), (-5, 13, 9)), "#9a978e")
OVERBRIDGE: Final = ShapeModel(
    moved(closed(cube((10, 30, 2.0), CONCRETE)), (0, 0, 8.2))
    + on_side((*_RAMP, _ABUTMENT), 1)
    + on_side((*_RAMP, _ABUTMENT), -1)
)

_HEADWALL_M: Final = 10.0
_OUT_M: Final = (2.5, 9.0, 26.0, 80.0, HILL_M)
_RIDGE_M: Final = (30.0, 30.0, 29.0, 21.0, -6.0)
_BACK_M: Final = 55.0  # From the mouth to the ridge.


def _wall(*corners: tuple[float, float]) -> Face:
    return Face(tuple((0.0, y, z) for y, z in corners), "#a5a299")


MOUTH_CROWN: Final = ShapeModel(
    (
        _wall((2.5, BORE_M[-1][1]), (-2.5, BORE_M[-1][1]), (-2.5, _HEADWALL_M), (2.5, _HEADWALL_M)),
        *_slopes(
            [
                [(x, -2.5, z), (x, 2.5, z)]
                for x, z in ((0.0, _HEADWALL_M), (_BACK_M, _RIDGE_M[0]), (HILL_M, _RIDGE_M[0]))
            ]
        ),
    )
)
_FOOT: Final[list[Point]] = [
    (0, 2.5, _HEADWALL_M),
    (0, 9, _HEADWALL_M),
    (-45, 26, -6),
    (-70, 80, -6),
    (-30, HILL_M, -6),
]
MOUTH_WING: Final = ShapeModel(
    (
        *(_wall((9, low[1]), low, high, (9, high[1])) for low, high in pairwise(BORE_M)),
        _wall((9, BORE_M[-1][1]), BORE_M[-1], (2.5, _HEADWALL_M), (9, _HEADWALL_M)),
        _wall((9, -6), (3.9, -6), BORE_M[0], (9, BORE_M[0][1])),
        Face(((-45, 26, -6), (0, 9, -6), (0, 9, _HEADWALL_M)), "#96938b"),
        *_slopes(
            [
                _FOOT,
                *(
                    [(x, y, z) for y, z in zip(_OUT_M, _RIDGE_M, strict=True)]
                    for x in (_BACK_M, HILL_M)
                ),
            ]
        ),
    )
)


def ridge_m(out_m: Floats) -> Floats:
    """The height of a tunnel's hill, so far to the side of the track."""
    return np.interp(out_m, _OUT_M, _RIDGE_M)
