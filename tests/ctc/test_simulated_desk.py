"""The simulated dispatcher that works the desk, and the shipped failure that it is piloted on."""

import json

import pandas as pd
import pytest

import railsim
from libdb.vocabulary import SIMULATED_DESK, Action
from libnet.messages import Command
from railsim.engine.simulation import run_fast
from railsim.study.archive import Archive
from railsim.study.loading import load_study
from railsim.study.pilot import pilot_slots
from tests.bids_validator import bids_errors
from tests.railsim.study.worked_line import FAILURE, UP, finished, simulation

DESK = {"simulated": True}
MANUAL = {"action": "set_automatic", "on": False}


def requests(session, event="applied"):
    rows = (row for row in session.rows(None, event) if row.fields["sender"] == SIMULATED_DESK)
    return [(row.fields["action"], row.fields.get("target"), row.time_s) for row in rows]


def test_it_sends_a_train_round_a_failure_and_unblocks_when_that_is_mended(tmp_path):
    sim = simulation(tmp_path, desk=DESK, events=[FAILURE])
    sim.advance(12)
    same = sim.fork()
    same.advance()
    session = finished(sim)
    assert same.digest() == sim.digest()
    (ack, _, ack_s), block, unblock = requests(session)
    assert ack == "acknowledge_alarm" and 5 + 2 < ack_s < block[2]
    assert (block[:2], unblock[:2]) == (("block_track", "main 3"), ("unblock_track", "main 3"))
    assert unblock[2] > 305
    score = session.score()
    assert score["dispatchers"][0]["id"] == SIMULATED_DESK
    assert score["dispatching"]["delay_against_automatic_s"] < -60


def test_its_times_follow_the_seed_and_it_gives_way_to_a_person(tmp_path):
    def acknowledged_s(sim):
        while not (sim.finished or any(a.acknowledged for a in sim.railway_state().alarms)):
            sim.advance(0.1)
        return sim.time_s

    sim = simulation(tmp_path, None, duration_s=35, desk=DESK, events=[FAILURE])
    staffed = sim.fork()
    staffed.send(None, Command(Action.STAFF_DESK, 1.0))
    times_s = [acknowledged_s(sim.fork(seed=seed)) for seed in (1, 1, 2, 3)]
    assert times_s[0] == times_s[1] and len(set(times_s)) == 3 and max(times_s) < 35
    assert acknowledged_s(staffed) == 35


def test_it_does_not_act_on_a_failure_that_the_desk_is_not_told_of(tmp_path):
    events = [FAILURE | {"shows": "clear"}]
    assert not requests(finished(simulation(tmp_path, duration_s=60, desk=DESK, events=events)))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    "failure",
    [
        FAILURE,
        FAILURE | {"at_s": 100},  # Too late to go round, so it gives authority.
        FAILURE | {"action": "fail_detection", "target": "second 3"},
        FAILURE | {"action": "fail_switch", "target": "X1A", "for_s": 200},
    ],
)
def test_it_sets_every_route_by_hand_and_all_trains_arrive(tmp_path, failure, seed):
    trains = [UP, UP | {"id": "3", "departs_s": 150}, {"id": "2", "calls": ["B", "A"]}]
    changes = {"desk": DESK, "events": [failure, MANUAL], "seed": seed}
    session = finished(simulation(tmp_path, trains=trains, duration_s=1800, **changes))
    score = session.score()
    assert all(each["finished"] for each in score["dispatching"]["delays"])
    assert not any(train["accidents"] or train["incidents"] for train in score["trains"])
    assert score["dispatching"]["unsafe_requests"] == []
    assert "set_route" in {action for action, _, _ in requests(session)}


@pytest.mark.slow
def test_the_shipped_failure_costs_far_less_when_it_is_worked(cli, tmp_path):
    """With blocked track taken for a way out, trains 102 and 503 would meet head to head."""
    session = railsim.simulate(
        "line-failure", driver="autopilot", changes={"desk": DESK}, out=tmp_path / "s"
    )
    score = json.loads(cli("score", session.folder, "--json").stdout)["dispatching"]
    assert score["total_delay_s"] < 0.6 * score["automatic_delay_s"]
    assert score["conflicts"] and not score["unsafe_requests"]
    assert "change_order" in {action for action, _, _ in requests(session)}
    assert not requests(session, "refused")
    cli("replay", session.folder, "--verify")
    assert railsim.open_session(session.folder).simulation_at(200).railway_state().hazards


@pytest.mark.slow
def test_the_shipped_study_is_piloted_reported_and_exported(cli, tmp_path):
    out, tables, bids = tmp_path / "pilot", tmp_path / "tables", tmp_path / "bids"
    options = "--participants", 2, "--duration", 200, "--out", out, "--json"
    done = cli("study", "pilot", "dispatching", *options)
    assert [each["alarms"] for each in json.loads(done.stdout)["conditions"]] == [4, 4]
    page = (out / "report.html").read_text("utf-8")
    assert "A simulated dispatcher worked the desk in 4 sessions" in page
    assert "Risk over time" not in page
    cli("export", out, "--parquet", tables)
    alarms = pd.read_parquet(tables / "alarms.parquet").query("counts")
    assert len(alarms) == 8 and set(alarms["sender"]) == {SIMULATED_DESK}
    asked = pd.read_parquet(tables / "interventions.parquet").query("counts")
    assert set(asked.query("action == 'set_route'")["condition"]) == {"manual"}
    cli("export", out, "--bids", bids)
    assert bids_errors(bids) == []


def test_a_participant_who_does_nothing_is_scored(tmp_path):
    simulation(tmp_path, None)
    study = tmp_path / "study.toml"
    study.write_text(
        'scenario = "worked.toml"\nrole = "dispatcher"\nconditions = [{ name = "a" }]\n'
        'changes = { duration_s = 40, trains = [{ id = "1" }], desk.simulated = true, events = ['
        '{ action = "fail_signal", target = "main 3 up", at_s = 2 }] }\n'
        'bonus = [{ per = "missed_alarm", points = -5 }]'
    )
    loaded = load_study(study)
    (slot,) = pilot_slots(loaded, 1)
    session = Archive(tmp_path / "results", loaded).begin(slot).session
    run_fast(session)
    score = railsim.open_session(session.folder).score()
    assert score["dispatchers"] == [] and score["dispatching"]["delay_against_automatic_s"] == 0
    assert score["study"]["bonus_points"] == -5
