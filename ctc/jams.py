"""Finds how trains that have left their routes can be sorted out, one move at a time.

A move is one that the signals can see a train through: it changes ends, or it is given one more
road. The search is breadth first, and ends where the banker's algorithm finds nobody stuck.
"""

from typing import Final, NamedTuple

from ctc.infrastructure import Infrastructure
from ctc.route_setting import draft
from ctc.tracked_train import Reservation, TrackedTrain
from librail.network import UP, Lane, Place
from librail.routing import entry
from librail.units import FAR_M

MOST_STATES: Final = 1500


class Move(NamedTuple):
    train: TrackedTrain
    onward: Reservation | None  # None to change ends.


class _Berth(NamedTuple):
    """A train's hold on a road. Trains cannot pass there, so `rank` orders them up the road."""

    held: Reservation
    rank: float


_State = list[list[_Berth]]  # Each train's route.


def jammed(infrastructure: Infrastructure) -> list[TrackedTrain]:
    """The trains that could not get through, if each went as far as its route is set."""
    routed = infrastructure.interlocking.routed
    return _Jam(infrastructure, routed).stuck()


def next_move(infrastructure: Infrastructure, trains: list[TrackedTrain]) -> Move | None:
    """The first of the fewest moves that free them all or, failing that, as many as can be."""
    interlocking = infrastructure.interlocking
    jam = _Jam(infrastructure, trains)
    start = [[_Berth(held, _rank(held)) for held in train.route] for train in trains]
    routed = interlocking.routed.copy()
    lifted = [
        (train.route[-1], interlocking.rub_out(train)) for train in routed for _ in train.route[:]
    ]
    move = jam.search(start)
    for reservation, place_in_queue in reversed(lifted):
        interlocking.pencil_in(reservation, place_in_queue)
    interlocking.routed[:] = routed
    return move


class _Jam:
    def __init__(self, infrastructure: Infrastructure, trains: list[TrackedTrain]) -> None:
        self._interlocking = infrastructure.interlocking
        self._deadlock = infrastructure.setter.deadlock
        self._trains = trains.copy()
        # Short of a switch that lies against it, a train locks that switch. It must draw back.
        self._barred = [
            held
            for train in trains
            for held in train.connections_ahead()
            if infrastructure.incidents.lies_against(held)
        ]

    def stuck(self) -> list[TrackedTrain]:
        """With the routes as they are now, or are pencilled in."""
        through = self._deadlock.order(self._trains, self._unable())
        return [train for train in self._trains if train not in through]

    def search(self, start: _State) -> Move | None:
        """No route may be set while this runs."""
        frontier: list[tuple[_State, Move | None]] = [(start, None)]
        seen: set[tuple[int, ...]] = set()
        best, fewest = None, len(self._trains) + 1
        for state, first in frontier:
            self._pencil_in(state)
            state = [self._closed_up(route) for route in state]
            key, stuck = _key(state), len(self.stuck())
            if stuck < fewest:
                best, fewest = first, stuck
            if key not in seen:
                seen.add(key)
                frontier += [(after, first or move) for move, after in self._moves(state, start)]
            for train in self._trains:
                while train.route:
                    self._interlocking.rub_out(train)
            if fewest == 0 or len(seen) >= MOST_STATES:
                break
        return best

    def _unable(self) -> list[TrackedTrain]:
        return [train for train in self._trains if not self._can_run(train.route[-1])]

    def _can_run(self, tip: Reservation) -> bool:
        is_barred = any(held in self._barred for held in tip.train.route)
        return not (is_barred or self._interlocking.is_held_both_ways(tip.road))

    def _pencil_in(self, state: _State) -> None:
        for route in state:
            for held, _ in route:
                ahead = [
                    other
                    for others in state
                    for other in others
                    if other.held in self._interlocking.queues[held.road]
                    and _is_further(other, held, route)
                ]
                self._interlocking.pencil_in(held, len(ahead))

    def _closed_up(self, route: list[_Berth]) -> list[_Berth]:
        """What a train still holds when it has run as far as it can."""
        if self._can_run(route[-1].held):
            for index in range(len(route) - 1, 0, -1):
                if self._interlocking.has_room(route[index].held):
                    return route[index:]
        return route

    def _moves(self, state: _State, start: _State) -> list[tuple[Move, _State]]:
        moves: list[tuple[Move, _State]] = []
        for index, train in enumerate(self._trains):
            route, tip = state[index], state[index][-1].held
            routes: list[tuple[Reservation | None, list[_Berth]]] = []
            if self._can_run(tip) and self._interlocking.queues[tip.road][0] is tip:
                for step in [] if tip.is_last else train.router.steps_from(tip.road, tip.direction):
                    onward = draft(tip, step)
                    berth = _entering(onward, state)
                    if berth is not None and not tip.turns:
                        routes.append((onward, [*route, berth]))
            routes.append((None, _turned(route, route[-1] in start[index])))
            for reservation, after in routes:
                moves.append(
                    (Move(train, reservation), [*state[:index], after, *state[index + 1 :]])
                )
        return moves


def _is_further(other: _Berth, held: Reservation, route: list[_Berth]) -> bool:
    own = next(berth.rank for berth in route if berth.held is held)
    return (other.rank - own) * held.direction > 0.0


def _rank(held: Reservation) -> float:
    train = held.train
    for place in (train.report.front, train.report.rear):
        if place.road == held.road:
            return place.offset_m
    return -held.direction * FAR_M


def _entering(onward: Reservation, state: _State) -> _Berth | None:
    """Behind those on the road already, if they all run the same way."""
    there = [berth for route in state for berth in route if berth.held.road == onward.road]
    for held, _ in there:
        if held.direction != onward.direction or held.train is onward.train or held.turns:
            return None
    if there and onward.turns:
        return None
    last = min([berth.rank * onward.direction for berth in there], default=0.0)
    return _Berth(onward, (last - 1.0) * onward.direction)


def _turned(route: list[_Berth], has_not_moved: bool) -> list[_Berth]:
    """A train that has yet to move turns where it is, and any other at the end of its road."""
    train = route[0].held.train
    report, turned = train.report, list[_Berth]()
    visit = (
        report.next_call + int(report.at_station) if has_not_moved else route[-1].held.visit_after
    )
    for held, rank in reversed(route):
        lane = Lane(held.road, -held.direction)
        length_m = train.network.roads[held.road].length_m
        offset_m = entry(train.network, lane).offset_m
        if has_not_moved and held.road == report.rear.road:
            offset_m = report.rear.offset_m
        elif held is not route[0].held:
            offset_m = length_m if lane.direction == UP else 0.0
        turned.append(
            _Berth(Reservation(train, Place(lane.road, offset_m, lane.direction), visit), rank)
        )
    return turned


def _key(state: _State) -> tuple[int, ...]:
    key: list[int] = []
    for route in state:
        for held, _ in route:
            key += [held.road, held.direction]
        key.append(-2 - route[-1].held.visit_after)
    return tuple(key)
