import csv
import re
import shutil
from functools import partial
from pathlib import Path

import pyarrow.parquet as pq
import pytest

import railsim
from libdb.vocabulary import Action
from libfiles.errors import InputError
from libfiles.writing import spreadsheet_cell
from libnet.messages import Command
from railsim.analysis.export import read_sources, write_bids, write_tidy
from railsim.analysis.export.arrow import ParquetFile
from railsim.analysis.export.tables import TABLES
from railsim.engine.session.folder import find_sessions
from tests.bids_validator import bids_errors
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


def test_the_official_validator_finds_no_error(cli, results, tmp_path):
    cli("export", results, "--bids", tmp_path / "bids")
    assert bids_errors(tmp_path / "bids") == []
    next((tmp_path / "bids").rglob("*_events.tsv")).write_text("onset\nsoon\n")
    assert bids_errors(tmp_path / "bids")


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


def test_parquet_files_and_data_frames_hold_what_the_csv_tables_do(results, tmp_path):
    exported(write_tidy, results, tmp_path / "csv")
    exported(partial(write_tidy, opener=ParquetFile), results, tmp_path / "typed")
    session = railsim.open_session(results / "p01/02-sum-a1")
    for name in TABLES:
        typed, rows = (
            pq.read_table(tmp_path / f"typed/{name}.parquet"),
            read(tmp_path / f"csv/{name}.csv"),
        )
        assert typed.num_rows == len(rows)
        for own, row in zip(typed.to_pylist(), rows, strict=True):
            assert list(own) == list(row)
            for value, cell in zip(own.values(), row.values(), strict=True):
                assert (
                    value == float(cell)
                    if isinstance(value, float)
                    else spreadsheet_cell(value) == cell
                )
        assert len(session.table(name)) == sum(row["period"] == "1" for row in rows)
    assert typed.schema.field("speed_kmh").metadata[b"unit"] == b"km/h"
    samples = session.table("samples")
    assert (samples["permitted_kmh"].max(), samples["acceleration_ms2"].dtype) == (120, float)
    assert samples["acceleration_ms2"].max() > 0.3
    aspects = session.inputs.plan.signalling.aspects
    *_, last = (aspects[int(row.value)].name for row in session.rows("1", "aspect"))
    assert samples["aspect"].iloc[-1] == last != "stop"
    with pytest.raises(InputError, match="Did you mean 'samples'"):
        session.table("sample")


@pytest.mark.parametrize("kind", ["csv", "bids"])
def test_an_export_without_free_text_holds_nothing_that_anyone_typed(
    tmp_path, monkeypatch, here, kind
):
    keys = """changes.duration_s = 3
changes.events = [{ action = "message", text = "Scripted words", at_s = 0.5 }]
ratings.end = ["comments"]
"""
    visitor = Visitor(
        monkeypatch, study_of(tmp_path, keys, '[[conditions]]\nname = "a"'), tmp_path / "r"
    )

    def type_everywhere(lab):
        if 1 < lab.host.now_s() < 1.03:
            visitor.desk.program.send(Command(Action.RADIO, text="secret 1"))
            visitor.console.program.send(Command(Action.RADIO, text="secret 2"))
            visitor.console.program.send(Command(Action.NOTE, text="secret 3"))
        elif 2 < lab.host.now_s() < 2.03:
            visitor.desk.program.send(Command(Action.RADIO, target="read_back"))

    visitor.meddle = type_everywhere
    visitor.answer = lambda prompt, state: Command(Action.ANSWER, text="secret 4")
    assert visitor.run()

    def words_in(options):
        here(f"export r --{kind} out{len(options)} {options}")
        files = (path for path in (tmp_path / f"out{len(options)}").rglob("*") if path.is_file())
        return set(
            re.findall(r"secret \d|Scripted words", "".join(p.read_text("utf-8") for p in files))
        )

    assert len(words_in("")) == 5 and words_in("--no-free-text") == {"Scripted words"}


def test_every_event_is_said_in_words_with_the_signals_and_what_the_driver_did(tmp_path):
    session = railsim.simulate("signal-passed", out=tmp_path / "s")
    events = read(next(exported(write_bids, session.folder, tmp_path / "b").rglob("*_events.tsv")))
    said = [event["description"] for event in events]
    assert all(len(words.split()) > 2 and "_" not in words for words in said)
    for start in (
        "Signal main 10 up comes into sight", "The train passes signal main 10 up at stop",
        "The cab signal changes to", "The driver moves the lever to",
        "An accident: train collision",
        "Radio from control: Are you free",
    ):  # fmt: skip
        assert any(words.startswith(start) for words in said), start


def test_samples_are_locked_to_a_scripted_event_at_even_steps(tmp_path):
    changes = {"events": [{"name": "fog", "action": "weather", "target": "fog", "at_s": 3.1}]}
    session = railsim.simulate("open-line", changes=changes, out=tmp_path / "s")
    epochs = session.table("epochs", lock="fog").set_index("offset_s")
    assert list(epochs.index) == [step / 2 for step in range(-6, 41)]
    for offset_s in (-3, 0, 12.5):
        state = session.simulation_at(3.1 + offset_s).state("101")
        assert epochs["position_m"][offset_s] == pytest.approx(state.odometer_m, abs=0.05)
    with pytest.raises(InputError, match="Did you mean 'fog'"):
        session.table("epochs", lock="fogg")
