"""The ground."""

import numpy as np

from libdb.objects import CELL_M, CELLS, TILE_M, Cover, Records
from librail.centreline import Floats, Integers
from otw_server.camera import Sector
from otw_server.mesh import Material, Mesh
from otw_server.permanent_way import GRASS

_COVER = np.array([GRASS, (0.29, 0.39, 0.2), (0.43, 0.51, 0.30)])
_CROPS = np.array([
    (104, 134, 62), (118, 144, 68), (94, 124, 60), (132, 148, 74), (110, 138, 72), (122, 140, 64),
    (184, 168, 100), (164, 158, 88), (138, 120, 86), (98, 130, 58), (190, 178, 114),
]) / 255  # fmt: skip
_WIRE = (0.2, 0.3, 0.55)
_EAST, _NORTH = np.array([0, 1, 1, 0]), np.array([0, 0, 1, 1])  # Of a cell's corners.
_TUFTED_M = 450.0  # Further off, the grass is too fine to be seen.
_PATCHWORK = 64  # It repeats after so many cells.


def tile_corners_m(tiles: Records) -> Floats:
    """The south-west ones."""
    return np.column_stack([tiles["column"], tiles["row"]]).astype(np.float64) * TILE_M


def tiles_within(tiles: Records, sector: Sector) -> Integers:
    west_m, east_m = sector.origin_m[0] - sector.reach_m, sector.origin_m[0] + sector.reach_m
    first, last = np.searchsorted(
        tiles["column"], [int(west_m // TILE_M), int(east_m // TILE_M) + 1]
    )
    middles_m = tile_corners_m(tiles[first:last]) + TILE_M / 2
    return int(first) + np.flatnonzero(sector.holds(middles_m, TILE_M))


def spread_ground(mesh: Mesh, tiles: Records, sector: Sector) -> None:
    """The cells of some tiles, the nearest first so that they hide the others cheaply."""
    tile, row, column = np.indices((len(tiles), CELLS, CELLS)).reshape(3, -1)
    origins_m = tile_corners_m(tiles)[tile]
    middles_m = origins_m + (np.column_stack([column, row]) + 0.5) * CELL_M
    seen = np.flatnonzero(sector.holds(middles_m, CELL_M))
    seen = seen[np.argsort(sector.distance_m(middles_m[seen]), kind="stable")]
    points = tile[seen, None], row[seen, None] + _NORTH, column[seen, None] + _EAST
    heights_m = tiles["height_dm"] / 10 + tiles["base_m"][:, None, None]
    east_m, north_m = (origins_m[seen, axis, None] + points[2 - axis] * CELL_M for axis in (0, 1))
    corners_m = np.stack([east_m, north_m, heights_m[points]], axis=-1)
    if mesh.look.wire_frame:
        glow = 1 / (1 + sector.distance_m(middles_m[seen]) / 500)
        mesh.add(Material.WIRE, corners_m, np.outer(glow, _WIRE))
        return
    northwards, eastwards = np.gradient(heights_m, CELL_M / 2, axis=(1, 2))
    normals = np.stack([-eastwards[points], -northwards[points], np.ones_like(east_m)], axis=-1)
    cover = tiles["cover"][points]
    crops = _crops(*(middles_m[seen] // CELL_M).astype(np.int64).T)
    farmed = (cover == Cover.FIELDS).all(axis=1)
    colours = mesh.under_snow(np.where(farmed[:, None, None], crops[:, None], _COVER[cover]))
    shading = mesh.shading(normals / np.linalg.norm(normals, axis=-1, keepdims=True))
    near = sector.distance_m(middles_m[seen]) < _TUFTED_M
    for material, which in ((Material.GROUND, near), (Material.LAND, ~near)):
        quads = mesh.add(material, corners_m[which], GRASS)
        quads[..., 3:6], quads[..., 6] = colours[which], shading[which]


def _crops(column: Integers, row: Integers) -> Floats:
    """Each cell's colour, in a patchwork of fields one to three cells long."""
    column, row = column % _PATCHWORK, row % _PATCHWORK
    strip = row // 2 + (column // 5 % 2) * (row % 2) * 40
    field = (column + strip * strip) // (1 + (strip * 7 + 1) % 3)
    colours: Floats = _CROPS[(field * 7919 + strip * 104729) ** 2 // 64 % len(_CROPS)]
    return colours
