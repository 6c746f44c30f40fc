"""Recordings of 0.1.0 must verify, refit, score and carry on as they did, in later versions."""

import hashlib
import json
import shutil
from pathlib import Path

import pytest

import railsim
from libdb.log_reader import parse_row
from libdb.rules import Rule
from libdb.vocabulary import DriverKind
from railsim.engine.rerun import verify
from railsim.engine.session.build import railsim_version
from railsim.engine.session.folder import find_sessions
from railsim.study.archive import Archive, sessions_in
from railsim.study.design import order_of, slots
from railsim.study.loading import load_study
from railsim.study.pilot import pilot_slots, run_pilot
from tests.railsim.study.visits import Visitor, stopping_at
from tests.rig import recorded_world

RECORDINGS = Path(__file__).parent / "released" / "0.1.0-recordings"
SESSIONS = {path.relative_to(RECORDINGS).as_posix(): path for path in find_sessions([RECORDINGS])}


def expected(name):
    return json.loads((RECORDINGS / "expected" / f"{name}.json").read_text(encoding="utf-8"))


def known_to(old, new):
    """A result without the keys that have been added since an older one."""
    if isinstance(old, dict) and isinstance(new, dict):
        return {key: known_to(old[key], new[key]) for key in old if key in new}
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return list(map(known_to, old, new))
    return pytest.approx(new, rel=1e-9) if isinstance(new, float) else new


@pytest.mark.parametrize("name", SESSIONS)
def test_each_session_verifies_in_every_log(name):
    verdict = verify(railsim.open_session(SESSIONS[name]))
    assert not [str(difference) for difference in verdict.differences]
    assert verdict.other_physics and not verdict.older_railway


@pytest.mark.parametrize("name", expected("scores"))
def test_each_session_scores_the_same(name, tmp_path):
    old = expected("scores")[name]
    session = railsim.open_session(shutil.copytree(RECORDINGS / "sessions" / name, tmp_path / name))
    session.update(status=old["status"])  # A fresh copy of the killed one seems to be running.
    assert known_to(old, json.loads(json.dumps(session.score()))) == old


def test_the_sessions_refit_with_new_conditions(cli):
    options = ["--conditions", "conditions.toml", "--resamples", 0, "--json"]
    fitted = json.loads(cli("risk", "fit", "sessions", *options, cwd=RECORDINGS).stdout)
    fitted["states"] = [state for state in fitted["states"] if state["observed"]]
    assert known_to(expected("fit"), fitted) == expected("fit")


@pytest.fixture(scope="module")
def feedback():
    return load_study("feedback", earlier=sessions_in(RECORDINGS / "feedback"))


def test_a_later_participant_of_the_study_meets_the_same_treatment(feedback):
    old = expected("later-session")
    code = old["participant"]
    planned = slots(feedback.file, code, order_of(feedback.file, code))
    inputs = feedback.inputs_for(next(s for s in planned if s.condition.name == old["condition"]))
    assert inputs.plan == type(inputs.plan).model_validate_json(json.dumps(old["plan"]))
    for name, digest in old["sha256"].items():
        assert hashlib.sha256(getattr(inputs, name).read_bytes()).hexdigest() == digest

    world, recorders = recorded_world(inputs, {"101": DriverKind.SIMULATED})
    world.run(60_000)
    rows = map(parse_row, recorders["101"].take().splitlines())
    events = ("failure", "visible", "accident", "stop", "penalty", "safety_state")
    drive = [f"{row.time_s} {row.event} {row.position_m}" for row in rows if row.event in events]
    assert drive == old["simulated_drive"]


def test_the_study_carries_on_where_it_stopped(feedback, tmp_path, monkeypatch):
    folder = shutil.copytree(RECORDINGS / "feedback", tmp_path / "results")
    before = {path: path.read_bytes() for path in folder.rglob("*.*")}
    assert not Archive(folder, feedback).changed
    visitor = Visitor(monkeypatch, feedback, folder)
    visitor.meddle = stopping_at(visitor, 1.0)
    assert visitor.run()
    assert {path: path.read_bytes() for path in before} == before
    session, _ = visitor.sessions()["03-on"]
    assert (session.meta.railsim, session.inputs.plan.rules) == (railsim_version(), [])


@pytest.mark.slow
def test_the_pilot_carries_on_under_its_rules_and_a_new_one_has_all(cli, tmp_path):
    folder = shutil.copytree(RECORDINGS / "feedback-pilot", tmp_path / "pilot")
    options = ["--participants", 2, "--duration", 60, "--jobs", 1, "--out", folder]
    assert "begun with railsim 0.1.0" in cli("study", "pilot", "feedback", *options).stderr
    sessions = sessions_in(folder)
    assert [each.folder.name[3:] for each in sessions] == [
        "practice", "off", "on", "practice", "on", "off",
    ]  # fmt: skip
    assert [each.inputs.plan.rules for each in sessions] == [[]] * 6
    assert load_study("feedback").inputs["on"].plan.rules == list(Rule)


def test_the_pilot_keeps_its_rules_though_all_its_old_sessions_are_set_aside(tmp_path):
    folder = shutil.copytree(RECORDINGS / "feedback-pilot", tmp_path / "pilot")
    for log in folder.rglob("ctc.tsv"):
        log.write_bytes(b"")

    def loaded():
        return load_study("feedback", True, 60, sessions_in(folder))

    study = loaded()
    with pytest.warns(UserWarning, match="set aside"):
        run_pilot(study, pilot_slots(study, 1), folder, 1, lambda _: None)
    assert {session.meta.railsim for session in sessions_in(folder)} == {railsim_version()}
    assert loaded().inputs["on"].plan == study.inputs["on"].plan


def test_the_batch_carries_on_under_its_rules(cli, tmp_path):
    folder = shutil.copytree(RECORDINGS / "batch", tmp_path / "batch")
    done = cli("batch", "shuttle", "--sessions", 2, "--duration", 60, "--jobs", 1, "--out", folder)
    assert "Kept from an earlier run: 1 session" in done.stderr
    sessions = map(railsim.open_session, find_sessions([folder]))
    assert [session.inputs.plan.rules for session in sessions] == [[], []]
