"""A digest of all that has come to pass in a world, and still matters.

It leaves out what chance has in store, what drivers have in mind, and what only watches.
"""

import json
from hashlib import blake2b

from ctc.railway import Railway
from railsim.engine.world import World
from sim.train import Train


def digest_of(world: World) -> str:
    state = [_railway(world.railway), *map(_train, world.trains.values())]
    return blake2b(json.dumps(state).encode(), digest_size=16).hexdigest()


def _railway(railway: Railway) -> list[object]:
    infrastructure = railway.infrastructure
    routes = [[(each.road, each.direction) for each in t.route] for t in infrastructure.running]
    radio = infrastructure.radio
    orders = radio.emergency is not None, sorted(radio.stopped)
    return [railway.state()._replace(refusals=()), routes, infrastructure.temperature_c, orders]


def _train(train: Train) -> list[object]:
    trainset = train.trainset
    arbiter, authority, calls = trainset.arbiter, trainset.authority, trainset.calls
    return [
        (train.dynamic_state().hex(), trainset.line.course.place(trainset.motion.position_m)),
        (trainset.lever, trainset.doors_open, trainset.horn_until_tick, trainset.power_from_tick),
        (trainset.automation.mode, trainset.automation.set_speed_ms),
        (arbiter.latches, arbiter.link_lost, trainset.protection.acknowledge_due),
        (trainset.vigilance.stage, trainset.vigilance.idle_ticks),
        (trainset.wayside, authority.aspect, authority.next_aspect, authority.on_sight),
        (calls.index, calls.at_station, calls.must_turn, calls.free_at_tick),
        [(each.kind, each.level, each.mends_at_tick) for each in trainset.systems.failed],
        (trainset.motion.brake_health, trainset.motion.traction_health, trainset.motion.drag_ms2),
        trainset.accidents,
        (authority.reversing, authority.permits, authority.is_authorised_here, arbiter.hold()),
        (trainset.motion.wheels.sanding, trainset.motion.wheels.sliding, trainset.equipment.faults),
        (trainset.radio.messages, trainset.radio.read_back_due, trainset.radio.is_ordered_to_turn),
        (trainset.takeover.left_s(), trainset.distracted_until_tick, trainset.triggers),
        (trainset.remote.commands, trainset.remote.up_at_tick, trainset.tasks.shown()),
    ]
