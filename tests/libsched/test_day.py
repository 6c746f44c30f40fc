from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from libfiles.errors import InputError
from libsched import clock_text, read_day_timetable
from libsched.service_days import ServiceDays, other_dates, read_date
from tests.libsched.feeds import DAY_TABLES, FREQUENCIES_HEADER, MONDAY, write_feed

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def day(folder, on=MONDAY, stations=None, **changes):
    return read_day_timetable(write_feed(folder, **DAY_TABLES | changes), on, stations)


def calls(stops):
    return [(stop.station, clock_text(stop.last_s)) for stop in stops]


@pytest.mark.parametrize(
    ("on", "changes", "trains"),
    [
        (MONDAY, {}, ["11", "12", "13"]),
        (date(2026, 3, 31), {}, ["11", "12", "13"]),  # The calendar's last day.
        (date(2026, 3, 7), {}, ["21"]),
        (date(2026, 3, 9), {}, ["21"]),  # A holiday.
        (date(2026, 3, 9), {"calendar_dates": None}, ["11", "12", "13"]),
        (date(2026, 3, 9), {"calendar": None}, ["21"]),
        (MONDAY, {"calendar": None, "calendar_dates": None}, ["11", "12", "21", "13"]),
    ],
)
def test_the_calendars_choose_the_trains_of_a_date(tmp_path, on, changes, trains):
    assert list(day(tmp_path, on, **changes).timetable) == trains


@pytest.mark.parametrize(
    ("kind", "runs"), [(2, 1), (0, 1), (109, 1), (401, 1), ("3.0", 0), (714, 0)]
)
def test_only_trips_on_rails_are_taken(tmp_path, kind, runs):
    routes = f"route_id,route_type\nr,2\nbus,{kind}\n"
    assert ("90" in day(tmp_path, routes=routes).timetable) == runs


def test_calls_off_the_route_are_left_out_and_named(tmp_path):
    with pytest.warns(UserWarning, match="off the route are left out: Ash"):
        found = day(tmp_path, stations=["BIRCH", "Cedar Station", "Elm"]).timetable
    # 12 calls only once on the route. 13 has no time at Birch, which is midway between its others.
    assert {name: calls(stops) for name, stops in found.items()} == {
        "11": [("BIRCH", "06:04:00"), ("Cedar Station", "06:08:00")],
        "13": [("BIRCH", "24:00:00"), ("Cedar Station", "24:05:00")],
    }


def test_a_loose_match_that_could_be_either_of_two_stations_is_not_made(tmp_path):
    found = day(tmp_path, stations=["Ash", "Birch Station", "Birch Stn", "Cedar"]).timetable
    assert [stop.station for stop in found["11"]] == ["Ash", "Cedar"]


def test_a_train_that_comes_back_calls_at_the_same_stations_again(tmp_path):
    times = DAY_TABLES["stop_times"] + "first,6:20:00,6:20:00,b,4\nfirst,6:30:00,6:30:00,a,5\n"
    (stops, *_) = day(tmp_path, stations=["Ash", "Birch"], stop_times=times).timetable.values()
    assert calls(stops) == [("Ash", "06:00:00"), ("Birch", "06:20:00"), ("Ash", "06:30:00")]


def test_a_trip_with_frequencies_makes_every_run(tmp_path):
    found = day(tmp_path, frequencies=FREQUENCIES_HEADER + "first,23:30:00,24:30:00,1200\n")
    assert list(found.timetable) == ["12", "11-2330", "11-2350", "13", "11-2410"]
    assert calls(found.timetable["11-2410"])[-1] == ("Cedar", "24:18:00")
    chosen = [found.name_of(name, "here") for name in ("first", "first@23:50", "back", "13")]
    assert chosen == ["11-2330", "11-2350", "12", "13"]


@pytest.mark.parametrize(
    ("short_names", "names"),
    [
        (("", "", ""), ["first", "back", "R1-2355"]),
        (("S 1", "s 1", "7.0"), ["S-1-0600", "s-1-0700", "7"]),
        (("back", "../x", "東"), ["back-0600", "x", "R1-2355"]),
    ],
)
def test_trains_get_short_names_of_their_own(tmp_path, short_names, names):
    ids = ("first", "back", "the-last-of-the-day")
    rows = (f"r,week,{trip},{name}\n" for trip, name in zip(ids, short_names, strict=True))
    found = day(tmp_path, trips="route_id,service_id,trip_id,trip_short_name\n" + "".join(rows))
    assert list(found.timetable) == [found.name_of(trip, "here") for trip in ids] == names


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"on": date(2026, 3, 8)},
            "feed: there is no service on Sunday 2026-03-08. The dates with service are from "
            "2026-03-02 to 2026-03-31. The nearest: Saturday 2026-03-07 and Monday 2026-03-09.",
        ),
        ({"calendar": None}, "The only date with service is Monday 2026-03-09"),
        ({"stations": ["Ash", "Oak"]}, "The feed has Ash, Birch, Cedar. The route has Ash, Oak"),
        ({"routes": "route_id,route_type\nr,3\nbus,3\n"}, "no trips that are made by train"),
        (
            {"calendar_dates": "service_id,date,exception_type\nweek,3/9/2026,2\n"},
            "calendar_dates.txt.*2.*the year first",
        ),
        (
            {"calendar_dates": "service_id,date,exception_type\nweek,20260309,3\n"},
            r"1 \(added\) or 2 \(removed\)",
        ),
    ],
)
def test_a_day_that_cannot_be_run_is_explained(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        day(tmp_path, **options)


@pytest.mark.parametrize("text", ["20260302", "2026-03-02", "2026/3/2", "2026-03-02 00:00:00"])
def test_a_date_is_read_with_its_year_first(text):
    assert read_date(text) == MONDAY


DAYS = st.integers(MONDAY.toordinal(), MONDAY.toordinal() + 40)


@given(st.lists(st.tuples(DAYS, DAYS), max_size=3), st.dictionaries(DAYS, st.booleans()), DAYS)
def test_the_nearest_dates_are_those_found_by_trying_every_day(weeks, exceptions, number):
    service = ServiceDays([range(*ends, 7) for ends in weeks], exceptions | {number: False})
    asked = date.fromordinal(number)
    running = [d for n in range(41) if service.runs_on(d := MONDAY + timedelta(n))]
    nearest = [d for d in running if d < asked][-1:] + [d for d in running if d > asked][:1]
    sentence = other_dates([service], asked)
    named = [d for n in range(41) if str(d := MONDAY + timedelta(n)) in sentence]
    assert named == sorted({*running[:1], *running[-1:], *nearest})


def test_caltrain_runs_92_trains_on_a_weekday(reference):
    found = read_day_timetable(reference / "gtfs-caltrain", date(2017, 7, 18))
    assert len(found.timetable) == 92
    assert len(found.timetable[found.name_of("6512100-CT-17JUL-Combo-Weekday-01", "")]) == 29
