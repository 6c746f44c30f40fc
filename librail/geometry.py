"""Where a place on the track lies in space. Only displays and builders need this."""

from bisect import bisect_right
from math import cos, pi, sin
from typing import NamedTuple

from librail.network import UP, Network, Place, Road, Segment


class Pose(NamedTuple):
    x_m: float
    y_m: float
    z_m: float
    heading_rad: float
    gradient: float
    banking_rad: float


def segment_index(road: Road, offset_m: float) -> int:
    return max(bisect_right(road.segments, offset_m, key=lambda segment: segment.start_m) - 1, 0)


def pose_along(segment: Segment, along_m: float) -> Pose:
    """The pose so far from a segment's start. Distances are measured in plan."""
    half_turn = segment.curvature_per_m * along_m / 2
    chord_m = along_m * sin(half_turn) / half_turn if half_turn else along_m
    gradient = segment.gradient + segment.gradient_change_per_m * along_m
    return Pose(
        segment.x_m + chord_m * cos(segment.heading_rad + half_turn),
        segment.y_m + chord_m * sin(segment.heading_rad + half_turn),
        segment.z_m + along_m * (segment.gradient + gradient) / 2,
        segment.heading_rad + 2 * half_turn,
        gradient,
        segment.banking_rad,
    )


def pose_at(network: Network, place: Place) -> Pose:
    """The pose of a place, looking in its direction."""
    road = network.roads[place.road]
    segment = road.segments[segment_index(road, place.offset_m)]
    pose = pose_along(segment, place.offset_m - segment.start_m)
    if place.direction == UP:
        return pose
    return pose._replace(
        heading_rad=pose.heading_rad + pi, gradient=-pose.gradient, banking_rad=-pose.banking_rad
    )
