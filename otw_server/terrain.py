"""The ground and the sky."""

import numpy as np

from libdb.centreline import Floats, Integers
from libdb.objects import CELL_M, CELLS, TILE_M, Cover, Records
from otw_server.camera import Sector
from otw_server.mesh import Material, Mesh, ribbon
from otw_server.permanent_way import GRASS

_COVER = np.array([GRASS, (0.22, 0.32, 0.17), (0.43, 0.51, 0.30)])
_WIRE = (0.1, 0.42, 0.2)
_EAST, _NORTH = np.array([0, 1, 1, 0]), np.array([0, 0, 1, 1])  # Of a cell's corners.
_SKY_M = 100.0
_SKY_COLUMNS = 480


def tile_corners_m(tiles: Records) -> Floats:
    """The south-west ones."""
    return np.column_stack([tiles["column"], tiles["row"]]) * TILE_M


def tiles_within(tiles: Records, sector: Sector) -> Integers:
    west_m, east_m = sector.origin_m[0] - sector.reach_m, sector.origin_m[0] + sector.reach_m
    first, last = np.searchsorted(
        tiles["column"], [int(west_m // TILE_M), int(east_m // TILE_M) + 1]
    )
    middles_m = tile_corners_m(tiles[first:last]) + TILE_M / 2
    return first + np.flatnonzero(sector.holds(middles_m, TILE_M))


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
        mesh.add(Material.WIRE, corners_m, _WIRE)
        return
    northwards, eastwards = np.gradient(heights_m, CELL_M / 2, axis=(1, 2))
    normals = np.stack([-eastwards[points], -northwards[points], np.ones_like(east_m)], axis=-1)
    cover = tiles["cover"][points]
    quads = mesh.add(Material.GROUND, corners_m, GRASS)
    quads[..., 3:6] = _COVER[cover]
    quads[..., 6] = mesh.shading(normals / np.linalg.norm(normals, axis=-1, keepdims=True))
    quads[..., 9] = cover == Cover.FIELDS


def hang_sky(mesh: Mesh) -> None:
    """A drum round the eye, with two ranges of far hills along its foot."""
    angle = np.linspace(0, 2 * np.pi, _SKY_COLUMNS + 1)
    ring_m = _SKY_M * np.column_stack([np.cos(angle), np.sin(angle), np.zeros_like(angle)])
    rows_m = (ring_m + np.array([0.0, 0.0, up * _SKY_M]) for up in (-0.01, 4.0))
    quads = mesh.add(Material.SKY, ribbon(next(rows_m), next(rows_m)) + mesh.origin_m, (0, 0, 0))
    waves = np.array([3, 7, 12, 23, 41, 67])[:, None]
    for column, mean in ((9, 0.009), (10, 0.018)):
        ridge = mean * (1 + (np.sin(waves * angle + column * waves**2) / waves**0.75).sum(axis=0))
        quads[..., column] = np.column_stack([ridge[:-1], ridge[1:], ridge[1:], ridge[:-1]])
