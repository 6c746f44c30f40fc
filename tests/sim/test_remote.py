"""The link to a remote driver, at the train's end."""

import pickle

import pytest

from railsim import Action, Command, Simulation, open_session, simulate

BRAKE = Command(Action.LEVER, -1.0)
DROP = {"action": "drop_link", "at_s": 10, "for_s": 8}


def remote(events=(), out=None, **keys):
    changes = {"remote": keys, "events": list(events)}
    return Simulation("open-line", driver="none", changes=changes, out=out)


def lever_after(sim, seconds):
    sim.advance(seconds)
    return sim.outlook("101").lever


def test_a_command_arrives_exactly_its_delay_later_also_in_a_copy():
    sim = remote(command_delay_s=0.5)
    sim.advance(5)
    sim.send("101", BRAKE)
    for each in (sim.fork(), pickle.loads(pickle.dumps(sim)), sim):
        assert lever_after(each, 0.48) > 0 and lever_after(each, 0.02) == -1


def test_the_delay_counts_from_the_key_press_and_keeps_the_order():
    sim = remote(command_delay_s=0.5)
    sim.advance(5)
    sim._world.command("101", BRAKE._replace(at_s=4.9))  # Only a workstation dates a command.
    sim._world.command("101", Command(Action.LEVER, -0.5, at_s=4.8))
    assert lever_after(sim, 0.38) > 0 and lever_after(sim, 0.02) == -0.5


def test_a_dropped_link_loses_commands_and_brakes_the_train_until_it_is_released(tmp_path):
    with remote([DROP], tmp_path / "s", command_delay_s=0.5, brake_after_s=3) as sim:
        sim.advance(9.8)
        sim.send("101", Command(Action.HORN))
        sim.advance(3)
        sim.send("101", Command(Action.EMERGENCY))
        assert sim.outlook("101").remote_link_down and not sim.outlook("101").brake_latched
        sim.advance(7)
        state = sim.state("101")
        assert (state.remote_link_down, state.demand, state.emergency) == (False, -1, False)
        sim.send("101", Command(Action.LEVER, 0.0))
        sim.send("101", Command(Action.ACKNOWLEDGE))
        sim.advance(0.5)
        assert not sim.outlook("101").brake_latched
    session = open_session(tmp_path / "s")
    times = [(row.event, row.time_s) for row in session.rows("101", ["remote_link", "penalty"])]
    assert times == [("remote_link", 10), ("penalty", 13), ("remote_link", 18)]
    lost = [(row.fields["action"], row.fields["code"]) for row in session.rows("101", "refused")]
    assert lost == [("horn", "link_down"), ("emergency", "link_down")]
    assert session.verify() and session.score()["trains"][0]["penalty_brakes"] == 0


def test_a_program_acts_later_by_both_delays_but_its_response_time_is_its_own(tmp_path):
    def brakes_on_sight(outlook):
        return Command(Action.EMERGENCY) if outlook.obstruction_m < 1e9 else None

    def run(name, **keys):
        changes = {"remote": keys, "events": [{"action": "obstruct", "place_m": 3000}]}
        session = simulate(
            "open-line", driver=brakes_on_sight, changes=changes, out=tmp_path / name
        )
        assert session.verify()
        (met,) = session.score()["trains"][0]["obstructions"]
        return next(session.rows("101", "penalty")).time_s, met["response_s"]

    (direct_s, response_s), late = run("a"), run("b", picture_delay_s=0.6, command_delay_s=0.4)
    assert late == pytest.approx((direct_s + 1.0, response_s))


def test_a_simulated_drivers_remote_session_goes_on_from_any_moment_as_it_did(tmp_path):
    changes = {"remote": {"picture_delay_s": 1, "command_delay_s": 0.5}, "events": [DROP]}
    session = simulate("open-line", changes=changes, out=tmp_path / "s")
    whole, again = Simulation("open-line", changes=changes), session.simulation_at(20.3)
    again.send(None, Command(Action.NOTE, text="From here on it runs afresh."))
    for each in (whole, again):
        each.advance(60 - each.time_s)
    assert again.digest() == whole.digest()
