import pytest

import railsim
from tests.railsim.gym.agents import blind, careful, full_power, make, play, still

DIRECT = {"trains": {0: {"calls": ["West", "East"]}}}
THROUGH = {"trains": {0: {"calls": ["West", "Halt", "East"]}}}


def rewards(env, seed):
    env.action_space.seed(seed)
    policies = careful, still, full_power, lambda _: env.action_space.sample()
    return [play(env, policy, seed).reward for policy in policies]


def test_careful_driving_beats_the_rest_and_a_crash_is_worse_than_standing(short):
    changes = {"events": [{"action": "stick_vehicle", "target": "Lane", "for_s": 70}]}
    best, standing, crashing, random = rewards(make(short, changes=changes, duration_s=160), 1)
    assert best > 15 > 1 > random >= standing == 0 > -90 > crashing


@pytest.mark.slow
def test_careful_driving_beats_the_rest_among_random_hazards():
    best, *others = rewards(make("shuttle", duration_s=1500), 2)
    assert best > 50 > 5 > max(others)


def test_faults_are_counted_as_the_session_records_them(short, tmp_path):
    changes = {**THROUGH, "after_accident": "continue"}
    episode = play(make(short, changes=changes, out=tmp_path, duration_s=200), full_power)
    score = railsim.open_session(tmp_path / "episode-000001").score()["trains"][0]
    assert episode.totals["stops_missed"] == sum(s["error_m"] is None for s in score["stops"]) == 1
    assert episode.totals["penalty_brakes"] == score["penalty_brakes"] > 0
    assert episode.totals["accidents"] == len(score["accidents"])
    assert episode.totals["energy_kwh"] == pytest.approx(score["energy_kwh"], abs=0.01)
    assert 0 < episode.totals["overspeed_m"] < episode.totals["distance_m"]
    assert episode.reward < -25


@pytest.mark.parametrize(("atp", "signals"), [(True, 1), (False, 2)])
def test_signal_passed_at_stop_costs_with_or_without_protection(short, tmp_path, atp, signals):
    """With no protection, the train runs on past the signal beyond its last station too."""
    held = [{"action": "hold_signal", "target": "main 2 up"}]
    changes = {**DIRECT, "events": held, "protection": {"atp": atp}}
    episode = play(make(short, changes=changes, duration_s=170, out=tmp_path), full_power)
    aspects = railsim.open_session(tmp_path / "episode-000001").rows("1", "aspect")
    entered_at_stop = {row.position_m // 1000 for row in aspects if row.value == 0}
    assert episode.totals["signals_passed"] == len(entered_at_stop) == signals
    assert episode.reward < -45 * signals


def test_reward_can_be_replaced(short):
    env = make(short, reward=lambda outcome: -outcome.duration_s, duration_s=7, step_s=2)
    assert play(env, blind).reward == pytest.approx(-7)
