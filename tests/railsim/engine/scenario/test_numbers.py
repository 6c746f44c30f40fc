"""Every number in every file that users write, at each extreme."""

import json
import math
from contextlib import suppress
from pathlib import Path

import pytest
import tomlkit

from libdb.plan import Plan
from libfiles.errors import InputError
from libfiles.reading import validate
from libfiles.reading.schema import key_path
from railsim import simulate
from railsim.analysis.scoring import score_session
from railsim.engine.scenario.schema import ScenarioFile
from tests.numeric_fields import number_keys, numeric_field_names, replaced, sample_files

FILES = sample_files()
STORED_PLAN = Path(__file__).parents[3] / "released/0.1.0/session/inputs/plan.json"


@pytest.mark.parametrize("stem", FILES)
def test_the_samples_have_every_numeric_field(stem):
    model, data = FILES[stem]
    validate(data, model, stem)
    sampled = {key for keys in number_keys(data) for key in keys}
    # These two cannot stand beside others that the samples have, or are not written as numbers.
    assert set(numeric_field_names(model)) - sampled <= {"start_time", "at_s"}


@pytest.mark.parametrize("stem", FILES)
def test_a_number_near_or_past_overflow_is_refused_at_its_place(stem):
    model, data = FILES[stem]
    for keys in number_keys(data):
        for value in (1e308, -1e308, "1e308", 10**400, math.inf, math.nan):
            with pytest.raises(InputError) as refusal:
                validate(replaced(data, keys, value), model, stem)
            # A rule over several keys is given at the table that holds them.
            place = refusal.value.place.removeprefix(stem).removeprefix(", ")
            assert key_path(keys).startswith(place), (keys, value)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"sample_s": 1e308}, r"sample_s: found 1e\+308, expected a size of 1e\+100 or less"),
        ({"link_timeout_s": 0.02}, "link_timeout_s: found 0.02, expected 0.1 s or more"),
        ({"view": {"screen_width_m": 5e-324, "viewing_distance_m": 1}}, "view: screen_width_m"),
    ],
)
def test_a_number_that_would_stop_a_session_says_what_is_expected(data, message):
    with pytest.raises(InputError, match=message):
        validate(data, ScenarioFile, "scenario")


def test_a_stored_plan_opens_with_numbers_that_a_scenario_may_not_have():
    plan = json.loads(STORED_PLAN.read_text("utf-8"))
    plan["settings"]["link_timeout_s"] = 0.01
    plan["settings"]["protection"]["derailment_ms2"] = plan["simulated_driver"]["lapse_s"] = 1e308
    opened = validate(plan, Plan, "plan")
    assert (opened.settings.link_timeout_s, opened.simulated_driver.lapse_s) == (0.01, 1e308)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("stem", ["scenario", "driver", "signalling"])
def test_a_session_runs_on_the_most_extreme_numbers_that_are_accepted(stem, tmp_path):
    for name, (_, data) in FILES.items():
        (tmp_path / f"{name}.toml").write_text(tomlkit.dumps(data), "utf-8")
    scores = []
    for keys in number_keys(FILES[stem][1]):
        for value in (1e100, 5e-324):
            changed = replaced(FILES[stem][1], keys, value)
            (tmp_path / f"{stem}.toml").write_text(tomlkit.dumps(changed), "utf-8")
            with suppress(InputError):
                out = tmp_path / f"{key_path(keys)} {value}"
                scores.append(
                    score_session(simulate(tmp_path / "scenario.toml", duration_s=20, out=out))
                )
    assert scores
