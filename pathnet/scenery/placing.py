"""Collects objects as they are placed, and files them by tile."""

import numpy as np

from libdb.objects import OBJECT, STEPS_PER_M, STEPS_PER_TURN, TILE_M, Ground, Landscape, Records
from librail.centreline import Floats, Poses
from pathnet.scenery.shapes import Point, ShapeModel, tabulate


class ObjectPlacer:
    def __init__(self, tiles: Records) -> None:
        self.ground = Ground(tiles)
        self._models: dict[ShapeModel, int] = {}
        self._objects = [np.empty(0, OBJECT)]
        self._tiles = [np.empty(0, np.int64)]

    def put(
        self,
        model: ShapeModel,
        at_m: Floats,
        heading_rad: Floats | float = 0.0,
        scale: Floats | Point = (1.0, 1.0, 1.0),
        gradient: Floats | float = 0.0,
    ) -> None:
        """One object at each row of `at_m`. Any beyond the terrain is left out."""
        if not len(at_m):
            return
        x_m, y_m, z_m = at_m.T
        tile = self.ground.tile_at(x_m, y_m)
        objects = np.zeros(len(at_m), OBJECT)
        objects["model"] = self._models.setdefault(model, len(self._models))
        objects["east"] = np.rint(x_m % TILE_M * STEPS_PER_M)
        objects["north"] = np.rint(y_m % TILE_M * STEPS_PER_M)
        objects["z_cm"] = np.rint(np.nan_to_num(z_m) * 100)
        objects["heading"] = np.rint(heading_rad / (2 * np.pi) * STEPS_PER_TURN) % STEPS_PER_TURN
        objects["gradient"], objects["scale"] = gradient, scale
        self._objects.append(objects[tile >= 0])
        self._tiles.append(tile[tile >= 0])

    def put_along(self, model: ShapeModel, poses: Poses, stretch: float = 1.0) -> None:
        self.put(model, poses.at_m, poses.heading_rad, (stretch, 1.0, 1.0), poses.gradient)

    def on_ground(self, x_m: Floats, y_m: Floats) -> Floats:
        return np.column_stack([x_m, y_m, self.ground.height_m(x_m, y_m)])

    def landscape(self, identity: bytes) -> Landscape:
        tile = np.concatenate(self._tiles)
        tiles = self.ground.tiles
        tiles["objects"] = np.bincount(tile, minlength=len(tiles))
        objects = np.concatenate(self._objects)[np.argsort(tile, kind="stable")]
        return Landscape(identity, tiles, objects, *tabulate(list(self._models)))
