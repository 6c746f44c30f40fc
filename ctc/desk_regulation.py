"""The simulated dispatcher chooses the order over a line that blocked track has made single.

By rough running times, it takes the order with the least sum of the squares of the waits. So it
sends trains over in groups, but keeps none waiting for very long.
"""

from typing import Final

from ctc.desk_routes import way_ahead
from ctc.infrastructure import Infrastructure
from ctc.tracked_train import Reservation
from libdb.vocabulary import Action, InstructionKind
from libnet.messages import Command
from librail.network import UP
from librail.units import TICK_S

USUAL_SHARE: Final = 0.85  # Of a train's greatest speed.
STOP_S: Final = 100.0  # What a stop, or slowing for the crossovers, adds to a running time.
HEADWAY_S: Final = 120.0
HORIZON_S: Final = 900.0  # It leaves out a train that is further away than this.
DECIDING_S: Final = 300.0  # It keeps no train back until that is so near.
MOST_EACH_WAY: Final = 3


class _Passage:
    """One train's coming run over the single line."""

    def __init__(self, way: list[Reservation], shared: list[int], tick: int) -> None:
        indexes = [index for index, each in enumerate(way) if each.road in shared]
        self.train = train = way[0].train
        self.roads_before = indexes[0]
        self.entry = way[indexes[0]]
        speed_ms: float = USUAL_SHARE * train.plan.stock.max_speed_ms
        self.away_m = _left_m(way[: indexes[0]])
        self.run_s = (_left_m(way[: indexes[-1] + 1]) - self.away_m) / speed_ms + STOP_S
        self.in_s = self.away_m / speed_ms
        self.stood_s = 0.0 if train.report.at_station else (tick - train.moved_at_tick) * TICK_S
        calls_until = way[indexes[0] - 1].visit_after if indexes[0] else 0
        for call in train.plan.calls[train.report.next_call : calls_until]:
            self.in_s = max(self.in_s, (call.departure_s or 0.0) - tick * TICK_S) + STOP_S


class _Order:
    """Some passages, one after another, and when the line could next be entered each way."""

    def __init__(self) -> None:
        self.passages: list[_Passage] = []
        self.cost = 0.0
        self.free_s: dict[int, float] = {}  # By direction.

    def then(self, passage: _Passage) -> "_Order":
        direction, longer = passage.entry.direction, _Order()
        enters_s = max(passage.in_s, self.free_s.get(direction, 0.0))
        longer.passages = [*self.passages, passage]
        wait_s = passage.stood_s + enters_s - passage.in_s
        longer.cost = self.cost + wait_s * wait_s
        longer.free_s[direction] = enters_s + (HEADWAY_S if passage.away_m else 0.0)
        longer.free_s[-direction] = max(self.free_s.get(-direction, 0.0), enters_s + passage.run_s)
        return longer


def orders_to_give(infrastructure: Infrastructure, tick: int) -> list[Command]:
    if not infrastructure.signals.blocked:
        return []
    roads = infrastructure.network.roads
    ways = [way_ahead(infrastructure, train) for train in infrastructure.running if train.route]
    commands: list[Command] = []
    planned: list[int] = []
    for diverted in sorted(ways, key=len, reverse=True):
        shared = [each.road for each in diverted if roads[each.road].runs == -each.direction]
        if any(road not in planned for road in shared):
            planned += shared
            users = [way for way in ways if any(each.road in shared for each in way)]
            commands += _regulate(infrastructure, [_Passage(w, shared, tick) for w in users], tick)
    return commands


def _regulate(infrastructure: Infrastructure, passages: list[_Passage], tick: int) -> list[Command]:
    """Only the next choice is made: the rest may change before it must be."""
    settled = _Order()
    up: list[_Passage] = []
    down: list[_Passage] = []
    for passage in sorted(passages, key=lambda each: each.away_m):
        train, kept = passage.train, passage.roads_before
        if kept < len(train.lanes()) or not infrastructure.rerouter.can_turn_back(
            train, kept, tick
        ):
            settled = settled.then(passage)
        elif passage.in_s < HORIZON_S:
            (up if passage.entry.direction == UP else down).append(passage)
    best = _best(settled, up[:MOST_EACH_WAY], down[:MOST_EACH_WAY])
    open_to_choice = best.passages[len(settled.passages) :]
    for index, first in enumerate(open_to_choice):
        if len(first.train.route) <= first.roads_before:
            later = open_to_choice[index:]
            opposing = [each for each in later if each.entry.direction != first.entry.direction]
            return _before(infrastructure, first, opposing[0]) if opposing else []
    return []


def _best(so_far: _Order, one_way: list[_Passage], other_way: list[_Passage]) -> _Order:
    """The trains of each direction keep their order."""
    best: _Order | None = None
    for queue, opposing in ((one_way, other_way), (other_way, one_way)):
        if queue:
            order = _best(so_far.then(queue[0]), queue[1:], opposing)
            if best is None or order.cost < best.cost:
                best = order
    return best or so_far


def _before(infrastructure: Infrastructure, first: _Passage, second: _Passage) -> list[Command]:
    """It does not go back on an order."""
    if second.in_s > DECIDING_S:
        return []
    for order in infrastructure.setter.instructions.of_kind(InstructionKind.ORDER):
        if {order.train, order.second} == {first.train.id, second.train.id}:
            return []
    switch = infrastructure.network.connections[second.entry.connection].name
    return [Command(Action.CHANGE_ORDER, 0.0, second.train.id, switch, first.train.id)]


def _left_m(way: list[Reservation]) -> float:
    """From a train's front to the end of the first roads of its way. 0 if it is beyond them."""
    left_m = 0.0
    for each in reversed(way):
        front, length_m = each.train.report.front, each.train.network.roads[each.road].length_m
        if each.road == front.road:
            return left_m + (length_m - front.offset_m if front.direction == UP else front.offset_m)
        left_m += length_m
    return 0.0
