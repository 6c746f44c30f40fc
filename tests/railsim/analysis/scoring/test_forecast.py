"""The forecast's score, from logs made by hand."""

import pytest

from libdb.conditions import load_conditions
from libdb.log_table import LogTable
from libfiles.errors import InputError
from librisk.live import RiskTable, StateRisk
from railsim.analysis.scoring.results import SessionScore
from railsim.analysis.scoring.summary import describe_session
from railsim.analysis.scoring.train import score_train
from railsim.engine.scenario import load_scenario, resolve

TABLE = RiskTable({0: StateRisk(1e-4, 0.002, 0.0, True)}, frozenset([128]), 0.6, 60.0, None)


def row(time_s, event, value=None, **fields):
    detail = "|".join(f"{key}={text}" for key, text in fields.items())
    return f"{time_s}\t{event}\t{10 * time_s}\t36\t{'' if value is None else value}\t{detail}\n"


def sample(time_s, chance, **fields):
    before = {key: fields.pop(key) for key in ("on_railway", "accident") if key in fields}
    return row(time_s, "sample", road=0, **before, p_accident=chance, **{"p_shown": 0, **fields})


def scored(*rows, state=0, forecast=True):
    changes = {"conditions": load_conditions("crossing"), "forecast": forecast or None}
    plan = resolve(load_scenario("demo")).plan.model_copy(update=changes)
    start = [row(0, "safety_state", state), row(0, "wayside", admitted=1)]
    return score_train(
        "1", "human", LogTable(["".join([*start, *rows]).encode()], "a.tsv"), TABLE, plan
    )


def summary(train):
    score = SessionScore("s", "complete", None, None, 1.0, 50, [], [train], [], None)
    return "\n".join(describe_session(score))


def test_the_chances_are_integrated_and_the_levels_timed():
    forecast = scored(
        sample(0, 0.0),
        sample(60, 0.0),
        sample(90, 0.2, margin_s=4.5, level="high", p_shown=0.02, shown_level="raised"),
        sample(100, 0.2, margin_s=7, level="high", p_shown=0.02, shown_level="raised"),
        sample(120, 0.0),
    ).forecast
    assert forecast.expected_accidents == pytest.approx((3 + 2 + 2) / 60)
    assert (forecast.peak_p_accident, forecast.peak_p_shown) == (0.2, 0.02)
    assert (forecast.mean_p_accident, forecast.mean_p_shown) == pytest.approx((7 / 120, 0.7 / 120))
    assert forecast.level_s == {"low": 90, "raised": 0, "high": 30, "danger": 0}
    assert forecast.shown_level_s == {"low": 90, "raised": 30, "high": 0, "danger": 0}
    assert (forecast.least_margin_s, forecast.raised_s) == (4.5, 30)


def test_time_in_an_accident_or_off_the_railway_does_not_count():
    forecast = scored(
        sample(0, 0.5, on_railway=0),
        sample(100, 1.0),
        row(106, "accident", kind="derailment"),
        sample(106.1, 1, accident="derailment", p_shown=1),
        sample(200, 0.0),
        sample(210, 0.0),
    ).forecast
    assert forecast.expected_accidents == pytest.approx(0.1)
    assert (sum(forecast.level_s.values()), forecast.peak_p_shown) == (16, 0)


def test_collisions_never_score_zero_even_between_sparse_samples():
    crashes = [row(at_s, "accident", kind="train_collision") for at_s in (6, 26)]
    forecast = scored(sample(0, 0), crashes[0], sample(20, 0), crashes[1]).forecast
    assert forecast.expected_accidents == pytest.approx(0.1)
    assert (forecast.peak_p_accident, forecast.least_margin_s) == (1.0, 0.0)


def test_a_log_with_no_forecast_has_no_score_for_it():
    assert scored(row(0, "sample", road=0), row(9, "accident", kind="derailment")).forecast is None


def test_near_misses_are_incidents_at_their_gravest_moments():
    car = {"danger": "vehicle", "hazard": "crossing_collision", "place": "Lane", "gap_m": 17.2}
    train = scored(
        sample(0, 0.0, margin_s=9),
        row(20, "incident", kind="switch_run_through", place="A"),
        row(30, "near_miss", 1.25, at_s=12.5, speed_kmh=80, **car),
        row(50, "near_miss", danger="signal", hazard="", place="S1", at_s=45, speed_kmh=5),
    )
    assert [each.kind for each in train.incidents] == [
        "near_miss",
        "switch_run_through",
        "near_miss",
    ]
    first, second = train.near_misses
    assert (first.at_s, first.speed_kmh, first.margin_s, first.gap_m) == (12.5, 80, 1.25, 17.2)
    assert (first.hazard, first.place) == ("crossing_collision", "Lane")
    assert (second.margin_s, second.hazard, second.gap_m) == (None, None, None)
    assert train.forecast.least_margin_s == 1.25
    assert "NEAR MISS: vehicle (Lane) at 80 km/h, margin 1.2 s, stopped 17 m short" in summary(
        train
    )


@pytest.mark.parametrize(
    "damaged",
    [
        sample(1, "nan"),
        sample(1, 7),
        sample(1, 0.1, level="purple"),
        row(1, "near_miss", danger="curve"),
        row(1, "near_miss", danger="curve", at_s="inf", speed_kmh=3),
    ],
)
def test_a_damaged_forecast_is_named(damaged):
    with pytest.raises(InputError, match=r"a\.tsv, line 4: this \w+ row is damaged"):
        scored(damaged)


def test_a_simulated_drivers_glances_are_not_responses():
    train = scored(
        row(1, "visible", 300, stimulus="vehicle:0", place="Lane"),
        row(2, "command", 0.7, action="glance", sender="driver"),
        row(2, "applied", -1.0, action="mind", target="place_lost"),
    )
    assert (train.vehicles[0].response_s, train.false_responses) == (None, 0)


def test_an_accident_that_the_risk_model_does_not_know_never_leaves_zero_expected():
    rows = sample(0, 0.0), row(30, "accident", kind="derailment")
    new, released = scored(*rows), scored(*rows, forecast=False)
    assert (new.risk.expected_accidents, new.risk.unknown_accidents) == (None, 1)
    assert (released.risk.expected_accidents, released.risk.unknown_accidents) == (0.0, 1)
    for text in (summary(new), summary(released)):
        assert "accidents expected unknown" in text and "a kind that it does not know" in text


def test_states_with_no_data_never_pass_for_zero():
    unknown = scored(sample(30, 0.0), state=5)
    assert (unknown.risk.peak, unknown.risk.average, unknown.risk.no_data_s) == (None, None, 30)
    assert "1/M  unknown" in summary(unknown)
    partly = scored(row(20, "safety_state", 5), sample(30, 0.0))
    assert (partly.risk.peak, partly.risk.expected_accidents) == (1e-4, None)
    assert "no data for 10.0 s" in summary(partly)
    assert scored(sample(30, 0.0)).risk.expected_accidents == 0.0
