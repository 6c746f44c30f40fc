import csv
import json
import shutil

import numpy as np
import pytest

import railsim
from libdb.conditions import load_conditions
from libfiles.errors import InputError
from libfiles.shipped import locate
from railsim.analysis.risk.gathering import Choices, Gathering
from railsim.engine.session.model_file import load_model
from railsim.engine.trajectories import session_trajectories
from tests.railsim.analysis.risk.recorded import STUCK, drive


def fit(*inputs, **choices):
    return Gathering(inputs, Choices(**choices)).count(lambda _: None)


def saved(fitted, path):
    path.write_text(fitted.to_file().to_json(), "utf-8")
    return path


def test_sessions_fit_as_the_table_of_their_safety_states_does(study, tmp_path):
    lines = ["id,time,state"]
    for folder in study.iterdir():
        rows = list(railsim.open_session(folder).rows("1", "safety_state"))
        lines += [f"{folder.name},{row.time_s},{row.value}" for row in rows]
        lines.append(f"{folder.name},240,{rows[-1].value}")
    (tmp_path / "all.csv").write_text("\n".join(lines))
    model, fitted = fit(tmp_path / "all.csv", conditions="crossing").model, fit(study)
    assert (fitted.model.failure_count, len(fitted.model.counts.groups)) == (3, 3)
    assert fitted.fitted_on == "6 sessions on the autopilot"
    assert fitted.model.mttf_s == pytest.approx(model.mttf_s)


def test_adding_to_a_saved_model_equals_fitting_all_at_once(study, tmp_path):
    first, second, *rest = sorted(study.iterdir())
    added = fit(saved(fit(first, second, horizon_s=30), tmp_path / "m.json"), second, *rest)
    assert added.to_file() == fit(study, horizon_s=30).to_file()


def test_fitted_model_gives_a_train_the_same_risk_live(study, tmp_path):
    fitted = fit(study)
    path = saved(fitted, tmp_path / "m.json")
    session = drive(tmp_path / "s", [STUCK], changes={"risk_model": str(path)})
    samples = [row.fields for row in session.rows("1", "sample") if "p_horizon" in row.fields]
    states = [int(sample.get("safety_state", 0)) for sample in samples]
    live = [float(sample["p_horizon"]) for sample in samples]
    assert live == pytest.approx(fitted.model.p_horizon[states], abs=1e-3)
    assert max(live) > 0.9


def test_new_conditions_on_an_old_session_give_what_recording_with_them_gives(study, tmp_path):
    frontal = saved(fit(study, conditions="frontal"), tmp_path / "frontal.json")
    old = drive(tmp_path / "old", [STUCK])
    new = drive(tmp_path / "new", [STUCK], changes={"risk_model": str(frontal)})
    (again,), (logged,) = (
        session_trajectories(session, "1", load_conditions("frontal")) for session in (old, new)
    )
    assert again[:2] == logged[:2]
    assert 32 in again.states
    with pytest.raises(InputError, match=r"new: its conditions, 'frontal', differ.*--conditions"):
        fit(old.folder, new.folder)


def test_accident_of_a_kind_not_listed_just_ends_the_record(study, tmp_path):
    text = (
        locate("conditions", "crossing").read_text().replace('"crossing_collision"', '"derailment"')
    )
    (tmp_path / "c.toml").write_text(text)
    session = railsim.open_session(study / "0-blocked")
    first, *_ = session_trajectories(session, "1", load_conditions(tmp_path / "c.toml"))
    (accident,) = session.rows("1", "accident")
    assert first.times_s[-1] == accident.time_s
    assert int(first.states[-1]) & 0b1000011 == 0b1000010  # Still close to the vehicle.
    assert fit(study, conditions=str(tmp_path / "c.toml")).model.failure_count == 0


def test_copy_of_a_session_is_counted_once(study, tmp_path):
    shutil.copytree(study / "0-blocked", tmp_path / "copy")
    gathering = Gathering([study, tmp_path], Choices())
    assert gathering.count(lambda _: None).model.failure_count == 3
    assert gathering.notes == ["copy has been counted already, and is left out."]


def test_table_as_a_spreadsheet_saves_it_gives_the_same_model(tmp_path):
    (tmp_path / "a.csv").write_text("id,time,state\na,0,0\nb,0,0\na,2.5,1\nb,4.5,2\na,9,2\n")
    text = "Trial 1\r\nState;Time;ID\r\n0;0;a\r\n0;0;b\r\n\r\n1;2,5;a\r\n2;4,5;b\r\n2;9;a\r\n"
    (tmp_path / "b.csv").write_text(text, "utf-16", newline="")
    for name in ("a.csv", "b.csv"):
        assert fit(tmp_path / name, failures=[2]).model.mttf_s == pytest.approx([7.5, 7, 0])


def test_participant_column_groups_the_trajectories(tmp_path):
    rows = [f"{n},p{n % 2},{time},{time // 5}" for n in range(6) for time in (0, 5)]
    (tmp_path / "t.csv").write_text("\n".join(["id,participant,time,state", *rows]))
    assert fit(tmp_path / "t.csv", failures=[1]).model.counts.groups == ["p0", "p1"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,time,state\na,0,0\nb,1,0\na,5,1\na,4,0", "line 5: time runs backwards, from 5 to 4"),
        ("time,state\n0,0\nNaN,1", "line 3, column time"),
        ("time,state\n0,0\n1,0.5", "line 3: the state is 0.5"),
        ("id,time,state\na,0,0\n,1,1", "line 3, column id"),
        ("time,status\n0,0", "state"),
        ("time,state\n", "no rows"),
    ],
)
def test_unsound_table_is_refused_by_line(tmp_path, text, message):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(InputError, match=f"t.csv.*{message}"):
        fit(tmp_path / "t.csv", failures=[9])


def test_options_that_disagree_with_the_inputs_are_refused(study, tmp_path):
    model = saved(fit(study), tmp_path / "m.json")
    (tmp_path / "t.csv").write_text("time,state\n0,0\n5,1")
    for inputs, choices, message in [
        ([model], {"slice_s": 2.0}, "slices of 1 s, not 2 s"),
        ([model], {"conditions": "frontal"}, "other conditions"),
        ([study], {"failures": [5]}, r"fail in \[128\]"),
        ([study], {"slice_s": 0.0}, "the slice must be"),
        ([tmp_path / "t.csv"], {}, "--failure STATE"),
        ([locate("models", "published")], {}, "no counts"),
    ]:
        with pytest.raises(InputError, match=message):
            fit(*inputs, **choices)


def test_model_from_a_newer_railsim_is_refused_by_name(tmp_path):
    (tmp_path / "m.json").write_text(json.dumps({"format": 2}))
    with pytest.raises(InputError, match="format 2, from a newer railsim"):
        load_model(tmp_path / "m.json")


def test_model_is_never_saved_over_data(study, here, tmp_path):
    (tmp_path / "notes.json").write_text("{}")
    session = study / "0-clear"
    files = [session / name for name in ("inputs/model.json", "train-1.tsv", "session.json")]
    for path in [*files, "notes.json"]:
        with pytest.raises(InputError, match=r"recorded session|not a model"):
            here(f"risk fit {session} --out {path}")


def test_published_model_is_the_reports_table_as_printed(reference):
    with (reference / "published" / "risk-function.csv").open() as file:
        printed = {int(row["state"]): float(row["risk_per_s"]) for row in csv.DictReader(file)}
    table = load_model("published").table
    assert {state: figures.risk for state, figures in table.states.items()} == printed
    close_and_stuck = [state for state in range(64, 128) if state & 3 == 2]
    assert [s for s in close_and_stuck if table.of(s).observed] == [66, 70, 78, 98, 114]
    assert table.horizon_s is None
    assert np.isclose(table.of(65).risk, 3.670344e-03)


def test_sessions_that_a_model_has_seen_are_not_held_out_from_it(study):
    seen = fit(study / "0-blocked", horizon_s=20).to_file()
    held_out = fit(study, held_out_from=seen).model
    assert (held_out.failure_count, held_out.horizon_s) == (2, 20)
