"""The simulated driver's errors, what puts them right, and their rows in the log."""

from dataclasses import replace
from statistics import mean

import pytest
import tomlkit
from scipy.stats import ks_2samp

import railsim
from libdb.rules import Rule
from libdb.settings import Aid, DriverParameters
from libdb.vocabulary import DriverKind, Mind
from libfiles.reading import load
from libfiles.shipped import locate
from librail.random_streams import stream
from librail.rare_draws import RareDraws
from railsim import Action, Simulation
from railsim.engine.scenario import load_scenario, resolve
from railsim.engine.world import World
from sim.drivers.distraction import Distraction
from sim.drivers.mistakes import share_left
from tests.rig import Rig, line

TYPICAL = load(locate("drivers", "typical"), DriverParameters)
FAULTLESS = {
    "lapses_per_hour": 0,
    "distractions_per_hour": 0,
    "misread_signal_chance": 0,
    "expect_clear_chance": 0,
    "lost_place_per_hour": 0,
    "misjudge_rail_chance": 0,
}
ERRATIC = {
    "lapses_per_hour": 30,
    "distractions_per_hour": 30,
    "misread_signal_chance": 0.3,
    "expect_clear_chance": 0.4,
    "lost_place_per_hour": 20,
    "misjudge_rail_chance": 0.5,
}
RED_AHEAD = {
    "trains": [{"id": "101", "calls": ["Kirkby", "Stanmoor"], "start_m": 12300, "start_kmh": 137}],
    "events": [{"action": "hold_signal", "target": "main 8 up"}],
}
ICE = {"weather": {"kind": "snow", "temperature_c": -3}}


def driven(scenario, errors, seconds, atp=False, seed=1, rules=None, **changes):
    """With simulated drivers in all trains, who make only these errors."""
    changes = {"protection": {"atp": atp, "unfitted": []}, "events": []} | changes
    inputs = resolve(load_scenario(scenario, changes), seed=seed)
    update = {"simulated_driver": TYPICAL.model_copy(update=FAULTLESS | errors)}
    plan = inputs.plan.model_copy(update=update | ({} if rules is None else {"rules": rules}))
    drivers = {train.id: DriverKind.SIMULATED for train in plan.trains}
    world = World(replace(inputs, plan=plan), drivers)
    world.run(50 * seconds)
    return world


def harm(world):
    trainsets = [train.trainset for train in world.trains.values()]
    passed = {"signal_passed" for each in trainsets if each.incidents.signals_passed}
    return passed | {accident.kind for each in trainsets for accident in each.accidents}


def driver_file(folder, **parameters):
    path = folder / "driver.toml"
    path.write_text(tomlkit.dumps(TYPICAL.model_dump(mode="json") | parameters))
    return str(path)


LOST = {"lost_place_per_hour": 900, "lost_place_m": 4000}
LONG_CALL = {"distractions_per_hour": 900, "distraction_s": 300}


@pytest.mark.parametrize(
    ("scenario", "errors", "changes", "outcome"),
    [
        ("low-adhesion", {"misread_signal_chance": 1}, RED_AHEAD, "signal_passed"),
        ("low-adhesion", {"misjudge_rail_chance": 1}, RED_AHEAD | ICE, "signal_passed"),
        ("curve-overspeed", LOST, {}, "derailment"),
        ("buffer-overrun", LONG_CALL, {}, "buffer_collision"),
    ],
)
def test_an_error_does_harm_only_without_protection(scenario, errors, changes, outcome):
    assert outcome in harm(driven(scenario, errors, 200, **changes))
    assert not harm(driven(scenario, errors, 200, atp=True, **changes))
    assert not harm(driven(scenario, {}, 200, **changes))


def test_a_driver_who_expects_a_signal_to_clear_brakes_late_and_hard():
    for errors, is_hard in [({}, False), ({"expect_clear_chance": 1}, True)]:
        world = driven("low-adhesion", errors, 0, **RED_AHEAD)
        trainset, was_hard = world.trains["101"].trainset, False
        for _ in range(150):
            world.run(50)
            was_hard |= trainset.arbiter.emergency
        assert was_hard == is_hard


def test_a_plan_of_the_first_release_keeps_its_driver():
    rules = [rule for rule in Rule if rule is not Rule.FORECAST]
    errors = ERRATIC | LOST | {"lapses_per_hour": 0}
    worlds = [driven("curve-overspeed", each, 150, rules=rules) for each in ({}, errors)]
    assert len({world.trains["101"].dynamic_state() for world in worlds}) == 1


def test_a_file_of_the_first_release_gets_the_typical_errors():
    required = {name for name, f in DriverParameters.model_fields.items() if f.is_required()}
    older = DriverParameters(**TYPICAL.model_dump(include=required))
    assert (older, older.fingerprint()) == (TYPICAL, TYPICAL.fingerprint())


def test_the_shipped_file_names_every_parameter_as_a_guess():
    lines = locate("drivers", "typical").read_text("utf-8").splitlines()
    guesses = {text.partition(" = ")[0] for text in lines if "# Guess." in text}
    assert guesses == set(DriverParameters.model_fields) - {"format"}


def test_each_aid_guards_against_its_errors():
    mistakes = Mind.SIGNAL_MISREAD, Mind.PLACE_LOST, Mind.SIGNAL_EXPECTED, Mind.RAIL_MISJUDGED
    assert [[share_left(each, aid, 0.5) for each in mistakes] for aid in Aid] == [
        [1, 1, 1, 1],
        [0.5, 0.5, 1, 1],
        [0.5, 0.5, 0.5, 0.5],
        [0.5, 0.25, 0.25, 0.5],
    ]
    errors = LOST | {"aid_factor": 0}
    assert not harm(driven("curve-overspeed", errors, 200, cab={"aid": "preview"}))


def test_the_gauge_s_tone_saves_a_distracted_driver():
    simulation = Simulation("curve-overspeed", changes={"cab": {"risk_display": "gauge_and_tone"}})
    heard = False
    while simulation.time_s < 200 and not simulation.finished:
        simulation.advance(1)
        heard |= simulation.outlook("101").risk_tone
    assert heard and not simulation.accidents


def top_speed_kmh(seed, **failure):
    events = [{"action": "fail", "target": "speedometer", "at_m": 700} | failure] * bool(failure)
    rig = Rig(line(9000, 100), "simulated", seed=seed, events=events, protection={"atp": False})
    rig.finish()
    assert abs(rig.rows("stop")[0].value) < 25
    return max(row.speed_kmh for row in rig.rows("sample"))


def test_it_drives_by_the_speedometer_as_shown():
    assert top_speed_kmh(1) < 100
    assert 110 < top_speed_kmh(1, shows="normal") < 150
    by_eye = [top_speed_kmh(seed, shows="fault") for seed in range(4)]
    assert 80 < min(by_eye) < max(by_eye) - 5 < 115


def test_it_reports_an_obstruction_and_says_it_again_when_asked():
    tree = {"action": "obstruct", "target": "tree", "place_m": 1500}
    rig = Rig(line(4000, 80), "simulated", events=[tree])
    rig.run(200)
    rig.order("radio", "say_again", train="1")
    rig.run(30)
    said = [row.fields for row in rig.rows("radio", "ctc")]
    assert [each["kind"] for each in said if each["from_cab"] == "1"] == ["obstruction"] * 2


def test_a_recorded_drive_logs_its_mind_and_is_the_unrecorded_one(tmp_path):
    met = set()

    def wrapper(outlook):
        for command in railsim.simulated_driver(outlook):
            met.add(command.action)
            yield command

    changes = {"simulated_driver": driver_file(tmp_path, **ERRATIC), "weather": {"kind": "rain"}}
    options = {"changes": changes, "duration_s": 400, "seed": 3}
    runs = [
        Simulation("shuttle", **options),
        Simulation("shuttle", out=tmp_path / "plain", **options),
        Simulation("shuttle", out=tmp_path / "wrapped", driver=wrapper, **options),
    ]
    for run in runs:
        run.advance()
    assert len({run.digest() for run in runs}) == 1
    assert not met & {Action.GLANCE, Action.MIND}
    for run in runs[1:]:
        session = railsim.open_session(run.folder)
        commands = [row.fields for row in session.rows("101", "command")]
        assert sum(each["action"] == "glance" for each in commands) > 40
        minds = {each["target"] for each in commands if each["action"] == "mind"}
        assert minds >= {"lapse", "distracted", "attentive"}
        assert session.verify()
        afresh = session.simulation_at(200)
        afresh.send(None, railsim.Command(Action.NOTE, text="The driver goes on from here."))
        afresh.advance()
        assert afresh.digest() == run.digest()


def test_a_glance_does_not_reset_the_alerter_or_bring_a_sample():
    rig = Rig(line())
    rig.reach(30)
    rig.run(5)
    idle_ticks, count = rig.train.trainset.vigilance.idle_ticks, rig.train.events.count
    rig.do("glance", 0.8)
    assert (rig.train.trainset.vigilance.idle_ticks, rig.train.events.count) == (idle_ticks, count)


def test_a_new_seed_draws_the_rest_of_a_distraction_again_and_leaves_it_as_long():
    parameters = TYPICAL.model_copy(update={"distractions_per_hour": 900})

    def length_ticks(seed, new_seed=None):
        distraction = Distraction(parameters, stream(seed), RareDraws())
        distraction.may_begin(0)
        if new_seed is not None:
            distraction.reseed(stream(new_seed, "again"), 800)
        return next(tick for tick in range(0, 4000, 10) if not distraction.lasts(tick))

    kept, redrawn = zip(*((length_ticks(n), length_ticks(n, n)) for n in range(400)), strict=True)
    assert mean(a != b for a, b in zip(kept, redrawn, strict=True)) > 0.5
    assert ks_2samp(kept, redrawn).pvalue > 0.01


def test_a_new_seed_draws_a_mistake_that_is_still_to_come(tmp_path):
    file = driver_file(tmp_path, **FAULTLESS | {"misread_signal_chance": 0.5})
    trains = [RED_AHEAD["trains"][0] | {"driver": "human"}]
    changes = RED_AHEAD | {"trains": trains, "simulated_driver": file, "protection": {"atp": False}}
    parent = Simulation("low-adhesion", changes=changes)
    parent.advance(5)
    holds = set()
    for seed in range(8):
        fork = parent.fork(seed=seed)
        fork.advance(110)
        holds.add(fork.outlook("101").hold)
    assert holds == {"none", "signal_passed"}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_with_protection_even_erratic_drivers_bring_traffic_home(seed):
    world = driven("traffic", ERRATIC, 6000, atp=True, seed=seed)
    assert not harm(world)
    assert all(train.trainset.calls.finished for train in world.trains.values())
