"""Recording a session, opening it, and running it again."""

import csv
import json
import os
import shutil
from itertools import pairwise

import numpy as np
import pytest

import railsim
from libdb.conditions import load_conditions
from libdb.log_reader import TornLogWarning
from railsim import Action, Command, InputError
from railsim.engine.rerun import rerun_train, safety_states, verify
from railsim.engine.session.folder import find_sessions
from tests.shipped_scenarios import SCENARIOS

EVENTFUL = {
    "duration_s": 200,
    "failures": {"per_hour": {"motor": 60, "supply": 60}},
    "crossings": {"runner_chance": 1},
}


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    return railsim.simulate("demo", changes=EVENTFUL, out=tmp_path_factory.mktemp("recorded"))


@pytest.fixture
def copy(recorded, tmp_path):
    return railsim.open_session(shutil.copytree(recorded.folder, tmp_path / "copy"))


def logs(session):
    return {path.name: path.read_bytes() for path in session.folder.glob("*.tsv")}


def test_the_folder_alone_is_enough_and_its_logs_are_plain_tables(copy):
    meta = json.loads((copy.folder / "session.json").read_text())
    assert (meta["status"], meta["driver"], meta["seed"]) == ("complete", "simulated", 1)
    assert sorted(logs(copy)) == ["ctc.tsv", "train-101.tsv", "train-202.tsv"]
    with copy.log_path("101").open(newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file, delimiter="\t")
    assert header == ["time_s", "event", "position_m", "speed_kmh", "value", "detail"]
    assert {len(row) for row in rows} == {6}
    times_s = [float(row[0]) for row in rows if row[1] == "sample"]
    assert max(b - a for a, b in pairwise(times_s)) == pytest.approx(0.6)
    assert copy.simulated_s == 200
    assert copy.verify()


@pytest.mark.parametrize(
    "duration_s", [60, pytest.param(2400, marks=pytest.mark.slow)], ids=["start", "long"]
)
@pytest.mark.parametrize("name", SCENARIOS)
def test_every_scenario_verifies(name, duration_s, tmp_path):
    assert railsim.simulate(name, duration_s=duration_s, out=tmp_path).verify()


def test_session_b_after_session_a_equals_b_alone(recorded, tmp_path, cli):
    after = railsim.simulate("shuttle", seed=7, duration_s=120, out=tmp_path / "after")
    cli("run", "shuttle", "--fast", "--seed", 7, "--duration", 120, "--out", tmp_path / "alone")
    assert logs(after) == logs(railsim.open_session(tmp_path / "alone"))
    other = railsim.simulate("shuttle", seed=8, duration_s=120, out=tmp_path / "other")
    assert logs(other) != logs(after)


ALTERATIONS = {
    "a command's value": ("101", "\tcommand\t", "\t-0.3\t", "\t-0.4\t"),
    "a command's sender": ("101", "\tcommand\t", "simulated", "somebody"),
    "a result": ("101", "\tsafety_state\t", "\t0\t", "\t1\t"),
    "a wayside": ("101", "\twayside\t", "temperature_c=15.0", "temperature_c=16.0"),
    "a time": ("101", "\tcommand\t", "0.000\t", "99999999.000\t"),
    "a report": (None, "\treport\t", "next_call=0", "next_call=1"),
    "an aspect": (None, "\taspect\t", "signal=", "signal=1"),
}


@pytest.mark.parametrize(("log", "event", "old", "new"), ALTERATIONS.values(), ids=ALTERATIONS)
def test_one_altered_row_fails_verification(copy, log, event, old, new):
    lines = copy.log_path(log).read_text().splitlines(keepends=True)
    number = next(n for n, line in enumerate(lines) if event in line and old in line)
    lines[number] = lines[number].replace(old, new)
    copy.log_path(log).write_bytes("".join(lines).encode())
    (difference,) = verify(copy).differences
    assert difference.log == copy.log_path(log)
    assert difference.line > number


def test_a_log_cut_short_verifies_only_if_the_session_says_that_it_was(copy):
    path = copy.log_path("101")
    path.write_bytes(path.read_bytes()[:50_000])
    with pytest.warns(TornLogWarning):
        assert not copy.verify()
    copy.update(status="running")
    assert copy.status == "running"
    for each in copy.folder.iterdir():
        os.utime(each, (0, 0))
    assert copy.status == "interrupted"
    with pytest.warns(TornLogWarning):
        assert copy.verify()


@pytest.mark.parametrize("cut", [0, 3, 6, 7, 8, 101, 102, 103])
def test_a_train_is_rebuilt_from_any_whole_rows_of_its_log(recorded, cut):
    rows = recorded.log_path("101").read_text().splitlines(keepends=True)[1:]
    *_, beyond = rerun_train(recorded.inputs, "101", rows[:cut])
    assert "".join(rows).startswith("".join(rows[:cut]) + beyond)


def test_other_conditions_are_applied_by_running_the_train_again(recorded):
    def changes(rows):
        return [(row.time_s, row.value) for row in rows if row.event == "safety_state"]

    again = safety_states(recorded, "101", load_conditions("crossing"))
    assert changes(again) == changes(recorded.rows("101"))
    frontal = changes(safety_states(recorded, "101", load_conditions("frontal")))
    assert {state for _, state in frontal} >= {0, 1, 2}
    assert max(state for _, state in frontal) < 32


def test_a_session_is_never_overwritten(copy):
    before = logs(copy)
    with pytest.raises(InputError, match="never overwrites"):
        railsim.simulate(out=copy.folder)
    assert logs(copy) == before


def test_a_newer_format_is_refused_by_name(copy):
    path = copy.folder / "session.json"
    path.write_text(path.read_text().replace('"format": 1', '"format": 2', 1))
    with pytest.raises(InputError, match=r"session\.json.*format 2"):
        railsim.open_session(copy.folder)


def test_sessions_are_found_below_a_folder_once_each(copy, tmp_path):
    assert find_sessions([tmp_path, copy.folder]) == [copy.folder]
    with pytest.raises(InputError, match="no session in it"):
        find_sessions([copy.folder / "inputs"])


def test_a_user_s_own_driver_drives_by_the_same_commands(tmp_path):
    def driver(outlook):
        lever = 1.0 if outlook.speed_ms < 10 else 0.0
        return None if lever == outlook.lever else Command(Action.LEVER, lever)

    session = railsim.simulate("shuttle", duration_s=40, driver=driver, out=tmp_path)
    assert list(session.rows("101", "sample"))[-1].speed_kmh == pytest.approx(36, abs=1)
    assert (session.meta.driver, session.meta.drivers) == ("custom", {"101": "custom"})
    assert session.verify()


def test_a_user_s_driver_may_give_plain_strings_and_numpy_numbers(tmp_path):
    def samples(name, *commands):
        session = railsim.simulate(
            "shuttle", duration_s=20, driver=lambda outlook: commands, out=tmp_path / name
        )
        return list(session.rows("101", "sample"))

    typed = samples("typed", Command(Action.DOORS, 0.0), Command(Action.LEVER, 0.5))
    assert typed[-1].speed_kmh > 0
    assert samples("loose", Command("doors", 0), Command("lever", np.float32(0.5))) == typed


def test_a_user_s_driver_may_ask_with_a_numpy_truth_value(tmp_path):
    distances = []

    def driver(outlook):
        distances[:] = map(outlook.stopping_m, (np.True_, True, np.False_, False))
        return Command(Action.DOORS, 0.0), Command(Action.LEVER, 0.5)

    railsim.simulate("shuttle", duration_s=20, driver=driver, out=tmp_path)
    assert 0 < distances[0] == distances[1] < distances[2] == distances[3]


def test_a_driver_that_fails_leaves_what_was_recorded(tmp_path):
    with pytest.raises(TypeError, match="Commands or None"):
        railsim.simulate(driver=lambda outlook: 0.5 if outlook.time_s > 5 else None, out=tmp_path)
    session = railsim.open_session(tmp_path)
    assert session.status == "interrupted"
    assert session.simulated_s >= 5
    assert session.verify()


def test_a_session_that_would_never_end_is_given_up(tmp_path):
    scenario = tmp_path / "idle.toml"
    scenario.write_text('sample_s = 60\n[[trains]]\nid = "1"\ncalls = ["Brookfield", "Castleton"]')
    with pytest.warns(UserWarning, match="no train moved"):
        session = railsim.simulate(scenario, driver=lambda outlook: None, out=tmp_path / "s")
    assert session.status == "interrupted"


def test_a_session_opened_while_it_runs_is_seen_to_complete(copy):
    copy.update(status="running")
    watched = railsim.open_session(copy.folder)
    assert watched.status == "running"
    copy.update(status="complete")
    for each in copy.folder.iterdir():
        os.utime(each, (0, 0))
    assert watched.status == "complete"


@pytest.mark.parametrize(
    "argument",
    [{"seed": -1}, {"seed": 1.5}, {"seed": "seven"}, {"participant": ["p01"]}, {"duration_s": 0}],
    ids=str,
)
def test_a_wrong_argument_is_an_input_error_and_leaves_no_folder(argument, tmp_path):
    with pytest.raises(InputError, match=next(iter(argument)).removesuffix("_s")):
        railsim.simulate(**argument, out=tmp_path / "s")
    assert not (tmp_path / "s").exists()


@pytest.mark.parametrize("action", [Action.FAIL, Action.NOTE, "fly"])
def test_a_user_s_driver_has_only_the_controls_of_the_cab(action, tmp_path):
    with pytest.raises(InputError, match=f"{action}.* lever, "):
        railsim.simulate(driver=lambda outlook: Command(action, target="motor"), out=tmp_path)
