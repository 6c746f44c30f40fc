"""Follows trains on to the railway, along it and off it, keeping blocks and routes in step."""

from ctc.approach import Approach
from ctc.interlocking import Interlocking
from ctc.movement import Movement, Reservation
from ctc.route_setting import RouteSetter
from ctc.signals import Signals
from ctc.waiting_list import Claim
from libdb.network import NONE, Lane, block_of


class Tracker:
    def __init__(
        self, interlocking: Interlocking, signals: Signals, setter: RouteSetter, approach: Approach
    ) -> None:
        self._interlocking = interlocking
        self._signals = signals
        self._setter = setter
        self._approach = approach

    def admit(self, movement: Movement, tick: int) -> bool:
        """Put a train on the railway, if that endangers no other and leaves none stuck.

        A participant's train may enter on track that others have claimed.
        """
        if any(self._signals.occupants[block_of(signal)] for signal in movement.report.blocks):
            return False
        route = movement.reservations_here()
        if not all(self._can_join(reservation, tick) for reservation in route):
            return False
        claims = [] if movement.plan.manned else self._setter.waiting.claims_before(movement)
        if any(reservation.road in claim.roads for reservation in route for claim in claims):
            return False
        onward = self._way_out_of_a_jam(movement, route, tick, claims)
        if onward is None and not movement.plan.manned:
            return False
        for reservation in route + (onward or []):
            self._interlocking.grant(reservation, self._place_in_queue(reservation))
        self._occupy(movement, [block_of(signal) for signal in movement.report.blocks])
        return True

    def follow(self, movement: Movement) -> None:
        """After a report of other blocks than before."""
        self._occupy(movement, [block_of(signal) for signal in movement.report.blocks])
        lanes = movement.lanes()
        while movement.route and _lane(movement.route[0]) != lanes[0]:
            self._interlocking.release_first(movement)
        on_route = 0
        for reservation, lane in zip(movement.route, lanes, strict=False):
            if _lane(reservation) != lane:
                break
            on_route += 1
        if on_route < len(lanes):  # It has changed ends, or passed a signal at stop.
            self._interlocking.cancel_from(movement, on_route)
            for reservation in movement.reservations_here()[on_route:]:
                self._make_way_for(reservation)
                self._interlocking.grant(reservation, self._place_in_queue(reservation))

    def remove(self, movement: Movement) -> None:
        self._occupy(movement, [])
        self._setter.waiting.leave(movement)
        self._interlocking.cancel_from(movement, 0)

    def _occupy(self, movement: Movement, blocks: list[int]) -> None:
        for block in blocks:
            if block not in movement.blocks:
                self._signals.occupy(block, 1)
        for block in movement.blocks:
            if block not in blocks:
                self._signals.occupy(block, -1)
        movement.blocks = blocks

    def _place_in_queue(self, reservation: Reservation) -> int:
        movement = reservation.movement
        if reservation.road == movement.report.front.road:
            return self._interlocking.trains_ahead(movement.report.front)
        if reservation.road == movement.report.rear.road:
            return 0
        return len(self._interlocking.queues[reservation.road])

    def _can_join(self, reservation: Reservation, tick: int) -> bool:
        if not self._interlocking.is_available(reservation):
            return False
        rear_block = reservation.movement.report.blocks[0]
        queue = self._interlocking.queues[reservation.road]
        return all(
            behind.movement.route[-1] is behind
            and not behind.movement.is_silent(tick)
            and self._approach.can_keep_out_of(behind.movement, rear_block, tick)
            and not self._signals.is_next_for(behind.movement, block_of(rear_block))
            for behind in queue[self._place_in_queue(reservation) :]
        )

    def _way_out_of_a_jam(
        self, movement: Movement, route: list[Reservation], tick: int, claims: list[Claim]
    ) -> list[Reservation] | None:
        """The roads, if any, that an entering train must be given at once to leave none stuck.

        None if no route would do. From a terminus with one track, it needs the way to a loop.
        """
        before = self._setter.stuck()
        for reservation in route:
            self._interlocking.pencil_in(reservation, self._place_in_queue(reservation))
        onward: list[Reservation] | None = []
        if self._setter.stuck() > before or self._setter.spoils(claims):
            onward = self._setter.escape(movement, before, tick, claims)
        for _ in route:
            self._interlocking.rub_out(movement)
        return onward

    def _make_way_for(self, intruder: Reservation) -> None:
        """Take back from others what a train has run into, as far as they are not on it yet."""
        rivals = list(self._interlocking.queues[intruder.road])
        if intruder.connection != NONE:
            rivals += self._interlocking.locks_on(intruder.connection)
        for rival in rivals:
            route = rival.movement.route
            if rival in route and route.index(rival) >= len(rival.movement.lanes()):
                self._interlocking.cancel_from(rival.movement, route.index(rival))


def _lane(reservation: Reservation) -> Lane:
    return Lane(reservation.road, reservation.direction)
