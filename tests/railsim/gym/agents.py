"""What the tests of the environment share: making one, some policies, and playing an episode."""

from collections import Counter
from typing import NamedTuple

import gymnasium

from railsim.gym import OBSERVATIONS

ENV_ID = "railsim.gym:railsim/Drive-v0"


class Episode(NamedTuple):
    reward: float
    terminated: bool
    truncated: bool
    time_s: float
    totals: Counter


def make(scenario="demo", **options):
    return gymnasium.make(ENV_ID, scenario=scenario, **options)


def named(observation):
    return dict(zip(OBSERVATIONS, observation, strict=True))


def careful(observation):
    cab = named(observation)
    stop = min(cab["station_distance"], cab["vehicle_distance"] - 0.06)
    if cab["target_speed"] == 0:
        stop = min(stop, cab["target_distance"] - 0.04)
    aim = min(0.92 * cab["permitted"], 0.75 * stop)
    return [cab["holding_lever"] + 50 * (aim - cab["speed"])]


def blind(observation):
    """Keeps to the speed limits, but stops for nothing."""
    cab = named(observation)
    return [cab["holding_lever"] + 50 * (0.92 * cab["limit"] - cab["speed"])]


def still(_):
    return [-1.0]


def full_power(_):
    return [1.0]


def play(env, policy, seed=1):
    observation, _ = env.reset(seed=seed)
    total, totals, terminated, truncated = 0.0, Counter(), False, False
    while not (terminated or truncated):
        observation, reward, terminated, truncated, info = env.step(policy(observation))
        assert observation in env.observation_space
        total += reward
        totals.update(info)
    return Episode(total, terminated, truncated, info["time_s"], totals)
