"""railsim driver fit."""

import json
import math
import shutil
from pathlib import Path
from random import Random
from statistics import mean

import numpy as np
import pytest
import tomlkit

import railsim
from benchmarks.bench_driver import READ_OFF, is_covered, recovery
from libdb.settings import DriverParameters
from libfiles.reading import load
from libfiles.shipped import locate
from librail.random_streams import varied
from railsim import Action, Command
from railsim.analysis.driver import skew
from railsim.analysis.driver.estimate import of_events, of_trials
from railsim.analysis.driver.fitting import fit_driver, values_of
from railsim.analysis.driver.reactions import Reaction, fit_reactions
from railsim.engine.session.folder import open_folder

TYPICAL = load(locate("drivers", "typical"), DriverParameters)
RELEASED = Path(__file__).resolve().parents[3] / "released"
HIDDEN = {
    "reaction_s": 0.8,
    "spread_between_drivers": 0,
    "lapses_per_hour": 40,
    "lapse_s": 4,
    "distractions_per_hour": 40,
    "distraction_s": 5,
    "panel_glance_every_s": 3,
    "notice_failure_chance": 0.7,
}
TAKEOVERS = [{"action": "request_takeover", "at_s": 10 + 12 * n} for n in range(35)]


class Person:
    """Takes over after a log-normal time, and then hands back."""

    def __init__(self, median_s):
        self.chance, self.median_s, self.due_s = Random(1), median_s, None

    def __call__(self, outlook):
        if outlook.acknowledge_due:
            return Command(Action.ACKNOWLEDGE)
        if outlook.takeover_s is None:
            self.due_s = None
            return None if outlook.mode == "autopilot" else Command(Action.MODE, 0, "autopilot")
        self.due_s = self.due_s or outlook.time_s + self.median_s * math.exp(
            self.chance.gauss(0, 0.35)
        )
        return Command(Action.MODE, 0, "manual") if outlook.time_s > self.due_s - 0.1 else None


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("simulated")
    (folder / "hidden.toml").write_text(tomlkit.dumps(TYPICAL.model_dump(mode="json") | HIDDEN))
    changes = {
        "simulated_driver": str(folder / "hidden.toml"),
        "failures": {"per_hour": {"motor": 60}},
    }
    railsim.simulate("shuttle", seed=1, duration_s=1800, changes=changes, out=folder / "s")
    return folder / "s"


@pytest.fixture(scope="module")
def person(tmp_path_factory):
    folder = tmp_path_factory.mktemp("person") / "s"
    changes = {"events": TAKEOVERS, "crossings": {"stuck_chance": 0, "runner_chance": 0}}
    railsim.simulate("shuttle", driver=Person(2.0), duration_s=440, changes=changes, out=folder)
    open_folder(folder).update(driver="human", drivers={"101": "human"})
    return folder


def by_name(folders):
    return {each.name: each for each in fit_driver(folders, TYPICAL).parameters}


def test_it_recovers_a_hidden_driver_and_writes_a_file_that_drives(cli, simulated, tmp_path):
    out = tmp_path / "ours.toml"
    result = json.loads(cli("driver", "fit", simulated, "--out", out, "--json").stdout)
    found = {each["name"]: each for each in result["parameters"]}
    assert values_of(load(out, DriverParameters)) == {n: each["value"] for n, each in found.items()}
    for name in set(HIDDEN) - {"spread_between_drivers", "reaction_s"}:
        low, high = found[name]["interval"]
        assert found[name]["fitted"] and low <= found[name]["value"] <= high
        assert found[name]["value"] == pytest.approx(HIDDEN[name], abs=high - low)
    assert not found["spread_between_drivers"]["fitted"]
    assert "Fitted to simulated drivers" in out.read_text()
    railsim.Simulation(changes={"simulated_driver": str(out)}).advance(5)


def test_a_person_s_reaction_comes_from_alarms_and_the_rest_is_kept(person):
    found = by_name([person])
    reaction = found["reaction_s"]
    assert reaction.observations >= 30 and is_covered(2.0, reaction)
    assert (
        0.75 * reaction.value < reaction.interval[0] < reaction.interval[1] < 1.25 * reaction.value
    )
    assert found["lapse_s"][1:4] == (TYPICAL.lapse_s, None, False)


def test_it_says_what_the_data_cannot_tell_and_keeps_the_base_s_values(cli, person, tmp_path):
    base, out = tmp_path / "base.toml", tmp_path / "ours.toml"
    base.write_text(tomlkit.dumps(TYPICAL.model_dump(mode="json") | {"lapse_s": 33}))
    said = cli("driver", "fit", person, "--base", base, "--out", out).stdout
    assert "Fitted to people" in said and "The data cannot tell these" in said
    assert "the figures are that driver's own" in said
    assert load(out, DriverParameters).lapse_s == 33


def test_people_are_not_mixed_with_programs_and_a_copy_counts_once(person, simulated, tmp_path):
    copy = shutil.copytree(person, tmp_path / "copy")
    fit = fit_driver([person, copy, simulated], TYPICAL)
    assert fit.parameters == fit_driver([person], TYPICAL).parameters
    assert (fit.who, fit.drives) == ("people", 1)
    assert sum(note.startswith("Left out") for note in fit.notes) == 2


def test_it_reads_sessions_of_the_first_release():
    found = by_name([RELEASED / "0.1.0-recordings" / "sessions" / "hazards"])
    assert found["reaction_s"].fitted and not found["panel_glance_every_s"].fitted
    assert (
        fit_driver([RELEASED / "0.1.0-recordings" / "sessions" / "live"], TYPICAL).who == "people"
    )


def test_bad_input_gets_a_message(cli, person, tmp_path):
    def refusal(*arguments, out=tmp_path / "ours.toml"):
        return cli("driver", "fit", *arguments, "--out", out, status=2).stderr

    assert "there is no such folder" in refusal(tmp_path / "absent")
    autopilot = RELEASED / "0.1.0-recordings" / "sessions" / "short-warning"
    assert "only the autopilot drove" in refusal(autopilot)
    assert "must end in .toml" in refusal(person, out=tmp_path / "ours.json")
    assert "never overwritten" in refusal(person, out=person / "inputs" / "ours.toml")
    log = shutil.copytree(person, tmp_path / "damaged") / "train-101.tsv"
    log.write_text(log.read_text().replace("kind=takeover", "kind=takeovex", 1))
    assert "train-101.tsv" in refusal(log.parent)
    assert not (tmp_path / "ours.toml").exists()


def test_the_law_of_times_is_the_driver_s():
    chance = Random(1)
    draws = np.array([varied(chance, 1.0) for _ in range(40_000)])
    for length in (0.6, 1.0, 2.0):
        assert skew.share_below(length) == pytest.approx(np.mean(draws < length), abs=0.01)
        pairs = np.mean(draws[::2] + draws[1::2] < 2 * length)
        assert skew.share_of_pairs_below(2 * length) == pytest.approx(pairs, abs=0.01)


@pytest.mark.parametrize("drivers", [1, 6])
def test_thirty_responses_of_people_give_the_reaction_time_within_a_quarter(drivers):
    chance, hits, widths = Random(drivers), [], []
    for _ in range(40):
        own_s = [1.5 * chance.uniform(0.85, 1.15) for _ in range(drivers)] if drivers > 1 else [1.5]
        fit = fit_reactions({
            str(n): [Reaction(varied(chance, each), False) for _ in range(30 // drivers)]
            for n, each in enumerate(own_s)
        }).typical  # fmt: skip
        hits.append(fit.interval[0] <= 1.5 <= fit.interval[1])
        widths.append(fit.interval[1] / fit.value - 1)
    assert mean(hits) >= 0.85 and np.median(widths) < 0.25


def test_a_few_events_tell_a_rate_only_if_they_rule_out_the_base():
    assert of_events(0, 10.0, "", base=0.1).value is None
    assert of_events(0, 10.0, "", base=1.0).value < 0.1
    assert of_trials([(False, 1.0)] * 20, "trial", base=0.02).interval[0] == 0


@pytest.mark.slow
def test_twelve_hours_give_hidden_parameters_within_their_intervals(tmp_path_factory):
    pairs = [pair for n in range(6) for pair in recovery(n, tmp_path_factory.mktemp("set"))]
    hits = [
        is_covered(truth, each) for truth, each in pairs if each.fitted and each.name != READ_OFF
    ]
    assert len(hits) > 70 and mean(hits) > 0.87
    for _, each in pairs:
        if each.name == "reaction_s":
            assert each.interval == pytest.approx((each.value, each.value), rel=0.3)
