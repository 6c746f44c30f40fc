import json
import math
import shutil

import pandas as pd
import pytest
from statsmodels.stats.power import TTestPower

from libfiles.errors import InputError
from railsim import open_session
from railsim.analysis.report.page import write_report
from railsim.engine.session.folder import find_sessions
from railsim.study.loading import load_study
from railsim.study.pilot import pilot_slots, run_pilot
from railsim.study.withdrawing import withdraw
from tests.bids_validator import bids_errors
from tests.railsim.study.studies import write_study

HAZARDS = """equal_hazards = true
changes.risk_model = "published"
changes.failures.per_hour = { motor = 150, supply = 150 }
[[practice]]
name = "try"
"""


@pytest.mark.slow
def test_a_pilot_counts_events_writes_a_report_and_carries_on_where_it_stopped(cli, tmp_path):
    out = tmp_path / "pilot"
    command = ["study", "pilot", write_study(tmp_path, HAZARDS), "--participants", 2, "--out", out]
    result = json.loads(cli(*command, "--duration", 60, "--jobs", 2, "--json").stdout)
    sessions = [open_session(path) for path in find_sessions([out]) if "try" not in path.name]
    assert [(s.meta.participant, s.meta.condition, s.meta.driver) for s in sessions] == [
        ("p01", "off", "simulated"), ("p01", "on", "simulated"),
        ("p02", "on", "simulated"), ("p02", "off", "simulated"),
    ]  # fmt: skip
    failures = [[row[:2] for row in session.rows("1", "failure")] for session in sessions]
    assert failures[0] == failures[1] != failures[2] == failures[3]
    assert {each["failures"] for each in result["conditions"]} == {len(failures[0] + failures[2])}
    assert "Comparison of conditions" in (out / "report.html").read_text(encoding="utf-8")

    logs = [session.log_path("1") for session in sessions]
    recorded, touched_ns = [log.read_bytes() for log in logs], logs[0].stat().st_mtime_ns
    shutil.rmtree(sessions[3].folder)
    sessions[2].update(status="running")
    assert json.loads(cli(*command, "--duration", 60, "--jobs", 1, "--json").stdout) == result
    assert [log.read_bytes() for log in logs] == recorded
    assert logs[0].stat().st_mtime_ns == touched_ns
    assert "another --duration" in cli(*command, "--duration", 50, status=2).stderr


def test_a_copy_never_replaces_a_file(cli, tmp_path):
    mine = tmp_path / "mine.toml"
    cli("study", "copy", "workload", mine)
    assert "exists already" in cli("study", "copy", "feedback", mine, status=2).stderr
    assert "pair_question" in mine.read_text(encoding="utf-8")


EVERYTHING = """changes.duration_s = 600
changes.failures.per_hour = { motor = 0.01 }
probes = { at_s = [300], questions = ["speed", "mode"] }
ratings = { during = [{ scale = "sleepiness", every_s = 200 }], after = ["mood.toml"] }
tasks = [
    { kind = "drt" },
    { kind = "nback", conditions = ["on"] },
    { kind = "pvt", when = "before", brief = true },
]
analysis.block_s = 100
practice = [{ name = "try" }]
"""


@pytest.fixture(scope="module")
def piloted(cli, tmp_path_factory):
    folder = tmp_path_factory.mktemp("piloted")
    command = ["study", "pilot", write_study(folder, EVERYTHING), "--participants", 6]
    return folder, json.loads(
        cli(*command, "--duration", 45, "--out", folder / "out", "--json").stdout
    )


def test_a_pilot_tries_practice_probes_ratings_and_tasks_even_in_shortened_drives(piloted):
    folder, result = piloted
    assert (result["sessions"], result["practice_sessions"]) == (12, 6)
    session = open_session(folder / "out/p01/03-on")
    assert list(session.table("probes")["at_s"].round(1)) == [22.5, 22.5]
    ratings = session.table("ratings")
    assert list(ratings["occasion"]) == ["during", "during", "after", "after"]
    assert set(session.table("tasks")["kind"]) == {"drt", "nback", "pvt"} and session.verify()


def test_a_pilot_says_what_is_only_assumed_and_what_its_drives_are_too_short_for(piloted):
    assumed, *short = piloted[1]["cautions"]
    assert assumed.startswith("What the risk display and the secondary tasks did")
    assert [text.partition(" was given by none of 12")[0] for text in short] == [
        "Response to failures", "Stopping error",
        "The drives are too short for two blocks of 100 s.",
    ]  # fmt: skip


def test_the_report_drafts_the_methods_from_what_was_run_and_names_who_dropped_out(
    piloted, tmp_path
):
    out = shutil.copytree(piloted[0] / "out", tmp_path / "out")
    withdraw(out, "p06", delete=True)
    for path in [out / "p01/03-on", *out.glob("p02/0[23]*")]:
        open_session(path).update(status="interrupted")
    sections = {each.title: each for each in write_report([out], tmp_path / "r.html")}
    methods = sections["Methods"].blocks[1]
    for words in (
        "4 simulated participants drove",
        "A further 2 withdrew or finished no session",
        "1 participant did not complete every condition",
        "Each drive lasted 45 s",
        "A detection response task gave a visual stimulus every 3 to 5 s",
        "In condition “on”, a 2-back task",
        "test of 3 minutes came before the drive, with intervals of 1 to 4 s and lapses from "
        "355 ms",
    ):
        assert words in methods
    said = " ".join(
        each.text for title in ("Models", "Methods") for each in sections[title].findings
    )
    assert "did not finish all 2 conditions: p01 (1)" in said and "p02 began the study" in said
    assert "N-back sensitivity, d′ has no model: nobody has a value in off." in (
        sections["Models"].blocks[-1].texts
    )


def test_power_takes_its_spread_from_a_pilot_or_a_table_and_says_which(piloted, answer, here):
    folder, _ = piloted
    ask = f"study power {folder / 'trial.toml'} --measure drt_response_s --effect 0.05"
    here(f"export {folder / 'out'} --csv tables")
    table = pd.read_csv("tables/measures.csv").query("counts")
    wide = table.pivot(index="participant", columns="condition", values="drt_response_s")
    sd = (wide["on"] - wide["off"]).std()
    needed = math.ceil(TTestPower().solve_power(0.05 / sd, alpha=0.05, power=0.8))
    for source, more in {
        "pilot": f"--from {folder / 'out'}",
        "data": "--from tables/measures.csv",
        "given": f"--sd {sd}",
    }.items():
        result = answer(f"{ask} {more}")
        assert (result["source"], result["participants"]) == (source, needed)
        assert result["sd"] == pytest.approx(sd) and result["balanced"] == needed + needed % 2
        curve = {point["participants"]: point["power"] for point in result["curve"]}
        assert curve[needed] >= 0.8 and list(curve.values()) == sorted(curve.values())
    own = answer(f"{ask} --participants 6 --duration 45")
    assert (own["source"], own["participants"]) == ("pilot", needed)
    with pytest.raises(InputError, match=r"no value of stop_error_m in 'off'.*too short"):
        answer(f"{ask.replace('drt_response_s', 'stop_error_m')} --from {folder / 'out'}")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("secondary-task", "tasks"), ("takeover", "takeovers"), ("signals", "approaches"),
        ("radio", "messages"), ("remote", "obstructions"),
    ],
)  # fmt: skip
def test_a_shipped_study_is_piloted_reported_and_exported_as_valid_bids(cli, tmp_path, name, table):
    out, bids = tmp_path / "pilot", tmp_path / "bids"
    done = cli("study", "pilot", name, "--participants", 6, "--out", out, "--json")
    assert len(json.loads(done.stdout)["cautions"]) == 1
    assert "The test of each effect" in (out / "report.html").read_text("utf-8")
    cli("export", out, "--parquet", tmp_path / "tables")
    assert pd.read_parquet(tmp_path / f"tables/{table}.parquet")["participant"].nunique() == 6
    cli("export", out, "--bids", bids)
    assert bids_errors(bids) == []


def test_the_methods_name_only_the_models_that_were_fitted(tmp_path):
    keys = 'changes.duration_s = 40\nanalysis.measures = ["accidents", "drt_response_s"]\n'
    study = load_study(write_study(tmp_path, keys + 'tasks = [{ kind = "drt" }]'), True)
    run_pilot(study, pilot_slots(study, 6), tmp_path / "out", 1, lambda _: None)
    sections = {each.title: each for each in write_report([tmp_path / "out"], tmp_path / "r.html")}
    methods = sections["Methods"].blocks[1]
    assert "accidents" in methods and "mixed models" in methods and "Poisson" not in methods
