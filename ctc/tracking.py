"""Follows trains on to the railway, along it and off it, keeping blocks and routes in step."""

from ctc.approach import Approach
from ctc.claims import Claim, is_claimed, spoils
from ctc.interlocking import Interlocking
from ctc.route_setting import RouteSetter
from ctc.signals import Signals
from ctc.tracked_train import Reservation, TrackedTrain
from librail.forking import Stateful
from librail.network import NONE, Lane, block_of


class Tracker(Stateful):
    def __init__(
        self, interlocking: Interlocking, signals: Signals, setter: RouteSetter, approach: Approach
    ) -> None:
        self._interlocking = interlocking
        self._signals = signals
        self._setter = setter
        self._approach = approach
        self.is_disturbed = False  # Whether a train has ever left its route.
        self._refused_in: dict[str, tuple[int, int, int]] = {}  # By train: see `_circumstances`.

    def admit(self, train: TrackedTrain, tick: int) -> bool:
        """Put a train on the railway, if that endangers no other and leaves none stuck.

        A participant's train may enter on track that others have claimed.
        """
        if any(self._signals.occupants[block_of(signal)] for signal in train.report.blocks):
            return False
        circumstances = self._circumstances(train)
        if train.id in self._refused_in and self._refused_in[train.id] == circumstances:
            return False
        route = train.reservations_here()
        if not all(self._can_join(reservation, tick) for reservation in route):
            return False
        claims = [] if train.plan.manned else self._setter.waiting.claims_before(train)
        is_taken = any(is_claimed(reservation, claims) for reservation in route)
        onward = None if is_taken else self._way_out_of_a_jam(train, route, tick, claims)
        if onward is None and not train.plan.manned:
            self._refused_in[train.id] = circumstances
            return False
        self._refused_in.pop(train.id, None)
        for reservation in route + (onward or []):
            self._interlocking.grant(reservation, self._place_in_queue(reservation))
        self._occupy(train, [block_of(signal) for signal in train.report.blocks])
        return True

    def follow(self, train: TrackedTrain) -> None:
        """After a report of other blocks than before."""
        self._occupy(train, [block_of(signal) for signal in train.report.blocks])
        lanes = train.lanes()
        is_due_to_turn = train.report.at_station and any(each.turns for each in train.route)
        while train.route and _lane(train.route[0]) != lanes[0]:
            self._interlocking.release_first(train)
        on_route = 0
        for reservation, lane in zip(train.route, lanes, strict=False):
            if _lane(reservation) != lane:
                break
            on_route += 1
        if on_route < len(lanes):  # It has changed ends, or passed a signal at stop.
            self._interlocking.cancel_from(train, on_route)
            self.is_disturbed |= not is_due_to_turn or len(lanes) > 1
            for reservation in train.reservations_here()[on_route:]:
                self._interlocking.concede(reservation)
            for reservation in train.route[on_route:]:
                self.is_disturbed |= len(self._interlocking.queues[reservation.road]) > 1
                self._take_from_rivals(reservation)

    def remove(self, train: TrackedTrain) -> None:
        self._occupy(train, [])
        self._setter.waiting.leave(train)
        self._interlocking.cancel_from(train, 0)
        self._interlocking.free_approach(train)
        self._setter.ways.forget(train)

    def _circumstances(self, train: TrackedTrain) -> tuple[int, int, int]:
        """All that decides whether an entering train would be out of turn, or leave others stuck.

        Two such things change without a revision: a signal is held, or a train runs past its place.
        """
        trains_ahead = self._interlocking.trains_ahead(train.report.front)
        return self._interlocking.revision, len(self._signals.held), trains_ahead

    def _occupy(self, train: TrackedTrain, blocks: list[int]) -> None:
        for block in blocks:
            if block not in train.blocks:
                self._signals.occupy(block, 1)
        for block in train.blocks:
            if block not in blocks:
                self._signals.occupy(block, -1)
        train.blocks = blocks

    def _place_in_queue(self, reservation: Reservation) -> int:
        train = reservation.train
        if reservation.road == train.report.front.road:
            return self._interlocking.trains_ahead(train.report.front)
        if reservation.road == train.report.rear.road:
            return 0
        return len(self._interlocking.queues[reservation.road])

    def _can_join(self, reservation: Reservation, tick: int) -> bool:
        if not self._interlocking.is_available(reservation):
            return False
        rear_block = reservation.train.report.blocks[0]
        queue = self._interlocking.queues[reservation.road]
        return all(
            behind.train.route[-1] is behind
            and not behind.train.is_silent(tick)
            and self._approach.can_keep_out_of(behind.train, rear_block, tick)
            and not self._signals.is_next_for(behind.train, block_of(rear_block))
            for behind in queue[self._place_in_queue(reservation) :]
        )

    def _way_out_of_a_jam(
        self, train: TrackedTrain, route: list[Reservation], tick: int, claims: list[Claim]
    ) -> list[Reservation] | None:
        """The roads, if any, that an entering train must be given at once to leave none stuck.

        None if no route would do. From a terminus with one track, it needs the way to a loop.
        """
        before = self._setter.stuck()
        for reservation in route:
            self._interlocking.pencil_in(reservation, self._place_in_queue(reservation))
        onward: list[Reservation] | None = []
        if self._setter.stuck() > before or spoils(claims):
            onward = self._setter.escape(train, before, tick, claims)
        for _ in route:
            self._interlocking.rub_out(train)
        return onward

    def _take_from_rivals(self, intruder: Reservation) -> None:
        """Put to stop the signals that lead others to where a train has strayed, or past it."""
        queue = self._interlocking.queues[intruder.road]
        rivals = queue.copy()
        if intruder.connection != NONE:
            rivals += self._interlocking.locks_on(intruder.connection)
        for rival in rivals:
            route, occupied = rival.train.route, len(rival.train.lanes())
            if rival.train is not intruder.train and rival in route:
                is_ahead = rival is queue[0] and rival.direction == intruder.direction
                if len(route) > occupied and not (is_ahead and route.index(rival) < occupied):
                    self._interlocking.take_back(rival.train, max(route.index(rival), occupied))


def _lane(reservation: Reservation) -> Lane:
    return Lane(reservation.road, reservation.direction)
