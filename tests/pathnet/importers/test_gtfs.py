import pytest

from libfiles.errors import InputError
from librail.journey import whole_line
from libsched import check_timetable, read_timetable
from pathnet.builder import build_layout
from pathnet.checks import check_route
from pathnet.sources import Choice, read_source
from pathnet.spacing import shipped_signalling
from tests.libsched.feeds import CALLS_HEADER, PLATFORMS, TABLES, write_feed
from tests.published import CALTRAIN


@pytest.mark.parametrize("zipped", [False, True])
def test_stops_are_placed_on_the_shape_without_its_detours(tmp_path, zipped):
    line = read_source(write_feed(tmp_path, zipped), Choice(trip="late"))
    assert [site.name for site in line.stations] == ["Ash", "Birch", "Cedar"]
    assert [site.at_m for site in line.stations] == pytest.approx([0, 3006, 6011], abs=10)
    assert max(abs(knot.curvature_per_m) for knot in line.curvature) < 1e-6
    assert line.credit == "From the GTFS feed of Equator Rail"


def test_a_trip_with_no_shape_runs_from_stop_to_stop(tmp_path):
    line = read_source(write_feed(tmp_path), Choice(trip="other"))
    assert line.to_m == pytest.approx(6011, abs=2)
    assert any("has no shape" in sentence for sentence in line.assumed)


def test_a_trip_that_leaves_at_midnight_gets_the_limit_of_any_other_hour(tmp_path):
    calls = TABLES["stop_times.txt"] + "early,0:00:00,0:00:00,a,1\nearly,0:05:00,0:06:00,c,2\n"
    feed = write_feed(tmp_path, stop_times=calls)
    lines = [read_source(feed, Choice(trip=trip)) for trip in ("early", "other")]
    assert [line.limits[0].up_kmh for line in lines] == [130, 130]


def test_a_part_of_a_trip_can_be_taken(tmp_path):
    line = read_source(write_feed(tmp_path), Choice("birch", None, "late"))
    assert (line.name, line.to_m) == ("Birch to Cedar", pytest.approx(3006, abs=10))


def test_a_shape_drawn_against_the_trip_is_turned_round(tmp_path):
    calls = CALLS_HEADER + "late,1,c,8:00,8:00\nlate,2,b,,\nlate,3,a,8:09,8:09\n"
    line = read_source(write_feed(tmp_path, stop_times=calls), Choice(trip="late"))
    assert [site.name for site in line.stations] == ["Cedar", "Birch", "Ash"]
    assert [site.at_m for site in line.stations] == pytest.approx([0, 3006, 6011], abs=10)
    assert any("turned round" in sentence for sentence in line.assumed)


def test_a_trip_that_changes_ends_is_not_mistaken_for_a_turned_shape(tmp_path):
    calls = CALLS_HEADER + "late,1,a,8:00,8:00\nlate,2,c,,\nlate,3,b,8:19,8:19\n"
    with pytest.raises(InputError, match="If the train changes ends"):
        read_source(write_feed(tmp_path, stop_times=calls), Choice(trip="late"))


def test_a_passing_point_shapes_the_track_but_is_no_station(tmp_path):
    feed = write_feed(
        tmp_path,
        stops=TABLES["stops.txt"].replace("-0.0002", "0.01"),
        stop_times=CALLS_HEADER + "other,1,a,8:00,8:00\nother,2,b,,,1,1\nother,3,c,8:09,8:09\n",
    )
    line = read_source(feed, Choice(trip="other"))
    assert line.stations == [(0, "Ash"), (pytest.approx(6398, abs=25), "Cedar")]
    assert "No call where nobody may board or alight: Birch." in line.assumed


def test_a_route_from_one_trip_serves_the_trip_back_at_other_platforms(tmp_path):
    calls = "late,1,a1,8:00,8:00\nlate,2,b1,8:05,8:05\nlate,3,b1,8:06,8:06\n"
    calls += "other,1,b2,9:00,9:00\nother,2,a,9:05,9:05\n"
    feed = write_feed(tmp_path, stops=PLATFORMS, stop_times=CALLS_HEADER + calls)
    layout = build_layout(read_source(feed, Choice(trip="late")).route())
    legs = check_timetable(read_timetable(feed, ["late", "other"]), layout.network, layout.stock)
    assert [leg[1:4] for leg in legs] == [("Ash", "Birch", 300), ("Birch", "Ash", 300)]


def test_a_ring_ends_at_its_first_station_under_another_name(tmp_path):
    corners = [(0, 0), (0, 0.027), (0, 0.054), (0.03, 0.054), (0.03, -0.02), (0, -0.02), (0, 0)]
    shape = "".join(f"east,{lat},{lon},{n}\n" for n, (lat, lon) in enumerate(corners))
    feed = write_feed(
        tmp_path,
        shapes=TABLES["shapes.txt"].partition("\n")[0] + "\n" + shape,
        stop_times=TABLES["stop_times.txt"] + "late,24:20:00,,a,11\n",
    )
    layout = build_layout(read_source(feed, Choice(trip="late")).route())
    assert layout.route.stations[-1].name == "Ash (2)"
    assert whole_line(layout.network).length_m == pytest.approx(23_000, rel=0.02)
    assert check_timetable(read_timetable(feed, ["late"]), layout.network, layout.stock)
    assert check_route(layout, shipped_signalling()) == []


@pytest.mark.parametrize(
    ("changes", "choice", "message"),
    [
        ({}, Choice(), "it has 3 trips; choose one with --trip"),
        ({}, Choice("Cedar", "Ash", "late"), "does not go on from 'Cedar' to 'Ash'"),
        ({}, Choice("Berch", None, "late"), "Did you mean 'Birch'"),
        (
            {"stops": TABLES["stops.txt"].replace("0,0.054", "95,0")},
            Choice(trip="late"),
            "-90 to 90",
        ),
        (
            {"stops": TABLES["stops.txt"].replace("0,0.054", "1,0.054")},
            Choice(trip="late"),
            "'Cedar' does not lie",
        ),
    ],
)
def test_what_cannot_be_imported_gets_a_plain_message(tmp_path, changes, choice, message):
    with pytest.raises(InputError, match=message):
        read_source(write_feed(tmp_path, **changes), choice)


def test_the_caltrain_trip_gives_a_route_on_which_its_timetable_can_be_kept(reference):
    feed = reference / "gtfs-caltrain"
    layout = build_layout(read_source(feed, Choice(trip=CALTRAIN)).route())
    assert whole_line(layout.network).length_m == pytest.approx(75_300, rel=0.005)
    assert check_route(layout, shipped_signalling()) == []
    legs = check_timetable(read_timetable(feed, [CALTRAIN]), layout.network, layout.stock)
    assert [leg.possible for leg in legs] == [True] * 23
