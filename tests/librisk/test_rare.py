"""Rare rates, against processes whose answers are known exactly."""

from concurrent.futures import ThreadPoolExecutor
from copy import copy
from functools import partial
from itertools import islice
from math import log
from random import Random

import pytest

from benchmarks.tandem_queue import PUBLISHED, TandemQueue, exact_chance
from librisk import DataError, Stage, rare_rate

NORMAL_95 = 1.96


class Machine:
    """Each hour either of two parts may fail, for that hour and the next.

    An hour that ends with both down is an event, and one with only the pump down may be.
    """

    HOURS, LEAK = 12, 0.25

    def __init__(self, chances, seed, frequent):
        self.chances, self.frequent, self.random = chances, frequent, Random(seed)
        self.hour, self.down = 0, dict.fromkeys(chances, 0)

    def fork(self, seed):
        twin = copy(self)
        twin.random, twin.down = copy(self.random) if seed is None else Random(seed), {**self.down}
        return twin

    def advance(self, forced):
        draws = []
        for part, chance in self.chances.items():
            if part in self.frequent:
                fails = self.random.random() < chance
            else:
                fails = len(draws) in forced
                draws.append((part, chance))
            self.down[part] = 2 if fails else max(self.down[part] - 1, 0)
        pump, valve = self.down["pump"], self.down["valve"]
        events = ["both"] * bool(pump and valve)
        events += ["leak"] * bool(pump and not valve and self.random.random() < self.LEAK)
        self.hour += 1
        return Stage(1.0, 0, events, self.hour == self.HOURS, draws, max(pump, valve) < 2)

    @classmethod
    def exact(cls, pump, valve):
        hours = [(pump, valve), *[(pump * (2 - pump), valve * (2 - valve))] * (cls.HOURS - 1)]
        return {
            "both": sum(p * v for p, v in hours) / cls.HOURS,
            "leak": sum(p * (1 - v) * cls.LEAK for p, v in hours) / cls.HOURS,
        }


def standard_errors_off(rate, exact):
    return abs(log(rate.value / exact)) / (log(rate.interval.high / rate.value) / NORMAL_95)


def test_the_published_figures_are_those_of_this_queue():
    assert {c: exact_chance(c) for c in PUBLISHED} == pytest.approx(PUBLISHED, rel=1e-5, abs=0)


@pytest.mark.parametrize(
    "capacity", [8, *(pytest.param(c, marks=pytest.mark.slow) for c in (12, 16))]
)
def test_the_tandem_queue_is_met_within_three_standard_errors(capacity):
    """A standard error of 10% is a 95% interval of about 20%."""
    result = rare_rate(partial(TandemQueue, capacity), seed=1, error=0.2)
    assert result.is_precise and result.rate.error <= 0.2
    assert standard_errors_off(result.rate, PUBLISHED[capacity]) < 3
    assert result.gain > 100


@pytest.mark.slow
def test_the_interval_covers_as_often_as_it_says():
    exact, start = exact_chance(6), partial(TandemQueue, 6)
    intervals = [rare_rate(start, seed, error=0.4).rate.interval for seed in range(200)]
    assert 180 <= sum(low <= exact <= high for low, high in intervals) <= 196


@pytest.mark.parametrize(("pump", "valve"), [(1e-7, 1e-4), (0.02, 0.05), (1e-9, 0.15)])
def test_forced_draws_are_weighted_by_their_chances_even_two_at_once(pump, valve):
    result = rare_rate(partial(Machine, {"pump": pump, "valve": valve}), seed=2, error=0.05)
    for kind, exact in Machine.exact(pump, valve).items():
        assert standard_errors_off(result.kinds[kind], exact) < 3
    assert result.forced == ["pump"] + ["valve"] * (valve * Machine.HOURS < 1)


def test_the_answer_follows_the_seed_and_not_the_runner():
    def in_threads(work, tasks):
        waiting = iter(tasks)
        with ThreadPoolExecutor(3) as pool:
            while batch := list(islice(waiting, 5)):
                yield from pool.map(work, batch)

    run = partial(rare_rate, partial(TandemQueue, 5), error=0.3)
    assert run(seed=4) == run(seed=4, runner=in_threads) != run(seed=5)


def test_with_no_event_there_is_only_an_upper_bound():
    result = rare_rate(partial(Machine, {"pump": 0.0, "valve": 0.01}), give_up_after=3000)
    assert (result.rate.value, result.is_precise, result.kinds) == (None, False, {})
    assert 3 / result.simulated <= result.rate.interval.high < 0.01


def test_runs_that_are_all_alike_claim_neither_certainty_nor_a_gain():
    result = rare_rate(lambda seed, _: Machine({"pump": 1, "valve": 1}, seed, {"pump", "valve"}))
    assert (result.rate.value, result.gain) == (1, None)
    assert result.rate.interval.low <= 0.05 ** (1 / result.runs) + 1e-9


def test_an_error_of_nothing_is_refused():
    with pytest.raises(DataError, match="above 0"):
        rare_rate(partial(TandemQueue, 5), error=0)
