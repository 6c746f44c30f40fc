"""Whether every train could still get through, if each went as far as its route is set.

This is the banker's algorithm. A train can get through if it has a way to its last call that needs
no road on which another will stand. Once through it is gone, which may free others. If all can get
through, in some order, then some train can always be let on without spoiling that.
"""

from typing import Final

from ctc.interlocking import Interlocking
from ctc.tracked_train import Reservation, TrackedTrain
from librail.forking import Stateful
from librail.network import STAND_OFF_M, UP, Network

STANDING_ROOM_M: Final = STAND_OFF_M + 30.0  # Drivers stop somewhat short of a signal.


def horizon(reservation: Reservation) -> int:
    """The visit up to which ways are sought: far enough to go once round any shuttle's circuit."""
    calls = reservation.train.plan.calls
    return min(reservation.visit_after + 2 * reservation.train.stations + 2, len(calls))


class DeadlockCheck(Stateful):
    def __init__(self, network: Network, interlocking: Interlocking) -> None:
        self._network = network
        self._interlocking = interlocking
        self._known_ways: dict[str, tuple[tuple[int, int, int], list[int]]] = {}

    def stuck(self, trains: list[TrackedTrain]) -> int:
        """How many of the trains might never get through."""
        return len([each for each in trains if each.route]) - len(self.order(trains))

    def order(self, trains: list[TrackedTrain]) -> list[TrackedTrain]:
        """The trains that can get through, in an order in which they could."""
        through: list[TrackedTrain] = []
        waiting = [train for train in trains if train.route]
        footprints = {train.id: self.footprint(train) for train in waiting}
        standing: dict[int, int] = {}
        for train in waiting:
            _count(standing, footprints[train.id], 1)
        while waiting:
            left: list[TrackedTrain] = []
            for train in waiting:
                tip, footprint = train.route[-1], footprints.pop(train.id)
                _count(standing, footprint, -1)
                if self._leads(tip, footprints) and self._gets_through(tip, standing):
                    through.append(train)
                else:
                    footprints[train.id] = footprint
                    _count(standing, footprint, 1)
                    left.append(train)
            if len(left) == len(waiting):
                break
            waiting = left
        return through

    def _leads(self, tip: Reservation, footprints: dict[str, list[int]]) -> bool:
        """Whether no train will stand before it on its last road."""
        for ahead in self._interlocking.queues[tip.road]:
            if ahead is tip:
                break
            if tip.road in footprints.get(ahead.train.id, []):
                return False
        return True

    def footprint(self, train: TrackedTrain) -> list[int]:
        """The roads that a train may be standing on when it can go no further."""
        roads: list[int] = []
        for reservation in reversed(train.route):
            roads.append(reservation.road)
            if self._has_room(reservation):
                break
        return roads

    def _has_room(self, reservation: Reservation) -> bool:
        """Whether a train fits on a road, once it and those before it have closed up to its end."""
        road, blocks = self._network.roads[reservation.road], self._network.blocks
        up = reservation.direction == UP
        last = road.last_block if up else road.first_block
        for holder in self._interlocking.queues[reservation.road]:
            first, needed_m = last, holder.train.length_m + STANDING_ROOM_M
            while True:
                if not road.first_block <= last <= road.last_block:
                    return False
                low, high = min(first, last), max(first, last)
                last -= reservation.direction
                if blocks[high].up_signal_m - blocks[low].down_signal_m >= needed_m:
                    break
            if holder is reservation:
                break
        return True

    def _gets_through(self, tip: Reservation, standing: dict[int, int]) -> bool:
        if tip.is_last:
            return True
        train = tip.train
        start = (tip.road, tip.exit_direction, tip.visit_after)
        known = self._known_ways.get(train.id)
        if known and known[0] == start and not any(standing.get(road, 0) for road in known[1]):
            return True
        blocked = {road for road, count in standing.items() if count}
        way = train.router.find_way(tip.exit(), tip.visit_after, horizon(tip), blocked)
        if way is not None:
            self._known_ways[train.id] = (start, [step.lane.road for step in way])
        return way is not None


def _count(standing: dict[int, int], roads: list[int], change: int) -> None:
    for road in roads:
        standing[road] = standing.get(road, 0) + change
