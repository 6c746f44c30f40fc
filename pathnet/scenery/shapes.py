"""Solids as lists of faces, and the tables of models that they become."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from math import cos, pi, radians, sin
from typing import NamedTuple

import numpy as np

from libdb.objects import FACE, MODEL, VERTEX, Figure, Finish, Records

Point = tuple[float, float, float]


class Face(NamedTuple):
    """Flat and convex. Its corners run anticlockwise as seen from outside."""

    corners: tuple[Point, ...]
    colour: str
    finish: Finish = Finish.PLAIN


class ShapeModel(NamedTuple):
    faces: tuple[Face, ...]
    figure: Figure = Figure.SOLID


Solid = tuple[Face, ...]


def prism(
    plan: Sequence[tuple[float, float]], height_m: float, colour: str, walls: Finish = Finish.PLAIN
) -> Solid:
    """The walls and the top that rise from an anticlockwise plan."""
    sides = (
        Face(((*one, 0.0), (*other, 0.0), (*other, height_m), (*one, height_m)), colour, walls)
        for one, other in zip(plan, [*plan[1:], plan[0]], strict=True)
    )
    top = Finish.PLAIN if walls is Finish.WINDOWS else walls
    return *sides, Face(tuple((*corner, height_m) for corner in plan), colour, top)


def cube(size_m: Point, colour: str, walls: Finish = Finish.PLAIN) -> Solid:
    return prism(_rectangle(size_m), size_m[2], colour, walls)


def column(size_m: Point, colour: str) -> Solid:
    reach = 0.5 / cos(pi / 8)
    angles = [(step + 0.5) * pi / 4 for step in range(8)]
    plan = [(size_m[0] * reach * cos(angle), size_m[1] * reach * sin(angle)) for angle in angles]
    return prism(plan, size_m[2], colour)


def pyramid(size_m: Point, colour: str) -> Solid:
    plan = _rectangle(size_m)
    return tuple(
        Face(((*one, 0.0), (*other, 0.0), (0.0, 0.0, size_m[2])), colour)
        for one, other in zip(plan, [*plan[1:], plan[0]], strict=True)
    )


def roof(size_m: Point, colour: str, gables: str) -> Solid:
    """Its ridge runs along x."""
    x, y, z = size_m[0] / 2, size_m[1] / 2, size_m[2]
    half = (
        Face(((-x, -y, 0.0), (x, -y, 0.0), (x, 0.0, z), (-x, 0.0, z)), colour),
        Face(((x, -y, 0.0), (x, y, 0.0), (x, 0.0, z)), gables),
    )
    return half + moved(half, turn_deg=180)


def closed(solid: Solid) -> Solid:
    """A primitive with an underside, for when it does not stand on the ground."""
    base = [face.corners[0] for face in solid if face.corners[0][2] == 0]
    return *solid, solid[-1]._replace(corners=tuple(base[::-1]))


def extruded(
    profile: Sequence[tuple[float, float]],
    length_m: float,
    colour: str,
    finish: Finish = Finish.PLAIN,
) -> Solid:
    """A profile (left, up) drawn out along x. Listed from right to left, it faces upwards."""
    x = length_m / 2
    return tuple(
        Face(((-x, *one), (x, *one), (x, *other), (-x, *other)), colour, finish)
        for one, other in pairwise(profile)
    )


def moved(solid: Iterable[Face], by_m: Point = (0.0, 0.0, 0.0), turn_deg: float = 0.0) -> Solid:
    sine, cosine = sin(radians(turn_deg)), cos(radians(turn_deg))

    def move(x: float, y: float, z: float) -> Point:
        return x * cosine - y * sine + by_m[0], x * sine + y * cosine + by_m[1], z + by_m[2]

    return tuple(face._replace(corners=tuple(move(*at) for at in face.corners)) for face in solid)


def on_side(solid: Solid, side: int) -> Solid:
    """What was drawn for the left of the track, for either side."""
    return tuple(
        face._replace(corners=tuple((x, y * side, z) for x, y, z in face.corners[::side]))
        for face in solid
    )


def size_of(model: ShapeModel) -> Point:
    length_m, width_m, height_m = np.ptp(
        [at for face in model.faces for at in face.corners], axis=0
    )
    return length_m, width_m, height_m


def tabulate(models: Sequence[ShapeModel]) -> tuple[Records, Records, Records]:
    """The object database's models, faces and vertices."""
    faces = [face for model in models for face in model.faces]
    return (
        np.array([(len(model.faces), model.figure) for model in models], MODEL),
        np.array([(len(f.corners), f.finish, [*bytes.fromhex(f.colour[1:])]) for f in faces], FACE),
        np.array([(corner,) for face in faces for corner in face.corners], VERTEX),
    )


def _rectangle(size_m: Point) -> list[tuple[float, float]]:
    x, y = size_m[0] / 2, size_m[1] / 2
    return [(-x, -y), (x, -y), (x, y), (-x, y)]
