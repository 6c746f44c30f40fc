import numpy as np
import pytest

from libfiles.errors import InputError
from librail.journey import fastest_runs, whole_line
from librail.least_energy import least_energy_run, least_energy_runs
from librail.units import JOULES_PER_KWH
from pathnet import build_route, load_stock
from tests.cabs import inputs_for


@pytest.fixture(scope="module")
def valley():
    inputs = inputs_for()
    return inputs.plan.trains[0].stock, whole_line(inputs.network)


def totals(runs):
    return sum(run.time_s[-1] for run in runs), sum(run.energy_j[-1] for run in runs)


@pytest.mark.filterwarnings("ignore::pathnet.databases.AssumptionWarning")
def test_published_optimum_is_met(reference):
    stock = load_stock(reference / "ttobench" / "optimum-train.json")
    network = build_route(reference / "ttobench" / "00_var_speed_limit_100.json", stock).network
    time_s, energy_j = totals(least_energy_runs(stock, whole_line(network), 1541.0))
    assert time_s == pytest.approx(1541, abs=2)
    assert 436 <= energy_j / JOULES_PER_KWH <= 451


def test_more_time_takes_less_energy_and_is_kept(valley):
    fastest_s, energy_j = totals(fastest_runs(*valley))
    for slack in (1.02, 1.15, 2.0):
        before_j = energy_j
        time_s, energy_j = totals(least_energy_runs(*valley, slack * fastest_s))
        assert time_s == pytest.approx(slack * fastest_s, abs=0.1)
        assert energy_j < before_j


def test_curve_keeps_within_the_limits_and_the_planned_braking_rate(valley):
    fastest = fastest_runs(*valley)
    for run, bound in zip(
        least_energy_runs(*valley, 1.1 * totals(fastest)[0]), fastest, strict=True
    ):
        speed_ms = np.array(run.speed_ms)
        assert (speed_ms <= np.interp(run.position_m, bound.position_m, bound.speed_ms) + 0.3).all()
        assert (np.diff(speed_ms**2) / np.diff(run.position_m) / 2).min() >= -0.501
        assert speed_ms[0] == speed_ms[-1] == 0


@pytest.mark.parametrize("time_s", [600.0, -1.0, 1e9, float("inf"), float("nan")])
def test_time_that_cannot_be_kept_is_refused_with_the_fastest(valley, time_s):
    with pytest.raises(InputError, match="the fastest run takes"):
        least_energy_runs(*valley, time_s)


@pytest.mark.parametrize("time_s", [100.0, -50.0])
def test_train_too_late_to_keep_time_gets_the_fastest_run(valley, time_s):
    stock, journey = valley
    run = least_energy_run(stock, journey.course, 0.0, journey.calls[1].position_m, 0.0, time_s)
    assert run.time_s[-1] == pytest.approx(fastest_runs(*valley)[0].time_s[-1], rel=0.003)
