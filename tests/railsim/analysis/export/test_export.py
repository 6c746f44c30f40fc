import csv
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import railsim
from libdb.vocabulary import Action
from libfiles.errors import InputError
from libnet.messages import Command
from railsim.analysis.export import read_sources, write_bids, write_tidy
from railsim.engine.session.folder import find_sessions
from tests.conftest import lacking
from tests.railsim.study.studies import study_of, write_scenario
from tests.railsim.study.visits import Visitor

NOTES = ["=1+1", "<script>", 'a\tb "c"\nd, é']
STUDY = """changes.duration_s = 8
changes.events = [
    { action = "fail", target = "motor", at_s = 1, for_s = 3 },
    { action = "stick_vehicle", target = "Lane", at_s = 6 },
]
probes = { at_s = [5], questions = ["mode", "speed"] }
ratings = { start = ["about.toml"], after = ["mood.toml"] }
bonus = [{ per = "right_response", points = 10 }]
[[practice]]
name = "try"
"""


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """One participant's study, and beside it two sessions whose names share their letters."""
    folder = tmp_path_factory.mktemp("study")
    done = set()

    def meddle(lab):
        if lab.host.now_s() > 2.5 and lab not in done:
            done.add(lab)
            visitor.desk.program.send(Command(Action.RESPOND, target="motor", at_s=2.25))
            for note in NOTES:
                visitor.console.program.send(Command(Action.NOTE, text=note))
            visitor.console.program.send(Command(Action.STICK_VEHICLE, target="Nowhere"))

    with pytest.MonkeyPatch.context() as monkeypatch:
        study = study_of(folder, STUDY, '[[conditions]]\nname = "=SUM(A1)"')
        visitor = Visitor(monkeypatch, study, folder / "results")
        visitor.meddle = meddle
        assert visitor.run()
    for name, participant in [("x", "../P-01"), ("y", None)]:
        out = visitor.folder / name
        railsim.simulate(folder / "drive.toml", out=out, participant=participant)
    return visitor.folder


def exported(write, results, out):
    write(read_sources(results, find_sessions([results]), lambda count: None), out)
    return out


def read(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t" if path.suffix == ".tsv" else ","))


def test_tidy_tables_hold_what_happened_with_text_kept_as_text(results, tmp_path):
    out = exported(write_tidy, results, tmp_path)

    def counted(table, *columns):
        rows = [row for row in read(out / f"{table}.csv") if row["period"] == "1"]
        return [tuple(row[column] for column in columns) for row in rows]

    assert [(row["participant"], row["counts"]) for row in read(out / "sessions.csv")] == [
        ("p01", "false"), ("p01", "true"), ("../P-01", "true"), ("y", "true"),
    ]  # fmt: skip
    assert counted("failures", "condition", "response_s", "correct") == [
        ("'=SUM(A1)", "1.25", "true")
    ]
    assert counted("probes", "question", "correct") == [("mode", "true"), ("speed", "true")]
    assert counted("ratings", "item", "value") == [("calm", "1.0"), ("keen", "7.0")]
    assert counted("measures", "bonus_points", "rating_mood_after") == [("10.0", "4.0")]
    assert counted("interventions", "text", "refused")[:4] == [
        ("'=1+1", "false"), ("<script>", "false"), (NOTES[2], "false"), ("", "true"),
    ]  # fmt: skip
    session = railsim.open_session(results / "p01/02-sum-a1")
    speeds = [(str(row.speed_kmh),) for row in session.rows("1", "sample")]
    assert counted("samples", "speed_kmh") == speeds


def test_what_was_asked_at_the_start_counts_though_the_practice_does_not(results, tmp_path):
    out = exported(write_tidy, results, tmp_path)
    for table in ("ratings", "rating_scores"):
        rows = [row for row in read(out / f"{table}.csv") if row["period"] == "0"]
        assert [(row["scale"], row["counts"]) for row in rows] == [("about", "true")]


def test_a_users_own_driver_is_not_passed_off_as_the_simulated_one(tmp_path):
    session = railsim.simulate(
        write_scenario(tmp_path), duration_s=1, driver=lambda outlook: None, out=tmp_path / "s"
    )
    (row,) = read(exported(write_tidy, session.folder, tmp_path / "out") / "sessions.csv")
    assert row["driver"] == "custom"


def test_the_dictionary_explains_exactly_the_columns_that_there_are(results, tmp_path):
    out = exported(write_tidy, results, tmp_path)
    entries = read(out / "dictionary.csv")
    columns = {
        (path.name, column)
        for path in out.iterdir()
        for column in path.read_text(encoding="utf-8").partition("\n")[0].split(",")
        if path.name != "dictionary.csv"
    }
    assert {(entry["table"], entry["column"]) for entry in entries} == columns
    assert all(entry["description"] for entry in entries)


def test_bids_has_a_subject_for_each_code_and_events_in_order(results, tmp_path):
    out = exported(write_bids, results, tmp_path)
    subjects = {row["code"]: row["participant_id"] for row in read(out / "participants.tsv")}
    assert subjects == {"p01": "sub-p01", "../P-01": "sub-P01x2", "y": "sub-y"}
    events = read(out / "sub-p01/ses-02/beh/sub-p01_ses-02_task-drive_events.tsv")
    onsets_s = [float(event["onset"]) for event in events]
    assert onsets_s == sorted(onsets_s)
    (failure,) = [event for event in events if event["trial_type"] == "failure"]
    assert (failure["onset"], failure["response_time"], failure["value"]) == ("1.0", "1.25", "n/a")
    assert 'note a b "c" d, é' in [event["detail"] for event in events]
    stays_s = [float(each["duration"]) for each in events if each["trial_type"] == "safety_state"]
    assert sum(stays_s) == pytest.approx(8.0)


def test_the_official_validator_finds_no_error(cli, results, tmp_path, monkeypatch):
    monkeypatch.setenv("DENO_NO_UPDATE_CHECK", "1")
    validator = shutil.which("bids-validator-deno", path=Path(sys.executable).parent)
    if validator is None:
        lacking("bids-validator-deno")
    cli("export", results, "--bids", tmp_path / "bids")

    def errors():
        done = subprocess.run([validator, "--json", tmp_path / "bids"], capture_output=True)
        issues = json.loads(done.stdout)["issues"]["issues"]
        return [issue for issue in issues if issue["severity"] == "error"]

    assert errors() == []
    next((tmp_path / "bids").rglob("*_events.tsv")).write_text("onset\nsoon\n")
    assert errors()


def test_an_export_never_overwrites_and_leaves_nothing_if_it_fails(results, tmp_path):
    (tmp_path / "full").mkdir()
    (tmp_path / "full/mine.txt").touch()
    with pytest.raises(InputError, match="never overwrites"):
        exported(write_tidy, results, tmp_path / "full")
    damaged = Path(shutil.copytree(results, tmp_path / "damaged"))
    with (damaged / "y/train-1.tsv").open("a") as log:
        log.write("soon\tsample\n")
    with pytest.raises(InputError, match=r"train-1\.tsv.* line"):
        exported(write_bids, damaged, tmp_path / "out")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["damaged", "full"]
