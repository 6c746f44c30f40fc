"""Who counts as one participant, and what as one session."""

import csv
import shutil

import pytest

import railsim
from railsim.analysis.export import read_sources, write_tidy
from railsim.analysis.report.page import write_report
from railsim.analysis.risk.fitted import Fitted
from railsim.analysis.risk.gathering import Choices, Gathering
from railsim.engine.session.folder import find_sessions
from railsim.engine.session.labels import Labels
from railsim.engine.session.model_file import Source
from tests.railsim.analysis.risk.recorded import drive


def fit(*inputs):
    return Gathering(inputs, Choices()).count(lambda _: None)


@pytest.fixture(scope="module")
def namesakes(tmp_path_factory):
    """Two folders called `run`, and a participant whose code is `run` too."""
    folder = tmp_path_factory.mktemp("namesakes")
    for seed, name in enumerate(["a/run", "b/run", "c"]):
        drive(folder / name, duration_s=3, seed=seed, participant="run" * (name == "c") or None)
    return folder


def test_folders_of_the_same_name_are_different_participants(namesakes, tmp_path):
    people = ["a/run", "b/run", "run"]
    assert fit(namesakes).model.counts.groups == people
    (drives,) = write_report([namesakes], tmp_path / "r.html")[0].blocks
    assert [row[:2] for row in drives.rows] == [("a/run",) * 2, ("b/run",) * 2, ("c", "run")]
    write_tidy(read_sources(namesakes, find_sessions([namesakes]), lambda _: None), tmp_path / "t")
    with (tmp_path / "t/sessions.csv").open() as file:
        assert [row["participant"] for row in csv.DictReader(file)] == people


def test_they_stay_apart_when_added_to_a_saved_model(namesakes, tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.json").write_text(fit(namesakes / name).to_file().to_json(), "utf-8")
    for other in (namesakes / "b", tmp_path / "b.json"):
        fitted = fit(tmp_path / "a.json", other)
        assert len(fitted.model.counts.groups) == 2
        assert fitted.fitted_on == "2 sessions on the autopilot"


@pytest.mark.parametrize(
    ("second", "people"),
    [
        ({"number": 2}, ["p01", "p01"]),
        ({"attempt": 2}, ["p01", "p01"]),
        ({}, ["east/p01", "west/p01"]),
        ({"number": 2, "pilot": True}, ["east/p01", "west/p01"]),
        ({"number": 2, "name": "other"}, ["east/p01", "west/p01"]),
    ],
)
def test_a_code_is_one_person_only_within_one_run_of_a_study(namesakes, tmp_path, second, people):
    sessions = []
    for place, changes in (("east", {}), ("west", second)):
        session = railsim.open_session(shutil.copytree(namesakes / "c", tmp_path / place / "p01/s"))
        session.update(participant="p01", started=place, study={"name": "s", "number": 1} | changes)
        sessions.append(session)
    labels = Labels(sessions)
    assert [labels.participant(session) for session in sessions] == people
    assert bool(labels.notes) == (people[0] != people[1])


def test_a_session_with_several_drivers_is_one_session(tmp_path):
    trains = [{"id": name, "driver": "human"} for name in "12"]
    assert fit(drive(tmp_path, duration_s=3, changes={"trains": trains}).folder).fitted_on == (
        "1 session on the autopilot"
    )
    drivers = [("s, train 1", "human"), ("s, train 2", "simulated")] * 2 + [("t.csv", "unknown")]
    sources = [Source(name=name, drivers=kind) for name, kind in drivers]
    assert Fitted(None, None, sources).fitted_on == (
        "2 sessions of mixed drivers (human, simulated) and 1 table of trajectories"
    )
