"""Puts the object database's buildings, structures and plants into a scene."""

from typing import NamedTuple

import numpy as np

from libdb.objects import STEPS_PER_M, STEPS_PER_TURN, Figure, Finish, Landscape, Records, starts
from librail.centreline import Flags, Floats, Integers
from otw_server.atlas import PictureAtlas
from otw_server.camera import Sector
from otw_server.foliage import VARIANTS, Plant
from otw_server.mesh import LampQuad, Light, Material, Mesh
from otw_server.terrain import tile_corners_m

_PLANT_RANGES_M = {
    Figure.BROADLEAF: 1500.0,
    Figure.CONIFER: 1500.0,
    Figure.BUSH: 600.0,
    Figure.COPSE: 1e6,
}
_RANGE_PER_HEIGHT = 220.0  # A solid is left out where it would be some six pixels tall.
_LEAST_RANGE_M = 1000.0
_DETAIL_RANGE_M = 350.0
_WIRE_PLANTS_M = 700.0
_LEAD_M = 150.0  # How far the eye moves into a scene.
_STOREY_M = 3.0
_MATERIALS = {
    Finish.PLAIN: Material.SOLID,
    Finish.LIT: Material.SOLID,
    Finish.WINDOWS: Material.WALL,
    Finish.GROUND: Material.GROUND,
}


class Placed(NamedTuple):
    """Objects, from the nearest to the furthest."""

    records: Records
    at_m: Floats
    distance_m: Floats
    figure: Integers

    def pick(self, which: Flags | slice) -> "Placed":
        records, at_m, distance_m, figure = self
        return Placed(records[which], at_m[which], distance_m[which], figure[which])

    @property
    def chance(self) -> Integers:
        """A number of each one's own, the same in every scene."""
        east, north = (self.records[axis].astype(np.int64) for axis in ("east", "north"))
        return (east * 40503 + north * 30011) % 65521


class Objects:
    """The database's models, cut into quadrilaterals once."""

    def __init__(self, landscape: Landscape) -> None:
        self._landscape = landscape
        self._first_object = starts(landscape.tiles["objects"])
        corners = landscape.faces["corners"].astype(np.int64)
        first_quad = starts((corners - 1) // 2)
        self._face, blade = _runs(np.zeros_like(corners), (corners - 1) // 2)
        fan = np.minimum(2 * blade[:, None] + np.arange(4), corners[self._face, None] - 1)
        fan[:, 0] = 0
        first_vertex = starts(corners)
        vertices_m = landscape.vertices["at_m"].astype(np.float64)
        self._quads_m = vertices_m[first_vertex[self._face, None] + fan]
        first_face = starts(landscape.models["faces"])
        self._first_quad = first_quad[first_face]
        low_m, high_m = (
            end.reduceat(vertices_m, first_vertex[first_face[:-1]])
            if len(vertices_m)
            else vertices_m
            for end in (np.minimum, np.maximum)
        )
        self._size_m, self._extent_m = high_m - low_m, np.maximum(high_m, -low_m)

    def within(self, tiles: Integers, sector: Sector) -> Placed:
        landscape = self._landscape
        tile, index = _runs(self._first_object[tiles], landscape.tiles["objects"][tiles])
        records = landscape.objects[index]
        plan_m = np.column_stack([records["east"], records["north"]]) / STEPS_PER_M
        plan_m += tile_corners_m(landscape.tiles[tiles])[tile]
        radius_m = 1.5 * (self._extent_m[records["model"], :2] * records["scale"][:, :2]).max(
            axis=1
        )
        seen = np.flatnonzero(sector.holds(plan_m, radius_m + 20))
        distance_m = sector.distance_m(plan_m[seen]) - radius_m[seen]
        order = np.argsort(distance_m, kind="stable")
        records = records[seen[order]]
        at_m = np.column_stack([plan_m[seen[order]], records["z_cm"] / 100])
        figure = landscape.models["figure"][records["model"]].astype(np.int64)
        return Placed(records, at_m, distance_m[order], figure)

    def build(self, mesh: Mesh, placed: Placed) -> None:
        """All that is drawn from its faces. In wire frame, that includes the plants."""
        wire_frame = mesh.look.wire_frame
        height_m = self._sizes_m(placed)[:, 2]
        range_m = np.select(
            [placed.figure == Figure.SOLID, np.isin(placed.figure, (Figure.DETAIL, Figure.LAMP))],
            [np.maximum(_RANGE_PER_HEIGHT * height_m, _LEAST_RANGE_M), _DETAIL_RANGE_M],
            np.where((placed.figure != Figure.NAME_BOARD) & wire_frame, _WIRE_PLANTS_M, -np.inf),
        )
        placed = placed.pick(placed.distance_m < range_m)
        model = placed.records["model"]
        owner, quad = _runs(self._first_quad[model], np.diff(self._first_quad)[model])
        local_m = self._quads_m[quad] * placed.records["scale"][owner, None]
        corners_m = _stood(local_m, placed, owner)
        faces = self._landscape.faces[self._face[quad]]
        colour = faces["colour"] / 255
        if wire_frame:
            # Dim with distance, or a town's lines would drown the signals.
            glow = 0.85 / (1 + np.maximum(placed.distance_m[owner], 0) / 220)
            colour *= (glow / np.maximum(colour.max(axis=1), 0.1))[:, None]
            mesh.add(Material.WIRE, corners_m[::-1], colour[::-1])
            return
        for finish, material in _MATERIALS.items():
            which = faces["finish"] == finish
            light = Light(1.0, 0.6 * mesh.look.darkness if finish is Finish.LIT else 0.0)
            quads = mesh.faces(material, corners_m[which], colour[which], light)
            if finish is Finish.WINDOWS:
                along_m = np.linalg.norm(local_m[which, :, :2] - local_m[which, :1, :2], axis=2)
                length_m = np.maximum(along_m.max(axis=1, keepdims=True), 0.1)
                quads[..., 9] = along_m / length_m * np.round(length_m / _STOREY_M)
                quads[..., 10] = local_m[which, :, 2] / _STOREY_M
                quads[..., 11] = placed.chance[owner[which], None] % 97 / 97

    def plant(self, mesh: Mesh, placed: Placed, atlas: PictureAtlas) -> None:
        if mesh.look.wire_frame:
            return
        ranges_m, pictures = np.full(len(Figure), -np.inf), np.zeros((len(Figure), VARIANTS, 4))
        for figure, range_m in _PLANT_RANGES_M.items():
            ranges_m[figure] = range_m
            pictures[figure] = [atlas.place(Plant(figure, variant)) for variant in range(VARIANTS)]
        placed = placed.pick(placed.distance_m < ranges_m[placed.figure] + _LEAD_M)
        chance = placed.chance
        tint = 0.86 + np.column_stack([chance % 7 / 22, chance % 7 / 40 + 0.04, chance % 5 / 30])
        tint *= 1 + mesh.look.snow * np.array([0.25, 0.05, 0.9])
        quads = mesh.sprites(
            Material.PLANT,
            placed.at_m,
            self._sizes_m(placed)[:, 1:] * (1.12, 1.0),
            pictures[placed.figure, chance % VARIANTS],
            tint,
            Light(range_m=ranges_m[placed.figure]),
        )
        # Half of a conifer's picture is empty, and is trimmed off to save drawing it.
        tops = quads[:, 2:, 9:12:2]
        middles = tops.mean(axis=1, keepdims=True)
        tops -= 0.9 * (tops - middles) * (placed.figure == Figure.CONIFER)[:, None, None]

    def light_lamps(self, mesh: Mesh, placed: Placed) -> None:
        if mesh.look.darkness:
            posts = placed.pick(placed.figure == Figure.LAMP)
            tops_m = posts.at_m + self._sizes_m(posts) * (0, 0, 1)
            mesh.lamps(
                Material.LAMP, [LampQuad(at_m, (1.0, 0.9, 0.7), 0.2, 0.4) for at_m in tops_m]
            )

    def _sizes_m(self, placed: Placed) -> Floats:
        sizes_m: Floats = self._size_m[placed.records["model"]] * placed.records["scale"]
        return sizes_m


def _stood(local_m: Floats, placed: Placed, owner: Integers) -> Floats:
    heading_rad = placed.records["heading"] * (2 * np.pi / STEPS_PER_TURN)
    sine, cosine = np.sin(heading_rad)[owner, None], np.cos(heading_rad)[owner, None]
    ahead_m, left_m, up_m = np.moveaxis(local_m, -1, 0)
    up_m = up_m + ahead_m * placed.records["gradient"][owner, None]
    turned_m = [ahead_m * cosine - left_m * sine, ahead_m * sine + left_m * cosine, up_m]
    corners_m: Floats = np.stack(turned_m, axis=-1) + placed.at_m[owner, None]
    return corners_m


def _runs(firsts: Integers, counts: Integers) -> tuple[Integers, Integers]:
    """For runs of indices: which run each index belongs to, and the index."""
    run = np.repeat(np.arange(len(counts)), counts)
    return run, firsts[run] + np.arange(len(run)) - starts(counts)[run]
