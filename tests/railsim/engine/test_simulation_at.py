"""Going back to a moment of a recorded session, and on from there."""

import shutil
from pathlib import Path

import pytest

import railsim
from railsim import Action, Command, InputError
from railsim.engine.session.folder import find_sessions

RELEASED = Path(__file__).resolve().parents[2] / "released" / "0.1.0-recordings"
SESSIONS = {path.name: path for path in find_sessions([RELEASED / "sessions"])}


@pytest.mark.parametrize("name", SESSIONS)
def test_a_released_session_is_met_at_its_samples_and_repeats_its_accidents(name):
    session = railsim.open_session(SESSIONS[name])
    train_id = session.train_ids[0]
    samples = list(session.rows(train_id, "sample"))
    middle = samples[len(samples) // 2]
    simulation = session.simulation_at(middle.time_s)
    assert simulation.outlook(train_id).odometer_m == pytest.approx(middle.position_m, abs=0.006)
    simulation.advance(samples[-1].time_s - middle.time_s)
    odometer_m = float(samples[-1].fields.get("odometer_m", 0))
    assert simulation.outlook(train_id).odometer_m == pytest.approx(odometer_m, abs=0.0006)
    recorded = [
        (each, row.fields["kind"], row.time_s)
        for each in session.train_ids
        for row in session.rows(each, "accident")
    ]
    assert sorted(accident[:3] for accident in simulation.accidents) == sorted(recorded)


def test_a_brake_overrules_the_recorded_driving_and_avoids_the_accident():
    session = railsim.open_session(SESSIONS["buffers"])
    (train_id,) = session.train_ids
    (crash,) = session.rows(train_id, "accident")
    branch = session.simulation_at(crash.time_s / 2)
    branch.send(train_id, Command(Action.EMERGENCY))
    branch.advance(crash.time_s)
    assert branch.accidents == [] and branch.outlook(train_id).speed_ms == 0
    assert branch.outlook(train_id).brake_latched


def test_later_commands_of_others_still_come_and_only_a_change_leads_past_the_recording_s_end(
    tmp_path,
):
    with railsim.Simulation(driver="none", out=tmp_path / "s") as simulation:
        simulation.advance(2)
        simulation.send("101", Command(Action.LEVER, 1))
        simulation.send("101", Command(Action.FAIL, 0, "bearing"))
        simulation.send(None, Command(Action.WEATHER, 0, "snow"))
        simulation.advance(2)
    start = railsim.open_session(tmp_path / "s").simulation_at(1)
    for fork, lever in [(start.fork(driver="none"), 0), (start.fork(seed=5), 1)]:
        fork.advance(20)
        outlook = fork.outlook("101")
        assert (fork.time_s, outlook.lever, outlook.failures) == (21, lever, ["bearing"])
        assert fork.state("101").weather == "snow"
    start.advance()
    assert (start.time_s, start.finished, start.digest()) == (4, True, simulation.digest())
    assert start.send("101", Command(Action.HORN)) == "" and not start.finished


@pytest.mark.parametrize("time_s", [-0.1, 1e6, float("nan"), float("inf"), "1"])
def test_a_moment_outside_the_session_is_refused(time_s):
    with pytest.raises(InputError, match="expected a time from 0 to"):
        railsim.open_session(SESSIONS["live"]).simulation_at(time_s)


def test_a_session_that_would_run_differently_is_refused_with_its_line(tmp_path):
    plan = shutil.copytree(SESSIONS["buffers"], tmp_path / "s") / "inputs/plan.json"
    plan.write_text(plan.read_text().replace("0.85", "0.8"))
    with pytest.raises(InputError, match=r"tsv, line \d+.*another drive"):
        railsim.open_session(tmp_path / "s").simulation_at(30)


def test_a_scenario_and_seed_meet_the_hazards_that_release_0_1_0_gave(tmp_path):
    session = railsim.simulate("shuttle", seed=1, duration_s=1030, out=tmp_path / "s")
    vehicles = {
        (float(row.fields["vehicle_since_s"]), row.fields["vehicle"], row.fields["crossing"])
        for row in session.rows(None, "crossing")
        if row.fields["vehicle"] != "none"
    }
    assert vehicles == {(69.74, "stuck", "0"), (988.62, "stuck", "4")}
    failures = [(row.time_s, row.fields["kind"]) for row in session.rows("101", "failure")]
    assert failures == [(6, "motor"), (352, "supply"), (931, "brake"), (1020, "brake")]
