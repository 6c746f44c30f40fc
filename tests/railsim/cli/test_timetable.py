import json

from tests.libsched.feeds import TABLES, write_feed


def test_a_feeds_trip_is_written_with_the_four_columns(cli, tmp_path):
    cli("timetable", "import", write_feed(tmp_path), "--trip", "9", "--out", tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_text().splitlines() == [
        "train,station,arrival,departure",
        "9,Ash,23:55:00,23:55:00",
        "9,Birch,,",
        "9,Cedar,24:04:00,24:04:00",
    ]


def test_parts_of_several_trips_are_taken_at_once(cli, tmp_path):
    calls = (
        TABLES["stop_times.txt"] + "early,5:00:00,,a,1\nearly,5:03:00,,b,2\nearly,5:06:00,,c,3\n"
    )
    options = ["--trip", "early", "--trip", "late", "--to", "birch", "--out", tmp_path / "t.csv"]
    done = cli("timetable", "import", write_feed(tmp_path, stop_times=calls), *options, "--json")
    assert [json.loads(done.stdout)[key] for key in ("trains", "calls")] == [["early", "late"], 4]


def test_a_generated_timetable_passes_the_check_and_a_tighter_one_fails(cli, tmp_path):
    day = tmp_path / "day.csv"
    cli(
        "timetable", "generate", "--route", "valley", "--margin", 5, "--start", "9 pm", "--out", day
    )
    legs = json.loads(cli("timetable", "check", day, "--route", "valley", "--json").stdout)["legs"]
    assert [round(leg["allowed_s"] / leg["fastest_s"], 2) for leg in legs] == [1.05, 1.05]
    day.write_text(day.read_text().replace("21:00:00", "21:02:00"))
    done = cli("timetable", "check", day, "--route", "valley", status=1)
    assert "day.csv, line 3: 'Brookfield' is 8" in done.stdout
    assert "1 of 2 runs" in done.stdout
