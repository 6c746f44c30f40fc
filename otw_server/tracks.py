"""Finds the track within a sector, and samples it: closely nearby, sparsely far off."""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from libdb.objects import NEIGHBOUR_M
from librail.centreline import (
    LEFT,
    RIGHT,
    Flags,
    Floats,
    Integers,
    Poses,
    poses_along,
    room_beside,
    within_span,
)
from librail.network import Network, Road, SpanKind
from otw_server.camera import Sector
from otw_server.mesh import Light
from otw_server.poses import eased_poses, joined

SPAN_M = 50.0  # Between masts. Every sampling includes each mast's place.
_CHUNK_M = 2 * SPAN_M
_STEPS_M = ((250.0, 12.5), (500.0, 25.0), (np.inf, SPAN_M))  # Up to each distance.
_TUNNEL_LAMPS = 0.42


class TrackRun(NamedTuple):
    road: int
    start_m: float
    end_m: float


class TrackSamples(NamedTuple):
    """The samples of every stretch, one after another. Spans are those that begin at a sample."""

    stretches: list[TrackRun]
    road: Integers
    offset_m: Floats
    poses: Poses
    distance_m: Floats
    goes_on: Flags  # Whether the next sample is of the same stretch.
    spans: dict[SpanKind, Flags]
    room_m: dict[int, Floats]  # To the next track on each side.

    def light(self, which: Flags | Integers, range_m: float = 1e6) -> Light:
        underground = self.spans[SpanKind.TUNNEL][which]
        return Light(~underground, _TUNNEL_LAMPS * underground, range_m)

    def free_side(self, road: int, offset_m: float, direction: int) -> int:
        """Where signs stand, as a driver sees it: to the right, unless another track is there."""
        nearest = np.argmin(np.abs(self.offset_m - offset_m) + 1e9 * (self.road != road))
        right_m, left_m = (self.room_m[side * direction][nearest] for side in (RIGHT, LEFT))
        return LEFT if right_m < min(NEIGHBOUR_M, left_m) else RIGHT


class TrackIndex:
    """The middle of every hundred metres of the railway."""

    def __init__(self, network: Network) -> None:
        self._network = network
        starts_m = [np.arange(0.0, road.length_m, _CHUNK_M) for road in network.roads]
        self._start_m = np.concatenate(starts_m)
        self._road = np.repeat(np.arange(len(starts_m)), [len(each) for each in starts_m])
        self._at_m = np.concatenate(
            [
                poses_along(road, np.minimum(start_m + SPAN_M, road.length_m)).at_m
                for road, start_m in zip(network.roads, starts_m, strict=True)
            ]
        )

    def within(self, sector: Sector) -> TrackSamples:
        """The sector's origin must be on a track."""
        near = np.flatnonzero(np.abs(self._at_m[:, 0] - sector.origin_m[0]) < sector.reach_m + 100)
        near = near[sector.holds(self._at_m[near], 1.2 * _CHUNK_M)]
        chunks = zip(near - np.arange(len(near)), self._road[near], near, strict=True)
        stretches, offsets = [], []
        for (_, road), run in groupby(chunks, lambda chunk: chunk[:2]):
            which = [chunk[2] for chunk in run]
            distances_m = sector.distance_m(self._at_m[which])
            offsets.append(_sample(self._network.roads[road], self._start_m[which], distances_m))
            stretches.append(TrackRun(int(road), offsets[-1][0], offsets[-1][-1]))
        return self._survey(sector, stretches, offsets)

    def _survey(
        self, sector: Sector, stretches: list[TrackRun], offsets: list[Floats]
    ) -> TrackSamples:
        lines = [self._network.roads[stretch.road] for stretch in stretches]
        along = list(zip(lines, offsets, strict=True))
        poses = joined([eased_poses(*each) for each in along])
        road = np.repeat([stretch.road for stretch in stretches], [len(each) for each in offsets])
        spans = {
            kind: np.concatenate([within_span(line, kind, at_m + 0.01) for line, at_m in along])
            for kind in SpanKind
        }
        distance_m = sector.distance_m(poses.at_m)
        reach_m = np.where(distance_m < _STEPS_M[0][0] - _CHUNK_M, 7.5, 0.55 * SPAN_M)
        room_m = {side: np.empty(len(road)) for side in (LEFT, RIGHT)}
        for number in np.unique(road):
            own = road == number
            for side, found_m in room_beside(
                poses.pick(own), poses.at_m[~own], reach_m[own]
            ).items():
                room_m[side][own] = found_m
        goes_on = np.concatenate([each < each[-1] for each in offsets])
        offset_m = np.concatenate(offsets)
        return TrackSamples(stretches, road, offset_m, poses, distance_m, goes_on, spans, room_m)


def _sample(road: Road, starts_m: Floats, distances_m: Floats) -> Floats:
    end_m = min(starts_m[-1] + _CHUNK_M, road.length_m)
    parts = [np.array([end_m, *(at_m for span in road.spans for at_m in span[1:])])]
    for start_m, distance_m in zip(starts_m.tolist(), distances_m.tolist(), strict=True):
        step_m = next(step_m for up_to_m, step_m in _STEPS_M if distance_m < up_to_m)
        parts.append(np.arange(start_m, start_m + _CHUNK_M, step_m))
    return np.unique(np.clip(np.concatenate(parts), float(starts_m[0]), float(end_m)))
