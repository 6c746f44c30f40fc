"""Whatever a dispatcher asks for, the interlocking keeps the trains apart.

It is judged from the rails: from each train's own position, the aspects and the switches.
"""

import random
from collections import Counter
from itertools import combinations

import pytest

from libdb.vocabulary import DISPATCHER_ACTIONS, Action, InstructionKind
from libnet.messages import Command
from librail.network import NONE, block_of, direction_of, signal_ahead, signal_name
from librail.tracks import track_names
from railsim.engine.rerun import Follower
from tests.ctc.layouts import random_double_rig, random_rig
from tests.ctc.test_properties import blocks_under, switches_under_or_just_ahead

# An authority overrules the interlocking, and so does the radio's order to change ends.
GUARDED = [each for each in DISPATCHER_ACTIONS if each not in (Action.AUTHORISE, Action.RADIO)]
SUDDEN = (Action.REPLACE_SIGNAL, Action.CANCEL_ROUTE)
SEEDS = [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 16))]


class RandomDispatcher:
    def __init__(self, rig, seed, actions):
        self._rig, self._chance, self._actions = rig, random.Random(seed), actions
        self._names = rig.railway.infrastructure.names
        self.done = Counter()

    def act(self):
        action = self._chance.choice([*self._actions, Action.SET_ROUTE, Action.SET_ROUTE])
        if not self._rig.world.command(None, self._request(action)):
            self.done[action] += 1

    def undo_all(self):
        rig, state, network = self._rig, self._rig.railway.state(), self._rig.inputs.network
        rig.order("clear_hazard")
        rig.order("set_automatic", value=1)
        for each in state.instructions:
            if each.kind is InstructionKind.ROUTE:
                for name in self._names.signals:
                    rig.order("cancel_route", name) if self._calls(name, each.item) else None
        for signal in rig.railway.state().held:
            rig.order("release_signal", signal_name(network, signal))

    def _calls(self, name, road):
        infrastructure = self._rig.railway.infrastructure
        ahead = self._ahead(self._names.signals[name])
        is_called = road in infrastructure.interlocking.called
        return is_called and infrastructure.network.blocks[block_of(ahead)].road == road

    def _ahead(self, signal, positions=None):
        positions = positions or self._rig.railway.infrastructure.switches.positions
        ahead = signal_ahead(self._rig.inputs.network, signal, positions)
        return signal if ahead == NONE else ahead

    def _request(self, action):
        pick, names, network = self._chance.choice, self._names, self._rig.inputs.network
        state, trains = self._rig.railway.state(), list(self._rig.world.trains)
        entrance = exit = pick(range(len(names.signals)))
        lie = [pick([0, 1]) if each.name in names.switches else 0 for each in network.connections]
        for _ in range(self._chance.randint(1, 5)):
            exit = self._ahead(exit, lie)
        blocked = self._rig.railway.infrastructure.signals.blocked
        target = {
            Action.THROW_SWITCH: pick(list(names.switches) or [""]),
            Action.RELEASE_SIGNAL: signal_name(network, pick(state.held or [0])),
            Action.SET_AUTOMATIC: pick(list(names.stations)),
            Action.CHANGE_PLATFORM: pick(list(names.stations)),
            Action.CHANGE_ORDER: pick(trains),
            Action.UNBLOCK_TRACK: network.blocks[pick(sorted(blocked) or [0])].name,
            **dict.fromkeys(
                [Action.BLOCK_TRACK, Action.LAY_RESTRICTION, Action.LIFT_RESTRICTION],
                pick(list(names.blocks)),
            ),
        }.get(action, signal_name(network, entrance))
        value = {Action.LAY_RESTRICTION: 130.0, Action.SET_AUTOMATIC: pick([0.0, 1.0, 1.0])}
        text = signal_name(network, exit) if action is Action.SET_ROUTE else ""
        track, for_s = pick(track_names(network)), 60.0 * (action is Action.BLOCK_TRACK)
        fields = {"train": pick(trains), "track": track, "for_s": for_s, "sender": "test"}
        return Command(action, value.get(action, 0.0), target, text, **fields)


def cleared_for(rig, trainset):
    """The blocks, each with a direction, into which signals lead a train that obeys them."""
    infrastructure, signals = rig.railway.infrastructure, []
    signal = trainset.authority.signal
    while infrastructure.signals.aspects[signal]:
        signal = signal_ahead(rig.inputs.network, signal, infrastructure.switches.positions)
        signals.append(signal)
    return {block_of(signal): direction_of(signal) for signal in signals}


def check(rig, is_orderly=True):
    running = [t.trainset for t in rig.world.trains.values() if t.trainset.on_railway]
    switches = rig.railway.infrastructure.switches
    for trainset in running:
        assert not trainset.accidents
        assert not any(map(switches.is_moving, switches_under_or_just_ahead(trainset)))
    for one, other in combinations(running, 2) if is_orderly else []:
        assert not blocks_under(one) & blocks_under(other)
        assert not cleared_for(rig, one).keys() & cleared_for(rig, other).keys()


@pytest.mark.parametrize("seed", SEEDS)
def test_no_request_sets_conflicting_routes_or_moves_a_switch_under_a_train(seed):
    rig = (random_double_rig if seed % 2 else random_rig)(seed)
    dispatcher = RandomDispatcher(rig, seed, [each for each in GUARDED if each not in SUDDEN])
    for _ in range(400):
        if not rig.railway.over:
            dispatcher.act()
            rig.run(1)
            check(rig)
    assert dispatcher.done[Action.SET_ROUTE] > 5 and len(dispatcher.done) > 6
    assert rig.rows("incident", "ctc") == []
    dispatcher.undo_all()
    rig.finish(3600)
    assert not any(train.trainset.accidents for train in rig.world.trains.values())


@pytest.mark.parametrize("seed", SEEDS[1:])
def test_a_signal_put_back_in_a_trains_face_leaves_its_route_locked(seed):
    """The train may pass that signal, so its blocks are not checked; but it meets nothing."""
    rig = (random_double_rig if seed % 2 else random_rig)(seed, simulated_dispatcher=False)
    dispatcher = RandomDispatcher(rig, seed, [*GUARDED, *[Action.RELEASE_SIGNAL] * 3])
    for _ in range(400):
        if not rig.railway.over:
            dispatcher.act()
            rig.run(1)
            check(rig, is_orderly=not rig.rows("incident", "ctc"))
    assert dispatcher.done[Action.CANCEL_ROUTE] and dispatcher.done[Action.REPLACE_SIGNAL]
    assert "switch_run_through" not in rig.values("incident", "kind", "ctc")


@pytest.mark.parametrize("seed", SEEDS[1:6])
def test_all_that_a_dispatcher_does_is_recorded_so_that_it_runs_again(seed):
    rig = random_double_rig(seed)
    dispatcher = RandomDispatcher(rig, seed, GUARDED)
    for _ in range(100):
        dispatcher.act()
        rig.run(1)
    recorded = rig.recorders[None].take().splitlines(keepends=True)
    follower = Follower(rig.inputs, None)
    assert [follower.next_row(row) for row in recorded] == recorded
