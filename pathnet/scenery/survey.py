"""Where the railway lies, in the forms that the landscape is fitted round."""

from typing import Final

import numpy as np
from scipy.spatial import KDTree

from libdb.objects import HIGHWAY_M
from librail.centreline import Floats, Integers, Poses, evenly, poses_along, room_beside
from librail.geometry import pose_at
from librail.network import Network, Place, Road, SpanKind
from pathnet.scenery.noise import ease

STEP_M: Final = 20.0
_COARSE: Final = 5  # Of the points, one in so many is enough to judge far distances by.
_HILL_M: Final = 50.0
_BATCH: Final = 16


class Scatter:
    """Points of the plan, to find the nearest of."""

    def __init__(self, points_m: Floats) -> None:
        self._tree = KDTree(points_m[:, :2], balanced_tree=False)

    def nearest(self, x_m: Floats, y_m: Floats) -> tuple[Floats, Integers]:
        distance_m, index = self._tree.query(np.column_stack([x_m, y_m]))
        return np.asarray(distance_m), np.asarray(index, np.int64)

    def distance_m(self, x_m: Floats, y_m: Floats, within_m: float) -> Floats:
        """Infinite if there is no point within so far, which is much quicker to tell."""
        found = self._tree.query(np.column_stack([x_m, y_m]), distance_upper_bound=within_m)
        return np.asarray(found[0])

    def around(self, at_m: Floats, radius_m: float) -> Integers:
        return np.array(self._tree.query_ball_point(at_m[:2], radius_m), np.int64)


class Survey:
    """Points along every road, no more than `STEP_M` apart."""

    def __init__(self, network: Network) -> None:
        self.network = network
        offsets = [evenly(0.0, road.length_m, STEP_M) for road in network.roads]
        along = list(zip(network.roads, offsets, strict=True))
        self.poses = Poses(
            *map(np.concatenate, zip(*(poses_along(*a) for a in along), strict=True))
        )
        self.road = np.repeat(np.arange(len(offsets)), [len(each) for each in offsets])
        self.track = Scatter(self.poses.at_m)
        self.coarse = self.poses.pick(slice(None, None, _COARSE))
        self.coarse_rise_m = np.concatenate([_rise_m(*a) for a in along])[::_COARSE]
        self.coarse_track = Scatter(self.coarse.at_m)
        marks = [mark for station in network.stations for mark in station.marks]
        self.stations = Scatter(self._points_m(marks))
        self.crossings = Scatter(self._points_m([c.places[0] for c in network.crossings]))
        self.highways = Scatter(self._highways_m())

    def room_beside(self, road: int, poses: Poses) -> dict[int, Floats]:
        """How far it is to another road's track on each side, where that is within 30 m."""
        parts = []
        for first in range(0, len(poses.at_m), _BATCH):
            batch = poses.pick(slice(first, first + _BATCH))
            middle_m = batch.at_m.mean(axis=0)
            radius_m = float(np.linalg.norm(batch.at_m - middle_m, axis=1).max())
            near = self.track.around(middle_m, radius_m + 30 + STEP_M)
            others_m = self.poses.at_m[near[self.road[near] != road]]
            parts.append(room_beside(batch, others_m, STEP_M * 0.55))
        return {side: np.concatenate([part[side] for part in parts]) for side in parts[0]}

    def _points_m(self, places: list[Place]) -> Floats:
        return np.array([pose_at(self.network, place)[:3] for place in places]).reshape(-1, 3)

    def _highways_m(self) -> Floats:
        left_m = evenly(-HIGHWAY_M, HIGHWAY_M, 10.0)
        points_m = [np.empty((0, 3))]
        for crossing in self.network.crossings:
            road, offset_m, _ = crossing.places[0]
            pose = poses_along(self.network.roads[road], np.full_like(left_m, offset_m))
            points_m.append(pose.beside(left_m))
        return np.concatenate(points_m)


def _rise_m(road: Road, offsets_m: Floats) -> Floats:
    """How far the land stands above the track: a hill over a tunnel, a valley under a bridge."""
    rise_m = np.zeros_like(offsets_m)
    for span in road.spans:
        near = slice(*np.searchsorted(offsets_m, [span.start_m - 400, span.end_m + 400]))
        inside_m = np.minimum(offsets_m[near] - span.start_m, span.end_m - offsets_m[near])
        length_m = span.end_m - span.start_m
        if span.kind is SpanKind.TUNNEL:
            rise_m[near] += min(length_m / 8, _HILL_M) * ease(-400, 200, inside_m)
        elif span.kind is SpanKind.BRIDGE:
            rise_m[near] -= min(4 + length_m / 25, 30) * ease(-120, 150, inside_m)
    return rise_m
