"""The landscape as the object database holds it: terrain, and objects made of flat faces.

The plan is cut into square tiles, and only those near a track exist. An object is a model, scaled
and turned, that stands in a tile. A model's x runs along its heading, y to the left and z up.
"""

from enum import IntEnum
from typing import Any, Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from librail.centreline import Floats, Integers

Records = NDArray[Any]

CELL_M: Final = 100.0
CELLS: Final = 8  # Along a tile's side.
TILE_M: Final = CELL_M * CELLS
STEPS_PER_M: Final = 64  # Of an object's place in its tile.
STEPS_PER_TURN: Final = 65536
MOST_CORNERS: Final = 8

# Where the track, which a view lays by itself, meets the objects. Heights are above the rails.
FORMATION_M: Final = -0.8
BORE_M: Final = ((3.9, -1.0), (3.9, 4.4), (3.5, 6.2), (2.5, 7.6))  # A tunnel's wall: out and up.
NEIGHBOUR_M: Final = 7.5  # Tracks closer than this share a bridge, a tunnel and an embankment.
HIGHWAY_M: Final = 500.0  # A crossing's highway runs this far each way, square to the track.

_POINTS = (CELLS + 1, CELLS + 1)  # Rows from the south, each from the west.
TILE: Final = np.dtype(
    [
        ("column", "<i4"),
        ("row", "<i4"),
        ("objects", "<u4"),
        ("base_m", "<i4"),
        ("height_dm", "<u2", _POINTS),
        ("cover", "u1", _POINTS),
    ]
)
OBJECT: Final = np.dtype(
    [
        ("model", "<u2"),
        ("east", "<u2"),
        ("north", "<u2"),
        ("heading", "<u2"),
        ("z_cm", "<i4"),
        ("gradient", "<f2"),
        ("scale", "<f2", 3),
    ]
)
MODEL: Final = np.dtype([("faces", "<u4"), ("figure", "u1")])
FACE: Final = np.dtype([("corners", "u1"), ("finish", "u1"), ("colour", "u1", 3)])
VERTEX: Final = np.dtype([("at_m", "<f4", 3)])


class Cover(IntEnum):
    FIELDS = 0
    WOOD = 1
    TOWN = 2


class Figure(IntEnum):
    """What a model stands for, where a view can do better than to draw its faces."""

    SOLID = 0
    DETAIL = 1  # A solid too small to matter from afar.
    BROADLEAF = 2
    CONIFER = 3
    BUSH = 4
    COPSE = 5
    NAME_BOARD = 6  # Bears the nearest station's name.
    LAMP = 7  # Shines from its top after dark.


class Finish(IntEnum):
    PLAIN = 0
    WINDOWS = 1  # A wall with rows of them.
    GROUND = 2  # Looks like the terrain round it.
    LIT = 3  # Under lamps after dark.


class Landscape(NamedTuple):
    """Each tile owns the next so many objects, each model faces, and each face vertices."""

    identity: bytes
    tiles: Records  # In order of column, then row.
    objects: Records
    models: Records
    faces: Records
    vertices: Records


def grid_key(column: Integers, row: Integers) -> Integers:
    """One number for each square of a grid, which sorts by column and then by row."""
    return (column.astype(np.int64) << 32) + row


def starts(counts: NDArray[Any]) -> Integers:
    """Where each run begins, and last of all where the final one ends."""
    return np.concatenate([[0], np.cumsum(counts, dtype=np.int64)])


class Ground:
    """The terrain's height anywhere. A cell's two triangles part from south-west to north-east."""

    def __init__(self, tiles: Records) -> None:
        self.tiles = tiles
        self._keys = grid_key(tiles["column"], tiles["row"])

    def tile_at(self, x_m: Floats, y_m: Floats) -> Integers:
        """Each point's tile, or -1 beyond the terrain."""
        keys = grid_key((x_m // TILE_M).astype(np.int64), (y_m // TILE_M).astype(np.int64))
        found = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        return np.where(self._keys[found] == keys, found, -1)

    def height_m(self, x_m: Floats, y_m: Floats) -> Floats:
        """NaN beyond the terrain."""
        tile = self.tile_at(x_m, y_m)
        east, north = x_m % TILE_M / CELL_M, y_m % TILE_M / CELL_M
        column = np.minimum(east.astype(np.int64), CELLS - 1)
        row = np.minimum(north.astype(np.int64), CELLS - 1)
        east, north = east - column, north - row
        lower = east >= north
        heights_dm = self.tiles["height_dm"]
        height_dm = (
            heights_dm[tile, row, column] * (1 - np.maximum(east, north))
            + heights_dm[tile, row + ~lower, column + lower] * np.abs(east - north)
            + heights_dm[tile, row + 1, column + 1] * np.minimum(east, north)
        )
        return np.where(tile >= 0, self.tiles["base_m"][tile] + height_dm / 10, np.nan)
