"""A slice that is too long for the data, and options beyond all use."""

import re
import warnings

import numpy as np
import pytest

import librisk
from librisk.validation import forecasts

BRIEF = {"a": [(0, 1), (0.3, 2), (0.45, 3)], "b": [(0, 1), (0.2, 2), (0.4, 3)]}
LONG_STAYS = [(100.0 * number, number % 2) for number in range(9)]


def fit(data, slice_s=1.0):
    """The model, and the slice that it recommends if it finds this one too long."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        model = librisk.fit(data, [3], slice_s)
    found = re.search(r"too long.*A slice of (\S+) s", " ".join(str(w.message) for w in caught))
    return model, found and float(found[1])


@pytest.mark.parametrize(
    ("data", "state", "mttf_s"),
    [
        (BRIEF, 1, 0.425),
        ([[(0, 1), (1.4, 3)]] * 3, 1, 1.4),
        ([[(0, 1), (500, 2), (500.003, 3)]], 2, 0.003),
        ([[*LONG_STAYS, (900, 2), (900.3, 3)]] * 10, 2, 0.3),
    ],
    ids=["brief stays", "rounded down", "half are brief", "one brief state among long ones"],
)
def test_a_coarse_slice_is_warned_of_and_the_one_offered_gives_the_true_time(data, state, mttf_s):
    _, offered_s = fit(data)
    model, again = fit(data, offered_s)
    assert again is None
    assert model.mttf_s[model.index(state)] == pytest.approx(mttf_s, rel=0.05)


def test_whole_slices_and_stays_of_no_length_bring_no_warning():
    assert fit([[(0, 0), (50, 1), (50, 2), (51, 0), (90, 3)]])[1] is None


def test_groups_with_the_same_counts_give_no_interval():
    model, _ = fit(BRIEF)
    assert np.isnan(model.intervals(10).mttf_s.low[:2]).all()
    low, high = fit(BRIEF, 0.01)[0].intervals(10).mttf_s
    assert low[0] < 0.425 < high[0]


def test_options_beyond_all_use_are_refused():
    with pytest.raises(librisk.DataError, match="10,000 resamples at most"):
        fit(BRIEF)[0].intervals(10**9)
    with pytest.raises(librisk.DataError, match="the slice must be from"):
        fit(BRIEF, 1e308)
    with pytest.raises(librisk.DataError, match=r"the horizon may be .* slices at most"):
        librisk.fit([[(0, 1), (5, 4096)]], [4096], horizon_s=1e7, cases=[2] * 12).table  # noqa: B018


def test_forecasts_are_the_same_however_the_horizon_is_cut(monkeypatch):
    data = [[(0, 0), (n, 1), (2 * n, 0), (3 * n, 3 * (n % 2))] for n in range(5, 40)]
    whole = librisk.validate(data, [3]).forecasts
    monkeypatch.setattr(forecasts, "_LAGS_AT_ONCE", 7)
    assert librisk.validate(data, [3]).forecasts.brier == pytest.approx(whole.brier, rel=1e-12)
