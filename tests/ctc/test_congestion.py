"""With many trains queued, the railway skips much work, and that changes no decision."""

import cProfile
import pickle
import random
from collections import Counter

import pytest

from ctc.entrants import entrants
from ctc.tracked_train import TrackedTrain
from libdb.rules import Rule
from libnet.recorder import Recorder
from librail.forking import forked
from librail.network import STAND_OFF_M, UP, exits, signal_name
from librail.routing import entry
from railsim.engine.scenario import load_scenario, resolve
from railsim.engine.session.build import compiled
from tests.ctc.layouts import Meddler, random_line, random_train
from tests.ctc.traffic import Traffic, repeat
from tests.rig import inputs_for

# The lines of seeds 8 and 14 hold only one train at a time.
SLOW_SEEDS = [9, 10, 11, 12, 13, 15, 16, 17, 18, 19]
SEEDS = [2, 7, *(pytest.param(seed, marks=pytest.mark.slow) for seed in SLOW_SEEDS)]
STEPS = 120


def congested(seed, followers=3, in_turn=True, observer=None):
    """Streams of trains that are due at once, or nearly. Some are shorter, or have a person."""
    chance = random.Random(seed)
    route = random_line(chance)
    route["crossings"] = [{"name": "X", "at_m": route["stations"][1]["down_m"] - 260}]
    names = [station["name"] for station in route["stations"]]
    trains = [random_train(chance, number, names) for number in range(4)]
    inputs = inputs_for(route, trains=trains, dwell_s=5, link_timeout_s=10)
    for train in trains:
        repeat(inputs, train["id"], followers, chance.choice([0, 0, 1]))
    plans = inputs.plan.trains
    for number in chance.sample(range(8), 3):
        short = {"stock": plans[number].stock._replace(length_m=100.0)}
        plans[number] = plans[number].model_copy(update=chance.choice([short, {"manned": True}]))
    if not in_turn:
        inputs.plan.rules.remove(Rule.FIRST_COME_FIRST_SERVED)
    return Traffic(inputs, observer)


def steps(traffic, seed):
    meddler = Meddler(traffic, seed)
    for _ in range(STEPS):
        traffic.step()
        meddler.act()
        yield traffic.railway.infrastructure


def forget_everything(infrastructure):
    infrastructure.tracker._refused_in.clear()
    for kind, entrant in enumerate(infrastructure._entrants):
        entrant.kind = kind
    for train in infrastructure.trains.values():
        infrastructure.setter.ways.forget(train)


@pytest.mark.parametrize("in_turn", [True, False])
@pytest.mark.parametrize("seed", SEEDS)
def test_a_railway_that_tries_every_train_afresh_writes_the_same_log(seed, in_turn):
    usual, afresh = Recorder(), Recorder()
    list(steps(congested(seed, 3, in_turn, usual), seed))
    for infrastructure in steps(congested(seed, 3, in_turn, afresh), seed):
        forget_everything(infrastructure)
    log = usual.take()
    assert log.count("\tentered\t") > 4
    assert log == afresh.take()


def test_trains_are_of_one_kind_only_if_nothing_but_their_times_differ():
    up = {"calls": ["Aldermoor", "Brookfield"], "platform": 1}
    differences = [
        {},
        {"departs_s": 30},
        {"driver": "human"},
        {"platform": 2},
        {"calls": ["Aldermoor", "Castleton"]},
        {"calls": ["Aldermoor", "Brookfield", "Aldermoor"]},
        {},
    ]
    trains = [up | each | {"id": f"T{n}"} for n, each in enumerate(differences)]
    inputs = resolve(load_scenario("traffic", {"trains": trains}))
    plans = inputs.plan.trains
    plans[-1] = plans[-1].model_copy(update={"stock": plans[-1].stock._replace(length_m=100.0)})
    queue = entrants([TrackedTrain(plan, inputs.network, 10.0) for plan in plans])
    kinds = {entrant.train.id: entrant.kind for entrant in queue}
    assert kinds["T0"] == kinds["T1"]
    assert len(set(kinds.values())) == len(trains) - 1
    assert queue[0].train.plan.manned


def has_room(infrastructure, reservation):
    """Each train of the road's queue, up to this one, takes whole blocks from the far end."""
    network, queue = infrastructure.network, infrastructure.interlocking.queues[reservation.road]
    road = network.roads[reservation.road]
    free = list(network.blocks[road.first_block : road.last_block + 1])
    for holder in queue[: queue.index(reservation) + 1]:
        taken, room_m = [], 0.0
        while room_m < holder.train.length_m + STAND_OFF_M + 30:
            if not free:
                return False
            taken.append(free.pop(-1 if reservation.direction == UP else 0))
            room_m = max(b.up_signal_m for b in taken) - min(b.down_signal_m for b in taken)
    return True


def stands_on(infrastructure, train):
    roomy = [n for n, each in enumerate(train.route) if has_room(infrastructure, each)]
    return {each.road for each in train.route[max(roomy, default=0) :]}


def has_a_way(train, blocked):
    tip, end = train.route[-1], len(train.plan.calls)
    states = [(tip.road, tip.exit_direction, tip.visit_after)]
    for road, direction, visit in states:
        for lane, _ in exits(train.network, road, direction):
            onward = train.router.make_visits(entry(train.network, lane), visit, end, True)
            if lane.road not in blocked and (lane.road, *onward) not in states:
                states.append((lane.road, *onward))
    return any(visit == end for _, _, visit in states)


def bankers_order(infrastructure, trains):
    """The algorithm as it is defined, with nothing remembered."""
    standing, through = {train: stands_on(infrastructure, train) for train in trains}, []
    for train in trains * len(trains):
        if train in standing:
            tip, others = train.route[-1], {t: on for t, on in standing.items() if t is not train}
            queue = infrastructure.interlocking.queues[tip.road]
            leads = all(tip.road not in others.get(e.train, ()) for e in queue[: queue.index(tip)])
            if leads and has_a_way(train, set().union(*others.values())):
                through.append(train)
                del standing[train]
    return through


@pytest.mark.parametrize("seed", SEEDS)
def test_the_deadlock_check_is_the_bankers_algorithm(seed):
    """Each train in turn is also given a road that it may not have, so that some are stuck."""
    chance, stuck = random.Random(seed), set()
    for infrastructure in steps(congested(seed), seed):
        setter, interlocking = infrastructure.setter, infrastructure.interlocking
        trains = [train for train in infrastructure.trains.values() if train.route]
        assert set(interlocking.routed) == set(trains)
        tips = [t.route[-1] for t in trains if not (t.route[-1].turns or t.route[-1].is_last)]
        drafts = [drafted for tip in tips for drafted in setter._choices(tip)]
        for drafted in chance.sample(drafts, min(len(drafts), 2)):
            interlocking.pencil_in(drafted, len(interlocking.queues[drafted.road]))
            order = bankers_order(infrastructure, trains)
            assert setter.deadlock.order(trains, []) == order
            assert setter.stuck() == len(trains) - len(order)
            stuck.add(len(order) < len(trains))
            interlocking.rub_out(drafted.train)
    assert stuck == {True, False}


@pytest.mark.parametrize("seed", SEEDS)
def test_each_train_is_told_of_every_change_before_it(seed):
    traffic, told = congested(seed), {}
    for infrastructure in steps(traffic, seed):
        infrastructure.cycle(traffic.railway.tick + 5)
        for name in infrastructure.trains:
            told[name] = traffic.railway.take_wayside(name) or told[name]
            assert told[name] == traffic.railway.wayside(name)


@pytest.mark.parametrize("copy", [forked, lambda part: pickle.loads(pickle.dumps(part))])
def test_a_copy_of_a_congested_railway_decides_the_same(copy):
    traffic = congested(7)
    for _ in range(40):
        traffic.step()
    assert any(train.is_waiting for train in traffic.railway.infrastructure.running)
    other = copy(traffic)
    for _ in range(60):
        traffic.step()
        other.step()
        assert other.railway.state() == traffic.railway.state()


def calls_made(traffic, count=STEPS):
    with cProfile.Profile() as profile:
        for _ in range(count):
            traffic.step()
    calls = Counter()
    for each in profile.getstats():
        calls[getattr(each.code, "co_qualname", "")] += each.callcount
    return calls


@pytest.mark.skipif(compiled(), reason="calls between compiled functions cannot be counted")
class TestWork:
    @pytest.mark.parametrize("in_turn", [True, False])
    def test_a_longer_queue_to_enter_adds_none(self, in_turn):
        few, many = (calls_made(congested(2, n, in_turn), 60) for n in (12, 48))
        for name in ("Tracker.admit", "DeadlockCheck.order", "Router.search"):
            assert 0 < many[name] <= 1.1 * few[name], name

    @pytest.mark.parametrize("in_turn", [True, False])
    def test_nothing_is_sought_until_something_changes(self, in_turn):
        traffic = congested(2, 12, in_turn)
        infrastructure = traffic.railway.infrastructure
        calls_made(traffic, 30)
        for train in traffic.trains.values():  # All stand where they are from here on.
            train.plan = train.plan.model_copy(deep=True)
            train.plan.calls[0] = train.plan.calls[0].model_copy(update={"departure_s": 1e6})
        calls_made(traffic, 10)
        calls = calls_made(traffic, 20)
        assert calls["Tracker.admit"] >= 20
        assert calls["DeadlockCheck.order"] == calls["Router.search"] == 0
        assert traffic.order("hold_signal", signal_name(infrastructure.network, 1)) == ""
        assert calls_made(traffic, 1)["WaitingList.claims_before"] > 0

    def test_the_deadlock_check_seldom_has_to_search(self):
        calls = calls_made(congested(7))
        searches = calls["Router.search"] - calls["WaysOn.best"] - calls["Router.find_way"]
        assert 0 < searches < calls["WaysOn.exist"] / 10
