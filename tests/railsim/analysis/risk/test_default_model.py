import json

import pytest

from railsim.analysis.risk.fitted import Fitted
from railsim.cli.default_model import simulate_study
from railsim.engine.session.model_file import load_model, read_model_file


def test_shipped_model_follows_from_its_own_counts():
    saved = read_model_file("simulated")
    again = Fitted.from_file(saved).to_file()
    assert saved.fitted_on == again.fitted_on == "96 sessions of simulated drivers"
    for field in ("risk", "p_horizon", "p_step", "observed"):
        stored, solved = ([getattr(row, field) for row in each.states] for each in (saved, again))
        assert stored == pytest.approx(solved, rel=1e-9)


@pytest.mark.parametrize("mode", [0, 16, 48])
def test_gauge_rises_as_a_stuck_vehicle_comes_nearer(mode):
    table = load_model("simulated").table
    clear, far, medium, close = (table.of(mode + state) for state in (1, 65, 67, 66))
    assert all(each.observed for each in (clear, far, medium, close))
    assert clear.p_horizon < far.p_horizon < 0.1 < medium.p_horizon < close.p_horizon


@pytest.mark.slow
def test_p_horizon_beats_both_rivals_on_sessions_that_the_fit_never_saw(cli, tmp_path):
    simulate_study(tmp_path, first_seed=1, sessions=1)
    done = cli("risk", "validate", tmp_path, "--model", "simulated", "--json", status=1)
    found = json.loads(done.stdout)["forecasts"]
    assert found["folds"] == 0 < found["observed_failures"]
    assert found["brier"] < min(found["brier_base_rate"], found["brier_inverse_mttf"])
