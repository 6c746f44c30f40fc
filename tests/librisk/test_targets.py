import pytest
from scipy.stats import binomtest, poisson

from librisk import DataError, TargetInputs, safety_targets
from librisk.exact import rate_interval, share_interval
from librisk.targets import assess, severity_shares


def test_table_2_follows_from_the_costs():
    assert [round(100 * share, 2) for share in severity_shares()] == [0.09, 0.92, 5.23, 93.76]


@pytest.mark.parametrize(("fatalities", "lowest"), [(1, -8), (10, -9)])
def test_tables_5_and_6_follow_from_their_inputs(fatalities, lowest):
    targets = safety_targets(TargetInputs(fatalities))
    printed = [(f"{each.low_per_h:.0e}", f"{each.high_per_h:.0e}") for each in targets]
    assert printed == [(f"1e{n:03}", f"1e{n + 1:03}") for n in range(lowest, lowest + 4)]


@pytest.mark.parametrize(("events", "trials"), [(0, 10), (3, 40), (12, 12)])
def test_share_interval_is_clopper_and_pearsons(events, trials):
    assert share_interval(events, trials) == pytest.approx(
        binomtest(events, trials).proportion_ci()
    )


def test_rate_interval_leaves_two_and_a_half_percent_in_each_tail():
    low, high = rate_interval(4, 50.0)
    assert (poisson.sf(3, low * 50), poisson.cdf(4, high * 50)) == pytest.approx((0.025, 0.025))
    assert rate_interval(0, 1.0) == pytest.approx((0, 3.6889), abs=1e-4)


@pytest.mark.parametrize(
    ("events", "trials", "category", "rival"),
    [
        (30, 40, "uncontrollable", None),
        (0, 35, "uncontrollable", "difficult-to-control"),
        (0, 36, "difficult-to-control", "debilitating"),
        (40, 1000, "difficult-to-control", None),
        (0, 368, "debilitating", "distracting"),
        (0, 4000, "distracting", None),
    ],
)
def test_category_is_the_one_that_the_upper_bound_supports(events, trials, category, rival):
    found = assess(events, trials, safety_targets())
    assert (found.target.category, found.rival) == (category, rival)


def test_more_trials_are_just_enough_to_tell_two_categories_apart():
    targets = safety_targets()
    assert assess(0, 10, targets).more_trials == 26
    assert 0 < assess(2, 10, targets).more_trials < 60
    assert assess(1, 10, targets).more_trials is None


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        (TargetInputs(fatal_share=1.5), "fatal_share"),
        (TargetInputs(fatalities=0), "fatalities"),
        (TargetInputs(chances=(1, 0.1, -0.01, 0.001)), "debilitating"),
        (TargetInputs(chances=(1, 0.1, 0.2, 0.001)), "below that of the graver"),
    ],
)
def test_mistake_is_named(inputs, message):
    with pytest.raises(DataError, match=message):
        safety_targets(inputs)
