"""What must hold on any railway, checked from the trains' own positions and not the CTC's books."""

import random
from collections import Counter

import pytest

from librail.network import connection_ahead
from railsim.engine.rerun import Follower
from tests.ctc.layouts import Meddler, random_rig

SEEDS = [*range(4), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(4, 40))]


def blocks_under(trainset):
    front_m = trainset.motion.position_m
    blocks = trainset.line.blocks
    return {b.signal // 2 for b in blocks if b.start_m < front_m and b.end_m > front_m - 200}


def switches_under_or_just_ahead(trainset):
    front_m, network = trainset.motion.position_m, trainset.line.network
    reach_m = max(trainset.motion.stopping_m(False), 90)
    legs = trainset.line.course.legs[:-1]
    near = [leg for leg in legs if front_m - 200 <= leg.end_m <= front_m + reach_m]
    return {connection_ahead(network, leg.road, leg.direction) for leg in near}


@pytest.mark.parametrize("seed", SEEDS)
def test_obedient_trains_never_share_a_block_and_all_arrive(seed):
    rig = random_rig(seed)
    meddler = Meddler(rig, seed)
    while not rig.railway.over:
        rig.run(1)
        meddler.act()
        running = [t.trainset for t in rig.world.trains.values() if t.trainset.on_railway]
        occupants = Counter(block for trainset in running for block in blocks_under(trainset))
        assert max(occupants.values(), default=0) <= 1
        for trainset in running:
            for connection in switches_under_or_just_ahead(trainset):
                assert not rig.railway.infrastructure.switches.is_moving(connection)
        assert rig.railway.tick < 50 * 3 * 3600, "the trains are deadlocked"
    for train in rig.inputs.plan.trains:
        errors_m = [row.value for row in rig.rows("stop", train.id)]
        assert errors_m == pytest.approx([0] * (len(train.calls) - 1), abs=0.3)
        assert rig.rows("penalty", train.id) == []


@pytest.mark.parametrize("seed", SEEDS[2:12])
def test_reckless_driving_is_recorded_so_that_it_runs_again(seed):
    """Through signals, switches and each other: the railway's books must survive all of it."""
    protection = {"atp": False, "alerter": False, "derailment_ms2": 50}
    rig = random_rig(seed, "human", protection=protection, after_accident="continue")
    chance, meddler = random.Random(seed), Meddler(rig, seed)
    for _ in range(100):
        rig.run(4)
        meddler.act()
        action = chance.choice(["lever", "lever", "lever", "acknowledge", "change_ends"])
        rig.do(action, chance.uniform(-0.5, 2), train=chance.choice(list(rig.world.trains)))
    recorded = rig.recorders[None].take().splitlines(keepends=True)
    follower = Follower(rig.inputs, None)
    assert [follower.next_row(row) for row in recorded] == recorded
    assert any(train.trainset.accidents for train in rig.world.trains.values())
