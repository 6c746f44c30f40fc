import datetime

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from libfiles.errors import InputError
from libsched import Stop, clock_text, read_time, read_timetable, write_timetable
from tests.libsched.feeds import TABLES, write_feed
from tests.published import CALTRAIN

CLEAN = "train,station,arrival,departure\n7,Ash,,23:50\n7,Birch,23:59:30,24:01\n7,Cedar,24:15,\n"
CALLS = {"7": [("Ash", None, 85_800), ("Birch", 86_370, 86_460), ("Cedar", 87_300, None)]}


def calls(timetable):
    return {train: [stop[:3] for stop in stops] for train, stops in timetable.items()}


@pytest.fixture
def read(tmp_path):
    def timetable(text, *trains):
        (tmp_path / "day.csv").write_text(text, "utf-8")
        return calls(read_timetable(tmp_path / "day.csv", trains))

    return timetable


@pytest.mark.parametrize(
    ("text", "clock"),
    [
        ("7:05", "07:05:00"),
        (" 07:05:09 ", "07:05:09"),
        ("25:43:00", "25:43:00"),
        ("7:05 pm", "19:05:00"),
        ("7:05:00\u202fPM", "19:05:00"),
        ("12:10 a.m.", "00:10:00"),
        ("12 PM", "12:00:00"),
        ("7h05", "07:05:00"),
        ("2026-03-01 07:05:00", "07:05:00"),
    ],
)
def test_a_time_is_read_as_people_write_it(text, clock):
    assert clock_text(read_time(text)) == clock


@pytest.mark.parametrize(
    "text", ["7", "7.05", "0.25", "7:60", "13:00 pm", "-1:00", "noonish", "999:00"]
)
def test_what_is_no_time_or_reads_two_ways_is_refused(text):
    with pytest.raises(ValueError, match=r"^an? "):
        read_time(text)


FORMS = {
    "clean": CLEAN,
    "midnight as 0": CLEAN.replace("24:", "0:"),
    "am and pm": "train,station,arrival,departure\n7,Ash,,11:50 PM\n"
    "7,Birch,11:59:30 PM,12:01 AM\n7,Cedar,12:15 AM,\n",
    "as printed": "Night service\n\nDep;Arr;Stop;Train No.\n23:50;-;Ash;7\n"
    ";23:59:30;Birch;\n0:01;;Birch;\n-;0:15;Cedar;\n",
}


@pytest.mark.parametrize("text", FORMS.values(), ids=FORMS)
def test_a_timetable_written_another_way_reads_the_same(read, text):
    assert read(text) == CALLS


def test_a_column_that_is_not_used_is_named(read):
    with pytest.warns(UserWarning, match="not used: 'Platform'"):
        assert read(CLEAN.replace("departure", "departure,Platform,")) == CALLS


def test_a_workbook_of_clock_times_reads_the_same(tmp_path):
    book, time = openpyxl.Workbook(), datetime.time
    book.active.append(["Train", "Station", "Arrival", "Departure"])
    book.active.append([7, "Ash", None, time(23, 50)])
    book.active.append([7, "Birch", time(23, 59, 30), time(0, 1)])
    book.active.append([7, "Cedar", datetime.timedelta(hours=24, minutes=15), None])
    book.save(tmp_path / "day.xlsx")
    assert calls(read_timetable(tmp_path / "day.xlsx")) == CALLS


def test_a_train_that_starts_just_after_midnight_follows_the_evenings(read):
    assert read(CLEAN + "8,Ash,,0:20\n8,Cedar,0:45,\n")["8"][0][2] == 86_400 + 1200
    assert read(CLEAN + "8,Ash,,6:20\n8,Cedar,6:45,\n", "8") == {
        "8": [("Ash", None, 22_800), ("Cedar", 24_300, None)]
    }


DATED = (
    "train,station,arrival,departure\n7,Ash,,2026-02-28 22:00\n7,Birch,2026-03-01 11:00,\n"
    "8,Ash,,2026-03-01 06:00\n8,Birch,2026-03-01T06:30:00,\n"
)


def test_dates_say_on_which_day_a_train_runs(read):
    assert read(DATED) == {
        "7": [("Ash", None, 22 * 3600), ("Birch", 35 * 3600, None)],
        "8": [("Ash", None, 30 * 3600), ("Birch", 30.5 * 3600, None)],
    }


def test_dates_too_far_apart_are_named_as_not_used(read):
    with pytest.warns(UserWarning, match="dates are not used"):
        assert read(DATED.replace("02-28 22", "01-01 10"))["8"][0][2] == 6 * 3600


_NAMES = (
    st.text('aÄ=+,;" b', min_size=1, max_size=6)
    .map(lambda text: " ".join(text.split()))
    .filter(bool)
)


@given(_NAMES, st.lists(st.integers(0, 40_000), min_size=2, max_size=6).map(sorted), _NAMES)
def test_what_is_written_is_read_back(tmp_path_factory, train, times_s, station):
    timetable = {train: [Stop(f"{station}{n}", s, s) for n, s in enumerate(times_s)]}
    path = tmp_path_factory.getbasetemp() / "written.csv"
    write_timetable(path, timetable)
    assert path.read_text("utf-8").startswith("train,station,arrival,departure\n")
    assert calls(read_timetable(path)) == calls(timetable)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("23:59:30", "23:49", "line 3: 23:49:00 at 'Birch' is earlier than the 23:50:00"),
        ("24:15", "soon", "line 4, column arrival: found 'soon', expected a time"),
        ("7,Cedar", "8,Cedar", "line 4: train '8' has only one call"),
        ("Cedar", "Birch", "line 4: .*twice in a row"),
        ("Cedar", "", "line 4, column station"),
        ("departure", "departrue", "Is 'departrue' meant to be departure"),
        (CLEAN.partition("\n")[2], "", "no calls"),
    ],
)
def test_a_mistake_is_named_with_its_place(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(CLEAN.replace(old, new))


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize("name", ["late", "9"])
def test_a_feeds_trip_is_found_by_its_id_or_its_short_name(tmp_path, zipped, name):
    assert calls(read_timetable(write_feed(tmp_path, zipped), [name])) == {
        name: [("Ash", 86_100, 86_100), ("Birch", None, None), ("Cedar", 86_640, 86_640)]
    }


@pytest.mark.parametrize(
    ("changes", "trip", "message"),
    [
        ({}, "lat", "no trip 'lat'. Did you mean 'late'"),
        ({}, "1", "2 trips are called '1'; give one's id: early, other"),
        ({}, "early", "no calls in stop_times.txt"),
        ({"stops": None}, "late", "it has no stops.txt"),
        ({"stops": TABLES["stops.txt"].replace("c,", "d,")}, "late", "line 2, column stop_id"),
    ],
)
def test_a_wrong_trip_or_feed_gets_a_plain_message(tmp_path, changes, trip, message):
    with pytest.raises(InputError, match=message):
        read_timetable(write_feed(tmp_path, **changes), [trip])


def test_the_caltrain_trip_has_its_twenty_four_calls(reference):
    stops = read_timetable(reference / "gtfs-caltrain", [CALTRAIN])[CALTRAIN]
    times = clock_text(stops[0].departure_s), clock_text(stops[-1].arrival_s)
    assert (len(stops), *times) == (24, "22:08:00", "23:52:00")


def test_a_timetable_is_not_written_under_a_workbooks_name(tmp_path):
    with pytest.raises(InputError, match=r"must end in \.csv"):
        write_timetable(tmp_path / "day.xlsx", {"7": [Stop("Ash"), Stop("Birch")]})
    assert list(tmp_path.iterdir()) == []


def test_an_import_does_not_write_over_the_file_that_it_reads(cli, tmp_path):
    (tmp_path / "day.csv").write_text(CLEAN)
    options = "--to", "Birch", "--out", tmp_path / "day.csv"
    done = cli("timetable", "import", "day.csv", *options, cwd=tmp_path, status=2)
    assert "this is an input" in done.stderr
    assert (tmp_path / "day.csv").read_text() == CLEAN
