"""The simulated dispatcher chooses the order over a line that trains use in both directions.

It does so only while track is blocked. The train that would get there first goes first.
"""

from typing import Final, NamedTuple

from ctc.desk_routes import way_ahead
from ctc.infrastructure import Infrastructure
from ctc.tracked_train import Reservation, TrackedTrain
from libdb.vocabulary import Action, InstructionKind
from libnet.messages import Command
from librail.network import UP
from librail.units import TICK_S

USUAL_SHARE: Final = 0.75  # Of a train's greatest speed.
CALL_S: Final = 120.0  # What a call or a start from rest adds to the running time.
HORIZON_S: Final = 480.0  # It leaves a train alone that is further away than this.


class _Arrival(NamedTuple):
    """It is never kept, so it may hold a train."""

    in_s: float
    left_m: float
    train: TrackedTrain
    roads_before: int
    connection: int  # Where it comes on to the shared line.


def orders_to_give(infrastructure: Infrastructure, tick: int) -> list[Command]:
    if not infrastructure.signals.blocked:
        return []
    network = infrastructure.network
    ways = [way_ahead(infrastructure, train) for train in infrastructure.running if train.route]
    commands: list[Command] = []
    for diverted in ways:
        shared = [
            each.road for each in diverted if network.roads[each.road].runs == -each.direction
        ]
        if not shared:
            continue
        direction = -network.roads[shared[0]].runs
        one = _next_to_come(ways, shared, direction, tick)
        other = _next_to_come(ways, shared, -direction, tick)
        if one is None or other is None or one.train is not diverted[0].train:
            continue
        first, second = (one, other) if one.in_s < other.in_s else (other, one)
        if second.in_s < HORIZON_S and _is_open(infrastructure, first, second, tick):
            switch = network.connections[second.connection].name
            commands.append(
                Command(Action.CHANGE_ORDER, 0.0, second.train.id, switch, first.train.id)
            )
    return commands


def _is_open(infrastructure: Infrastructure, first: _Arrival, second: _Arrival, tick: int) -> bool:
    """Whether the two have no order yet, and the second could still be kept back."""
    for order in infrastructure.setter.instructions.of_kind(InstructionKind.ORDER):
        if {order.train, order.second} == {first.train.id, second.train.id}:
            return False
    has_it = len(first.train.route) > first.roads_before
    return not has_it and infrastructure.rerouter.can_turn_back(
        second.train, second.roads_before, tick
    )


def _next_to_come(
    ways: list[list[Reservation]], shared: list[int], direction: int, tick: int
) -> _Arrival | None:
    """Of the trains that will run over some roads one way, the nearest that is not yet on them."""
    nearest: _Arrival | None = None
    for way in ways:
        entries = [index for index, each in enumerate(way) if each.road in shared]
        train = way[0].train
        if entries and entries[0] >= len(train.lanes()) and way[entries[0]].direction == direction:
            arrival = _arrival(train, way[: entries[0] + 1], tick)
            if nearest is None or arrival.left_m < nearest.left_m:
                nearest = arrival
    return nearest


def _arrival(train: TrackedTrain, way: list[Reservation], tick: int) -> _Arrival:
    """At the last road of a way."""
    report, left_m = train.report, 0.0
    for each in reversed(way[:-1]):
        length_m = train.network.roads[each.road].length_m
        if each.road == report.front.road:
            offset_m = report.front.offset_m
            left_m += length_m - offset_m if report.front.direction == UP else offset_m
            break
        left_m += length_m
    in_s: float = left_m / (USUAL_SHARE * train.plan.stock.max_speed_ms)
    for call in train.plan.calls[report.next_call : way[-2].visit_after]:
        in_s = max(in_s, (call.departure_s or 0.0) - tick * TICK_S) + CALL_S
    return _Arrival(in_s, left_m, train, len(way) - 1, way[-1].connection)
