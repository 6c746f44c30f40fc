"""Finding a way through the network that makes a list of calls."""

from collections.abc import Collection, Mapping, Sequence
from heapq import heappop, heappush
from typing import Final, NamedTuple

from librail.forking import Shared
from librail.network import (
    FOULING_M,
    NORMAL,
    Lane,
    Network,
    Place,
    connection_ahead,
    exits,
)

DIVERGING_COST_M: Final = 500.0  # Keeps trains on the main line where a loop is as short.
OVERRULING_COST_M: Final = 50_000.0  # Follows the dispatcher's choice unless it leads far astray.
BUSY_COST_M: Final = 50_000.0


class Visit(NamedTuple):
    station: int
    reverse: bool = False  # Whether the train changes ends there.


class Step(NamedTuple):
    """Entering a lane through a connection, which must lie in this position."""

    connection: int
    position: int
    lane: Lane


class Router(Shared):
    def __init__(self, network: Network, visits: Sequence[Visit], train_length_m: float) -> None:
        self._network = network
        self._visits = list(visits)
        self._length_m = train_length_m

    def make_visits(self, place: Place, visit: int, end: int, may_reverse: bool) -> tuple[int, int]:
        """Make all visits that lie ahead on a road. Gives the direction and visit that follow."""
        offset_m, direction = place.offset_m, place.direction
        while visit < end:
            ahead = [
                mark.offset_m
                for mark in self._network.stations[self._visits[visit].station].marks
                if mark.road == place.road
                and mark.direction == direction
                and (mark.offset_m - offset_m) * direction >= 0.0
            ]
            if not ahead:
                break
            offset_m = min(ahead) if direction > 0 else max(ahead)
            if self._visits[visit].reverse:
                if not (may_reverse and self._stands_clear(Place(place.road, offset_m, direction))):
                    break
                offset_m -= direction * self._length_m
                direction = -direction
            visit += 1
        return direction, visit

    def find_way(
        self,
        place: Place,
        visit: int,
        end: int,
        blocked: Collection[int] = (),
        preferred: Mapping[int, int] | None = None,
        busy: Collection[int] = (),
    ) -> list[Step] | None:
        """The best way from a place that makes the visits from `visit` up to `end`, if any.

        It enters no `blocked` road, nor reverses on one. It avoids `busy` roads where it can.
        """
        direction, visit = self.make_visits(place, visit, end, place.road not in blocked)
        trail: list[tuple[int, Step]] = []  # Each step tried, after the index of the one before.
        frontier = [(0.0, -1, place.road, direction, visit)]
        seen: set[tuple[int, int, int]] = set()
        while frontier:
            cost_m, last, road, direction, visit = heappop(frontier)
            if visit >= end:
                return _way_to(trail, last)
            if (road, direction, visit) in seen:
                continue
            seen.add((road, direction, visit))
            connection = connection_ahead(self._network, road, direction)
            choices = exits(self._network, road, direction)
            for lane, position in choices:
                if lane.road in blocked:
                    continue
                total_m = cost_m + self._network.roads[lane.road].length_m
                if position != NORMAL and len(choices) > 1:
                    total_m += DIVERGING_COST_M
                if preferred and preferred.get(connection, position) != position:
                    total_m += OVERRULING_COST_M
                if busy and lane.road in busy:
                    total_m += BUSY_COST_M
                onward, next_visit = self.make_visits(entry(self._network, lane), visit, end, True)
                trail.append((last, Step(connection, position, lane)))
                heappush(frontier, (total_m, len(trail) - 1, lane.road, onward, next_visit))
        return None

    def _stands_clear(self, mark: Place) -> bool:
        """Whether a train at a mark is clear of the road behind, as it must be to change ends."""
        start = entry(self._network, Lane(mark.road, mark.direction))
        room_m = abs(mark.offset_m - start.offset_m) - self._length_m
        return room_m >= FOULING_M or not exits(self._network, mark.road, -mark.direction)


def entry(network: Network, lane: Lane) -> Place:
    """The place where a lane begins."""
    offset_m = 0.0 if lane.direction > 0 else network.roads[lane.road].length_m
    return Place(lane.road, offset_m, lane.direction)


def _way_to(trail: list[tuple[int, Step]], last: int) -> list[Step]:
    way: list[Step] = []
    while last >= 0:
        last, step = trail[last]
        way.append(step)
    return way[::-1]
