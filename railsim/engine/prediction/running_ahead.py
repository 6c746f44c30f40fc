"""Runs a desk's world to the horizon, and notes where each train goes and what holds it up."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Final

import numpy as np

from ctc.infrastructure import Infrastructure
from ctc.route_setting import is_due
from ctc.tracked_train import TrackedTrain
from libdb.inputs import Inputs
from libdb.vocabulary import InstructionKind
from libnet.messages import Command, RailwayState
from libnet.prediction import HORIZON_S, Holdup, Prediction, Preview
from librail.network import Place, block_of, connection_ahead, signal_of
from librail.signal_routes import blocks_along
from librail.units import TICK_S, ticks
from railsim.engine.prediction.desk_world import desk_world
from railsim.engine.world import World

STRIDE_S: Final = 5.0
LEAST_LOSS_S: Final = 20.0  # A train that loses less has met no conflict.
_ROADS_AHEAD: Final = 8  # Of a route's end, in which the train that holds it up is sought.


class Projection:
    """One state's future, as it stands and after any request."""

    def __init__(self, inputs: Inputs, state: RailwayState) -> None:
        self._time_s, self._start = state.time_s, desk_world(inputs, state)
        self.prediction = Prediction(state.time_s, {}, [], {})
        if self._start:
            self.prediction = _run(self._start.fork(), state.time_s)

    def preview(self, request: Command) -> Preview:
        refusal, after = "", self.prediction
        if self._start:
            world = self._start.fork()
            refusal = world.command(None, request)
            after = after if refusal else _run(world, self._time_s)
        return Preview(request, refusal, self.prediction, after)


@dataclass
class _Check:
    """A time in which one cause keeps a train's signals from showing clear."""

    other: str
    lateness_s: float  # When it began.
    time_s: float  # These three are of the moment at which the train is slowest.
    place: Place
    speed_ms: float
    lost_s: float = 0.0


def _run(world: World, from_s: float) -> Prediction:
    infrastructure = world.railway.infrastructure
    prediction = Prediction(from_s, {}, [], {})
    checks: dict[str, _Check] = {}
    paths: dict[str, list[tuple[float, int, float]]] = {}

    def close(name: str) -> None:
        if (check := checks.pop(name, None)) and check.lost_s >= LEAST_LOSS_S:
            holdup = Holdup(name, check.other, check.time_s, check.place, check.lost_s)
            prediction.holdups.append(holdup)

    while world.railway.tick <= ticks(HORIZON_S) and not world.over:
        time_s = from_s + world.railway.tick * TICK_S
        for train in infrastructure.running:
            report, other = train.report, _in_the_way(infrastructure, train)
            paths.setdefault(train.id, []).append((time_s, *report.front[:2]))
            if other is None and train.id not in checks:
                continue
            late_s = _lateness_s(world, train)
            if check := checks.get(train.id):
                check.lost_s = late_s - check.lateness_s
                if report.speed_ms < check.speed_ms:
                    check.time_s, check.place, check.speed_ms = (
                        time_s,
                        report.front,
                        report.speed_ms,
                    )
            if other is None:
                close(train.id)
            elif not check:
                checks[train.id] = _Check(other, late_s, time_s, report.front, report.speed_ms)
            elif other and (check.speed_ms == report.speed_ms or not check.other):
                check.other = other
        world.run(ticks(STRIDE_S))
    prediction.paths.update({name: np.array(path) for name, path in paths.items()})
    for train in infrastructure.trains.values():
        close(train.id)
        prediction.lateness_s[train.id] = max(_lateness_s(world, train), 0.0)
    return prediction


def _lateness_s(world: World, train: TrackedTrain) -> float:
    """Where the timetable gives no times, that for which it has stood."""
    trainset, tick = world.trains[train.id].trainset, world.railway.tick
    late_s = trainset.calls.lateness_s(trainset.motion.position_m, tick)
    if late_s is None:
        return (tick - train.moved_at_tick) * TICK_S if train.on_railway else 0.0
    return late_s


def _in_the_way(infrastructure: Infrastructure, train: TrackedTrain) -> str | None:
    """Why a train's signal is not clear: another train, or "" for any other cause; else None."""
    network, signals, signal = (
        infrastructure.network,
        infrastructure.signals,
        train.report.blocks[-1],
    )
    if train.report.finished or not is_due(train, infrastructure.events.tick):
        return None
    if signals.aspects[signal] == signals.clear:
        return None
    lanes = train.route_held().lanes
    route = [signal_of(b, lane.direction) for lane in lanes for b in blocks_along(network, lane)]
    for behind, ahead in pairwise(route[route.index(signal) :] if signal in route else []):
        for other in infrastructure.running if signals.occupants[block_of(ahead)] else []:
            if block_of(ahead) in other.blocks:
                return other.id
        repeats = network.blocks[block_of(ahead)].is_linked and signals.aspects[ahead] == 0
        if signals.aspects[behind] == 0 and not repeats:
            return ""
    return _holds_road_beyond(infrastructure, train)


def _holds_road_beyond(infrastructure: Infrastructure, train: TrackedTrain) -> str | None:
    tip, report, interlocking = train.route[-1], train.report, infrastructure.interlocking
    if tip.is_last or tip.turns or tip.visit_after > report.next_call + report.at_station:
        return None  # It must stop there anyway.
    for order in infrastructure.setter.instructions.of_kind(InstructionKind.ORDER):
        if order.second == train.id and train.is_kept:
            return order.train
    for road, direction in infrastructure.rerouter.way_of(train)[len(train.route) :][:_ROADS_AHEAD]:
        connection = connection_ahead(train.network, road, -direction)
        for holder in interlocking.queues[road][::-1] + interlocking.locks_on(connection):
            if holder.train is not train:
                return holder.train.id
    return ""
