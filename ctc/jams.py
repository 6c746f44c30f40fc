"""Finds how trains that have left their routes can be sorted out, one move at a time.

A move is one that the signals can see a train through: it changes ends, or it is given one more
road. The search is breadth first, and ends where the banker's algorithm finds nobody stuck.
"""

from typing import Final, NamedTuple

from ctc.infrastructure import Infrastructure
from ctc.route_setting import draft
from ctc.tracked_train import Reservation, TrackedTrain
from librail.network import NONE, Lane
from librail.routing import entry
from librail.units import FAR_M

MOST_STATES: Final = 1500


class Move(NamedTuple):
    train: TrackedTrain
    onward: Reservation | None  # None to change ends.

    def key(self) -> tuple[str, int]:
        return self.train.id, NONE if self.onward is None else self.onward.road


class _Berth(NamedTuple):
    """A train's hold on a road. Trains cannot pass there, so `rank` orders them up the road."""

    held: Reservation
    rank: float


_State = list[list[_Berth]]  # Each train's route.


class Jam:
    """It is of no use once a train has moved."""

    def __init__(self, infrastructure: Infrastructure, trains: list[TrackedTrain]) -> None:
        self._interlocking = infrastructure.interlocking
        self._deadlock = infrastructure.setter.deadlock
        self._incidents = infrastructure.incidents
        self._trains = trains.copy()
        self._start = [[_Berth(held, _rank(held)) for held in train.route] for train in trains]
        # Short of a switch that lies against it, a train locks that switch. It must draw back.
        ahead = [held for train in trains for held in train.connections_ahead()]
        self._barred = [held for held in ahead if self._incidents.lies_against(held)]
        # No signal of a road that only its tail is on can stop a train.
        self._behind = [held for train in trains for held in train.roads_behind()]

    def key(self) -> tuple[int, ...]:
        return _key(self._start)

    def stuck(self) -> list[TrackedTrain]:
        """The trains that could not get through, if each went as far as its route is set."""
        unable = [train for train in self._trains if not self._can_run(train)]
        through = self._deadlock.order(self._trains, unable)
        return [train for train in self._trains if train not in through]

    def next_move(self, futile: list[tuple[str, int]]) -> Move | None:
        """The first of the fewest moves that free them all or, failing that, as many as can be."""
        interlocking, routed = self._interlocking, self._interlocking.routed.copy()
        lifted: list[tuple[Reservation, int]] = []
        for train in routed:
            while train.route:
                lifted.append((train.route[-1], interlocking.rub_out(train)))
        move = self._search(futile)
        for reservation, place_in_queue in reversed(lifted):
            interlocking.pencil_in(reservation, place_in_queue)
        interlocking.routed[:] = routed
        return move

    def _search(self, futile: list[tuple[str, int]]) -> Move | None:
        frontier: list[tuple[_State, Move | None]] = [(self._start, None)]
        seen: set[tuple[int, ...]] = set()
        best, fewest = None, len(self._trains) + 1
        for reached, first in frontier:
            self._pencil_in(reached)
            state = [self._closed_up(route) for route in reached]
            self._pencil_in(state)
            key, stuck = _key(state), len(self.stuck())
            if stuck < fewest:
                best, fewest = first, stuck
            if fewest == 0 or len(seen) >= MOST_STATES:
                break
            if key not in seen:
                seen.add(key)
                for move, after in self._moves(state):
                    if first is not None or move.key() not in futile:
                        frontier.append((after, first or move))
        self._pencil_in([])
        return best

    def _can_run(self, train: TrackedTrain) -> bool:
        return not any(
            held in self._barred
            or (held not in self._behind and self._interlocking.is_held_both_ways(held.road))
            for held in train.route
        )

    def _pencil_in(self, state: _State) -> None:
        """In place of the last."""
        for train in self._trains:
            while train.route:
                self._interlocking.rub_out(train)
        placed: list[_Berth] = []
        for route in state:
            for berth in route:
                held, rank = berth
                there = [other.rank for other in placed if other.held.road == held.road]
                ahead = [other for other in there if (other - rank) * held.direction > 0.0]
                self._interlocking.pencil_in(held, len(ahead))
                placed.append(berth)

    def _closed_up(self, route: list[_Berth]) -> list[_Berth]:
        """What a train still holds when it has run as far as it can."""
        if self._can_run(route[0].held.train):
            for index in range(len(route) - 1, 0, -1):
                if self._interlocking.has_room(route[index].held):
                    return route[index:]
        return route

    def _moves(self, state: _State) -> list[tuple[Move, _State]]:
        moves: list[tuple[Move, _State]] = []
        for index, train in enumerate(self._trains):
            route, before, behind = state[index], state[:index], state[index + 1 :]
            for berth in self._berths_beyond(route[-1].held, state):
                moves.append((Move(train, berth.held), [*before, [*route, berth], *behind]))
            turned = self._turned(route, route[-1] in self._start[index])
            moves.append((Move(train, None), [*before, turned, *behind]))
        return moves

    def _berths_beyond(self, tip: Reservation, state: _State) -> list[_Berth]:
        interlocking, train = self._interlocking, tip.train
        is_first = interlocking.queues[tip.road][0] is tip
        if tip.is_last or tip.turns or not (is_first and self._can_run(train)):
            return []
        berths: list[_Berth] = []
        for step in train.router.steps_from(tip.road, tip.direction):
            onward = draft(tip, step)
            there = [berth for route in state for berth in route if berth.held.road == onward.road]
            if not there or self._can_follow(onward):
                last = min([berth.rank * onward.direction for berth in there], default=0.0)
                berths.append(_Berth(onward, (last - 1.0) * onward.direction))
        return berths

    def _can_follow(self, onward: Reservation) -> bool:
        """The trains that are on its road already."""
        interlocking, queue = self._interlocking, self._interlocking.queues[onward.road]
        for held in queue:
            if held.direction != onward.direction or held.train is onward.train:
                return False
            if held.turns or onward.turns or not self._can_run(held.train):
                return False
        interlocking.pencil_in(onward, len(queue))
        has_room = interlocking.has_room(onward)
        interlocking.rub_out(onward.train)
        return has_room

    def _turned(self, route: list[_Berth], has_not_moved: bool) -> list[_Berth]:
        """A train that has yet to move turns where it is, and any other at the end of its road."""
        train, visit = route[0].held.train, route[-1].held.visit_after
        report, turned = train.report, list[_Berth]()
        if has_not_moved:
            visit = report.next_call + int(report.at_station)
        is_beyond_front = False
        for held, rank in reversed(route):
            lane = Lane(held.road, -held.direction)
            place = entry(train.network, lane)
            if has_not_moved and held.road == report.rear.road:
                place = place._replace(offset_m=report.rear.offset_m)
            elif held is not route[0].held and not is_beyond_front:
                place = entry(train.network, Lane(held.road, held.direction))
            reservation = Reservation(train, place._replace(direction=lane.direction), visit)
            if is_beyond_front:
                reservation.follow(turned[-1].held)
                if self._incidents.lies_against(reservation):
                    self._barred.append(reservation)
            is_front = held.road == report.rear.road if has_not_moved else held is route[0].held
            if not (is_front or is_beyond_front):
                self._behind.append(reservation)
            is_beyond_front |= is_front
            turned.append(_Berth(reservation, rank))
        return turned


def _rank(held: Reservation) -> float:
    for place in (held.train.report.front, held.train.report.rear):
        if place.road == held.road:
            return place.offset_m
    is_ahead = held is not held.train.route[0]  # Or else its tail only fouls the road.
    return -held.direction * FAR_M if is_ahead else held.direction * FAR_M


def _key(state: _State) -> tuple[int, ...]:
    key: list[int] = []
    for route in state:
        for held, _ in route:
            key += [held.road, held.direction]
        key.append(-2 - route[-1].held.visit_after)
    return tuple(key)
