"""Trains keep to their side, and wait before a crossover, never on it."""

import random

import pytest

from libdb.road_file import decode_network, encode_network
from librail.network import UP, signal_name, signal_of
from librail.routing import NO_ROADS, Router, Visit, only
from librail.tracks import track_position
from pathnet.builder import build_layout
from pathnet.checks import check_route
from pathnet.crossovers import crossover
from pathnet.doubling import double_route
from pathnet.spacing import shipped_signalling
from tests.ctc.layouts import Meddler, random_train
from tests.ctc.traffic import Traffic, repeat
from tests.pathnet.routes import build_network, loop, plain_route
from tests.rig import Rig, inputs_for


def double_line(*more_tracks):
    """From A to B, with X1 from the up track at 2 km and X2 back to it at 4 km."""
    second = {"name": "second", "runs": "down", "link_short_blocks": True}
    second["beside"] = {"track": "main", "from_m": 0, "to_m": 9000, "offset_m": -4.5}
    crossovers = crossover("X1", "main", "second", 2000), crossover("X2", "second", "main", 4000)
    tracks = [second, *crossovers, *more_tracks]
    route = plain_route(more_tracks=tracks, runs="up", link_short_blocks=True)
    for station in route["stations"]:
        station["tracks"] = ["main", "second"]
    return route


def traffic_on(route, *trains):
    trains = [{"id": f"T{number}", **train} for number, train in enumerate(trains)]
    return Traffic(inputs_for(route, trains=trains, dwell_s=5, link_timeout_s=10))


def tracks_held(traffic, of=None):
    """By each train, until they have arrived."""
    held = {name: set() for name in traffic.trains}

    def note():
        for train in traffic.railway.infrastructure.running:
            roads = (train.network.roads[each.road] for each in train.route)
            held[train.id] |= {road.name.rpartition(".")[0] for road in roads}

    traffic.arrivals_s(of, each_step=note)
    return held


def test_only_a_network_with_sides_or_linked_blocks_needs_the_newer_format():
    for route, version in ((plain_route(), 1), (double_line(), 2)):
        network = build_network(route)
        content = encode_network(network)
        assert content[8] == version and decode_network(content) == network


def test_a_queue_of_trains_starts_and_stays_on_its_own_side():
    held = tracks_held(traffic_on(double_line(), *[{"calls": [*"AB"]}, {"calls": [*"BA"]}] * 3))
    assert list(held.values()) == [{"main"}, {"second"}] * 3


def test_a_train_waits_behind_a_held_one_though_the_wrong_line_is_free():
    route, up = double_line(), {"calls": [*"AB"]}
    traffic, road = traffic_on(route, up, up), build_layout(route).place("main", 3000).road
    network = traffic.inputs.network
    signal = signal_name(network, signal_of(network.roads[road].last_block, UP))
    assert traffic.order("hold_signal", signal) == ""
    for _ in range(120):
        traffic.step()
    first, second = (train.report.front for train in traffic.railway.infrastructure.running)
    assert first.road == road and track_position(network, second) < ("main", 2000)
    assert traffic.order("release_signal", signal) == ""
    assert tracks_held(traffic) == {"T0": {"main"}, "T1": {"main"}}


def test_a_train_takes_a_loop_of_its_own_side_to_pass_another():
    route = double_line(loop(5000, 6500, runs="up"))
    route["stations"].append({"name": "C", "at_m": 6200, "down_m": 5300, "tracks": ["main"]})
    traffic = traffic_on(route, {"calls": [*"CB"]}, {"calls": [*"AB"]})
    road = build_layout(route).place("main", 6200).road
    network = traffic.inputs.network
    signal = signal_of(network.roads[road].last_block, UP)
    assert traffic.order("hold_signal", signal_name(network, signal)) == ""
    assert tracks_held(traffic, ["T1"])["T1"] == {"main", "loop"}


def test_the_wrong_line_leads_round_a_blocked_road_and_no_further():
    layout = build_layout(double_line())
    router = Router(layout.network, [Visit(1)], 200.0)
    blocked = only(layout.place("main", 3000).road)
    way, _ = router.search(layout.place("main", 500), 0, 1, blocked, NO_ROADS, {})
    names = [layout.network.roads[step.lane.road].name for step in way]
    assert names == ["X1.1", "second.2", "X2.1", "main.3"]


def test_a_thrown_switch_sends_a_train_over_the_wrong_line():
    traffic = traffic_on(double_line(), {"calls": [*"AB"], "departs_s": 100})
    assert traffic.order("throw_switch", "X1A") == ""
    assert tracks_held(traffic)["T0"] == {"main", "X1", "second", "X2"}


def test_a_train_that_changes_ends_regains_its_side_at_the_first_crossover():
    held = tracks_held(traffic_on(double_line(), {"calls": [*"ABA"]}))
    assert held["T0"] == {"main", "X2", "second"}


def test_a_crossover_is_a_short_block_unless_it_is_linked():
    route = double_line()
    assert check_route(build_layout(route), shipped_signalling()) == []
    route["tracks"][2]["link_short_blocks"] = False
    found = check_route(build_layout(route), shipped_signalling())
    assert [(each.kind, each.track) for each in found] == [("short_block", "X1")]


@pytest.mark.slow
def test_a_train_waits_before_a_crossover_whose_exit_signal_is_at_stop():
    route = double_line()
    rig = Rig(route, trains=[{"id": "1", "driver": "autopilot", "departs_s": 60}])
    network, road = rig.inputs.network, build_layout(route).place("X1", 2040).road
    exit_signal = signal_name(network, signal_of(network.roads[road].first_block, UP))
    assert rig.order("throw_switch", "X1A") == rig.order("hold_signal", exit_signal) == ""
    rig.run(300)
    track, at_m = track_position(network, rig.train.last_report.front)
    assert track == "main" and 1850 < at_m < 1900 and rig.speed_kmh == 0
    assert rig.order("release_signal", exit_signal) == ""
    rig.finish()
    assert not rig.train.trainset.accidents


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_random_trains_on_a_doubled_line_never_deadlock(seed):
    """Some change ends, and so must meet others on the wrong line. Then a dispatcher meddles."""
    chance = random.Random(seed)
    stations_m = [1000, *sorted(chance.sample(range(3000, 20_000, 1500), 3)), 22_000]
    single = plain_route(stations_m, segments=[{"length_m": 23_000}])
    trains = [random_train(chance, number, [*"ABCDE"]) for number in range(6)]
    route = double_route(single, "right", "route")[0]
    inputs = inputs_for(route, trains=trains, dwell_s=5, link_timeout_s=10)
    for train in trains:
        repeat(inputs, train["id"], 1, chance.choice([0, 200]))
    traffic = Traffic(inputs)
    meddler, network = Meddler(traffic, seed), inputs.network
    for _ in range(200 * (seed % 2 == 0)):
        traffic.step()
        meddler.act()
    for signal in list(traffic.railway.infrastructure.signals.held):
        assert traffic.order("release_signal", signal_name(network, signal)) == ""
    traffic.arrivals_s()


@pytest.mark.parametrize(
    ("express_leaves_s", "has_loop", "first"),
    [(200, False, "express"), (200, True, "local"), (900, False, "local")],
    ids=["cannot pass", "can pass", "loses less by following"],
)
def test_a_train_that_is_timetabled_to_be_overtaken_enters_second(
    express_leaves_s, has_loop, first
):
    route = double_line(*[loop(5000, 6500)] * has_loop)
    trains = [{"id": name, "calls": [*"AB"]} for name in ("local", "express")]
    inputs = inputs_for(route, trains=trains, dwell_s=5, link_timeout_s=10)
    for plan, times_s in zip(
        inputs.plan.trains, [(100, 1500), (express_leaves_s, 1200)], strict=True
    ):
        plan.calls[0] = plan.calls[0].model_copy(update={"departure_s": times_s[0]})
        plan.calls[1] = plan.calls[1].model_copy(update={"arrival_s": times_s[1]})
    arrivals_s = Traffic(inputs).arrivals_s()
    assert min(arrivals_s, key=arrivals_s.get) == first


def test_a_train_enters_ahead_of_one_that_runs_early_but_is_timetabled_to_follow():
    route = double_line()
    route["stations"].insert(1, {"name": "C", "at_m": 6000, "tracks": ["main", "second"]})
    trains = [{"id": "early", "calls": [*"ACB"]}, {"id": "joining", "calls": [*"CB"]}]
    inputs = inputs_for(route, trains=trains, dwell_s=5, link_timeout_s=10)
    for plan, times_s in zip(inputs.plan.trains, [(100, 900, 1100), (600, 800)], strict=True):
        for number, time_s in enumerate(times_s):
            times = {"arrival_s": time_s, "departure_s": time_s}
            plan.calls[number] = plan.calls[number].model_copy(update=times)
    arrivals_s = Traffic(inputs).arrivals_s()
    assert 600 < arrivals_s["joining"] < arrivals_s["early"]
