"""Response times, from a real train that is given stamped commands."""

import os

import pytest

from libdb.log_table import LogTable
from libdb.vocabulary import Action
from libfiles.errors import InputError
from libnet.messages import Command
from librail.units import ticks
from railsim.analysis.scoring import score_session
from railsim.analysis.scoring.train import score_train
from railsim.engine.session.model_file import load_model
from tests.libnet.network import Network, Quality
from tests.railsim.live.hosting.lab import Lab, inputs_of
from tests.railsim.study.studies import write_scenario
from tests.rig import recorded_world

MOTOR = '[[events]]\naction = "fail"\ntarget = "motor"\nat_s = 2\nfor_s = 10\n'
VEHICLE = '[[events]]\naction = "stick_vehicle"\ntarget = "Lane"\nat_s = {}\nfor_s = {}\n'
GO = (0.0, Command(Action.LEVER, 1.0))


@pytest.fixture
def drive(tmp_path):
    """Each command is given to the train at its time; one with `at_s` was pressed before that."""

    def scored(events, script, until_s=15.0):
        inputs = inputs_of(write_scenario(tmp_path, events), duration_s=600)
        world, recorders = recorded_world(inputs)
        train = world.trains["1"]
        for time_s, command in script:
            world.run(ticks(time_s) - train.tick)
            train.command(command)
        world.run(ticks(until_s) - train.tick)
        train.end()
        log = LogTable([recorders["1"].take().encode()])
        table = load_model(inputs.model_path).table
        return score_train("1", "human", log, table)

    return scored


def respond(target, at_s=None):
    return Command(Action.RESPOND, target=target, at_s=at_s)


def shown(stimulus, at_s):
    return Command(Action.SHOWN, target=stimulus, at_s=at_s)


def test_a_response_runs_from_the_first_frame_to_the_key_whenever_either_arrives(drive):
    script = [
        (2.1, shown("failure:1", 2.05)),
        (3.5, respond("motor", 3.2681)),
        (3.6, shown("failure:1", 2.0341)),
    ]
    (failure,) = drive(MOTOR, script).failures
    assert (failure.at_s, failure.response_s, failure.correct) == (2.0341, 1.234, True)


@pytest.mark.parametrize(
    ("script", "until_s", "expected", "false_responses"),
    [
        ([(4, respond("brake")), (7, respond("motor"))], 15, (2.0, False, 5.0, False), 0),
        ([], 15, (None, False, None, True), 0),
        ([(1, respond("motor")), (13, respond("motor"))], 15, (None, False, None, True), 2),
        ([], 5, (None, None, None, False), 0),
    ],
    ids=["wrong, then right", "missed", "too soon and too late", "cut off by the end"],
)
def test_each_outcome_of_a_failure_is_told_apart(drive, script, until_s, expected, false_responses):
    score = drive(MOTOR, script, until_s)
    (failure,) = score.failures
    assert (failure.response_s, failure.correct, failure.corrected_s, failure.missed) == expected
    assert score.false_responses == false_responses


@pytest.mark.parametrize(
    ("script", "response_s", "already_braking"),
    [
        ([(11, Command(Action.LEVER, 0.0)), (12, Command(Action.LEVER_STEP, -0.1))], 2.0, False),
        ([(11.5, Command(Action.EMERGENCY))], 1.5, False),
        ([(9, Command(Action.LEVER, -0.2)), (13, Command(Action.LEVER, -0.8))], 3.0, True),
        ([(9, Command(Action.LEVER, -0.5)), (13, Command(Action.LEVER, -0.1))], None, True),
        ([(16, Command(Action.LEVER, -1.0))], None, False),
    ],
    ids=["coasting is not braking", "emergency", "harder", "easing", "after it has gone"],
)
def test_a_stuck_vehicle_is_timed_to_the_first_braking(drive, script, response_s, already_braking):
    (vehicle,) = drive(VEHICLE.format(10, 5), [GO, *script], 20).vehicles
    assert (vehicle.at_s, vehicle.crossing, vehicle.collided) == (10.0, "Lane", False)
    assert (vehicle.response_s, vehicle.already_braking) == (response_s, already_braking)


def test_driving_into_a_vehicle_is_an_accident_and_no_penalty_or_response(drive):
    script = [GO, (40, Command(Action.LEVER, 0.0)), (75, Command(Action.LEVER, -1.0))]
    score = drive(VEHICLE.format(10, 500), script, 80)
    assert [(each.collided, each.response_s) for each in score.vehicles] == [(True, None)]
    assert [each.kind for each in score.accidents] == ["crossing_collision"]
    assert score.penalty_brakes == score.emergency_brakes == 0


def test_a_damaged_row_is_named(tmp_path):
    rows = b"0.000\thash\t0.00\t0.0\t\t\n" * 5 + b"1.000\tstop\t0.00\t0.0\t0.5\tdelay_s=3\n"
    with pytest.raises(InputError, match=r"a\.tsv, line 7: this stop row is damaged"):
        score_train("1", "human", LogTable([rows], "a.tsv"), load_model("published").table)


@pytest.mark.parametrize("seed", range(3))
def test_a_known_delay_is_scored_to_the_millisecond_across_two_clocks(tmp_path, monkeypatch, seed):
    """The view stamps the frame and the panel the key. Each clock has its own offset and rate."""
    monkeypatch.setattr(os, "fsync", lambda descriptor: None)
    inputs = inputs_of(write_scenario(tmp_path, VEHICLE.format(2, 60)), duration_s=4)
    network = Network(seed, Quality(delay_s=0.004, jitter_s=0.0005))
    lab = Lab(tmp_path / "session", inputs, network, step_s=0.001)
    _, view, panel = map(lab.join, ["train", "view", "dashboard"])
    assert abs(view.wire.now_s() - panel.wire.now_s()) > 100
    lab.until_running()
    lab.until(lambda: "vehicle:0" in view.picture.train.stimuli)
    view.program.send(shown("vehicle:0", view.program.now_s()))
    lab.run(0.837)
    panel.program.send(Command(Action.EMERGENCY, at_s=panel.program.now_s()))
    (vehicle,) = score_session(lab.finish()).trains[0].vehicles
    assert vehicle.response_s == pytest.approx(0.837, abs=0.001)
