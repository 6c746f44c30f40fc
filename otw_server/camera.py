"""The driver's eye."""

import math
from typing import NamedTuple

import numpy as np

from libdb.centreline import Flags, Floats
from libdb.course import Course
from libdb.settings import ViewSettings
from otw_server.poses import poses_on

EYE_M = 2.9  # Above the rails.
HORIZON = 0.48  # Its height in the picture, from the foot.
_BOGIES_M = np.array([-18.0, 0.0])  # The cab points along the chord between these.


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
    bogies = poses_on(course, position_m + _BOGIES_M)
    chord_m = bogies.at_m[1] - bogies.at_m[0]
    east, north, rise = chord_m / np.linalg.norm(chord_m)
    level = math.hypot(east, north)
    right = np.array([north, -east, 0.0]) / level
    up = np.array([-rise * east / level, -rise * north / level, level])
    lean_rad = float(bogies.banking_rad.mean())
    sine, cosine = math.sin(lean_rad), math.cos(lean_rad)
    axes = np.array([right * cosine + up * sine, up * cosine - right * sine, (east, north, rise)])
    return Camera(bogies.at_m[1] + EYE_M * axes[1], axes, field_rad)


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
