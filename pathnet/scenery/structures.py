"""Puts up the platforms, bridges and tunnel mouths that the road database implies."""

from collections import defaultdict
from typing import Final

import numpy as np

from libdb.objects import NEIGHBOUR_M
from librail.centreline import LEFT, RIGHT, Poses, evenly, poses_along
from librail.course import Course
from librail.network import NORMAL, Network, Place, Span, SpanKind
from pathnet.scenery import catalogue, works
from pathnet.scenery.placing import ObjectPlacer
from pathnet.scenery.shapes import ShapeModel, on_side
from pathnet.scenery.survey import Scatter, Survey

_PAST_MARK_M: Final = 20.0  # A platform runs on a little beyond its stop mark.
_PLATFORM_ROOM_M: Final = 9.0
_OVERBRIDGE_EVERY_M: Final = 3300.0
_TRUSS_SPANS_M: Final = (50.0, 260.0)


class Engineer:
    def __init__(self, site: ObjectPlacer, survey: Survey) -> None:
        self._site, self._survey, self._network = site, survey, survey.network
        self.taken_m = [np.empty((0, 3))]  # Where nothing may be planted.
        self._halls: set[int] = set()

    def build(self) -> None:
        for (station, road), stretches in _platforms(self._network).items():
            for start_m, end_m in _merged(stretches):
                self._platform(station, road, start_m, end_m)
        for number, line in enumerate(self._network.roads):
            for span in line.spans:
                if span.kind is SpanKind.BRIDGE:
                    self._bridge(number, span)
                elif span.kind is SpanKind.TUNNEL:
                    self._mouth(number, span.start_m, 1, span)
                    self._mouth(number, span.end_m, -1, span)
        self._overbridges()

    def _pieces(self, road: int, start_m: float, end_m: float) -> tuple[Poses, float]:
        """The middles of equal pieces along a stretch, and how much each must be stretched."""
        ends_m = evenly(start_m, end_m, works.PIECE_M)
        middles = poses_along(self._network.roads[road], (ends_m[1:] + ends_m[:-1]) / 2)
        return middles, float(ends_m[1] - ends_m[0]) / works.PIECE_M

    def _platform(self, station: int, road: int, start_m: float, end_m: float) -> None:
        poses, stretch = self._pieces(road, start_m, end_m)
        room_m = self._survey.room_beside(road, poses)
        side = max((RIGHT, LEFT), key=lambda side: (room_m[side] > _PLATFORM_ROOM_M).sum())
        poses = poses.pick(room_m[side] > _PLATFORM_ROOM_M)
        count = len(poses.at_m)
        if not count:
            return
        index = np.arange(count)
        covered = np.abs(index - count / 2) < count * 0.3
        self._site.put_along(_sided(works.PLATFORM, side), poses, stretch)
        self._site.put_along(_sided(works.CANOPY, side), poses.pick(covered), stretch)
        self._site.put_along(_sided(works.BENCH, side), poses.pick(index % 2 == 1))
        ends = poses.pick(np.array([0, count - 1]))
        ahead = np.column_stack([np.cos(ends.heading_rad), np.sin(ends.heading_rad), ends.gradient])
        ends_m = ends.at_m + ahead * np.array([[-0.5], [0.5]]) * stretch * works.PIECE_M
        self._site.put(_sided(works.PLATFORM_END, side), ends_m, ends.heading_rad)
        self._site.put(works.LAMP, poses.pick(~covered).beside(side * 6.4, works.PLATFORM_M))
        boards = poses.pick((index % 6 == 0) | (index == count - 1))
        self._site.put(
            works.NAME_BOARD, boards.beside(side * 5, works.PLATFORM_M), boards.heading_rad
        )
        self.taken_m.append(poses.beside(side * 5))
        if station not in self._halls and np.isinf(room_m[side]).all():
            self._halls.add(station)
            middle = poses.pick(np.array([count // 2]))
            self._site.put(_sided(works.STATION_HALL, side), middle.at_m, middle.heading_rad)
            self.taken_m.append(middle.beside(side * 15))

    def _bridge(self, road: int, span: Span) -> None:
        poses, stretch = self._pieces(road, span.start_m, span.end_m)
        self._site.put_along(works.DECK, poses, stretch)
        trussed = _TRUSS_SPANS_M[0] <= span.end_m - span.start_m <= _TRUSS_SPANS_M[1]
        for side, room_m in self._survey.room_beside(road, poses).items():
            for model in (works.PARAPET, works.TRUSS)[: 1 + trussed]:
                self._site.put_along(_sided(model, side), poses.pick(room_m > NEIGHBOUR_M), stretch)
        piers = poses.pick(slice(None, None, 2))
        feet_m = self._site.on_ground(*piers.at_m[:, :2].T) - (0, 0, 1)
        scale = np.ones_like(feet_m)
        scale[:, 2] = np.maximum(piers.at_m[:, 2] - 2.9 - feet_m[:, 2], 0.1)
        self._site.put(works.PIER, feet_m, piers.heading_rad, scale)

    def _mouth(self, road: int, offset_m: float, inwards: int, span: Span) -> None:
        line = self._network.roads[road]
        pose = poses_along(line, np.array([offset_m]))
        if _runs_on_underground(self._network, road, offset_m, inwards):
            return
        room_m = self._survey.room_beside(road, pose)
        heading_rad = pose.heading_rad + (inwards < 0) * np.pi
        depth = min((span.end_m - span.start_m) / 2 / works.HILL_M, 1.0)
        scale = (depth, 1.0, 1.0)
        self._site.put(works.MOUTH_CROWN, pose.at_m, heading_rad, scale, inwards * pose.gradient)
        for side in (LEFT, RIGHT):
            if room_m[side][0] > NEIGHBOUR_M:
                wing = _sided(works.MOUTH_WING, side * inwards)
                self._site.put(wing, pose.at_m, heading_rad, scale, inwards * pose.gradient)
        out_m = np.linspace(-110, 110, 21)
        back_m = depth * (62 + 14 * np.sin(out_m)) * inwards
        ridge = poses_along(line, np.full_like(out_m, offset_m))
        ahead = np.column_stack(
            [np.cos(ridge.heading_rad), np.sin(ridge.heading_rad), ridge.gradient]
        )
        trees_m = ridge.beside(out_m, works.ridge_m(np.abs(out_m)) - 2) + ahead * back_m[:, None]
        self._site.put(catalogue.TREE, trees_m[::2])
        self._site.put(catalogue.CONIFER, trees_m[1::2])

    def _overbridges(self) -> None:
        built_m = Scatter(np.concatenate(self.taken_m))
        squares: set[tuple[int, ...]] = set()
        for road in self._network.roads:
            for offset_m in np.arange(
                0.4 * _OVERBRIDGE_EVERY_M, road.length_m, _OVERBRIDGE_EVERY_M
            ):
                pose = poses_along(road, np.array([offset_m]))
                square = tuple((pose.at_m[0, :2] // _OVERBRIDGE_EVERY_M).astype(int))
                if square not in squares and self._suits_overbridge(pose, built_m):
                    squares.add(square)
                    self._site.put(works.OVERBRIDGE, pose.at_m, pose.heading_rad)
                    self.taken_m.append(pose.beside(np.linspace(-90, 90, 10)))

    def _suits_overbridge(self, pose: Poses, built: Scatter) -> bool:
        survey = self._survey
        x_m, y_m, z_m = pose.at_m.T
        others_m = survey.poses.at_m[survey.track.around(pose.at_m[0], 120)] - pose.at_m
        left_m = others_m[:, 1] * np.cos(pose.heading_rad) - others_m[:, 0] * np.sin(
            pose.heading_rad
        )
        return bool(
            np.abs(left_m).max() < 9
            and survey.coarse_rise_m[survey.coarse_track.nearest(x_m, y_m)[1]] == 0
            and z_m - self._site.ground.height_m(x_m, y_m) < 4
            and np.isinf(survey.crossings.distance_m(x_m, y_m, 900))
            and np.isinf(built.distance_m(x_m, y_m, 400))
        )


def _sided(model: ShapeModel, side: int) -> ShapeModel:
    return model._replace(faces=on_side(model.faces, side))


def _platforms(network: Network) -> dict[tuple[int, int], list[tuple[float, float]]]:
    """The stretches of each road that each station's platforms run along."""
    switches = [NORMAL] * len(network.connections)
    found = defaultdict(list)
    for number, station in enumerate(network.stations):
        for mark in station.marks:
            for leg in Course(network, mark, switches, station.platform_m, _PAST_MARK_M).legs:
                ends_m = [
                    (at_m - leg.origin_m) * leg.direction for at_m in (leg.start_m, leg.end_m)
                ]
                found[number, leg.road].append((min(ends_m), max(ends_m)))
    return found


def _merged(stretches: list[tuple[float, float]]) -> list[tuple[float, float]]:
    merged: list[tuple[float, float]] = []
    for start_m, end_m in sorted(stretches):
        if merged and start_m <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], end_m)
        else:
            merged.append((start_m, end_m))
    return merged


def _runs_on_underground(network: Network, road: int, offset_m: float, inwards: int) -> bool:
    """Whether the end of a tunnel's span is only where the next span takes over."""
    switches = [NORMAL] * len(network.connections)
    outside = Course(network, Place(road, offset_m, -inwards), switches, 0.0, 2.0).place(2.0)
    return any(
        span.kind is SpanKind.TUNNEL and span.start_m <= outside.offset_m <= span.end_m
        for span in network.roads[outside.road].spans
    )
