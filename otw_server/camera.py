"""The driver's eye."""

import math
from typing import NamedTuple

import numpy as np

from libdb.settings import ViewSettings
from librail.centreline import Flags, Floats
from librail.course import Course
from librail.geometry import pose_at
from otw_server.poses import eased_banking_rad

EYE_M = 2.9  # Above the rails.
HORIZON = 0.40  # Its height in the picture, from the foot.
_BOGIES_M = (18.0, 0.0)  # Behind the eye. The cab points along the chord between these.


def field_of_view_rad(view: ViewSettings) -> float:
    """From side to side."""
    if view.screen_width_m and view.viewing_distance_m:
        return 2 * math.atan(view.screen_width_m / 2 / view.viewing_distance_m)
    return math.radians(view.field_of_view_deg)


class Camera(NamedTuple):
    eye_m: Floats
    axes: Floats  # Rows: to the right, up and ahead.
    field_rad: float

    @property
    def heading_rad(self) -> float:
        return math.atan2(self.axes[2, 1], self.axes[2, 0])

    def focal_px(self, width: int) -> float:
        return width / 2 / math.tan(self.field_rad / 2)

    def project(self, at_m: Floats, width: int, height: int) -> tuple[float, float] | None:
        """A point's pixel, from the top left. None if it lies behind."""
        right_m, up_m, ahead_m = self.axes @ (at_m - self.eye_m)
        if ahead_m < 1.0:
            return None
        scale = self.focal_px(width) / ahead_m
        return width / 2 + scale * right_m, (1 - HORIZON) * height - scale * up_m


def camera_at(course: Course, position_m: float, field_rad: float) -> Camera:
    """In plain floats, which for two points are several times quicker than NumPy."""
    network, places = course.network, [course.place(position_m - back_m) for back_m in _BOGIES_M]
    rear, front = (pose_at(network, place)[:3] for place in places)
    chord_m = math.dist(rear, front)
    east, north, rise = ((to - start) / chord_m for start, to in zip(rear, front, strict=True))
    lean_rad = sum(
        direction * eased_banking_rad(network.roads[road], offset_m)
        for road, offset_m, direction in places
    ) / len(places)
    level, sine, cosine = math.hypot(east, north), math.sin(lean_rad), math.cos(lean_rad)
    upright = [
        (north / level, -east / level, 0.0),
        (-rise * east / level, -rise * north / level, level),
        (east, north, rise),
    ]
    axes = np.array([(cosine, sine, 0.0), (-sine, cosine, 0.0), (0.0, 0.0, 1.0)]) @ upright
    return Camera(front + EYE_M * axes[1], axes, field_rad)


class Sector(NamedTuple):
    """The part of the plan that a scene covers."""

    origin_m: Floats
    heading_rad: float
    half_angle_rad: float
    reach_m: float

    def distance_m(self, at_m: Floats) -> Floats:
        apart_m = at_m[..., :2] - self.origin_m[:2]
        distance_m: Floats = np.hypot(apart_m[..., 0], apart_m[..., 1])
        return distance_m

    def holds(self, at_m: Floats, radius_m: Floats | float) -> Flags:
        """Whether things of a size reach into it."""
        east_m, north_m = at_m[..., 0] - self.origin_m[0], at_m[..., 1] - self.origin_m[1]
        sine, cosine = math.sin(self.heading_rad), math.cos(self.heading_rad)
        ahead_m, aside_m = east_m * cosine + north_m * sine, north_m * cosine - east_m * sine
        half_rad = min(self.half_angle_rad, math.pi / 2)
        outside_m = np.abs(aside_m) * math.cos(half_rad) - ahead_m * math.sin(half_rad)
        near = np.hypot(east_m, north_m) < self.reach_m + radius_m
        inside: Flags = (outside_m < radius_m) & near
        return inside
