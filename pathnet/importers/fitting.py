"""Fitting straights, curves and transitions to surveyed points.

The points are first smoothed, over a longer reach where trains run faster. Then a few knots are
chosen where the smooth line's curvature changes its trend, and the heading is fitted between them.
"""

from typing import Final, NamedTuple

import numpy as np
from scipy import sparse
from scipy.interpolate import BSpline
from scipy.ndimage import maximum_filter1d, minimum_filter1d
from scipy.sparse.linalg import spsolve

from librail.centreline import Flags, Floats, Integers
from librail.network_checks import MIN_RADIUS_M
from pathnet.alignment import Point
from pathnet.importers.globe import distances_m
from pathnet.importers.line import Knot

STEP_M: Final = 10.0
LEAST_LINE_M: Final = 100.0
SMOOTHING_S: Final = 1.8  # The reach of the smoothing, as time at the line's speed.
LEAST_REACH_M: Final = 20.0
MOST_REACH_M: Final = 400.0
CURVE_MS2: Final = 1.9  # The most sideways pull that cant and comfort together allow.
UNFELT_MS2: Final = 0.12  # A change of curve that pulls less than this needs no knot.
DRIFT_M: Final = 1.5  # How far the fitted track may lie from the smooth line.
_LEAST_GAP: Final = 3  # Samples between knots.
_ROUNDS: Final = 8


class Fit(NamedTuple):
    start: Point
    knots: list[Knot]
    surveyed_m: Floats  # Distances along the points,
    fitted_m: Floats  # and the same places along the track.

    def position_m(self, surveyed_m: float) -> float:
        return float(np.interp(surveyed_m, self.surveyed_m, self.fitted_m))


def fit_curves(points_m: Floats, speeds_ms: Floats, error_m: float) -> Fit:
    """`speeds_ms` holds from each point to the next. Points may be wrong by up to `error_m`."""
    along_m = distances_m(points_m)
    surveyed_m = np.linspace(0.0, along_m[-1], max(round(along_m[-1] / STEP_M), 10) + 1)
    samples_m = np.stack([np.interp(surveyed_m, along_m, axis) for axis in points_m.T], -1)
    edges = np.minimum(np.searchsorted(along_m, surveyed_m, "right") - 1, len(speeds_ms) - 1)
    speed_ms = speeds_ms[edges]
    # Points far apart cut the corners of a curve, which must not come out as a row of bends.
    reach_m = np.maximum(SMOOTHING_S * speed_ms, np.minimum(np.diff(along_m)[edges] / 3, 100.0))
    reach_m = minimum_filter1d(np.maximum(reach_m, LEAST_REACH_M), 11)
    smooth_m = _smooth_enough(samples_m, reach_m, speed_ms, error_m)
    fitted_m, heading_rad = distances_m(smooth_m), _headings(smooth_m)
    first_rad, knots = _fit_headings(fitted_m, heading_rad, UNFELT_MS2 / speed_ms**2)
    x_m, y_m = smooth_m[0].tolist()
    return Fit(Point(x_m, y_m, first_rad), knots, surveyed_m, fitted_m)


def _smooth_enough(samples_m: Floats, reach_m: Floats, speed_ms: Floats, error_m: float) -> Floats:
    """A curve too tight for the line's speed is taken for noise, as far as the error allows."""
    for _ in range(_ROUNDS):
        smooth_m = _smoothed(samples_m, reach_m)
        curvature = np.abs(_curvatures(distances_m(smooth_m), _headings(smooth_m)))
        moved_m = maximum_filter1d(np.linalg.norm(smooth_m - samples_m, axis=1), 21)
        noise = (curvature * speed_ms**2 > 0.9 * CURVE_MS2) & (moved_m < error_m)
        noise |= curvature > 1 / (5 * MIN_RADIUS_M)
        if not noise.any():
            break
        reach_m = np.minimum(
            np.where(maximum_filter1d(noise, 41), 1.3, 1.0) * reach_m, MOST_REACH_M
        )
    return smooth_m


def _smoothed(samples_m: Floats, reach_m: Floats) -> Floats:
    """Whittaker's smoother on third differences, which leaves a circle's radius all but alone."""
    count = len(samples_m)
    third = sparse.diags_array([-1.0, 3.0, -3.0, 1.0], offsets=range(4), shape=(count - 3, count))
    weighted = third.T @ sparse.diags_array((reach_m[1:-2] / STEP_M) ** 6)
    system = sparse.csc_array(sparse.eye_array(count) + weighted @ third)
    # Solving for the small shift, and not for the place, keeps the digits.
    shift_m = spsolve(system, weighted @ np.diff(samples_m, 3, axis=0), permc_spec="NATURAL")
    return np.asarray(samples_m - shift_m)


def _headings(points_m: Floats) -> Floats:
    east, north = np.gradient(points_m, axis=0, edge_order=2).T
    return np.asarray(np.unwrap(np.arctan2(north, east)))


def _curvatures(along_m: Floats, heading_rad: Floats) -> Floats:
    return np.asarray(np.gradient(heading_rad) / np.maximum(np.gradient(along_m), 1e-6))


def _fit_headings(
    along_m: Floats, heading_rad: Floats, tolerance: Floats
) -> tuple[float, list[Knot]]:
    """The first heading and the knots. More are added wherever the track drifts off the line."""
    curvature = _curvatures(along_m, heading_rad)
    corners = _corners(along_m, curvature, tolerance)
    straight = np.abs(curvature) < tolerance
    for _ in range(_ROUNDS):
        spline = _heading_spline(along_m, heading_rad, corners, straight[corners])
        drift_m = np.cumsum((spline(along_m) - heading_rad) * np.gradient(along_m))
        swing_m = np.maximum.reduceat(drift_m, corners) - np.minimum.reduceat(drift_m, corners)
        astray = np.flatnonzero(swing_m[:-1] > DRIFT_M)
        if not astray.size:
            break
        first, last = corners[astray], corners[astray + 1]
        middles = ((first + last) // 2)[last - first >= 2 * _LEAST_GAP]
        straight[middles] = False
        corners = np.union1d(corners, middles)
    knots_m = spline.t[2:-2]
    tightest = 1 / (2.5 * MIN_RADIUS_M)
    curvatures = np.clip(spline(knots_m, 1), -tightest, tightest)
    return float(spline(0.0)), list(map(Knot, knots_m.tolist(), curvatures.tolist()))


def _corners(along_m: Floats, curvature: Floats, tolerance: Floats) -> Integers:
    """Douglas and Peucker's few points, between which the curvature is as good as linear."""
    corners, waiting = [0, len(along_m) - 1], [(0, len(along_m) - 1)]
    while waiting:
        first, last = waiting.pop()
        inner = slice(first + _LEAST_GAP, last - _LEAST_GAP + 1)
        if inner.start >= inner.stop:
            continue
        chord = np.interp(along_m[inner], along_m[[first, last]], curvature[[first, last]])
        misfit = np.abs(curvature[inner] - chord) / tolerance[inner]
        if misfit.max() > 1.0:
            corners.append(worst := inner.start + int(misfit.argmax()))
            waiting += [(first, worst), (worst, last)]
    return np.sort(corners)


def _heading_spline(
    along_m: Floats, heading_rad: Floats, corners: Integers, straight: Flags
) -> BSpline:
    """Least squares. The curvature at a knot is nought where two coefficients are made one."""
    knots_m = np.pad(along_m[corners], 2, mode="edge")
    groups = np.concatenate([[0], np.cumsum(~straight)])
    ties = sparse.csr_array((np.ones(len(groups)), (np.arange(len(groups)), groups)))
    design = BSpline.design_matrix(along_m, knots_m, 2) @ ties
    solution = spsolve((design.T @ design).tocsc(), design.T @ heading_rad)
    return BSpline(knots_m, np.asarray(solution).reshape(-1)[groups], 2)
