"""Terrain made to suit the line, since a route says nothing of the land round it."""

from collections.abc import Iterator, Sequence
from typing import Final

import numpy as np

from libdb.objects import CELL_M, CELLS, FORMATION_M, TILE, TILE_M, Cover, Ground, Records, grid_key
from librail.centreline import Floats, Integers
from librail.network import Network
from pathnet.alignment import Point
from pathnet.scenery.noise import ease, noise
from pathnet.scenery.section import Scenery
from pathnet.scenery.survey import Survey

REACH_TILES: Final = 3  # On every side of a tile with track in it.
_BATCH: Final = 1000  # Tiles worked on at once, which bounds the memory needed.
_CLEAR_M: Final = 16.0  # The ground stays below the track within this distance of it.


def make_terrain(survey: Survey, scenery: Scenery) -> Records:
    tiles = _tiles_near(survey.poses.at_m)
    keys, ceilings_m = _ceilings(survey)
    for batch in batches(tiles):
        column, row = grid_points(batch, CELLS + 1)
        x_m, y_m = metres(column), metres(row)
        height_m = _natural_height_m(survey, scenery, x_m, y_m)
        found = np.minimum(np.searchsorted(keys, grid_key(column, row)), len(keys) - 1)
        held = keys[found] == grid_key(column, row)
        height_m[held] = np.minimum(height_m[held], ceilings_m[found[held]])
        shape = batch["height_dm"].shape
        height_dm = np.floor(height_m * 10).reshape(shape)
        batch["base_m"] = height_dm.min(axis=(1, 2)) // 10
        batch["height_dm"] = np.minimum(height_dm - 10 * batch["base_m"][:, None, None], 0xFFFF)
        batch["cover"] = cover_at(survey, scenery, x_m, y_m).reshape(shape)
    return tiles


def beyond_terrain(network: Network, points: Sequence[Point]) -> list[int]:
    """The numbers of those points that no tile would hold."""
    x_m, y_m, _ = np.array(points).T
    tile = Ground(_tiles_near(Survey(network).poses.at_m)).tile_at(x_m, y_m)
    return [int(number) for number in np.flatnonzero(tile < 0)]


def batches(tiles: Records) -> Iterator[Records]:
    return (tiles[first : first + _BATCH] for first in range(0, len(tiles), _BATCH))


def grid_points(tiles: Records, side: int) -> tuple[Integers, Integers]:
    """The columns and rows, counted in cells, of a square of points in each tile."""
    north, east = np.divmod(np.arange(side * side), side)
    column, row = (
        tiles[axis].astype(np.int64)[:, np.newaxis] * CELLS for axis in ("column", "row")
    )
    return (column + east).ravel(), (row + north).ravel()


def metres(cells: Integers) -> Floats:
    return cells.astype(np.float64) * CELL_M


def cover_at(survey: Survey, scenery: Scenery, x_m: Floats, y_m: Floats) -> Integers:
    wood = noise(scenery.seed, "woods", x_m, y_m, 900) > 1 - 0.39 * scenery.trees**0.4
    village = noise(scenery.seed, "villages", x_m, y_m, 800) > 1 - 0.21 * scenery.buildings**0.3
    town_m = 650 * scenery.buildings**0.3
    town = village | (survey.stations.distance_m(x_m, y_m, town_m + 1) < town_m)
    return np.where(town, Cover.TOWN, np.where(wood, Cover.WOOD, Cover.FIELDS))


def _tiles_near(track_m: Floats) -> Records:
    crossed = np.unique((track_m[:, :2] // TILE_M).astype(np.int32), axis=0)
    steps = np.arange(-REACH_TILES, REACH_TILES + 1)
    around = np.array([(a, b) for a in steps for b in steps if a * a + b * b <= REACH_TILES**2 + 4])
    squares = np.unique((crossed[:, np.newaxis] + around).reshape(-1, 2), axis=0)
    tiles = np.zeros(len(squares), TILE)
    tiles["column"], tiles["row"] = squares.T
    return tiles


def _ceilings(survey: Survey) -> tuple[Integers, Floats]:
    """The grid points of every cell that track comes near, and how high each may be."""
    x_m, y_m, z_m = survey.poses.at_m.T
    steps = [(shift_m, corner) for shift_m in (-_CLEAR_M, _CLEAR_M) for corner in (0, 1)]
    columns, rows = (
        [((along_m + shift_m) // CELL_M).astype(np.int64) + corner for shift_m, corner in steps]
        for along_m in (x_m, y_m)
    )
    every_key = np.concatenate([grid_key(column, row) for column in columns for row in rows])
    keys, which = np.unique(every_key, return_inverse=True)
    ceilings_m = np.full(len(keys), np.inf)
    np.minimum.at(ceilings_m, which, np.tile(z_m + FORMATION_M - 0.2, len(steps) ** 2))
    return keys, ceilings_m


def _natural_height_m(survey: Survey, scenery: Scenery, x_m: Floats, y_m: Floats) -> Floats:
    distance_m, nearest = survey.coarse_track.nearest(x_m, y_m)
    level_m = np.minimum(
        survey.stations.distance_m(x_m, y_m, 1000), 2 * survey.crossings.distance_m(x_m, y_m, 500)
    )
    hills = 2.2 * noise(scenery.seed, "hills", x_m, y_m, 2100) - 0.75
    swell = noise(scenery.seed, "swell", x_m, y_m, 520) - 0.5
    relief = hills * ease(0, 1700, distance_m) ** 0.8 + 0.3 * swell * ease(500, 1000, level_m)
    rise_m = survey.coarse_rise_m[nearest] * (1 - ease(300, 2200, distance_m))
    height_m: Floats = survey.coarse.at_m[nearest, 2] + scenery.hills_m * relief + rise_m
    return height_m + FORMATION_M
