"""railtoolkit and TTOBench."""

import json
from math import inf

import pytest

from libfiles.errors import InputError
from librail.journey import fastest_runs, whole_line
from pathnet import load_stock
from pathnet.checks import check_route
from pathnet.sources import Choice, read_layout, read_source
from pathnet.spacing import shipped_signalling
from tests.published import TRAINRUNS_S

ARRAYS = """
schema_version: "2022.05"
paths:
  - id: hill
    characteristic_sections: [[2000, 80, 0], [3000, 80, 5], [4000, 120, 5], [9000, 10, 0]]
  - {id: flat, characteristic_sections: [[0, 60, 0], [700, 60, 0]]}
"""
OBJECTS = """
schema_version: "2024.07"
paths:
  - id: hill
    characteristic_sections:
      - {position: 2000, speed: 80}
      - {position: 3000, resistance: 5}
      - {position: 4000, speed: 120}
      - {position: 9000}
"""
TRACK = {
    "metadata": {"id": "Bend"},
    "stops": {"unit": "km", "values": [0, 2, 5]},
    "speed limits": {"units": {"position": "km", "velocity": "m/s"}, "values": [[0, 20], [3, 25]]},
    "curvatures": {
        "units": {"position": "m", "radius at start": "m", "radius at end": "m"},
        "values": [[0, "infinity", "infinity"], [1000, "infinity", 800], [1200, 800, 800]],
    },
}


@pytest.fixture
def saved(tmp_path):
    def save(content, name="path.yaml"):
        (tmp_path / name).write_text(content if isinstance(content, str) else json.dumps(content))
        return tmp_path / name

    return save


@pytest.mark.parametrize(("train", "path"), TRAINRUNS_S)
def test_running_times_match_trainruns(reference, train, path):
    stock = load_stock(reference / "railtoolkit" / f"{train}.yaml")
    layout = read_layout(reference / "railtoolkit" / f"{path}.yaml", stock)
    [run] = fastest_runs(stock, whole_line(layout.network))
    assert run.time_s[-1] == pytest.approx(TRAINRUNS_S[train, path], rel=0.01)
    assert check_route(layout, shipped_signalling()) == []


def test_both_versions_of_a_path_give_the_same_route(saved):
    route = read_layout(saved(ARRAYS)).route
    assert read_layout(saved(OBJECTS)).route == route
    assert [station.at_m for station in route.stations] == [2000, 9000]
    assert [(each.from_m, each.speed_kmh) for each in route.tracks[0].limits] == [
        (1000, 80),
        (4000, 120),
    ]
    assert [(each.from_m, each.permille) for each in route.tracks[0].gradients] == [
        (1000, 0),
        (3000, 5),
    ]


@pytest.mark.parametrize(
    "rows",
    [
        "[[8000, 120, 0], [5000, 100, 5], [0, 100, 0]]",
        "[{position: 8000, speed: 120}, {position: 5e3, speed: 100, resistance: 5}, {position: 0}]",
    ],
)
def test_a_path_whose_positions_fall_is_driven_from_its_first_row(saved, rows):
    path = f"schema_version: '2024.07'\npaths: [{{id: down, characteristic_sections: {rows}}}]"
    line = read_source(saved(path), Choice())
    assert [site.at_m for site in line.stations] == [0, 8000]
    assert [limit[:2] for limit in line.limits[:2]] == [(0, 120), (3000, 100)]
    assert (3000, 5) in line.gradients
    assert "positions fall" in line.assumed[1]


def test_keys_that_are_passed_over_are_named_unless_they_only_describe(saved):
    more = "id: hill\n    UUID: x\n    points_of_interest: [[2500, signal, front]]"
    path = OBJECTS.replace("id: hill", more).replace("9000}", "9000, track: A}")
    assert read_source(saved(path), Choice()).assumed[-1] == (
        "Not used: 'points_of_interest', 'track'."
    )


def test_a_ttobench_track_has_its_tunnels(saved):
    units = {"position": "km", "length": "m", "cross section": "m^2"}
    tunnels = {"units": units, "values": [[1, 400, 40], [2, 0, 40], [4.5, 900, 24]]}
    layout = read_layout(saved(TRACK | {"tunnels": tunnels}, "track.json"))
    structures = [(each.kind, each.from_m, each.to_m) for each in layout.route.tracks[0].structures]
    assert structures == [("tunnel", 1000, 1400), ("tunnel", 4500, 5000)]
    assert "Not used: 'cross section'." in layout.assumed


def test_a_gradient_or_a_curve_does_not_begin_before_its_position(saved):
    gradients = {"units": {"position": "m", "slope": "permil"}, "values": [[1500, 9]]}
    curvatures = TRACK["curvatures"] | {"values": [[1000, 800, 800]]}
    changes = {"gradients": gradients, "curvatures": curvatures}
    [track] = read_layout(saved(TRACK | changes, "track.json")).route.tracks
    assert [(each.from_m, each.permille) for each in track.gradients] == [(-1000, 0), (1500, 9)]
    assert (track.segments[0].length_m, track.segments[0].radius_m) == (2000, 0)


def test_one_of_several_paths_can_be_chosen(saved):
    assert "first of 2 paths" in read_source(saved(ARRAYS), Choice()).assumed[-1]
    assert read_source(saved(ARRAYS), Choice(trip="flat")).to_m == 700


def test_the_line_runs_on_far_enough_for_a_long_train(saved):
    stock = read_layout(saved(ARRAYS)).stock._replace(length_m=1500.0)
    layout = read_layout(saved(ARRAYS), stock)
    assert check_route(layout, shipped_signalling()) == []
    assert any("runs on for 1900 m" in sentence for sentence in layout.assumed)


@pytest.mark.parametrize(
    ("name", "length_m", "stops"),
    [("CH_StGallen_Wil", 29_556.1, 2), ("CN_Songjiazhuang_Yizhuang", 22_728, 14)],
)
def test_a_ttobench_line_has_its_published_length(reference, name, length_m, stops):
    layout = read_layout(reference / "ttobench" / f"{name}.json")
    journey = whole_line(layout.network)
    assert (journey.length_m, len(journey.calls)) == (pytest.approx(length_m), stops)
    assert check_route(layout, shipped_signalling()) == []


def test_st_gallen_to_wil_has_every_curve_of_its_file(reference):
    path = reference / "ttobench" / "CH_StGallen_Wil.json"
    rows = json.loads(path.read_text())["curvatures"]["values"]
    plan, heading_rad = read_layout(path).tracks["main"].plan, 0.0
    for (start_m, *radii), end_m in zip(
        rows, [*(row[0] for row in rows[1:]), 29_556.1], strict=True
    ):
        heading_rad -= (end_m - start_m) * sum(1 / float(radius) for radius in radii) / 2
        assert plan.point_at(end_m).heading_rad == pytest.approx(heading_rad, abs=1e-3)


def test_a_ttobench_track_is_converted_from_its_own_units(saved):
    layout = read_layout(saved(TRACK, "track.json"))
    track = layout.tracks["main"]
    assert [station.at_m for station in layout.route.stations] == [0, 2000, 5000]
    assert [track.limits.at(at_m).up_ms for at_m in (2999, 3000)] == [20, 25]
    assert track.plan.arc_at(3000).bend.curvature_per_m == -1 / 800


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        (ARRAYS.replace("4000", "2500"), "a.yaml", "line 4.*2500 follows 3000"),
        (ARRAYS.replace("80, 5]", "80]"), "a.yaml", "found 2 values"),
        (ARRAYS.replace("120", "0"), "a.yaml", "line 5.*found 0"),
        (OBJECTS.replace(", speed: 80", ""), "a.yaml", "needs a speed"),
        (TRACK | {"stops": {"unit": "furlong", "values": [0, 1]}}, "a.json", "found 'furlong'"),
        (TRACK | {"stops": {"unit": "m", "values": [0, inf]}}, "a.json", "finite"),
        (TRACK | {"gradient": {}}, "a.json", "Did you mean 'gradients'"),
        (OBJECTS.replace("000", "e-4"), "a.yaml", "the path is too short: 0.00 m"),
        (TRACK | {"stops": {"unit": "m", "values": [0, 0.5, 900]}}, "a.json", "short: 0.50 m"),
        ({"metadata": {"id": "a"}, "timing points": {}}, "a.json", "a TTOBench journey"),
        ("vehicles: []", "a.yaml", "this is a train; expected a route"),
    ],
    ids=lambda value: str(value)[-12:],
)
def test_a_wrong_line_is_refused_with_the_cause(saved, content, name, message):
    with pytest.raises(InputError, match=message):
        read_layout(saved(content, name))
