import numpy as np
import pytest
from pyproj import Geod
from scipy.spatial import KDTree

from pathnet.builder import build_layout
from pathnet.importers.curve_limits import limit_curves
from pathnet.importers.fitting import fit_curves
from pathnet.importers.globe import distances_m, in_space, unrolled
from pathnet.importers.line import ImportedLine, ImportedSite, Posted
from tests.pathnet.routes import plain_route


def laid(radius_m, turn_rad=0.6):
    """A straight, a curve, a straight and a curve the other way, with transitions."""
    radii_m = (0, radius_m, 0, -2 * radius_m, 0)
    segments = [
        {"length_m": turn_rad * radius_m, "radius_m": r, "transition_m": 150} for r in radii_m
    ]
    return build_layout(plain_route((), segments=segments)).tracks["main"].plan


def points_on(plan, step_m, from_m=0.0):
    return np.array([plan.point_at(at_m)[:2] for at_m in np.arange(from_m, plan.to_m, step_m)])


def fitted(points_m, speed_kmh):
    fit = fit_curves(points_m, np.full(len(points_m) - 1, speed_kmh / 3.6), 5.0)
    length_m = fit.knots[-1].at_m
    limits, stations = (
        [Posted(0, speed_kmh, speed_kmh)],
        [ImportedSite(0, "A"), ImportedSite(length_m, "B")],
    )
    line = ImportedLine(
        "Fitted", 0, length_m, limits, stations, curvature=fit.knots, start=fit.start
    )
    limit_curves(line)
    return line


@pytest.mark.parametrize(("radius_m", "speed_kmh", "step_m"), [(5000, 300, 60), (700, 100, 25)])
@pytest.mark.parametrize("seed", range(3))
def test_survey_noise_gives_neither_false_limits_nor_a_jerky_line(
    radius_m, speed_kmh, step_m, seed
):
    true = laid(radius_m)
    points_m = points_on(true, step_m)
    line = fitted(points_m + np.random.default_rng(seed).normal(0, 0.7, points_m.shape), speed_kmh)
    assert {limit.up_kmh for limit in line.limits} == {speed_kmh}
    at_m, curvature = np.array(line.curvature).T
    assert np.interp(0.95 * radius_m, at_m, curvature) == pytest.approx(-1 / radius_m, rel=0.2)
    jerk_ms3 = np.abs(np.diff(curvature) / np.diff(at_m)) * (speed_kmh / 3.6) ** 3
    assert jerk_ms3.max() < 0.8
    built = build_layout(line.route()).tracks["main"].plan
    assert KDTree(points_on(built, 1.0, -10)).query(points_m)[0].max() < 3.5


def test_a_curve_that_is_truly_too_tight_lowers_the_limit_there_alone():
    line = fitted(points_on(laid(500, turn_rad=2), 20), 160)
    slow = [limit for limit in line.limits if limit.up_kmh < 160]
    assert 90 <= min(limit.up_kmh for limit in slow) <= 120
    assert line.limits[0].up_kmh == 160
    assert "lowered for tight curves" in line.assumed[0]


def test_a_straight_of_two_points_stays_straight():
    line = fitted(np.array([[0.0, 0.0], [3000.0, 4000.0]]), 100)
    assert line.route()["tracks"][0]["segments"] == [{"length_m": 7000}]


@pytest.mark.parametrize(("start", "end"), [((5, 60), (25, 66)), ((178, -17), (-179, -18))])
def test_a_geodesic_unrolls_straight_and_true_to_length(start, end):
    globe = Geod(ellps="WGS84")
    degrees = np.array([start, *globe.npts(*start, *end, 2000), end])[:, ::-1]
    plan_m = unrolled(in_space(degrees))
    bearing_deg, _, length_m = globe.inv(*start, *end)
    assert distances_m(plan_m)[-1] == pytest.approx(length_m, abs=1)
    assert np.hypot(*plan_m[-1]) == pytest.approx(length_m, abs=1)
    assert np.degrees(np.arctan2(*plan_m[-1])) == pytest.approx(bearing_deg, abs=0.01)
