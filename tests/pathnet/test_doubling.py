"""`route import --tracks 2`."""

import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from libfiles.errors import InputError
from librail.geometry import pose_at
from librail.journey import plan_journey
from librail.network import DOWN, UP
from librail.tracks import track_position
from libui.plan.diagram import Diagram
from pathnet.builder import build_layout
from pathnet.checks import check_route
from pathnet.doubling import double_route
from pathnet.editor import additions, alterations
from pathnet.editor.draft import Draft
from pathnet.sources import Choice, import_route, read_layout
from pathnet.spacing import shipped_signalling
from tests.pathnet.routes import plain_route

CHART = """position_km,limit_kmh,radius_m,station,crossing
0,160,0,Ashby,
0.9,,,,Mill Lane
4,,-1500,,
5,,0,,
11,,,Burton,
21,,,Carlton,
"""


def findings(layout):
    return check_route(layout, shipped_signalling())


def doubled(route, side="right"):
    return build_layout(double_route(route, side, "route")[0])


def crossovers(layout):
    return [(t.plan.from_m, t.plan.to_m) for name, t in layout.tracks.items() if name[0] == "X"]


def tracks_taken(network, stations):
    journey = plan_journey(network, stations)
    places = (journey.course.place(m) for m in range(0, int(journey.length_m), 25))
    return {track_position(network, place)[0] for place in places}


@pytest.fixture
def chart(tmp_path):
    (tmp_path / "chart.csv").write_text(CHART)
    return tmp_path / "chart.csv"


def test_a_chart_gets_two_tracks_with_platforms_and_crossovers(chart):
    out = chart.with_name("line.toml")
    assumed = import_route(chart, Choice(tracks="2"), out).assumed
    layout = read_layout(out)
    network = layout.network
    assert findings(layout) == []
    assert "Trains keep to the right" in assumed[-1] and "One track" not in " ".join(assumed)
    assert tracks_taken(network, [0, 1, 2]) == {"main"}
    assert tracks_taken(network, [2, 1, 0]) == {"second"}
    assert [len(each.marks) for each in network.stations] == [4, 4, 4]
    assert len(network.crossings[0].places) == 2
    spans = crossovers(layout)
    assert len(spans) == 6 and spans[0][0] < 3000 and spans[-1][1] > 18_000
    kept_clear = [(890, 910), *((m - 400, m + 560) for m in (0, 11_000, 21_000))]
    assert all(to_m < low or high < from_m for from_m, to_m in spans for low, high in kept_clear)


@pytest.mark.parametrize(("side", "north_m"), [("right", 4.5), ("left", -4.5)])
def test_the_down_track_of_a_line_to_the_east_lies_on_the_proper_side(side, north_m):
    layout = doubled(plain_route(), side)
    pose = pose_at(layout.network, layout.place("second", 4000))
    assert (pose.x_m, pose.y_m) == pytest.approx((4000, north_m))
    roads = layout.network.roads
    assert [roads[layout.place(name, 4000).road].runs for name in ("main", "second")] == [UP, DOWN]


def test_crossovers_keep_out_of_a_tunnel_unless_there_is_nothing_else():
    tunnel = {"kind": "tunnel", "from_m": 1000, "to_m": 2500}
    assert min(crossovers(doubled(plain_route(structures=[tunnel]))))[0] >= 2500
    layout = doubled(plain_route(structures=[tunnel | {"from_m": 0, "to_m": 9000}]))
    assert crossovers(layout) and all(road.spans for road in layout.network.roads)


def test_a_line_with_no_room_for_a_crossover_says_so():
    route, notes = double_route(plain_route(stations=(500, 1400)), "right", "route")
    assert len(route["tracks"]) == 2 and "no room for a crossover" in notes[0]


def test_the_inside_of_a_curve_at_its_limit_is_slowed():
    radius_m = math.ceil((100 / 3.6) ** 2 / 1.2)
    curve = {"length_m": 500, "radius_m": -radius_m, "cant_mm": 0}
    route = plain_route(segments=[{"length_m": 4000}, curve, {"length_m": 4500}])
    layout = doubled(route)
    assert findings(build_layout(route)) == findings(layout) == []
    speeds = [layout.tracks["second"].limits.at(m).down_ms * 3.6 for m in (3000, 4200, 5000)]
    assert speeds == pytest.approx([100, 99, 100])


@pytest.mark.parametrize(
    ("choice", "cause"),
    [
        (Choice(tracks="all"), r"chart\.csv: this is a track chart.*--tracks 2"),
        (Choice(side="left"), "--side: .*--tracks 2"),
    ],
)
def test_an_option_that_does_not_apply_is_refused(chart, choice, cause):
    with pytest.raises(InputError, match=cause):
        import_route(chart, choice, chart.with_name("line.toml"))
    assert not chart.with_name("line.toml").exists()


def test_the_editor_moves_and_deletes_a_whole_crossover_and_adds_both_platforms(chart):
    out = chart.with_name("line.toml")
    import_route(chart, Choice(tracks="2"), out)
    draft = Draft(out, out)
    (from_m, to_m), *others = crossovers(draft.layout)
    alterations.move_along(draft, draft.things["tracks", 2, "end"], round(to_m) - 200)
    assert crossovers(draft.layout)[0] == pytest.approx((from_m - 200, to_m - 200), abs=0.01)
    alterations.delete(draft, draft.things["tracks", 2, "end"])
    assert crossovers(draft.layout) == others
    additions.add_station(draft, draft.layout.tracks["second"], 6000)
    assert draft.layout.route.stations[1].tracks == ["second", "main"]


def test_the_map_draws_the_two_tracks_apart_from_end_to_end():
    layout = doubled(plain_route())
    diagram = Diagram(layout.network)
    points = diagram.spread(0.1, 10.0)  # So they are to be 100 m apart.
    for at_m in (0, 4000, 9000):
        chainages = [diagram.chainage(*layout.place(name, at_m)[:2]) for name in ("main", "second")]
        main, second = np.interp(chainages, diagram.chainages, points)
        assert abs(second - main) == pytest.approx(100, abs=1)


@pytest.mark.slow
def test_the_command_doubles_a_line(chart, cli):
    out = chart.with_name("line.toml")
    done = cli("route", "import", chart, "--tracks", "2", "--side", "left", "--out", out, "--json")
    summary = json.loads(done.stdout)
    assert summary["switches"] == 12 and "keep to the left" in summary["assumed"][-1]


@st.composite
def single_lines(draw):
    gaps_m = draw(st.lists(st.integers(300, 9000), min_size=1, max_size=5))
    stations_m = [1000 + sum(gaps_m[:count]) for count in range(len(gaps_m) + 1)]
    length_m = stations_m[-1] + 1000
    positions = st.lists(st.integers(1, length_m - 1), max_size=4, unique=True).map(sorted)
    radii = st.sampled_from([0, 0, 450, -450, 900, -2500, 6000])
    return plain_route(
        stations=stations_m,
        crossings=draw(positions),
        segments=[{"length_m": length_m / 5, "radius_m": draw(radii)} for _ in range(5)],
        gradients=[{"from_m": m, "permille": draw(st.integers(-25, 25))} for m in draw(positions)],
        limits=[
            {"from_m": at_m, "speed_kmh": draw(st.sampled_from([30, 80, 100, 160, 250]))}
            for at_m in [0, *draw(positions)]
        ],
    )


@pytest.mark.slow
@settings(max_examples=60, deadline=None)
@given(single_lines(), st.sampled_from(["right", "left"]))
def test_doubling_gives_the_check_nothing_new_to_find(route, side):
    before = {finding.kind for finding in findings(build_layout(route))}
    assert [each for each in findings(doubled(route, side)) if each.kind not in before] == []
