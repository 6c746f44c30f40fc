"""Builds the landscape: first the terrain, then what must stand on it, then what may."""

from collections.abc import Sequence
from math import radians
from typing import Final

import numpy as np

from libdb.objects import Landscape
from libfiles.errors import InputError
from libfiles.reading import Where
from librail.centreline import Floats
from librail.network import Network
from pathnet.alignment import Point
from pathnet.scenery import shapes
from pathnet.scenery.catalogue import READY
from pathnet.scenery.placing import ObjectPlacer
from pathnet.scenery.planting import Planter
from pathnet.scenery.section import Scenery, SceneryObject, ShapePart
from pathnet.scenery.shapes import ShapeModel, Solid
from pathnet.scenery.structures import Engineer
from pathnet.scenery.survey import Survey
from pathnet.scenery.terrain import make_terrain

_PRIMITIVES: Final = {"cube": shapes.cube, "pyramid": shapes.pyramid, "column": shapes.column}


def build_landscape(
    network: Network, scenery: Scenery, where: Where, points: Sequence[Point]
) -> Landscape:
    survey = Survey(network)
    site = ObjectPlacer(make_terrain(survey, scenery))
    engineer = Engineer(site, survey)
    engineer.build()
    models = {
        **READY,
        **{name: ShapeModel(_solid(_lone(name))) for name in _PRIMITIVES},
        **{name: ShapeModel(sum(map(_solid, parts), ())) for name, parts in scenery.shapes.items()},
    }
    taken_m = engineer.taken_m
    for number, (placed, point) in enumerate(zip(scenery.objects, points, strict=True)):
        try:
            taken_m.append(_put(site, point, placed, models[placed.shape]))
        except InputError as error:
            raise InputError(where("scenery", "objects", number), error.cause) from error
    Planter(site, survey, scenery, np.concatenate(taken_m)).plant()
    return site.landscape(network.identity)


def _lone(shape: str) -> ShapePart:
    return ShapePart.model_validate({"shape": shape, "size_m": (10, 10, 10)})


def _solid(part: ShapePart) -> Solid:
    solid = shapes.closed(_PRIMITIVES[part.shape](part.size_m, part.colour))
    return shapes.moved(solid, part.at_m, part.turn_deg)


def _put(site: ObjectPlacer, point: Point, placed: SceneryObject, model: ShapeModel) -> Floats:
    x_m, y_m, heading_rad = point
    at_m = site.on_ground(np.array([x_m]), np.array([y_m]))
    at_m[:, 2] += placed.up_m
    if placed.colour:
        model = model._replace(faces=tuple(f._replace(colour=placed.colour) for f in model.faces))
    size_m = shapes.size_of(model)
    scale = np.divide(placed.size_m or size_m, size_m)
    if scale.max() > 10_000:
        raise InputError(placed.shape, "size_m is over 10,000 times the size of its shape")
    site.put(model, at_m, heading_rad + radians(placed.turn_deg), scale)
    return at_m
