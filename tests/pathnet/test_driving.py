"""The shipped route and imported ones, driven by the real train on the real railway."""

import json

import pytest

from tests.published import CALTRAIN


@pytest.fixture
def drive(cli, tmp_path):
    def trains(*arguments):
        options = ["--driver", "autopilot", "--fast", "--json", "--out", "run"]
        result = json.loads(cli("run", *arguments, *options, cwd=tmp_path).stdout)
        for train in result["trains"]:
            assert (train["accidents"], train["penalty_brakes"]) == ([], 0)
            assert train["max_overspeed_kmh"] <= 1
            assert all(abs(stop["error_m"]) <= 1 for stop in train["stops"])
        return result["trains"]

    return trains


@pytest.mark.slow
@pytest.mark.parametrize("signalling", ["five-aspect", "seven-aspect"])
def test_six_trains_run_the_whole_valley_both_ways(drive, tmp_path, signalling):
    line = ["Aldermoor", "Brookfield", "Castleton"]
    trains = [
        f'[[trains]]\nid = "{n}"\ncalls = {line[:: 1 - 2 * (n % 2)]}\ndeparts_s = {n // 2 * 240}'
        for n in range(6)
    ]
    text = "\n".join([f'signalling = "{signalling}"', "duration_s = 6000", *trains])
    (tmp_path / "six.toml").write_text(text)
    assert [len(train["stops"]) for train in drive("six.toml")] == [2] * 6


@pytest.mark.slow
def test_erfurt_to_halle_is_driven_at_three_hundred(cli, drive, reference, tmp_path):
    ends = ["--from", "Erfurt Hbf", "--to", "Halle (Saale) Hauptbahnhof"]
    source = reference / "osm" / "vde8.2-rail.osm.pbf"
    cli("route", "import", source, *ends, "--out", "line.toml", cwd=tmp_path)
    [train] = drive("--route", "line.toml")
    assert train["distance_m"] == pytest.approx(91_860, rel=0.01)
    rows = (tmp_path / "run" / f"train-{train['id']}.tsv").read_text("utf-8").splitlines()[1:]
    assert max(float(row.split("\t")[3] or 0) for row in rows) == pytest.approx(300, abs=1)


@pytest.mark.slow
def test_a_towns_extract_is_driven_as_it_is(drive, reference):
    [train] = drive("--route", reference / "osm" / "bad-hersfeld.osm.gz")
    assert len(train["stops"]) == 2


@pytest.mark.slow
def test_the_caltrain_trip_is_driven_to_its_timetable(cli, drive, reference, tmp_path):
    for kind, out in (("route", "line.toml"), ("timetable", "trip.csv")):
        cli(
            kind,
            "import",
            reference / "gtfs-caltrain",
            "--trip",
            CALTRAIN,
            "--out",
            out,
            cwd=tmp_path,
        )
    (tmp_path / "trip.toml").write_text('route = "line.toml"\ntimetable = "trip.csv"\n')
    [train] = drive("trip.toml")
    assert len(train["stops"]) == 23
    assert max(stop["delay_s"] for stop in train["stops"]) < 60


@pytest.mark.slow
def test_trains_keep_time_both_ways_between_erfurt_and_halle(cli, drive, reference, tmp_path):
    ends = ["Erfurt Hbf", "Halle (Saale) Hauptbahnhof"]
    source = reference / "osm" / "vde8.2-rail.osm.pbf"
    options = ["--from", ends[0], "--to", ends[1], "--tracks", "all", "--out", "line.toml"]
    cli("route", "import", source, *options, cwd=tmp_path)
    rows = ["train,station,arrival,departure"]
    for name, (start, end) in (("U", ends), ("D", ends[::-1])):
        rows += [f"{name},{start},,8:00", f"{name},{end},8:26,"]
    (tmp_path / "both.csv").write_text("\n".join(rows))
    (tmp_path / "both.toml").write_text('route = "line.toml"\ntimetable = "both.csv"\n')
    assert [train["stops"][0]["delay_s"] <= 0 for train in drive("both.toml")] == [True, True]
