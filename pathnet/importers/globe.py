"""From latitude and longitude to metres, on the WGS 84 ellipsoid."""

from typing import Final

import numpy as np

from librail.centreline import Floats

EQUATOR_RADIUS_M: Final = 6_378_137.0
ECCENTRICITY_SQUARED: Final = 6.694_379_990_14e-3


def in_space(degrees: Floats) -> Floats:
    """Rows of latitude and longitude, as rows of metres from the Earth's centre."""
    latitude, longitude = np.radians(degrees).T
    normal_m = EQUATOR_RADIUS_M / np.sqrt(1 - ECCENTRICITY_SQUARED * np.sin(latitude) ** 2)
    parallel_m = normal_m * np.cos(latitude)
    north_m = normal_m * (1 - ECCENTRICITY_SQUARED) * np.sin(latitude)
    return np.stack([parallel_m * np.cos(longitude), parallel_m * np.sin(longitude), north_m], -1)


def distances_m(points_m: Floats) -> Floats:
    """How far along a line each of its points lies."""
    steps_m = np.linalg.norm(np.diff(points_m, axis=0), axis=1)
    return np.concatenate([[0.0], np.cumsum(steps_m)])


def unrolled(points_m: Floats) -> Floats:
    """A line in space as east and north of its start, as if the globe were rolled along it.

    Unlike a map projection, this keeps every length and curve true however long the line is.
    """
    steps_m = np.diff(points_m, axis=0)
    x, y, z = ((points_m[1:] + points_m[:-1]) / 2).T
    longitude = np.unwrap(np.arctan2(y, x))
    latitude = np.arctan2(z, (1 - ECCENTRICITY_SQUARED) * np.hypot(x, y))
    outward_m = steps_m[:, 0] * np.cos(longitude) + steps_m[:, 1] * np.sin(longitude)
    east_m = steps_m[:, 1] * np.cos(longitude) - steps_m[:, 0] * np.sin(longitude)
    north_m = steps_m[:, 2] * np.cos(latitude) - outward_m * np.sin(latitude)
    meridian_turn = np.cumsum(np.diff(longitude, prepend=longitude[0]) * np.sin(latitude))
    plan_m = np.cumsum((east_m + 1j * north_m) * np.exp(1j * meridian_turn))
    return np.vstack([[0.0, 0.0], np.stack([plan_m.real, plan_m.imag], -1)])
