"""Calls as the GTFS reference means them."""

import zipfile

import pytest

from libfiles.errors import InputError
from libsched import clock_text, read_timetable
from tests.libsched.feeds import CALLS_HEADER, FREQUENCIES_HEADER, PLATFORMS, write_feed


@pytest.fixture
def calls(tmp_path):
    def read(rows, trip="late", **changes):
        rows = "".join(f"late,{number},{row}\n" for number, row in enumerate(rows))
        timetable = read_timetable(
            write_feed(tmp_path, stop_times=CALLS_HEADER + rows, **changes), [trip]
        )
        return {
            train: [(s.station, *(clock_text(at_s)[:5] for at_s in s[1:3])) for s in stops]
            for train, stops in timetable.items()
        }

    return read


def stations(timetable):
    return [call[0] for call in timetable["late"]]


THREE = ["a,8:00,8:00,,", "b,8:05,8:06,,", "c,8:10,8:10,,"]


@pytest.mark.parametrize(
    ("rules", "kept", "note"),
    [
        (["0,0", "1,1", "0,0"], ["Ash", "Cedar"], "may board or alight: Birch"),
        (["1,1", "0,1", "1,0"], ["Birch", "Cedar"], "may board or alight: Ash"),
        (["0,1", "3,1", "1,0"], ["Ash", "Birch", "Cedar"], "on request are regular calls: Birch"),
        (["1,1", "1,1", "1,1"], ["Ash", "Cedar"], "carries no passengers"),
    ],
)
def test_a_train_calls_only_where_somebody_may_board_or_alight(calls, recwarn, rules, kept, note):
    assert (
        stations(calls([row[:-1] + rule for row, rule in zip(THREE, rules, strict=True)])) == kept
    )
    assert any(note in str(warning.message) for warning in recwarn)


def test_platforms_and_boarding_areas_take_their_stations_name(calls):
    rows = ["a1,8:00,8:00,,", "b1front,8:05,8:06,,", "c,8:10,8:10,,"]
    assert stations(calls(rows, stops=PLATFORMS)) == ["Ash", "Birch", "Cedar"]


@pytest.mark.parametrize("second", ["b1", "b2", "b3"])
def test_rows_running_at_one_station_are_one_call(calls, second):
    rows = ["a1,8:00,8:00,,", "b1,8:05,8:05,1,0", f"{second},8:07,8:08,0,1", "c,8:12,8:12,,"]
    assert calls(rows, stops=PLATFORMS)["late"][1:] == [
        ("Birch", "08:05", "08:08"),
        ("Cedar", "08:12", "08:12"),
    ]


def test_a_stop_with_no_name_is_called_by_its_id(calls):
    with pytest.warns(UserWarning, match="called by their ids: c"):
        assert stations(calls(THREE, stops=PLATFORMS.replace("Cedar", "")))[2] == "c"


def test_stations_of_one_name_far_apart_are_two_calls(calls):
    assert stations(calls(THREE, stops=PLATFORMS.replace("Cedar", "Birch")))[2] == "Birch (2)"


REPEATS = (
    FREQUENCIES_HEADER + "late,7:00:00,7:30:00,900\nlate,6:00:00,7:00:00,1800\nx,1:00,2:00,60\n"
)


def test_a_repeated_trip_leaves_at_its_first_start_time(calls):
    with pytest.warns(UserWarning, match="4 times, from 06:00 to 07:15.*late@06:30 or late@all"):
        timetable = calls(["a,7:58,8:00,,", *THREE[1:]], frequencies=REPEATS)
    assert timetable == {
        "late": [
            ("Ash", "05:58", "06:00"),
            ("Birch", "06:05", "06:06"),
            ("Cedar", "06:10", "06:10"),
        ]
    }


@pytest.mark.parametrize(
    ("trip", "departures"),
    [
        ("9@7:15", {"9@7:15": "07:15"}),
        ("late@all", {f"late@{at}": at for at in ("06:00", "06:30", "07:00", "07:15")}),
    ],
)
def test_other_runs_of_a_repeated_trip_can_be_chosen(calls, trip, departures):
    timetable = calls(THREE, trip, frequencies=REPEATS)
    assert {train: stops[0][2] for train, stops in timetable.items()} == departures


@pytest.mark.parametrize(
    ("trip", "frequencies", "message"),
    [
        ("late@6:20", REPEATS, "The nearest is at 06:30"),
        ("late@soon", REPEATS, "expected 'all' or a time"),
        ("late@6:00", None, "runs only once"),
        ("late", REPEATS.replace("900", "0"), "line 2, column headway_secs"),
        ("late", REPEATS.replace("7:30:00", "1:00:00"), "line 2, column end_time"),
        ("late", REPEATS.replace("7:30:00,900", "99:00:00,1"), "limit of 10,000 runs"),
    ],
    ids=lambda value: str(value)[-9:],
)
def test_a_wrong_run_gets_a_plain_message(calls, trip, frequencies, message):
    with pytest.raises(InputError, match=message):
        calls(THREE, trip, frequencies=frequencies)


def test_a_bus_and_the_tables_that_are_not_read_are_named(calls, recwarn):
    trips, routes = "trip_id,route_id\nlate,r\n", "route_id,route_type\nr,714\n"
    calls(THREE, trips=trips, routes=routes, calendar="", transfers="")
    assert [str(warning.message).rpartition("feed: ")[2] for warning in recwarn] == [
        "Trip 'late' is made by bus, but is taken for a train.",
        "Not read: calendar.txt, transfers.txt.",
    ]


def test_a_feed_within_a_zip_or_a_folder_is_pointed_out(tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.write(write_feed(tmp_path, zipped=True), "2/rail.zip")
        archive.writestr("README.txt", "Rail is in 2.")
    with pytest.raises(InputError, match=r"holds another zip \(2/rail.zip\). Unpack"):
        read_timetable(tmp_path / "all.zip", ["late"])
    write_feed(tmp_path)
    with pytest.raises(InputError, match=r"It holds all\.zip, feed, feed\.zip"):
        read_timetable(tmp_path, ["late"])
