"""Forks of random scenarios at random ticks. `make test-slow` runs these compiled too."""

import pickle
from random import Random

import pytest
from scipy.stats import binomtest, kstest

import railsim
from ctc.passage import Passage
from libdb.settings import CrossingSettings
from librail.rare_draws import RareDraws
from railsim import Action, Command, Simulation
from railsim.engine.session.build import compiled
from sim.drivers.wait import Wait

STATIONS = ["Aldermoor", "Brookfield", "Castleton"]
HAZARDS = {
    "after_accident": "continue",
    "failures": {"per_hour": {"motor": 90, "brake": 90}, "duration_s": 15},
    "crossings": {"stuck_chance": 0.6, "runner_chance": 0.5, "stuck_within_m": [200, 2600]},
}


def random_scenario(chance):
    trains = []
    for number in range(chance.randint(1, 3)):
        calls = chance.choice([STATIONS, STATIONS[::-1], STATIONS[1:]]) if number else STATIONS
        trains.append(
            {
                "id": f"T{number}",
                "calls": calls,
                "shuttle": number == 0,
                "driver": chance.choice(["simulated", "autopilot"]) if number else "human",
                "mode": chance.choice(["manual", "cruise", "programmed_stop"]),
                "departs_s": chance.choice([0, 20, 70]) if number else 0,
            }
        )
    events = [
        {"action": "weather", "target": "snow", "at_s": chance.uniform(0, 150)},
        {"action": "fail", "target": "supply", "at_m": chance.uniform(0, 1500)},
        {"action": "stick_vehicle", "target": "Mill Lane", "within_m": chance.uniform(100, 2000)},
    ]
    return HAZARDS | {
        "trains": trains,
        "events": [event for event in events if chance.random() < 0.5],
        "cab": {"reliability_takeover": chance.random() < 0.5},
        "protection": {"atp": chance.random() < 0.7},
    }


def heavy_handed(outlook):
    for command in railsim.simulated_driver(outlook):
        yield command._replace(value=1.2 * command.value) if command.action == "lever" else command


def at(simulation, time_s):
    simulation.advance(time_s - simulation.time_s)
    return simulation.digest()


@pytest.mark.parametrize("seed", range(40 if compiled() else 4))
def test_forks_of_a_random_scenario_at_a_random_tick(seed, tmp_path):
    chance = Random(seed)
    end_s = 900 if compiled() else 170
    fork_s = chance.randrange(50 * (end_s - 60)) / 50
    driver = chance.choice(["simulated", "simulated", heavy_handed])
    options = {"seed": seed, "duration_s": end_s, "changes": random_scenario(chance)}
    undisturbed = Simulation(driver=driver, **options)
    then, finally_ = at(undisturbed, fork_s), at(undisturbed, end_s)

    parent = Simulation(driver=driver, out=tmp_path / "parent", **options)
    assert at(parent, fork_s) == then
    same, unpickled = parent.fork(), pickle.loads(pickle.dumps(parent))
    others = [parent.fork(seed=1000 + number) for number in range(3)]
    for other in others:
        assert (other.digest(), other.accidents) == (then, parent.accidents)
    futures = {at(other, end_s) for other in others} | {at(parent.fork(seed=1000), end_s)}
    assert len(futures - {finally_}) > 1 and len(futures) <= 3
    assert parent.digest() == same.digest() == then
    assert at(parent, end_s) == finally_ != then
    assert same.digest() == then
    assert at(same, end_s) == at(unpickled, end_s) == finally_

    session = railsim.open_session(parent.folder)
    recorded = session.simulation_at(fork_s)
    assert recorded.digest() == then
    afresh = recorded.fork()
    afresh.send(None, Command(Action.NOTE, text="From here, the railway and drivers respond."))
    assert at(recorded, end_s) == at(afresh, end_s) == finally_
    if driver == "simulated":
        assert at(session.simulation_at(fork_s).fork(seed=1000), end_s) == others[0].digest()


def test_a_new_seed_at_the_start_is_that_seed_s_session():
    first, second = (Simulation("shuttle", seed=seed, changes=HAZARDS) for seed in (1, 2))
    assert at(first.fork(seed=2), 150) == at(second, 150) != at(first, 150)


class Counting:
    def __init__(self):
        self.calls = 0

    def __call__(self, outlook):
        self.calls += 1
        return Command(Action.LEVER, 1.0 if self.calls % 20 < 10 else 0.0)


def test_a_driver_object_s_memory_is_forked_with_it():
    driver = Counting()
    parent = Simulation(driver=driver)
    parent.advance(3)
    ahead = at(parent.fork(), 20)
    assert driver.calls == 15
    assert at(parent, 20) == ahead


def test_a_fork_takes_another_driver():
    parent = Simulation()
    parent.advance(30)
    forks = {name: parent.fork(driver=name) for name in ("autopilot", "none", "simulated")}
    wrapped = parent.fork(driver=railsim.simulated_driver)
    assert at(wrapped, 90) == at(forks["simulated"], 90) == at(parent, 90)
    at(forks["autopilot"], 90)
    assert (forks["autopilot"].outlook("101").mode, parent.outlook("101").mode) == (
        "autopilot",
        "manual",
    )
    lever = forks["none"].outlook("101").lever
    assert at(forks["none"], 90) != parent.digest() and forks["none"].outlook("101").lever == lever


def test_drawing_a_passage_again_on_the_way_leaves_its_hazards_as_likely():
    settings = CrossingSettings(stuck_chance=0.4, stuck_within_m=(600, 3000), runner_chance=0.3)
    chance, stuck_at_m, runners = Random(1), [], []
    for _ in range(1500):
        passage = Passage(RareDraws())
        passage.draw(settings, chance)
        for distance_m in range(3000, 0, -20):
            stuck_at_m += [distance_m + chance.uniform(0, 20)] * passage.sticks_now(distance_m)
            runners += [distance_m] * passage.runs_now(distance_m, 50.0)
            if distance_m % 300 == 0:
                passage.redraw(settings, chance)
    assert binomtest(len(stuck_at_m), 1500, 0.4).pvalue > 0.01
    assert binomtest(len(runners), 1500, 0.3).pvalue > 0.01
    assert kstest(stuck_at_m, "uniform", (600, 2400)).pvalue > 0.01


def test_drawing_a_wait_again_on_the_way_leaves_it_as_long():
    chance, lengths = Random(1), []
    for _ in range(1000):
        wait = Wait()
        wait.start(50, chance.randrange(1000))
        for tick in range(50, 1050, 100):
            wait.redraw(tick, lambda: chance.randrange(1000))
        lengths.append(wait.ends_at_tick - 50)
    assert kstest(lengths, "uniform", (0, 1000)).pvalue > 0.01
