"""Plug-ins that act on a session: drivers and events."""

import pickle
import subprocess
import sys

import pytest

from railsim import InputError, PluginError, Simulation, open_session, simulate
from tests.railsim.engine.plugins.samples import FAILING_LINE, failing, more, plugin

COUNTING = """
class Counting:
    def __init__(self, random):
        self.calls, self.random = 0, random

    def __call__(self, outlook):
        self.calls += 1
        return railsim.Command("lever", min(self.calls / 100, 0.5) + self.random.random() / 100)
"""


@pytest.fixture
def counting(tmp_path):
    drivers = (
        "railsim.NamedDriver('counting', Counting), railsim.NamedDriver('idle', lambda o: None)"
    )
    return {"driver": "counting", "plugins": [plugin(tmp_path, drivers, COUNTING)]}


def after(simulation, seconds):
    simulation.advance(seconds)
    return simulation


def test_a_named_driver_is_recorded_and_verifies_without_its_plugin(tmp_path, forget):
    simulate(duration_s=50, driver="honking", plugins=more(tmp_path), out=tmp_path / "s")
    forget()
    session = open_session(tmp_path / "s")
    assert (session.meta.driver, session.meta.plugin_drivers) == ("custom", {"101": "honking"})
    train = session.score()["trains"][0]
    assert (train["driver"], train["scores"]["horns"]["value"]) == ("honking", 2)
    assert session.verify()
    assert session.simulation_at(50).state("101").odometer_m == pytest.approx(
        train["distance_m"], abs=0.01
    )


def test_each_train_has_its_own_state(counting):
    calls = (["Aldermoor", "Brookfield"], ["Brookfield", "Castleton"])
    trains = [{"id": str(n), "driver": "counting", "calls": c} for n, c in enumerate(calls)]
    simulation = after(
        Simulation(changes={"trains": trains, "events": []}, plugins=counting["plugins"]), 4
    )
    levers = [simulation.state(name).lever for name in "01"]
    assert levers == pytest.approx([0.205, 0.205], abs=0.005)
    assert levers[0] != levers[1]


def test_a_fork_copies_the_drivers_state_and_a_new_seed_reaches_its_draws(counting):
    parent = after(Simulation(**counting), 4)
    same, other = after(parent.fork(), 4), after(parent.fork(seed=5), 4)
    assert after(parent, 4).digest() == same.digest()
    assert other.state("101").lever != same.state("101").lever
    reseeded, new = Simulation(**counting).fork(seed=5), Simulation(seed=5, **counting)
    assert after(reseeded, 4).digest() == after(new, 4).digest()


def test_a_fork_takes_a_driver_by_name(counting, tmp_path):
    session = simulate(duration_s=2, driver="none", out=tmp_path / "s")
    parent = session.simulation_at(1, plugins=counting["plugins"])
    assert after(parent.fork(driver="counting"), 1).state("101").lever == pytest.approx(
        0.055, abs=0.005
    )


def test_a_pickle_goes_on_in_a_process_that_has_never_seen_the_file(counting):
    simulation = after(Simulation(**counting), 4)
    pickled = pickle.dumps([simulation, after(simulation.fork(driver="idle"), 1)])
    counting["plugins"][0].unlink()
    script = (
        "import pickle, sys\n"
        "simulation, idle = pickle.load(sys.stdin.buffer)\n"
        "simulation.advance(4), idle.fork(driver='counting').advance(1)\n"
        "print(simulation.digest())\n"
    )
    done = subprocess.run([sys.executable, "-c", script], input=pickled, capture_output=True)
    assert done.stdout.decode().strip() == after(simulation, 4).digest(), done.stderr.decode()


@pytest.mark.parametrize(
    ("kind", "status", "recorded_s"),
    [
        ("NamedDriver", "interrupted", 2.9),
        ("LoggedValue", "interrupted", 2.9),
        ("Score", "complete", 5),
    ],
)
def test_a_failure_is_named_with_its_line_and_the_recording_is_kept(
    tmp_path, kind, status, recorded_s
):
    path, driver = failing(tmp_path, kind), "broken" if kind == "NamedDriver" else "simulated"
    with pytest.raises(PluginError, match=r"'broken' of the plug-in own .*: no more") as error:
        simulate(
            duration_s=5,
            driver=driver,
            plugins=[path],
            out=tmp_path / "s",
            changes={"sample_s": 0.1},
        )
    assert error.value.place == f"{path}, line {FAILING_LINE}"
    assert isinstance(error.value.__cause__, RuntimeError)
    session = open_session(tmp_path / "s")
    assert (session.status, session.verify()) == (status, True)
    assert session.score()["simulated_s"] >= recorded_s


@pytest.mark.parametrize(
    ("extension", "words"),
    [
        ("NamedDriver('own', lambda o: 'faster')", "must return Commands"),
        ("NamedDriver('own', lambda o: railsim.Command('fail'))", "a driver has lever"),
        ("LoggedValue('own', lambda o: '3')", "it gave '3'; expected a number"),
        ("LoggedValue('own', lambda: 3)", "positional argument"),
        ("Score('own', lambda drive: drive.values('nil'))", "no logged value 'nil'"),
    ],
)
def test_a_wrong_result_is_blamed_on_the_function(tmp_path, extension, words):
    path, driver = (
        plugin(tmp_path, f"railsim.{extension}"),
        "own" if "Driver" in extension else "none",
    )
    with pytest.raises(PluginError, match=rf"own\.py, line 4: .*{words}"):
        simulate(duration_s=1, driver=driver, plugins=[path], out=tmp_path / "s")


def test_an_event_becomes_built_in_ones_from_its_own_time_on(tmp_path, forget):
    storm = {"events": [{"action": "blizzard", "at_s": 2, "for_s": 3}]}
    simulate(duration_s=6, changes=storm, plugins=[more(tmp_path)], out=tmp_path / "s")
    forget()
    session = open_session(tmp_path / "s")
    weather = [(row.time_s, row.fields["kind"]) for row in session.rows(None, "weather")]
    assert weather == [(2, "snow"), (5, "route")]
    assert [(f["kind"], round(f["at_s"])) for f in session.score()["trains"][0]["failures"]] == [
        ("supply", 2)
    ]
    assert session.verify()


@pytest.mark.parametrize(
    ("function", "keys", "words"),
    [
        ("lambda r, for_s=1: []", "for = 3", r"line 5.*unknown key. Did you mean 'for_s'"),
        ("lambda r, for_s=1: []", "for_s = 'x'", r"line 5.*expected a number"),
        ("lambda r, for_s=1.0: []", "for_s = true", r"line 5.*expected a number"),
        ("lambda r, for_s: []", "", r"for_s: this is required"),
        ("lambda r, at_s=0: []", "", r"own\.py, line 4.*cannot have the parameter at_s"),
        ("lambda r: 1 / 0", "", r"own\.py, line 4.*ZeroDivisionError"),
        ("lambda r: ['fail']", "", r"own\.py, line 4.*expected an event"),
        ("lambda r: {'action': 'own'}", "", r"own\.py, line 4.*no built-in action 'own'"),
        (
            "lambda r, on: {'action': 'stick_vehicle', 'target': on}",
            "on = 'Mil Lane'",
            r"own\.py, line 4.*s\.toml, line 3.*Did you mean 'Mill Lane'",
        ),
    ],
)
def test_a_mistake_in_an_event_is_given_at_its_place(tmp_path, function, keys, words):
    (tmp_path / "s.toml").write_text(f'[[trains]]\nid = "1"\n[[events]]\naction = "own"\n{keys}\n')
    path = plugin(tmp_path, f"railsim.ScenarioEvent('own', {function})")
    with pytest.raises(InputError, match=words):
        Simulation(tmp_path / "s.toml", plugins=[path])
