"""Poses along roads and courses, with banking that changes smoothly."""

import numpy as np

from librail.centreline import Floats, Poses, poses_along
from librail.course import Course
from librail.geometry import segment_index
from librail.network import UP, Road

_EASING_M = 15.0  # Each side of a change in banking.


def eased_banking_rad(road: Road, offset_m: float) -> float:
    """The database steps the banking from segment to segment; this is its running mean."""
    from_m, to_m = offset_m - _EASING_M, offset_m + _EASING_M
    return sum(
        max(min(each.start_m + each.length_m, to_m) - max(each.start_m, from_m), 0.0)
        * each.banking_rad
        for each in road.segments[segment_index(road, from_m) : segment_index(road, to_m) + 1]
    ) / (2 * _EASING_M)


def eased_poses(road: Road, offsets_m: Floats) -> Poses:
    banking_rad = np.array([eased_banking_rad(road, offset_m) for offset_m in offsets_m.tolist()])
    return poses_along(road, offsets_m)._replace(banking_rad=banking_rad)


def poses_on(course: Course, positions_m: Floats) -> Poses:
    """Looking along the course. The positions must rise."""
    cuts = np.searchsorted(positions_m, [leg.end_m for leg in course.legs[:-1]], side="right")
    parts = []
    for leg, on_leg_m in zip(course.legs, np.split(positions_m, cuts), strict=True):
        if len(on_leg_m):
            road = course.network.roads[leg.road]
            poses = eased_poses(road, (on_leg_m - leg.origin_m) * leg.direction)
            parts.append(poses if leg.direction == UP else turned_round(poses))
    return joined(parts)


def turned_round(poses: Poses) -> Poses:
    return Poses(poses.at_m, poses.heading_rad + np.pi, -poses.gradient, -poses.banking_rad)


def joined(parts: list[Poses]) -> Poses:
    return parts[0] if len(parts) == 1 else Poses(*map(np.concatenate, zip(*parts, strict=True)))


def on_rails(poses: Poses, left_m: Floats | float, up_m: Floats | float = 0.0) -> Floats:
    """The points so far to the left and above, leaning with the track."""
    sine, cosine = np.sin(poses.banking_rad), np.cos(poses.banking_rad)
    return poses.beside(left_m * cosine + up_m * sine, up_m * cosine - left_m * sine)
