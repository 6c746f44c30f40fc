"""Random failures, and drivers who break the rules, on the random railways of `layouts`."""

import random

from libdb.vocabulary import Action
from libnet.messages import Command
from librail.network import ConnectionKind, connection_ahead, signal_name
from librail.tracks import track_extent
from librail.units import ticks
from railsim import autopilot_driver
from tests.ctc.layouts import random_rig

TROUBLE_S = 420


class Disobedient:
    """Now and then it runs on whatever the signals say, or goes back the way it came."""

    def __init__(self, seed):
        self._chance, self._until_s, self._speed_ms = random.Random(seed), 0, 0

    def __call__(self, outlook):
        chance, now_s = self._chance, outlook.time_s
        if now_s < TROUBLE_S and now_s >= self._until_s:
            tempted = outlook.next_aspect == 0 and outlook.signal_m < 300
            if chance.random() < (0.01 if tempted else 0.0003):
                self._until_s = now_s + chance.uniform(15, 70)
                self._speed_ms = chance.choice([4, 8, 20])
                if outlook.speed_ms == 0 and chance.random() < 0.3:
                    yield Command(Action.LEVER, 0)
                    yield chance.choice([Command(Action.CHANGE_ENDS), Command(Action.REVERSER, -1)])
        if now_s >= self._until_s:
            yield from autopilot_driver(outlook)
            return
        yield Command(Action.MODE, target="manual")
        yield Command(Action.DOORS, 0)
        yield Command(
            Action.LEVER, 0 if outlook.brake_latched else outlook.speed_ms < self._speed_ms
        )
        yield Command(Action.ACKNOWLEDGE)


class Gremlin:
    """An experimenter who makes things fail, on the safe side or on both."""

    def __init__(self, rig, seed, wrong_side):
        network = rig.inputs.network
        self._rig, self._chance = rig, random.Random(seed)
        signals = [signal_name(network, n) for n in range(2 * len(network.blocks))]
        switches = [c.name for c in network.connections if c.kind is ConnectionKind.SWITCH]
        ways = [
            (Action.FAIL_SIGNAL, signals, ["stop", "dark"], ["clear"]),
            (
                Action.FAIL_DETECTION,
                [block.name for block in network.blocks],
                ["occupied"],
                ["clear"],
            ),
            (Action.FAIL_SWITCH, switches, ["stuck"], ["set"]),
            (
                Action.FAIL,
                ["atp", "cab_signal", "speedometer", "autopilot", "radio"],
                ["fault"],
                ["normal"],
            ),
        ]
        self._ways = [
            (action, targets, safe + wrong * wrong_side)
            for action, targets, safe, wrong in ways
            if targets
        ]
        self._end_m = track_extent(network, 0)[1]

    def act(self):
        chance, world = self._chance, self._rig.world
        draw = chance.random()
        if draw < 0.04:
            action, targets, ways = chance.choice(self._ways)
            train = chance.choice(list(world.trains)) if action is Action.FAIL else None
            command = Command(action, 0, chance.choice(targets), chance.choice(ways))
            if train is None or world.trains[train].trainset.on_railway:
                world.command(train, command._replace(for_s=chance.choice([0, 60])))
        elif draw < 0.045:  # It begins where every train has room to slow down for it.
            from_m = chance.uniform(0, self._end_m - 300)
            world.command(None, Command(Action.REMOVE_PROTECTION, from_m=from_m, to_m=from_m + 300))
        elif draw < 0.047:
            world.command(None, Command(Action.RADIO, target="emergency", sender="test"))


def run_into_trouble(seed, disobedient, wrong_side, driver="autopilot"):
    """For a while, and then with all faults cleared. It checks the switches at every cycle."""
    chance = random.Random(seed)
    rig = random_rig(
        seed,
        driver,
        after_accident="continue",
        switch_repair_s=90,
        dispatcher_delay_s=12,
        protection={"atp": not disobedient or chance.random() < 0.5},
    )
    for number, train_id in enumerate(rig.world.trains):
        if disobedient and number < 3:
            rig.world.change_driver(train_id, Disobedient(seed * 10 + number))
    gremlin = Gremlin(rig, seed, wrong_side)
    for _ in range(TROUBLE_S):
        gremlin.act()
        _run_watching_switches(rig, 1)
    rig.world.command(None, Command(Action.CLEAR_HAZARD))
    for _ in range(9000):
        if rig.railway.over:
            break
        _run_watching_switches(rig, 1)
    return rig


def _run_watching_switches(rig, seconds):
    switches, world = rig.railway.infrastructure.switches, rig.world
    for _ in range(ticks(seconds)):
        positions, locks = switches.positions.copy(), [held.copy() for held in switches.locks]
        world.step()
        if positions != switches.positions:
            for number, position in enumerate(positions):
                if position != switches.positions[number]:
                    assert not set(locks[number]) & set(switches.locks[number]), "it was locked"
                    assert not any(_is_on(train, number) for train in world.trains.values())


def _is_on(train, connection):
    trainset = train.trainset
    front_m, network = trainset.motion.position_m, trainset.line.network
    return trainset.on_railway and any(
        front_m - trainset.motion.length_m <= leg.end_m <= front_m + 50
        and connection_ahead(network, leg.road, leg.direction) == connection
        for leg in trainset.line.course.legs[:-1]
    )
