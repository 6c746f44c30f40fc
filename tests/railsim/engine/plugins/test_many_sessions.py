"""Plug-ins in batches, sweeps and studies."""

import json
import os

import pytest

from railsim import InputError, PluginError, open_session
from railsim.engine.plugins.loading import load_plugins
from railsim.engine.session.folder import find_sessions
from railsim.study.loading import load_study
from tests.railsim.engine.plugins.samples import (
    EXAMPLE,
    HOOK,
    MANUAL,
    failing,
    install,
    more,
    plugin,
)

BATCH = "batch shuttle --sessions 1 --duration 5 --jobs 1 --out b"
ONE = "railsim.Score('one', lambda drive: 1)"


@pytest.mark.parametrize("vary", ["", "--vary weather.kind=dry,fog"])
def test_a_batch_carries_on_only_with_the_same_plugins(here, tmp_path, vary):
    plugin(tmp_path, ONE)
    for _ in range(2):
        here(f"{BATCH} {vary} --plugin own.py")
    with pytest.raises(InputError, match="had the plug-in own, which is not loaded"):
        here(f"{BATCH} {vary}")
    plugin(tmp_path, ONE.replace("1", "2"))
    with pytest.raises(InputError, match="the plug-in own has changed"):
        here(f"{BATCH} {vary} --plugin own.py")


def test_a_sweep_varies_a_plugins_driver_and_event_and_lists_its_score(here, tmp_path, capsys):
    more(tmp_path)
    (tmp_path / "s.toml").write_text(
        '[[trains]]\nid = "1"\ndriver = "human"\n[[events]]\naction = "blizzard"\n'
    )
    varied = "--vary trains.1.driver=simulated,honking --vary events.1.for_s=2"
    here(f"{BATCH.replace('shuttle', 's.toml')} {varied} --plugin more.py --json")
    conditions = json.loads(capsys.readouterr().out)["conditions"]
    assert [each["means"]["horns"] for each in conditions] == [0, 1]
    assert open_session(find_sessions(["b"])[0]).inputs.plan.cues[-1].at_s == 2


def test_a_batch_keeps_the_session_in_which_a_plugin_failed(here, tmp_path):
    failing(tmp_path, "NamedDriver")
    with pytest.raises(PluginError, match="The recording is in ") as error:
        here(f"{BATCH} --plugin own.py --driver broken")
    assert open_session(error.value.cause.rpartition(" is in ")[2]).verify()
    assert not list(tmp_path.glob("b/shuttle-*"))


def test_a_study_shows_an_aid_only_in_the_conditions_that_name_it(tmp_path):
    (tmp_path / "s.toml").write_text(MANUAL["countdown.toml"])
    other = plugin(tmp_path, "railsim.PanelAid('other', print)")
    study = load_study(tmp_path / "s.toml", True, 5, plugins=load_plugins([EXAMPLE, other]))
    aids = {name: each.plan.settings.cab.plugin_aids for name, each in study.inputs.items()}
    assert aids == {"without": [], "with": ["countdown"]}
    assert [w for w in study.warnings() if "No condition shows the aid 'other'" in w]
    assert (
        study.digest != load_study(tmp_path / "s.toml", True, 5, [], load_plugins(EXAMPLE)).digest
    )
    with pytest.raises(InputError, match=r"s\.toml, line 8.*no aid 'countdown'.*give --plugin"):
        load_study(tmp_path / "s.toml")


@pytest.mark.slow
def test_spawned_workers_get_files_and_installed_packages(cli, tmp_path, monkeypatch):
    install(tmp_path / "site", HOOK.format(ONE), "lab_scores")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"), prepend=os.pathsep)
    (tmp_path / "s.toml").write_text(MANUAL["countdown.toml"])
    common = ["--duration", 10, "--jobs", 2, "--plugin", EXAMPLE, "--plugin", more(tmp_path)]
    pilot = ["study", "pilot", "s.toml", "--participants", 1, "--out", "out/pilot"]
    cli(*pilot, *common, cwd=tmp_path)
    cli("batch", "demo", "--sessions", 2, "--out", "out/batch", *common, cwd=tmp_path)
    stored = [set(open_session(path).meta.scores) for path in find_sessions([tmp_path / "out"])]
    assert stored == [{"one", "late_s", "horns"}] * 4
    said = cli(*pilot, *common[:-2], cwd=tmp_path, status=2).stderr
    assert "had the plug-in more, which is not loaded" in said
