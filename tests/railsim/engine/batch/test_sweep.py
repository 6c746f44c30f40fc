import csv
import json
import re
import shutil
from pathlib import Path

import pytest
from scipy.stats import chi2

import railsim
from libfiles.errors import InputError
from libfiles.shipped import shipped
from railsim.cli.output_guard import guard_output
from railsim.engine.batch.conditions import Sweep, sweep_warnings
from railsim.engine.batch.local import record
from railsim.engine.batch.running import run_batches
from railsim.engine.batch.sweep_folder import claim_sweep
from railsim.engine.session.folder import find_sessions
from railsim.engine.session.labels import Labels
from tests.railsim.engine.batch.batches import contents

ONE_TRAIN = """
duration_s = 4
[[trains]]
id = "101"
driver = "human"
calls = ["Aldermoor", "Brookfield"]
"""
CRASH = """
[[events]]
action = "stick_vehicle"
target = "Mill Lane"
within_m = 30
"""


@pytest.fixture
def sweep(here, capsys):
    Path("one.toml").write_text(ONE_TRAIN)

    def run(options, sessions=1, out="out"):
        here(f"batch one.toml --sessions {sessions} --jobs 1 --out {out} {options}")
        return capsys.readouterr()

    return run


def claim(out, *varied):
    sweep = Sweep("one.toml", varied)
    return claim_sweep(Path(out), sweep, sweep.conditions())[0]


def test_every_combination_gets_the_same_seeds_and_its_own_label(sweep):
    shown = sweep("--vary weather.kind=dry,fog --vary protection.atp=true,false", sessions=2).out
    sessions = [railsim.open_session(path) for path in find_sessions(["out"])]
    labels, found = Labels(sessions), set()
    for session in sessions:
        settings, meta = session.inputs.plan.settings, session.meta
        kind, atp = str(settings.weather.kind), str(settings.protection.atp).lower()
        assert meta.condition == f"weather.kind={kind}, protection.atp={atp}"
        assert labels.participant(session) == f"simulated-{meta.seed}"
        found.add((kind, atp, meta.seed))
    assert len(found) == 8
    assert {seed for _, _, seed in found} == {10_000_001, 10_000_002}
    assert re.search(r"^fog +false +2 +0.00222 +0 +0 +0 to 1,660 ", shown, re.MULTILINE)


def test_results_agree_with_the_sessions_in_json_and_csv(sweep):
    Path("one.toml").write_text(ONE_TRAIN + CRASH)
    result = json.loads(sweep("--vary 'events[1].within_m=30,2500' --duration 150 --json").out)
    with Path(result["table"]).open() as file:
        rows = list(csv.DictReader(file))
    assert [each["accidents"] for each in result["conditions"]] == [1, 0]
    assert (result["sessions"], result["accidents"]) == (2, 1)
    for each, row in zip(result["conditions"], rows, strict=True):
        session = railsim.open_session(Path("out", each["folder"], "one-10000001"))
        hours, count = session.simulated_s / 3600, each["accidents"]
        low = chi2.ppf(0.025, 2 * count) / 2 / hours if count else 0.0
        expected = [count / hours, low, chi2.ppf(0.975, 2 * count + 2) / 2 / hours]
        assert [each["per_hour"], *each["interval"]] == pytest.approx(expected)
        written = [float(row[key]) for key in ("per_hour", "per_hour_low", "per_hour_high")]
        assert written == pytest.approx(expected)
        energy_kwh = session.score()["trains"][0]["energy_kwh"]
        assert each["means"]["energy_kwh"] == float(row["mean_energy_kwh"]) == energy_kwh > 0
        assert row["events[1].within_m"] == str(each["values"]["events[1].within_m"])


def test_sweep_is_extended_however_its_keys_and_values_are_typed(sweep):
    sweep("--vary trains.101.margin=0.1 --vary dwell_s=30")
    first = contents(Path("out/01-0.1-30"))
    said = sweep("--vary dwell_s=40,30.0 --vary 'trains[1].margin=0.10'", sessions=2).err
    assert "Kept from an earlier run: 1 session." in said
    assert first.items() <= contents(Path("out/01-0.1-30")).items()
    added = railsim.open_session("out/02-0.1-40/one-10000002")
    assert added.meta.condition == "trains.101.margin=0.1, dwell_s=40"
    said = sweep("--vary dwell_s=40 --vary trains.101.margin=0.1").err
    assert "not in this table: (trains.101.margin=0.1, dwell_s=30)" in said


def test_conditions_share_one_queue_and_carry_on_after_an_interruption(sweep):
    def stopping(tasks):
        assert [(task.folder.path.name, task.seed % 10) for task in tasks] == [
            ("01-dry", 1), ("02-snow", 1), ("01-dry", 2), ("02-snow", 2),
        ]  # fmt: skip
        yield from map(record, tasks[:3])
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_batches(claim("out", "weather.kind=dry,snow"), 2, stopping)
    assert "3 sessions" in sweep("--vary weather.kind=dry,snow", 2).err
    sweep("--vary weather.kind=dry,snow", 2, out="whole")
    assert contents(Path("out")) == contents(Path("whole"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--vary weather.kind=dry,fgo", "^--vary weather.kind: .*Did you mean 'fog'"),
        ("--vary failures.per_hour.brak=1", "^--vary failures.per_hour.brak: .*mean 'brake'"),
        ("--vary weather.kind", "expected KEY=A,B,C"),
        ("--vary dwell_s=1,1.0", "^--vary dwell_s: the value 1 is given twice"),
        ("--vary trains.101.stock=ice3,ice4", "^--vary trains.101.stock: .*Did you mean 'ice3'"),
        ("--vary duration_s=5,6 --duration 4", "--duration sets this too"),
        ("--vary seed=5,6 --seed 4", "--seed sets this too"),
        ("--vary dwell_s=1,2 --duration -1", "^the duration"),
        (
            "--vary crossings.warning_s=30,20 --vary crossings.gate_travel_s=10,20",
            "with crossings.warning_s=20, crossings.gate_travel_s=20: the gates must be down",
        ),
        ("--vary route=valley,renamed.toml", "^--vary route: with route=renamed.toml: one.toml"),
        (" ".join(f"--vary {k}=1,2,3,4,5,6,7" for k in ["dwell_s"] * 5), "16,807 combinations"),
    ],
    ids=lambda each: each[:30],
)
def test_mistake_in_any_combination_is_refused_before_anything_is_written(sweep, options, message):
    route = shipped("routes")["valley"].read_text()
    Path("renamed.toml").write_text(route.replace("Brookfield", "Elsewhere"))
    with pytest.raises(InputError, match=message):
        sweep(options)
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--vary dwell_s=1", "a sweep over weather.kind"),
        ("--vary weather.kind=fog --vary dwell_s=1", "a sweep over weather.kind"),
        ("--vary weather.kind=fog --seed 2", "a sweep with seed 1"),
        ("--vary weather.kind=fog --duration 3", "a sweep with duration_s 4"),
        ("", "it holds a sweep"),
    ],
)
def test_folder_of_another_sweep_is_refused_and_left_alone(sweep, options, message):
    claim("out", "weather.kind=dry")
    before = contents(Path("out"))
    with pytest.raises(InputError, match=message):
        sweep(options)
    assert contents(Path("out")) == before


def test_sweep_is_not_extended_after_its_files_change(sweep):
    driver = Path(shutil.copy(shipped("drivers")["typical"], "own.toml"))
    sweep("--vary simulated_driver=own.toml")
    driver.write_text(re.sub(r"reaction_s = [\d.]+", "reaction_s = 9", driver.read_text()))
    with pytest.raises(InputError, match=r"01-own\.toml: it holds a batch with other inputs"):
        sweep("--vary simulated_driver=typical,own.toml")
    assert not Path("out/02-typical").exists()
    Path("one.toml").write_text("dwell_s = 5" + ONE_TRAIN)
    with pytest.raises(InputError, match="a sweep with other inputs"):
        sweep("--vary simulated_driver=typical")


def test_sweeps_and_plain_batches_stay_out_of_each_other(sweep):
    sweep("", out="plain")
    with pytest.raises(InputError, match="a batch without --vary"):
        sweep("--vary dwell_s=30", out="plain")
    sweep("--vary dwell_s=30")
    with pytest.raises(InputError, match="a batch with condition dwell_s=30"):
        sweep("", sessions=2, out="out/01-30")
    with pytest.raises(InputError, match="never overwritten"):
        guard_output(Path("out/sweep.json"))


def test_folder_names_are_short_safe_and_distinct_whatever_the_case(sweep):
    ids = ["con", "CON", "a.", "a", "x" * 60, "x" * 61]
    names = [folder.path.name for folder in claim("out", f"trains.101.id={','.join(ids)}")]
    assert names[:4] == ["01-con", "02-con", "03-a", "04-a"]
    assert names[4:] == ["05-" + "x" * 37, "06-" + "x" * 37]


def test_varied_driver_is_kept_and_changes_no_other_train():
    conditions = Sweep("demo", ["trains.101.driver=autopilot,simulated,human"]).conditions()
    found = [[(t.driver, t.manned) for t in each.inputs.plan.trains] for each in conditions]
    other = ("autopilot", False)
    assert found[:2] == [[("autopilot", True), other], [("simulated", True), other]]
    (warning,) = sweep_warnings(conditions)
    assert warning.endswith("any input: (trains.101.driver=simulated), (trains.101.driver=human).")
