"""Scatters woods, trees and buildings, clear of the track and of whatever else is there."""

from collections.abc import Sequence
from typing import Final

import numpy as np

from libdb.objects import CELL_M, CELLS, Cover, Records
from librail.centreline import Flags, Floats, Integers
from pathnet.scenery import catalogue
from pathnet.scenery.noise import ease, noise
from pathnet.scenery.placing import ObjectPlacer
from pathnet.scenery.section import Scenery
from pathnet.scenery.shapes import ShapeModel
from pathnet.scenery.survey import Scatter, Survey
from pathnet.scenery.terrain import batches, cover_at, grid_points, metres

_PLOTS: Final = 3  # Along a cell's side; each takes one building at most.
_TREE_TRIES: Final = 40  # In each cell beside the line.


class Planter:
    def __init__(
        self, site: ObjectPlacer, survey: Survey, scenery: Scenery, taken_m: Floats
    ) -> None:
        """`taken_m` are points that must be left a clearing."""
        self._site, self._survey, self._scenery = site, survey, scenery
        self._taken = Scatter(taken_m)
        self._chance = np.random.default_rng(scenery.seed)

    def plant(self) -> None:
        for tiles in batches(self._site.ground.tiles):
            self._plant_tiles(tiles)

    def _plant_tiles(self, tiles: Records) -> None:
        x_m, y_m = map(metres, grid_points(tiles, CELLS))
        track_m = self._survey.coarse_track.distance_m(x_m + CELL_M / 2, y_m + CELL_M / 2, 900)
        self._copses(*self._within_cells(x_m, y_m, 1), track_m)
        built = Scatter(self._buildings(x_m[track_m < 700], y_m[track_m < 700]))
        self._lineside(
            *self._within_cells(x_m[track_m < 150], y_m[track_m < 150], _TREE_TRIES), built
        )
        self._lone_trees(*self._within_cells(x_m[track_m < 900], y_m[track_m < 900], 2), built)

    def _copses(self, x_m: Floats, y_m: Floats, track_m: Floats) -> None:
        """Woods away from the line are made of whole clumps of trees."""
        wooded = self._cover(x_m, y_m) == Cover.WOOD
        x_m, y_m = x_m[wooded], y_m[wooded]
        chosen = self._draw(np.where(track_m[wooded] < 900, 0.55, 0.3)) & self._clear(x_m, y_m, 110)
        self._grow(catalogue.COPSE, x_m[chosen], y_m[chosen])

    def _lineside(self, x_m: Floats, y_m: Floats, built: Scatter) -> None:
        track_m = self._survey.track.distance_m(x_m, y_m, 80)
        x_m, y_m, track_m = x_m[track_m < 80], y_m[track_m < 80], track_m[track_m < 80]
        seed, trees = self._scenery.seed, self._scenery.trees
        wooded = self._cover(x_m, y_m) == Cover.WOOD
        hedge = ease(0.45, 0.7, noise(seed, "hedges", x_m, y_m, 260)) * (track_m < 38)
        free = self._clear(x_m, y_m, 14) & (built.distance_m(x_m, y_m, 17) > 16)
        tree = free & (track_m > 27) & self._draw(trees * np.where(wooded, 0.25, 0.26 * hedge))
        bush = free & ~tree & (track_m < 30) & self._draw(trees * (0.06 + 0.45 * hedge))
        conifer = wooded & self._draw(ease(0.4, 0.6, noise(seed, "conifers", x_m, y_m, 700)))
        self._grow(catalogue.CONIFER, x_m[tree & conifer], y_m[tree & conifer])
        self._grow(catalogue.TREE, x_m[tree & ~conifer], y_m[tree & ~conifer])
        self._grow(catalogue.BUSH, x_m[bush], y_m[bush])

    def _lone_trees(self, x_m: Floats, y_m: Floats, built: Scatter) -> None:
        in_town = self._cover(x_m, y_m) == Cover.TOWN
        grouped = ease(0.6, 0.8, noise(self._scenery.seed, "groves", x_m, y_m, 240))
        chosen = self._draw(self._scenery.trees * np.where(in_town, 0.6, 0.03 + 0.6 * grouped))
        x_m, y_m = x_m[chosen], y_m[chosen]
        free = self._clear(x_m, y_m, 22) & (built.distance_m(x_m, y_m, 15) > 14)
        self._grow(catalogue.TREE, x_m[free], y_m[free])

    def _buildings(self, cell_x_m: Floats, cell_y_m: Floats) -> Floats:
        north, east = (np.array(np.divmod(np.arange(_PLOTS**2), _PLOTS)) + 0.5) * CELL_M / _PLOTS
        x_m, y_m = (cell_x_m[:, None] + east).ravel(), (cell_y_m[:, None] + north).ravel()
        cover = self._cover(x_m, y_m)
        near = 1 - 0.8 * ease(80, 300, self._survey.coarse_track.distance_m(x_m, y_m, 300))
        share = np.select([cover == Cover.TOWN, cover == Cover.FIELDS], [0.5 * near, 0.0015])
        chosen = self._draw(self._scenery.buildings * share)
        chosen[chosen] = self._clear(x_m[chosen], y_m[chosen], 32)
        x_m, y_m, rural = x_m[chosen], y_m[chosen], cover[chosen] == Cover.FIELDS
        central = self._draw(1 - ease(150, 550, self._survey.stations.distance_m(x_m, y_m, 550)))
        church = ~rural & self._draw(np.full(len(x_m), 0.015))
        for models, which in (
            ([catalogue.BARN, catalogue.HOUSES[2]], rural),
            ([catalogue.CHURCH], church),
            (catalogue.BLOCKS, ~rural & ~church & central),
            (catalogue.HOUSES, ~rural & ~church & ~central),
        ):
            self._build(models, x_m[which], y_m[which])
        return np.column_stack([x_m, y_m])

    def _build(self, models: Sequence[ShapeModel], x_m: Floats, y_m: Floats) -> None:
        """Buildings stand square to the line."""
        nearest = self._survey.coarse_track.nearest(x_m, y_m)[1]
        quarters = self._chance.integers(4, size=len(x_m))
        heading_rad = self._survey.coarse.heading_rad[nearest] + quarters * np.pi / 2
        at_m = self._site.on_ground(x_m, y_m)
        kinds = self._chance.integers(len(models), size=len(x_m))
        for kind, model in enumerate(models):
            self._site.put(model, at_m[kinds == kind], heading_rad[kinds == kind])

    def _grow(self, model: ShapeModel, x_m: Floats, y_m: Floats) -> None:
        # Round figures pack into half the room.
        at_m = self._site.on_ground(np.round(x_m), np.round(y_m))
        at_m[:, 2] = np.floor(at_m[:, 2] / 0.32) * 0.32
        size = self._chance.integers(6, 11, size=(len(x_m), 1)) / 8
        self._site.put(model, at_m, scale=size * np.ones(3))

    def _within_cells(self, x_m: Floats, y_m: Floats, each: int) -> tuple[Floats, Floats]:
        east_m, north_m = self._chance.uniform(0, CELL_M - 1, (2, len(x_m) * each))
        return np.repeat(x_m, each) + east_m, np.repeat(y_m, each) + north_m

    def _clear(self, x_m: Floats, y_m: Floats, margin_m: float) -> Flags:
        return (
            np.isinf(self._survey.track.distance_m(x_m, y_m, margin_m))
            & np.isinf(self._survey.highways.distance_m(x_m, y_m, margin_m * 0.75))
            & np.isinf(self._survey.crossings.distance_m(x_m, y_m, margin_m + 45))
            & np.isinf(self._taken.distance_m(x_m, y_m, margin_m + 8))
        )

    def _cover(self, x_m: Floats, y_m: Floats) -> Integers:
        return cover_at(self._survey, self._scenery, x_m, y_m)

    def _draw(self, chance: Floats) -> Flags:
        return self._chance.random(len(chance)) < chance
