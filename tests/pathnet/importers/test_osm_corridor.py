"""`route import --tracks all`, on maps whose tracks are known."""

import tomllib

import pytest

from libfiles.errors import InputError
from librail.geometry import pose_at
from librail.journey import plan_journey
from librail.network import DOWN, UP, block_at
from librail.tracks import track_position
from pathnet.checks import RouteFinding, check_route
from pathnet.corridors.route import _Draft
from pathnet.faults import Flaw
from pathnet.importers.osm_signals import ends_block
from pathnet.sources import Choice, import_route, read_layout
from pathnet.spacing import shipped_signalling
from tests.ctc.traffic import Traffic
from tests.pathnet.importers.railways import Railway, random_railway, signal
from tests.rig import inputs_for


@pytest.fixture
def imported(tmp_path):
    """The route as read from its file, which must be clean, and its assumptions as one text."""

    def layout_of(source, start="Ash", end="Elm"):
        if isinstance(source, Railway):
            (tmp_path / "map.osm").write_text(source.xml())
            source = tmp_path / "map.osm"
        (out := tmp_path / "line.toml").unlink(missing_ok=True)
        assumed = import_route(source, Choice(start, end, tracks="all"), out).assumed
        layout = read_layout(out)
        assert check_route(layout, shipped_signalling()) == []
        return layout, "\n".join(assumed)

    return layout_of


def railway_of(*lines, length_m=9000, speed_kmh=100):
    """A straight line to the east, from pairs of an offset and a direction."""
    railway = Railway(length_m, speed_kmh)
    for right_m, runs in lines:
        railway.line(right_m, runs)
    for name, at_m in (("Ash", 0), ("Elm", length_m)):
        railway.station(name, at_m, *(right_m for right_m, _ in lines))
    return railway


def double(**keys):
    return railway_of((0, "up"), (-4, "down"), **keys)


def calls_of(layout, direction):
    return list(range(len(layout.route.stations)))[::direction]


def tracks_taken(layout, direction):
    journey = plan_journey(layout.network, calls_of(layout, direction))
    places = (journey.course.place(m) for m in range(0, int(journey.length_m), 50))
    return {track_position(layout.network, place)[0] for place in places}


def north_m(layout, track, at_m):
    """Of the first track."""
    own, first = (pose_at(layout.network, layout.place(name, at_m)) for name in (track, "main"))
    return round(own.y_m - first.y_m, 1)


def extents(layout, stem):
    plans = (track.plan for name, track in layout.tracks.items() if name.startswith(stem))
    return sorted((round(plan.from_m), round(plan.to_m)) for plan in plans)


def hand(layout, at_m=4000):
    (up,), (down,) = tracks_taken(layout, UP), tracks_taken(layout, DOWN)
    assert up != down
    return "right" if north_m(layout, up, at_m) < north_m(layout, down, at_m) else "left"


def test_an_overtaking_station_keeps_its_loops_and_crossovers(imported):
    railway = double()
    railway.loop(4000, 5200, 0, 6)
    railway.loop(4100, 5100, -4, -10)
    railway.crossover(3500, 0, -4)
    railway.crossover(5500, -4, 0)
    layout, _ = imported(railway)
    assert [station.name for station in layout.route.stations] == ["Ash", "Elm"]
    assert extents(layout, "loop") == [(4000, 5200), (4100, 5100)]
    loops = [name for name in layout.tracks if name.startswith("loop")]
    sides = {(north_m(layout, name, 4600), layout.tracks[name].source.runs) for name in loops}
    assert sides == {(-4.5, "up"), (9.0, "down")}
    for name in loops:  # A train can wait there.
        assert not layout.network.blocks[
            block_at(layout.network, *layout.place(name, 4600)[:2])
        ].is_linked
    crossovers = [
        (track.start.track, track.end.track, round((track.start.at_m + track.end.at_m) / 2))
        for track in layout.route.tracks
        if track.name[0] == "X" and 2000 < track.start_m < 7000
    ]
    assert crossovers == [("main", "second", 3550), ("second", "main", 5550)]


@pytest.mark.parametrize(
    ("ways", "facing", "side", "reason"),
    [
        (("up", "down"), (), "right", "as the tracks are tagged"),
        (("down", "up"), (), "left", "as the tracks are tagged"),
        ((None, None), ("backward", "forward"), "left", "as the signals face"),
        ((None, None), (), "right", "since the map does not say"),
    ],
)
def test_trains_keep_to_the_side_that_the_map_shows(imported, ways, facing, side, reason):
    railway = railway_of(*zip((0, -4), ways, strict=True))
    for right_m, direction in zip((0, -4), facing, strict=False):
        for at_m in (3000, 6000):
            railway.node(at_m, right_m, signal(direction))
    layout, assumed = imported(railway)
    assert hand(layout) == side and f"keep to the {side}, {reason}" in assumed


def test_mapped_signals_end_blocks_where_a_train_can_brake_between_them(imported):
    railway = double(length_m=12_000)
    railway.node(3000, 0, signal("forward"))
    railway.node(3300, 0, signal("forward"))
    railway.node(4500, 0, signal("forward", "train_protection", "DE-ESO:ne14"))
    railway.node(6150, 0, signal("forward", "distant", "DE-ESO:vr"))
    railway.node(7000, -4, signal("forward"))  # That way is drawn downwards.
    layout, assumed = imported(railway)
    up_m, down_m = layout.block_ends_m["main"], layout.block_ends_m["second"]
    assert [at_m for at_m in up_m if 2900 < at_m < 4600] == [3050, 4550] and 6950 in down_m
    assert 6200 not in up_m and sum(4600 < at_m < 11_000 for at_m in up_m) >= 3
    assert "that end a block: 3 of 4" in assumed


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({}, True),
        ({"combined": "DE-ESO:ks", "speed_limit": "DE-ESO:zs3"}, True),
        ({"train_protection": "yes", "train_protection:type": "block_marker"}, True),
        ({"main": "DE-ESO:hp", "main:deactivated": "yes"}, False),
        ({"minor": "DE-ESO:sh"}, False),
        ({"stop": "DE-ESO:ne5"}, False),
    ],
)
def test_only_main_signals_and_block_markers_end_blocks(tags, expected):
    kinds = {f"railway:signal:{key}": value for key, value in tags.items()}
    assert ends_block({"railway": "signal", **kinds}) is expected


def test_a_station_with_platforms_only_on_its_loops_is_found(imported):
    railway = double()
    railway.loop(4000, 5400, 0, 6)
    railway.loop(4000, 5400, -4, -10)
    railway.station("Midway", 4800, 6, -10)
    layout, assumed = imported(railway)
    station = layout.route.stations[1]
    assert (station.name, station.at_m) == ("Midway", 4800) and "left out" not in assumed
    assert sorted(north_m(layout, name, 4800) for name in station.tracks) == [-4.5, 9.0]


def test_lines_that_part_for_their_tunnels_stay_a_double_track(imported):
    railway = railway_of((0, "up"))
    corners = (-500, -4), (2000, -4), (4000, -300), (5000, -300), (7000, -4), (9500, -4)
    railway.track(*corners, tags={"maxspeed": "80"})
    layout, assumed = imported(railway)
    assert extents(layout, "second") == [(-1000, 10_000)] and hand(layout) == "right"
    assert layout.tracks["second"].limits.at(4500).down_ms * 3.6 == pytest.approx(80)
    assert "part by up to 300 m" in assumed and "2 crossovers and 1 platform added" in assumed


def test_a_line_that_changes_tracks_at_a_crossover_is_still_double(imported):
    railway = Railway(9000, 100)
    railway.line(0)
    railway.line(-4)
    railway.crossover(4000, -4, 0)
    railway.crossover(5000, 0, -4)
    railway.station("Ash", 0, 0)
    railway.station("Elm", 9000, -4)
    layout, _ = imported(railway)
    assert extents(layout, "second") == [(-1000, 10_000)] and not extents(layout, "loop")


def test_a_double_track_may_end_between_stations(imported):
    railway = railway_of((0, None), length_m=12_000)
    railway.track((-500, -4), (5900, -4), (6000, 0), tags={"maxspeed": "90"})
    layout, _ = imported(railway)
    assert extents(layout, "second") == [(-1000, 6000)]
    assert (tracks_taken(layout, UP), tracks_taken(layout, DOWN)) == ({"main"}, {"main", "second"})


def test_four_tracks_are_laid_in_pairs_by_direction(imported):
    layout, _ = imported(railway_of((0, "up"), (-4, "down"), (-9, "up"), (-13, "down")))
    lines = [name for name in layout.tracks if name[0] != "X"]
    lines.sort(key=lambda name: north_m(layout, name, 4000))
    assert [layout.tracks[name].source.runs for name in lines] == ["up", "up", "down", "down"]


def test_every_platform_of_a_terminus_leads_to_both_lines(imported):
    railway = double()
    for right_m, off_m, at_m in ((6, 0, 500), (12, 6, 300), (-10, -4, 500)):
        railway.track(
            (0, right_m), (at_m - 100, right_m), (at_m, off_m), tags={"service": "siding"}
        )
        railway.station("Ash", 0, right_m)
    railway.track((-500, 30), (600, 30), (800, 0), tags={"service": "yard"})
    layout, assumed = imported(railway)
    assert len(layout.route.stations[0].tracks) == 5
    last_switch_m = max(to_m for _, to_m in extents(layout, "platform"))
    near = [t for t in layout.route.tracks if t.name[0] == "X" and t.start_m < 3000]
    assert {track.start.track for track in near if track.start_m > last_switch_m} == {
        "main",
        "second",
    }
    assert "The tracks at Ash are simplified" in assumed and "are left out at Ash" in assumed


@pytest.mark.slow
def test_a_throat_with_no_room_is_named_and_the_rest_is_imported(imported):
    railway = railway_of((0, None), speed_kmh=160)
    railway.station("Near", 7900, 0, 6)
    railway.station("Before", 6900, 0)
    railway.loop(7500, 8300, 0, 6)
    railway.station("Earlier", 5900, 0)
    for at_m in range(500, 5500, 1000):
        railway.station(f"Halt {at_m}", at_m + 400, 0)
    layout, assumed = imported(railway)
    assert "The throat at Near cannot be simplified enough: 1 platform track left out" in assumed
    assert list(layout.tracks) == ["main"] and len(layout.route.stations) == 10


def test_a_fault_that_nothing_mends_names_its_place(imported, monkeypatch, tmp_path):
    fault = RouteFinding(Flaw.KINK, "main", 8800.0, "The rails do not meet.", "")
    monkeypatch.setattr(_Draft, "findings", lambda *_: [fault])
    with pytest.raises(InputError, match=r"tracks at Elm cannot be simplified.*--tracks 2"):
        imported(double())
    assert not (tmp_path / "line.toml").exists()


def run_trains(tmp_path, *calls):
    """Until all have arrived. Gives the tracks that each was routed over."""
    route = tomllib.loads((tmp_path / "line.toml").read_text())
    trains = [{"id": f"T{number}", "calls": each} for number, each in enumerate(calls)]
    traffic = Traffic(inputs_for(route, trains=trains, dwell_s=5, link_timeout_s=10))
    held = {name: set() for name in traffic.trains}

    def note():
        for train in traffic.railway.infrastructure.running:
            held[train.id] |= {train.network.roads[each.road].name for each in train.route}

    traffic.arrivals_s(None, each_step=note)
    return [{name.rpartition(".")[0] for name in roads} for roads in held.values()]


def test_trains_pass_in_the_loop_of_a_single_track(imported, tmp_path):
    railway = railway_of((0, None))
    railway.loop(4300, 4700, 0, 5)
    layout, assumed = imported(railway)
    [(from_m, to_m)] = extents(layout, "loop")
    assert from_m < 4300 and to_m > 4700 and "2 turnouts moved" in assumed
    one, other = run_trains(tmp_path, ["Ash", "Elm"], ["Elm", "Ash"])
    assert one ^ other == {"loop-1"}


@pytest.mark.slow
def test_a_train_leaves_past_a_long_row_of_switches(imported, tmp_path):
    railway = double(speed_kmh=160)
    for at_m in range(2700, 8000, 1100):
        railway.crossover(at_m, 0, -4)
        railway.crossover(at_m + 400, -4, 0)
    layout, _ = imported(railway)
    assert len(extents(layout, "X")) >= 10
    assert run_trains(tmp_path, ["Ash", "Elm"], ["Elm", "Ash"]) == [{"main"}, {"second"}]


@pytest.mark.slow
@pytest.mark.parametrize("seed", [*range(8), 57, 76, 79])
def test_any_railway_gives_a_clean_route_on_which_trains_run_both_ways(imported, tmp_path, seed):
    railway, names, lines = random_railway(seed)
    layout, _ = imported(railway, names[0], names[-1])
    assert [station.name for station in layout.route.stations] == names
    assert sum(name.startswith(("main", "second", "line")) for name in layout.tracks) == lines
    taken = run_trains(tmp_path, *[names, names[::-1]] * 2)
    for tracks, wrong in zip(taken, ["down", "up"] * 2, strict=True):
        assert all(layout.tracks[name].source.runs != wrong for name in tracks)


@pytest.mark.slow
def test_erfurt_to_halle_has_both_tracks_and_four_overtaking_stations(imported, reference):
    source = reference / "osm/vde8.2-rail.osm.pbf"
    layout, _ = imported(source, "Erfurt Hbf", "Halle (Saale) Hauptbahnhof")
    assert (tracks_taken(layout, UP), tracks_taken(layout, DOWN)) == ({"main"}, {"second"})
    assert layout.tracks["second"].source.beside.offset_m < 0
    middles_km = [round(sum(each) / 2000) for each in extents(layout, "loop") if each[0] > 6000]
    assert middles_km == [26, 26, 45, 45, 62, 62, 78, 78]
    assert all(len(station.tracks) >= 8 for station in layout.route.stations)


@pytest.mark.slow
def test_a_branch_joins_a_double_track_at_bad_hersfeld(imported, reference):
    layout, _ = imported(reference / "osm/bad-hersfeld.osm.gz", None, None)
    assert [len(station.tracks) for station in layout.route.stations] == [1, 5, 2]
