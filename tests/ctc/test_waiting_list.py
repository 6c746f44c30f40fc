"""No train waits for ever, however many others follow, and fairness brings no deadlock."""

import random

import pytest

from libdb.rules import Rule
from librail.network import signal_name
from tests.ctc.layouts import Meddler, passing_loop, random_line, random_train
from tests.ctc.traffic import Traffic, repeat
from tests.rig import inputs_for, line

SEEDS = [1, 16, 157, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(13, 16))]
KEYS = {"dwell_s": 5, "link_timeout_s": 10}


def single_track():
    """Two platforms at each end, and a loop in the middle."""
    route = line(8000, 120)
    route["tracks"][0].pop("block_ends_m")
    west, east = passing_loop(0, -1000, 1400), passing_loop(2, 7200, 1300)
    del west["start"], east["end"]
    route["tracks"] += [west, passing_loop(1, 3500, 900), east]
    for track in route["tracks"][1:]:
        track["block_ends_m"] = []
    for station, track in zip(route["stations"], ("loop0", "loop2"), strict=True):
        station["tracks"] = ["main", track]
    return route


def against_a_stream(followers, rules=None):
    trains = [
        {"id": "lone", "calls": ["B", "A"], "departs_s": 200},
        {"id": "s", "calls": ["A", "B"], "departs_s": 0},
    ]
    inputs = inputs_for(single_track(), trains=trains, rules=rules, **KEYS)
    repeat(inputs, "s", followers, 100)
    return Traffic(inputs)


def test_a_train_waits_only_for_those_that_asked_before_it():
    few, many = (against_a_stream(followers).arrivals_s() for followers in (6, 12))
    assert few["lone"] == many["lone"] < many["s-6"]
    # s-3 asked for the track from the loop after it, and is the first that has to wait there.
    assert many["s-2"] - many["s-1"] < 150 < 200 < many["s-3"] - many["s-2"]


def test_a_plan_without_the_rule_lets_the_whole_stream_go_first():
    arrivals_s = against_a_stream(8, [Rule.FULL_CROSSING_WARNING]).arrivals_s()
    assert max(arrivals_s, key=arrivals_s.get) == "lone"


def test_others_do_not_wait_for_a_train_that_the_dispatcher_holds():
    traffic = against_a_stream(3)
    infrastructure = traffic.railway.infrastructure
    lone = infrastructure.trains["lone"]
    while not (lone.is_waiting and lone.on_railway):
        traffic.step()
    signal = signal_name(infrastructure.network, lone.report.blocks[-1])
    assert traffic.order("hold_signal", signal) == ""
    assert traffic.arrivals_s(["s-3"])["lone"] is None
    traffic.order("release_signal", signal)
    assert traffic.arrivals_s()["lone"]


def streams(seed, followers):
    """One train, and streams of others, some of which start in its way or change ends."""
    chance = random.Random(seed)
    route = random_line(chance)
    names = [station["name"] for station in route["stations"]]
    count = chance.randint(2, 5)
    trains = [random_train(chance, chance.randrange(2) + 2 * n, names) for n in range(count)]
    trains[0] |= {"id": "lone", "departs_s": 150}
    inputs = inputs_for(route, trains=trains, **KEYS)
    for train in trains[1:]:
        repeat(inputs, train["id"], followers, chance.choice([20, 40, 80]))
    return Traffic(inputs)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_train_starves(seed):
    traffic = streams(seed, 40)
    traffic.arrivals_s(["lone"])
    last_of_streams = [name for name in traffic.trains if name.endswith("-40")]
    assert last_of_streams
    assert not any(
        traffic.railway.infrastructure.trains[n].admitted_at_tick for n in last_of_streams
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_no_trains_deadlock_whatever_the_dispatcher_does(seed):
    traffic = streams(seed, 3)
    assert all(traffic.arrivals_s(each_step=Meddler(traffic, seed).act).values())
