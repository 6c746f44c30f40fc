"""Factors, fixed orders and trials."""

import hashlib
import json
from collections import Counter

import pandas as pd
import pytest

from libfiles.errors import InputError
from railsim import simulate
from railsim.study.design import whole_plan
from railsim.study.loading import load_study
from tests.railsim.study.studies import TWO_CONDITIONS, study_of, write_study

MIXED = """
[factors.aid.levels]
none = { cab.aid = "basic" }
preview = { cab.aid = "preview", instructions = "Look ahead." }
[factors.weather]
between = true
levels.dry = {}
levels.fog = { weather.kind = "fog", instructions = "It is foggy." }
"""
TRIALS = """
changes.events = [{ name = "car", action = "stick_vehicle", target = "Lane", at_s = 5 }]
[[trials]]
name = "late"
repeats = 3
changes.events.car.at_s = 9
[[trials]]
name = "clear"
repeats = 2
catch = true
"""
LASTING = "[factors.stay.levels]\nshort.events.car.for_s = 2\nlong.events.car.for_s = 8\n"
# The SHA-256 of what `study plan NAME --participants 13 --json` prints in release 0.1.0.
RELEASED = {
    "automation": "51065bb905df557c7b4d8244ab8cc135fda74962e4dd8c4a14f79cfee45a1be8",
    "aiding": "50904a3d8c867ad9bdba0372802a1e7258f5a2aba478194641d362b7135ec0d3",
    "feedback": "125b8416b1d7ea1d17ef9b6cb252a4c0a4c6d8fc6e3cec9709e2bc78e7bda4fd",
}


def orders_of(study, participants):
    plans = whole_plan(study.file, participants).values()
    return [[slot.condition.name for slot in slots] for slots in plans]


@pytest.mark.parametrize("name", RELEASED)
def test_the_studies_of_the_first_release_give_the_orders_and_seeds_that_it_gave(answer, name):
    printed = json.dumps(answer(f"study plan {name} --participants 13")) + "\n"
    assert hashlib.sha256(printed.encode()).hexdigest() == RELEASED[name]


def test_a_mixed_design_balances_the_orders_within_each_group(tmp_path):
    study = study_of(tmp_path, "", MIXED)
    assert orders_of(study, 4) == [
        ["none+dry", "preview+dry"], ["none+fog", "preview+fog"],
        ["preview+dry", "none+dry"], ["preview+fog", "none+fog"],
    ]  # fmt: skip
    slot = whole_plan(study.file, 4)["p04"][0]
    settings, record = study.inputs_for(slot).plan.settings, study.record_for(slot)
    assert (settings.cab.aid, settings.weather.kind) == ("preview", "fog")
    assert slot.condition.instructions == ["Look ahead.", "It is foggy."]
    assert (record.design, record.levels) == ("mixed", {"aid": "preview", "weather": "fog"})


def test_factors_that_are_all_within_or_all_between_are_crossed_alike(tmp_path):
    within = orders_of(study_of(tmp_path, "", MIXED.replace("true", "false")), 4)
    assert all(len(set(place)) == 4 for place in zip(*within, strict=True))
    between = MIXED.replace(
        "[factors.aid.levels]", "[factors.aid]\nbetween = true\n[factors.aid.levels]"
    )
    assert sorted(orders_of(study_of(tmp_path, "", between), 4)) == [[n] for n in sorted(within[0])]


def test_a_fixed_order_is_everyones(tmp_path):
    assert orders_of(study_of(tmp_path, 'order = "fixed"'), 3) == [["off", "on"]] * 3


def test_each_condition_is_every_trial_shuffled_with_seeds_of_their_own(tmp_path):
    study = study_of(tmp_path, TRIALS, LASTING)
    plans = whole_plan(study.file, 6)
    blocks = [
        tuple(s.trial.name for s in slots[n : n + 5]) for slots in plans.values() for n in (0, 5)
    ]
    assert all(Counter(block) == {"late": 3, "clear": 2} for block in blocks)
    assert len(set(blocks)) > 4 and plans == whole_plan(study.file, 6)
    assert len({slot.seed for slots in plans.values() for slot in slots}) == 60
    assert [slot.number for slot in plans["p01"] if slot.opens or slot.closes] == [1, 5, 6, 10]
    cues = {
        name: [(c.at_s, c.value) for c in each.plan.cues] for name, each in study.inputs.items()
    }
    assert cues == {
        "short, late": [(9, 2)],
        "short, clear": [],
        "long, late": [(9, 8)],
        "long, clear": [],
    }


def test_a_task_is_given_to_the_conditions_or_levels_that_it_names(tmp_path):
    tasks = 'tasks = [{ kind = "drt" }, { kind = "nback", conditions = ["fog", "none+dry"] }]'
    inputs = study_of(tmp_path, tasks, MIXED).inputs
    kinds = {name: len(each.plan.settings.tasks) for name, each in inputs.items()}
    assert kinds == {"none+dry": 2, "none+fog": 2, "preview+dry": 1, "preview+fog": 2}


OWN = "[probes]\nat_s = [5]\n[probes.own.slope]\ntext = 'Slope?'\n"


@pytest.mark.parametrize(
    ("keys", "design", "culprit", "words"),
    [
        ("", MIXED.replace('"fog",', '"fogg",'), "fogg", "Did you mean 'fog'"),
        ("", MIXED + 'levels.ice = { cab.aid = "advisor" }', "ice", "factor aid sets cab.aid too"),
        ("", MIXED + "levels.ice.changes.dwell_s = 1", "ice", "Leave out `changes.`"),
        ("", MIXED + "levels.ice.instructions = [[]]", "ice", "expected text"),
        ("", "[factors.one]\nlevels.only = {}", "only", "at least 2"),
        ("", MIXED + TWO_CONDITIONS, "factors", "not both"),
        ('design = "within"', MIXED, "design", "make this design mixed"),
        (
            TRIALS,
            LASTING.replace("long.events.car", "long.events.cra"),
            "cra",
            "Did you mean 'car'",
        ),
        (TRIALS.replace("at_s = 9", "at_s = -9"), LASTING, "-9", "0"),
        (TRIALS.replace('"clear"', '"Late"'), LASTING, "Late", "another trial"),
        (
            '[[tasks]]\nkind = "drt"\nconditions = ["of"]',
            TWO_CONDITIONS,
            '"of"',
            "Did you mean 'off'",
        ),
        ('[[tasks]]\nkind = "drt"\nfrom_s = 30', TWO_CONDITIONS, "from_s", "not within the 20 s"),
        ('[[tasks]]\nkind = "nback"\nm = 2', TWO_CONDITIONS, "m = 2", "unknown key"),
        ('[[tasks]]\nkind = "pvt"', TWO_CONDITIONS, "[[tasks]]", "when: this is required"),
        ('role = "dispatcher"\n[[tasks]]\nkind = "drt"', TWO_CONDITIONS, "tasks", "for a driver"),
        (
            '[[tasks]]\nkind = "nback"\nmodality = "auditory"\nsounds = ["a.wav", "b.wav"]',
            TWO_CONDITIONS,
            "a.wav",
            "no such file",
        ),
        ('[ratings]\nduring = ["sleepiness"]', TWO_CONDITIONS, "during", "every_s or at_s"),
        (
            '[ratings]\nduring = [{ scale = "sleepiness", every_s = 60 }]',
            TWO_CONDITIONS,
            "during",
            "not within",
        ),
        (
            '[ratings]\nend = [{ scale = "comments", conditions = ["on"] }]',
            TWO_CONDITIONS,
            "end",
            "no condition",
        ),
        (
            OWN + 'signal = "gradient"\ntolerance = 1',
            TWO_CONDITIONS,
            "gradient",
            "'gradient_permille'",
        ),
        (OWN + 'signal = "grip"', TWO_CONDITIONS, "own.slope", "either tolerance, or labels"),
        ('analysis.measures = ["energy"]', TWO_CONDITIONS, "energy", "Did you mean 'energy_kwh'"),
        ('analysis.locked = [{ event = "take_over" }]', TWO_CONDITIONS, "take_over", "'takeover'"),
        ('words = "gone.toml"', TWO_CONDITIONS, "gone", "no such file"),
    ],
)
def test_a_mistake_is_reported_with_its_line(tmp_path, keys, design, culprit, words):
    path = write_study(tmp_path, keys, design)
    line = next(n for n, text in enumerate(path.read_text().split("\n"), 1) if culprit in text)
    with pytest.raises(InputError) as caught:
        load_study(path)
    assert caught.value.place.startswith(f"{path}, line {line},")
    assert words in str(caught.value)


def test_every_table_has_the_design_even_if_the_first_session_is_of_no_study(here):
    simulate("open-line", duration_s=1, out="all/alone")
    here("study pilot takeover --participants 1 --duration 22 --jobs 1 --out all/pilot")
    here("export all --csv tables")
    samples, takeovers = (pd.read_csv(f"tables/{name}.csv") for name in ("samples", "takeovers"))
    assert samples["session"][0] == "alone" and samples["trial"].nunique() == 3
    takeovers = takeovers.query("counts")
    assert Counter(takeovers["factor_warning"]) == {"short": 2, "long": 2}
    assert list(takeovers["condition"]) == [f"{each}+off" for each in takeovers["factor_warning"]]
