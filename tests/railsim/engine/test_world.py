"""`World.run` leaves trains behind while they are off the railway. `World.step` never does."""

import pytest

from libdb.vocabulary import Action
from libnet.messages import Command
from librail.units import ticks
from railsim.engine.digest import digest_of
from railsim.engine.session.build import compiled
from sim.trainset import Trainset
from tests.rig import inputs_for, line, recorded_world

STRETCHES_S = [0.02, 7.3, 31.0, 0.1, 61.7, 120.0]
COMMANDS = [
    Command(Action.LEVER, -0.6),
    Command(Action.HORN),
    Command(Action.EMERGENCY),
    Command(Action.LEVER, 0.0),
    Command(Action.ACKNOWLEDGE),
]


def three_trains(driver="autopilot", **keys):
    """The first leaves the railway, the second enters late, and the third never does."""
    departures_s = {"1": 0, "2": 200, "3": 9000}
    trains = [{"id": name, "driver": driver, "departs_s": s} for name, s in departures_s.items()]
    return inputs_for(line(700, 80), trains=trains, dwell_s=5, **keys)


@pytest.mark.parametrize(
    "keys",
    [
        {},
        pytest.param({"sample_s": 7.7}, marks=pytest.mark.slow),
        pytest.param({"driver": "simulated", "rules": []}, marks=pytest.mark.slow),
        pytest.param({"remote": {"command_delay_s": 1.5}}, marks=pytest.mark.slow),
        pytest.param(
            {"events": [{"action": "fail", "target": "brake", "train": "3", "at_s": 50}]},
            marks=pytest.mark.slow,
        ),
    ],
    ids=["plain", "sparse", "old rules", "remote", "failure"],
)
def test_the_logs_are_those_of_stepping_every_train(keys):
    inputs = three_trains(**keys)
    (stepped, expected), (run, found) = recorded_world(inputs), recorded_world(inputs)
    for number, seconds in enumerate(STRETCHES_S):
        for _ in range(ticks(seconds)):
            stepped.step()
        run.run(ticks(seconds))
        assert digest_of(run) == digest_of(stepped)
        for world in (stepped, run):
            for command in COMMANDS[number : number + 1]:
                world.command("3", command)
    assert [train.trainset.on_railway for train in run.trains.values()] == [False, True, False]
    for name, train in stepped.trains.items():
        assert run.trains[name].state() == train.state()
    assert {name: each.take() for name, each in found.items()} == {
        name: each.take() for name, each in expected.items()
    }


@pytest.mark.skipif(compiled(), reason="calls between compiled functions cannot be counted")
def test_a_train_that_is_off_the_railway_is_hardly_stepped(monkeypatch):
    world, _ = recorded_world(three_trains())
    world.run(ticks(130))
    steps, step = [], Trainset.step
    monkeypatch.setattr(Trainset, "step", lambda self: (steps.append(self.id), step(self)))
    world.run(ticks(30))
    assert world.trains["1"].trainset.calls.finished
    assert 0 < steps.count("1") < 20 and 0 < steps.count("3") < 20
