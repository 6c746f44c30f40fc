from itertools import pairwise
from math import dist, pi, remainder, tau

import pytest
from hypothesis import given

from libfiles.errors import InputError
from librail.geometry import pose_along, pose_at
from librail.network import DOWN, UP, ConnectionKind, Hazard, SpanKind
from librail.network_checks import MAX_SEGMENTS
from librail.weather import Weather
from pathnet import laying
from pathnet.builder import build_layout
from pathnet.checks import check_route
from pathnet.faults import Flaw
from pathnet.spacing import shipped_signalling
from tests.pathnet.routes import build_network, loop, plain_route, random_routes


def pose(route, track, at_m):
    layout = build_layout(route)
    return pose_at(layout.network, layout.place(track, at_m))


def test_a_quarter_circle_to_the_right_ends_where_geometry_says():
    route = plain_route((), segments=[{"length_m": 500 * pi, "radius_m": 1000}])
    end = pose(route, "main", 500 * pi)
    assert (end.x_m, end.y_m, end.heading_rad) == pytest.approx((1000, -1000, -pi / 2))
    assert end.banking_rad < 0


def test_a_transition_follows_the_clothoid():
    length_m, radius_m = 300, 1000
    segments = [{"length_m": length_m, "radius_m": -radius_m, "transition_m": length_m}]
    end = pose(plain_route((), segments=segments), "main", length_m)
    series_m = length_m**2 / (6 * radius_m) - length_m**4 / (336 * radius_m**3)
    assert end.y_m == pytest.approx(series_m, abs=0.03)
    assert end.heading_rad == pytest.approx(length_m / (2 * radius_m))


def test_heights_are_exact_away_from_the_vertical_curves():
    gradients = [{"from_m": 1000, "permille": 10}, {"from_m": 3000, "permille": -5}]
    route = plain_route(gradients=gradients, origin={"height_m": 100})
    assert pose(route, "main", 5000).z_m == pytest.approx(100 + 20 - 10)
    assert pose(route, "main", 3000).gradient == pytest.approx(0.0025)


@given(random_routes())
def test_track_is_unbroken_within_roads_and_across_switches(route):
    layout = build_layout(route)
    for road in layout.network.roads:
        for one, other in pairwise(road.segments):
            end, start = pose_along(one, one.length_m), pose_along(other, 0.0)
            assert dist(end[:3], start[:3]) < 0.01
            assert remainder(end.heading_rad - start.heading_rad, tau) == pytest.approx(0, abs=1e-4)
    assert not {Flaw.GAP, Flaw.KINK} & {finding.kind for finding in check_route(layout, [])}


@given(random_routes())
def test_blocks_that_the_builder_spaces_are_long_enough_to_brake_in(route):
    layout = build_layout(route | {"tracks": route["tracks"][:1]})
    kinds = {finding.kind for finding in check_route(layout, shipped_signalling())}
    assert not {Flaw.SHORT_BLOCK, Flaw.STATION} & kinds


@given(random_routes())
def test_a_position_leads_to_its_place_and_back(route):
    layout = build_layout(route)
    for name, track in layout.tracks.items():
        for share in (0.0, 0.37, 1.0):
            at_m = track.plan.from_m + share * (track.plan.to_m - track.plan.from_m)
            assert layout.position(layout.place(name, at_m)) == (
                name,
                pytest.approx(at_m, abs=1e-3),
            )


def test_a_loop_runs_beside_its_track_between_two_switches():
    route = plain_route(crossings=[4000], more_tracks=[loop()])
    network = build_network(route)
    switches = [each.name for each in network.connections if each.kind is ConnectionKind.SWITCH]
    assert switches == ["S1", "S2"]
    assert pose(route, "loop", 4000)[:2] == pytest.approx((4000, -4.5))
    assert len(network.crossings[0].places) == 2
    assert [round(limit.up_ms * 3.6) for limit in network.roads[-1].limits] == [60, 100, 60]


def test_a_track_can_be_fitted_to_rejoin_another():
    chord = {
        "name": "chord",
        "start": {"name": "J1", "track": "main", "at_m": 2000},
        "end": {"name": "J2", "track": "main", "at_m": 6000, "fit": True},
        "segments": [{"length_m": 500, "radius_m": 2000}],
        "limits": [{"from_m": 0, "speed_kmh": 80}],
    }
    layout = build_layout(plain_route(more_tracks=[chord]))
    assert layout.tracks["chord"].plan.end == pytest.approx((6000, 0, 0), abs=1e-6)
    assert check_route(layout, shipped_signalling()) == []


def test_segments_carry_crossings_weather_and_structures():
    weather = [{"kind": "snow", "from_m": 1000, "to_m": 2000, "temperature_c": -5}]
    structures = [{"kind": "bridge", "from_m": 5000, "to_m": 5200}]
    [road] = build_network(
        plain_route(crossings=[4000], weather=weather, structures=structures)
    ).roads
    assert [s[:2] for s in road.segments if s.hazards is Hazard.CROSSING] == [(3996, 8)]
    assert [s[:2] for s in road.segments if s.weather is Weather.SNOW] == [(1000, 1000)]
    assert road.spans == ((SpanKind.BRIDGE, 5000, 5200),)


def test_a_station_has_a_mark_short_of_the_block_end_each_way():
    network = build_network(plain_route())
    assert network.stations[1].marks == ((0, 8000, UP), (0, 8160, DOWN))
    assert 8080 in [block.end_m for block in network.blocks]


def test_stations_too_close_for_a_block_between_share_one():
    limits = [{"from_m": 0, "speed_kmh": 160}]
    layout = build_layout(plain_route((500, 4000, 4900, 8000), limits=limits))
    assert 4980 not in layout.block_ends_m["main"]
    assert check_route(layout, shipped_signalling()) == []


@pytest.mark.parametrize(
    ("route", "message"),
    [
        (plain_route((500, 9500)), r"stations\[2\].at_m: 9500 m is off track 'main'"),
        (plain_route(more_tracks=[loop(3000, 3100)]), "needs 1.. m for its turnouts"),
        (plain_route(more_tracks=[loop(name="main")]), "already a track named 'main'"),
        (plain_route(more_tracks=[loop(end={"name": "S1"})]), "already a switch named 'S1'"),
        (plain_route(segments=[{"length_m": 9000, "radius_m": 3}]), "a radius of 20 m or more"),
        (plain_route((500, 500)), r"stations\[2\].at_m: trains stop there for 'A' already"),
        (plain_route(limits=[]), "it needs limits"),
        (plain_route(block_ends_m=[-5]), r"block_ends_m\[1\]: -5 m is off track"),
        (
            plain_route(more_tracks=[loop(beside={"track": "mian", "from_m": 1, "to_m": 900})]),
            "Did you mean 'main'",
        ),
    ],
)
def test_a_route_that_cannot_be_built_says_where_and_why(route, message):
    with pytest.raises(InputError, match=message):
        build_network(route)


def test_ten_thousand_kilometres_are_built_and_no_more():
    longest = plain_route(segments=[{"length_m": 1e7}], block_ends_m=[])
    assert build_network(longest).roads[0].length_m == 1e7
    with pytest.raises(InputError, match="past the limit of 10,000 km"):
        build_network(plain_route(segments=[{"length_m": 1e7 + 1}]))


def test_the_steps_of_transitions_count_towards_the_limit_on_segments(monkeypatch):
    monkeypatch.setattr(laying, "MAX_SEGMENTS", 20)
    curves = [{"length_m": 3000, "radius_m": r, "transition_m": 300} for r in (500, -500, 500)]
    with pytest.raises(InputError, match="past the limit of 20 segments"):
        build_network(plain_route(segments=curves))


@pytest.mark.slow
def test_over_a_million_segments_are_refused():
    with pytest.raises(InputError, match="past the limit of 1,000,000 segments"):
        build_network(plain_route(segments=[{"length_m": 1}] * (MAX_SEGMENTS + 1)))
