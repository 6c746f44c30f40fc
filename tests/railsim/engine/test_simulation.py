"""A simulation in a researcher's own loop."""

import math
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pytest

import railsim
from libfiles.shipped import shipped
from railsim import Action, Command, InputError, Simulation
from railsim.engine.session.build import compiled

EVENTFUL = {"failures": {"per_hour": {"motor": 200}}, "crossings": {"runner_chance": 1}}
UNPROTECTED = {"protection": {"atp": False, "alerter": False}}


def logs(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.tsv")}


def test_it_writes_nothing_and_ends_by_itself(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    simulation = Simulation("shuttle", duration_s=20)
    simulation.advance(12.5)
    assert (simulation.time_s, simulation.finished, simulation.folder) == (12.5, False, None)
    simulation.advance(1e308)
    assert (simulation.time_s, simulation.finished) == (20, True)
    assert simulation.send("101", Command(Action.HORN)) == "The session is over"
    assert list(tmp_path.iterdir()) == []


def test_steps_shorter_than_a_tick_add_up():
    simulation = Simulation()
    for _ in range(120):
        simulation.advance(1 / 120)
    assert simulation.time_s == 1


def test_in_any_steps_it_records_what_simulate_does(tmp_path):
    options = {"duration_s": 40, "changes": EVENTFUL, "participant": "p7"}
    whole = railsim.simulate(out=tmp_path / "whole", **options)
    simulation = Simulation(out=tmp_path / "stepped", **options)
    while not simulation.finished:
        simulation.advance(3.7)
        simulation.state("101"), simulation.digest(), simulation.fork(seed=2).advance(1)
    stepped = railsim.open_session(simulation.folder)
    assert logs(stepped.folder) == logs(whole.folder)
    assert (stepped.status, stepped.meta.participant) == ("complete", "p7")


def test_sent_commands_drive_the_train_into_the_accident_that_is_scored(tmp_path):
    with Simulation(driver="none", changes=UNPROTECTED, out=tmp_path / "s") as simulation:
        outlook = simulation.outlook("101")
        simulation.advance(5)
        assert outlook.speed_ms == 0
        assert simulation.send("101", Command("lever", np.ones(1, np.float32))) == ""
        simulation.advance(30)
        assert "doors stay shut" in simulation.send("101", Command(Action.DOORS, 1))
        assert simulation.send(None, Command(Action.WEATHER, 3, "fog")) == ""
        assert simulation.send("101", Command(Action.FAIL, 5, "motor")) == ""
        simulation.advance(1)
        assert (simulation.state("101").weather, outlook.failures) == ("fog", ["motor"])
        simulation.advance()
    session = railsim.open_session(simulation.folder)
    (scored,) = session.score()["trains"][0]["accidents"]
    (accident,) = simulation.accidents
    assert (accident.train, accident.kind, accident.at_s) == ("101", scored["kind"], scored["at_s"])
    assert accident.speed_kmh == pytest.approx(scored["speed_kmh"], abs=0.05)
    assert session.meta.driver == "custom" and session.verify()
    assert session.simulation_at(session.simulated_s).digest() == simulation.digest()


@pytest.mark.parametrize(("fault", "status"), [(None, "complete"), (KeyError, "interrupted")])
def test_a_recording_that_is_left_early_is_kept(tmp_path, fault, status):
    try:
        with Simulation(out=tmp_path / "s") as simulation:
            simulation.advance(7)
            if fault:
                raise fault
    except KeyError:
        pass
    session = railsim.open_session(tmp_path / "s")
    assert (session.status, session.simulated_s, simulation.finished) == (status, 7, True)
    assert session.verify()


def test_a_recording_goes_on_after_a_change_of_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    simulation = Simulation(duration_s=2, driver=lambda _: [None, Command(Action.HORN)], out="s")
    monkeypatch.chdir(tmp_path / "s")
    simulation.advance()
    session = railsim.open_session(tmp_path / "s")
    assert (session.status, len(list(session.rows("101", "command")))) == ("complete", 10)
    with pytest.raises(InputError, match=r"no train 101\. Did you mean '101'"):
        session.log_path(101)


def test_changes_may_hold_paths_and_numpy_indexes():
    stock = shipped("trains")["ice3"]
    for trains in [{np.int64(0): {"id": "7", "stock": stock}}, [{"id": "7", "stock": stock}]]:
        changes = {"route": shipped("routes")["valley"], "trains": trains}
        assert Simulation("traffic", changes=changes).train_ids[0] == "7"


def test_it_goes_on_unharmed_after_a_driver_has_raised(tmp_path):
    faults = [ZeroDivisionError]

    def driver(outlook):
        if outlook.time_s == 4 and faults:
            raise faults.pop()
        return railsim.simulated_driver(outlook)

    simulation = Simulation(driver=driver, duration_s=10, out=tmp_path / "s")
    with pytest.raises(ZeroDivisionError):
        simulation.advance()
    assert railsim.open_session(tmp_path / "s").status == "interrupted"
    simulation.advance()
    plain = Simulation(duration_s=10)
    plain.advance()
    assert simulation.digest() == plain.digest()
    assert railsim.open_session(tmp_path / "s").status == "complete"


def test_a_worker_process_carries_on_from_a_pickle():
    simulation = Simulation(changes=EVENTFUL)
    simulation.advance(20)
    with ProcessPoolExecutor(1, get_context("spawn")) as workers:
        elsewhere = workers.submit(Simulation.fork, simulation, seed=4).result()
    here = simulation.fork(seed=4)
    for each in (here, elsewhere):
        each.advance(30)
    assert elsewhere.digest() == here.digest()


def test_the_state_on_asking_is_the_state_that_a_recorder_sees(tmp_path):
    watched, unwatched = Simulation(out=tmp_path / "s"), Simulation()
    states = set()
    while watched.time_s < 150:
        watched.advance(7), unwatched.advance(7)
        assert watched.state("101") == unwatched.state("101")
        states.add(watched.state("101").safety_state)
    assert len(states) > 2


@pytest.mark.skipif(compiled(), reason="compiled calls cannot be traced")
def test_with_no_observer_nothing_is_built_or_formatted(tmp_path):
    watching = {"events", "log", "recorder", "safety", "reliability", "classifier", "watch"}

    def called(simulation):
        modules = set()

        def note(frame, event, _):
            if event == "call":
                modules.add(Path(frame.f_code.co_filename).stem)
                modules.add(type(frame.f_locals.get("self")).__module__.rpartition(".")[2])

        sys.setprofile(note)
        try:
            simulation.advance(12)
        finally:
            sys.setprofile(None)
        return modules & watching

    changes = {"events": [{"action": "fail", "target": "motor", "at_s": 3}]}
    assert called(Simulation(changes=changes, out=tmp_path / "s")) == watching
    assert called(Simulation(changes=changes)) == set()


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda s: s.advance(-1), "0 seconds or more, found -1"),
        (lambda s: s.advance(math.nan), "found nan"),
        (lambda s: s.advance("5"), "found '5'"),
        (lambda s: s.outlook("102"), "no train '102'.*101"),
        (lambda s: s.send(None, Command(Action.HORN)), "no train None"),
        (lambda s: s.send("101", Command(Action.PAUSE)), "cannot send pause"),
        (lambda s: s.send("101", Command(Action.LEVER, "full")), "a number.*'full'"),
        (lambda s: s.send(None, Command(Action.WEATHER, 500, "fog")), "-60 to 60.*found 500"),
        (lambda s: s.send("101", Command(Action.FAIL, -5, "motor")), "expected 0 to"),
        (lambda s: s.fork(driver=Path), r"an object of it: Path\(\)"),
        (lambda s: s.fork(seed=-1), "whole number"),
        (lambda s: s.fork(driver="human"), '"none"'),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(misuse, message):
    simulation = Simulation()
    before = simulation.digest()
    with pytest.raises(InputError, match=message):
        misuse(simulation)
    assert simulation.digest() == before
