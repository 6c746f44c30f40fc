"""Finding a way through the network that makes a list of calls."""

from collections.abc import Sequence
from heapq import heappop, heappush
from typing import Final, NamedTuple

from librail.forking import Shared
from librail.network import (
    BOTH,
    DOWN,
    FOULING_M,
    NORMAL,
    UP,
    Lane,
    Network,
    Place,
    connection_ahead,
    exits,
)
from librail.per_network import per_network

DIVERGING_COST_M: Final = 500.0  # Keeps trains on the main line where a loop is as short.
OVERRULING_COST_M: Final = 50_000.0  # Follows the dispatcher's choice unless it leads far astray.
BUSY_COST_M: Final = 50_000.0
WRONG_LINE_COST: Final = 100_000.0  # For each metre against a road's direction: more than any wait.

RoadSet = int  # One bit for each road, so that whole sets are joined and compared in one operation.
NO_ROADS: Final = 0


def only(road: int) -> RoadSet:
    """The set of just this road."""
    return 1 << road


class Visit(NamedTuple):
    station: int
    reverse: bool = False  # Whether the train changes ends there.


class Step(Shared):
    """Entering a lane through a connection, which must lie in this position."""

    def __init__(self, network: Network, lane: Lane, position: int, diverges: bool) -> None:
        self.connection = connection_ahead(network, lane.road, -lane.direction)
        self.position = position
        self.diverges = diverges
        self.lane = lane
        self.entry = entry(network, lane)
        self.length_m = network.roads[lane.road].length_m
        self.roads = only(lane.road)
        self.wrong_line_m = _wrong_line_m(network, lane.road, lane.direction)


class _Graph(Shared):
    """The steps that lead on from each lane."""

    def __init__(self, network: Network) -> None:
        self.up = [_steps_from(network, road, UP) for road in range(len(network.roads))]
        self.down = [_steps_from(network, road, DOWN) for road in range(len(network.roads))]
        self.overruling_cost_m = OVERRULING_COST_M  # The dispatcher may choose the wrong line.
        for road in network.roads:
            if road.runs != BOTH:
                self.overruling_cost_m += WRONG_LINE_COST * (road.length_m + 1.0)


class _Progress:
    """How far a search has come along one way."""

    def __init__(self, before: int, road: int, direction: int, visit: int) -> None:
        self.before = before  # An index into the search's trail.
        self.road = road
        self.direction = direction
        self.visit = visit
        self.step: Step | None = None


class Router(Shared):
    def __init__(self, network: Network, visits: Sequence[Visit], train_length_m: float) -> None:
        self._network = network
        self._graph = _graph_of(network)
        self._visits = list(visits)
        self._length_m = train_length_m

    def steps_from(self, road: int, direction: int) -> list[Step]:
        return (self._graph.up if direction == UP else self._graph.down)[road]

    def make_visits(self, place: Place, visit: int, end: int, may_reverse: bool) -> tuple[int, int]:
        """Make all visits that lie ahead on a road. Gives the direction and visit that follow."""
        offset_m, direction = place.offset_m, place.direction
        while visit < end:
            mark = self._mark_ahead(self._visits[visit].station, place.road, offset_m, direction)
            if mark is None:
                break
            offset_m = mark.offset_m
            if self._visits[visit].reverse:
                if not (may_reverse and self._stands_clear(mark)):
                    break
                offset_m -= direction * self._length_m
                direction = -direction
            visit += 1
        return direction, visit

    def find_way(self, place: Place, visit: int, end: int) -> list[Step] | None:
        """The best way from a place that makes the visits from `visit` up to `end`, if any."""
        return self.search(place, visit, end, NO_ROADS, NO_ROADS, {})[0]

    def starts(self) -> list[Place]:
        """The first station's marks from which the other visits can be made.

        Those are left out that need more running on the wrong line than another does.
        """
        marks: list[Place] = []
        least_m = 0
        for mark in self._network.stations[self._visits[0].station].marks:
            way = self.find_way(mark, 1, len(self._visits))
            if way is None:
                continue
            wrong_m = _wrong_line_m(self._network, mark.road, mark.direction) + wrong_line_m(way)
            if not marks or wrong_m < least_m:
                marks, least_m = [mark], wrong_m
            elif wrong_m == least_m:
                marks.append(mark)
        return marks

    def search(
        self,
        place: Place,
        visit: int,
        end: int,
        blocked: RoadSet,
        busy: RoadSet,
        preferred: dict[int, int],
    ) -> tuple[list[Step] | None, RoadSet]:
        """The best way among other trains, if any, and the blocked roads that the search met.

        It enters no `blocked` road, nor reverses on one. It takes each switch in its `preferred`
        position. Next to that it keeps off the wrong line, and then off `busy` roads, where it can.
        """
        direction, visit = self.make_visits(place, visit, end, not blocked & only(place.road))
        trail = [_Progress(-1, place.road, direction, visit)]
        frontier = [(0.0, 0)]
        seen: set[int] = set()
        met = NO_ROADS
        while frontier:
            cost_m, index = heappop(frontier)
            here = trail[index]
            if here.visit >= end:
                return _way_to(trail, here), met
            state = (here.road * end + here.visit) * 2 + int(here.direction == UP)
            if state in seen:
                continue
            seen.add(state)
            for step in self.steps_from(here.road, here.direction):
                if step.roads & blocked:
                    met |= step.roads
                    continue
                total_m = cost_m + step.length_m + WRONG_LINE_COST * step.wrong_line_m
                if step.diverges:
                    total_m += DIVERGING_COST_M
                if preferred and preferred.get(step.connection, step.position) != step.position:
                    total_m += self._graph.overruling_cost_m
                if step.roads & busy:
                    total_m += BUSY_COST_M
                direction, visit = self.make_visits(step.entry, here.visit, end, True)
                there = _Progress(index, step.lane.road, direction, visit)
                there.step = step
                heappush(frontier, (total_m, len(trail)))
                trail.append(there)
        return None, met

    def _mark_ahead(self, station: int, road: int, offset_m: float, direction: int) -> Place | None:
        nearest: Place | None = None
        for mark in self._network.stations[station].marks:
            if (
                mark.road == road
                and mark.direction == direction
                and (mark.offset_m - offset_m) * direction >= 0.0
                and (nearest is None or (mark.offset_m - nearest.offset_m) * direction < 0.0)
            ):
                nearest = mark
        return nearest

    def _stands_clear(self, mark: Place) -> bool:
        """Whether a train at a mark is clear of the road behind, as it must be to change ends."""
        start_m = _entry_m(self._network, mark.road, mark.direction)
        room_m = abs(mark.offset_m - start_m) - self._length_m
        return room_m >= FOULING_M or not self.steps_from(mark.road, -mark.direction)


def roads_of(way: list[Step]) -> RoadSet:
    roads = NO_ROADS
    for step in way:
        roads |= step.roads
    return roads


def wrong_line_m(way: list[Step]) -> int:
    """How far a way runs against the normal direction of its roads."""
    total_m = 0
    for step in way:
        total_m += step.wrong_line_m
    return total_m


def entry(network: Network, lane: Lane) -> Place:
    """The place where a lane begins."""
    return Place(lane.road, _entry_m(network, lane.road, lane.direction), lane.direction)


def _entry_m(network: Network, road: int, direction: int) -> float:
    return 0.0 if direction > 0 else network.roads[road].length_m


def _wrong_line_m(network: Network, road: int, direction: int) -> int:
    """In whole metres, so that sums compare exactly."""
    return int(network.roads[road].length_m) + 1 if network.roads[road].runs == -direction else 0


@per_network
def _graph_of(network: Network) -> _Graph:
    return _Graph(network)


def _steps_from(network: Network, road: int, direction: int) -> list[Step]:
    choices = exits(network, road, direction)
    return [
        Step(network, lane, position, position != NORMAL and len(choices) > 1)
        for lane, position in choices
    ]


def _way_to(trail: list[_Progress], last: _Progress) -> list[Step]:
    way: list[Step] = []
    while last.step is not None:
        way.append(last.step)
        last = trail[last.before]
    way.reverse()
    return way
