"""What each release stored, and a script written for it, must work in every later version."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import librisk
import railsim
from tests.test_released_recordings import known_to

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("released/*/script.py"))
SECOND = Path(__file__).parent / "released" / "0.2.0"
SCORES = json.loads((SECOND / "scores.json").read_text(encoding="utf-8"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "release")


def test_its_session_opens_scores_plays_and_verifies(release, cli):
    session = railsim.open_session(release / "session")
    (train,) = session.score()["trains"]
    assert [accident["kind"] for accident in train["accidents"]] == ["crossing_collision"]
    assert [(f["kind"], f["response_s"], f["correct"]) for f in train["failures"]] == [
        ("motor", 6.6, True)
    ]
    cli("replay", "session", "--at", 58, "--snapshot", "pictures", cwd=release)
    assert len(list((release / "pictures").glob("*.png"))) == 3
    assert session.verify()


def test_its_route_database_is_the_route_that_it_was_built_from(release, cli):
    built, source = (
        json.loads(cli("route", "info", name, "--json", cwd=release).stdout)
        for name in ("line.road", "line.toml")
    )
    assert built == source
    assert [station["position_m"] for station in built["stations"]] == [0, 1700]


def test_its_study_plans_and_its_results_export(release, cli):
    plan = json.loads(
        cli("study", "plan", "study.toml", "--participants", 2, "--json", cwd=release).stdout
    )
    assert [each["conditions"] for each in plan["participants"]] == [
        ["clear", "fog"],
        ["fog", "clear"],
    ]
    cli("export", "pilot", "--csv", "tables", cwd=release)
    assert len((release / "tables" / "bonus.csv").read_text().splitlines()) == 3


def test_its_pilot_carries_on_as_the_same_study(release, cli):
    before = (release / "pilot/p01/01-clear/session.json").read_bytes()
    options = ["--participants", 2, "--duration", 20, "--out", "pilot"]
    cli("study", "pilot", "study.toml", *options, cwd=release)
    assert (release / "pilot/p01/01-clear/session.json").read_bytes() == before
    assert len(list(release.glob("pilot/p02/*/session.json"))) == 2


def test_its_model_takes_more_sessions(release, cli):
    fitted = json.loads(cli("risk", "fit", "model.json", "pilot", "--json", cwd=release).stdout)
    assert fitted["failures"] == 1
    assert fitted["slices"] > 90


def test_its_script_runs(release):
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=release, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


def test_the_scripts_use_every_public_name():
    scripts = "".join((folder / "script.py").read_text() for folder in RELEASES)
    assert [name for name in [*railsim.__all__, *librisk.__all__] if name not in scripts] == []


@pytest.fixture
def second(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(SECOND, tmp_path / "release"))


@pytest.mark.parametrize("name", SCORES)
def test_each_session_of_the_second_release_verifies_and_scores_the_same(second, name):
    session = railsim.open_session(name)
    assert session.verify()
    assert known_to(SCORES[name], json.loads(json.dumps(session.score()))) == SCORES[name]


@pytest.mark.filterwarnings("ignore:Blocks too short")
def test_its_fitted_forecast_and_driver_are_read_as_they_were(second):
    new = railsim.simulate("more/fitted.toml", duration_s=1, out="again").inputs.plan
    old = railsim.open_session("more/fitted").inputs.plan
    assert (new.forecast, new.simulated_driver) == (old.forecast, old.simulated_driver)


@pytest.mark.slow
def test_its_study_with_trials_carries_on(second, cli):
    cli("study", "pilot", "more/trials.toml", "--participants", 2, "--out", "more/trials")
    assert len(list(Path("more/trials").glob("p0[12]/*/session.json"))) == 4
