import json

import pytest

from railsim.risk import load_model


def test_fit_prints_the_reference_figures_for_nafld(cli, reference):
    done = cli("risk", "fit", reference / "markov" / "nafld.csv", "--failure", 8, "--json")
    result = json.loads(done.stdout)
    assert (result["slices"], result["failures"]) == (42_303_629, 1364)
    first = result["states"][0]
    assert first["mttf_s"] == pytest.approx(23865.18, abs=0.005)
    assert (
        first["risk_interval"][0] < first["risk"] == 1 / first["mttf_s"] < first["risk_interval"][1]
    )


def test_validate_fails_ebmt3_in_plain_words(cli, reference):
    table = reference / "markov" / "ebmt3.csv"
    said = " ".join(
        cli("risk", "validate", table, "--failure", 2, "--horizon", 365, status=1).stdout.split()
    )
    assert "15.9% of trajectories failed, against 28.3%" in said
    assert "The Markov assumption does not suit these data" in said


def test_fit_saves_a_model_that_says_what_it_was_fitted_on(cli, study, tmp_path):
    done = cli("risk", "fit", study, "--resamples", 10, "--out", tmp_path / "m.json")
    assert "crossing close, autopilot, vehicle stuck" in done.stdout
    assert load_model(tmp_path / "m.json").fitted_on == "6 sessions on the autopilot"


def test_with_no_accident_mean_times_are_null_and_the_bound_is_said(cli, study):
    done = cli("risk", "fit", study / "0-clear", "--json")
    assert "no accident" in done.stderr
    assert {(row["mttf_s"], row["risk"]) for row in json.loads(done.stdout)["states"]} == {
        (None, 0)
    }


def test_causes_tell_each_accident_in_words(cli, study):
    result = json.loads(cli("risk", "causes", study, "--tree", 113, "--json").stdout)
    assert len(result["accidents"]) == result["smallest_sets"][0]["accidents"] == 3
    assert result["smallest_sets"][0]["conditions"] == "crossing close + autopilot + vehicle stuck"
    chain = result["accidents"][0]["chain"]
    assert chain.index("vehicle stuck (on)") < chain.index("crossing collision at 0 s")
    assert result["tree"]["branches"][0]["state"] == 115
