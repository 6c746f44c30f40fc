"""Plug-ins in real time: on a simulated network, and then with real processes."""

from functools import partial

import pytest

from libdb.vocabulary import DriverKind
from railsim import open_session
from railsim.engine.plugins.extensions import NamedDriver
from railsim.engine.plugins.loading import load_plugins
from railsim.engine.scenario import load_scenario, resolve
from railsim.live.hosting.train_program import TrainProgram
from tests.pointing import xdotool
from tests.railsim.engine.plugins.samples import EXAMPLE, FAILING_LINE, failing, more, plugin
from tests.railsim.live.hosting.conftest import hasty_disk, start  # noqa: F401
from tests.railsim.live.hosting.lab import Lab, commands
from tests.railsim.live.hosting.processes import verified
from tests.railsim.study.studies import write_study
from tests.waiting import wait_for

CLOCK = "railsim.LoggedValue('clock', lambda outlook: outlook.time_s)"


def lab_with(folder, paths, driver="simulated", **changes):
    scenario = load_scenario("demo", {"duration_s": 6, **changes})
    return Lab(folder / "s", resolve(scenario, None, driver, plugins=load_plugins(paths)))


@pytest.mark.usefixtures("hasty_disk")
def test_a_train_logs_its_values_and_outlives_one_that_fails(tmp_path):
    paths = [
        plugin(tmp_path, CLOCK, name="clock"),
        failing(tmp_path, "LoggedValue"),
        more(tmp_path),
    ]
    lab = lab_with(tmp_path, paths, "honking")
    lab.join("train")
    with pytest.warns(UserWarning, match=rf"own\.py, line {FAILING_LINE}"):
        session = lab.finish()
    assert session.status == "complete"
    assert [each["value"] for each in commands(session, "101", "value")] == [0, 1, 2, 3, 4, 5]
    assert len(commands(session, "101", "horn")) == 1
    assert (session.meta.driver, session.meta.plugin_drivers) == ("custom", {"101": "honking"})
    [problem] = session.score()["plugin_problems"]
    assert problem.endswith("RuntimeError: no more (train 101, at 0:00:03)")


@pytest.mark.usefixtures("hasty_disk")
def test_the_host_runs_the_plugins_of_its_own_trains(tmp_path):
    paths = [plugin(tmp_path, CLOCK), more(tmp_path)]
    lab = lab_with(tmp_path, paths, None, trains=[{"id": "1", "driver": "honking"}], events=[])
    session = lab.finish()
    assert (len(commands(session, "1", "value")), len(commands(session, "1", "horn"))) == (6, 1)


@pytest.mark.usefixtures("hasty_disk")
def test_a_workstation_may_bring_a_driver_of_its_own(tmp_path, monkeypatch):
    lab, plugins = lab_with(tmp_path, []), load_plugins(more(tmp_path))
    own = partial(TrainProgram, driver=plugins.of_kind(NamedDriver)["honking"])
    monkeypatch.setattr("tests.railsim.live.hosting.lab.TrainProgram", own)
    lab.join("train", driver=DriverKind.SIMULATED)
    session = lab.finish()
    assert len(commands(session, "101", "horn")) == 1
    assert session.meta.plugin_drivers == {"101": "honking"}
    assert [each.digest for each in session.meta.plugins] == [plugins.sources[0].digest]


@pytest.mark.usefixtures("hasty_disk")
@pytest.mark.parametrize(("edited", "words"), [(False, "give --plugin"), (True, "not the version")])
def test_a_workstation_without_the_same_plugin_says_so(tmp_path, forget, edited, words):
    lab = lab_with(tmp_path, plugin(tmp_path, CLOCK))
    forget()
    if edited:
        load_plugins(plugin(tmp_path, CLOCK, "x = 1\n"))
    station = lab.join("train")
    lab.until(lambda: station.error)
    assert words in station.error


@pytest.mark.slow
def test_run_hands_its_plugins_to_its_children_and_stores_the_scores(start, tmp_path):  # noqa: F811
    plugins = ["--plugin", EXAMPLE, "--plugin", more(tmp_path), "--driver", "honking"]
    run = start(
        "run", "--headless", "--speed", 20, "--duration", 15, "--out", "s", "--json", *plugins
    )
    run.ends_with(0)
    scores = run.result["trains"][0]["scores"]
    assert {name: each["value"] for name, each in scores.items()} == {
        "late_s": 0, "horns": 1, "spare_s_mean": 60,
    }  # fmt: skip
    assert verified(tmp_path / "s").score() == run.result | {"session": str(tmp_path / "s")}


@pytest.mark.slow
def test_a_driver_that_fails_live_is_named_and_the_recording_kept(start, tmp_path):  # noqa: F811
    plugins = ["--plugin", failing(tmp_path, "NamedDriver"), "--driver", "broken"]
    run = start("run", "--headless", "--speed", 5, "--out", "s", *plugins)
    run.ends_with(2)
    assert f"own.py, line {FAILING_LINE}: the driver 'broken'" in run.said
    session = open_session(tmp_path / "s")
    assert (session.status, session.verify()) == ("interrupted", True)
    assert session.simulated_s > 2
    assert "Waiting for the log" not in run.said


@pytest.mark.slow
def test_a_drive_in_real_windows_outlives_its_aid(start, xvfb, tmp_path):  # noqa: F811
    path = failing(tmp_path, "PanelAid")
    run = start(
        "run", "--speed", 2, "--duration", 8, "--out", "s", "--json", "--plugin", path, env=xvfb
    )
    run.ends_with(0)
    assert f"warning: {path}, line {FAILING_LINE}: the aid 'broken'" in run.said
    assert (run.result["status"], len(run.result["plugin_problems"])) == ("complete", 1)
    verified(tmp_path / "s")


@pytest.mark.slow
def test_a_study_shows_an_aid_in_its_condition_and_scores_in_all(start, xvfb, tmp_path):  # noqa: F811
    def ended():
        xdotool(xvfb, "mousemove", "300", "300", "key", "Return")
        return run.process.poll() is not None

    conditions = """conditions = [
        { name = "without" },
        { name = "with", changes.cab.plugin_aids = ["broken"] },
    ]"""
    study = write_study(tmp_path, "changes.duration_s = 7", conditions)
    plugins = ["--plugin", EXAMPLE, "--plugin", failing(tmp_path, "PanelAid")]
    run = start("study", "run", study, "--participant", "p01", "--out", "s", *plugins, env=xvfb)
    wait_for(ended)
    run.ends_with(0)
    scores = [verified(tmp_path / "s/p01" / name).score() for name in ("01-without", "02-with")]
    assert [len(score["plugin_problems"]) for score in scores] == [0, 1]  # It fails once shown.
    assert [score["trains"][0]["scores"]["late_s"]["value"] for score in scores] == [0, 0]
