"""Who holds each road, and so which signals may show more than stop.

Trains that share a road all run one way, and queue in the order in which they stand. Only the first
of a queue may hold anything beyond that road. A train that will change ends has its road alone.
A train that passes a signal at stop, or changes ends out of turn, may break these rules. No signal
clears into a road that is then held both ways.

A road that a dispatcher has called is locked, with the switch before it, for the next train to come
that way.
"""

from typing import Final

from ctc.events import InstructionChanged, RouteChanged, TrafficChanged
from ctc.switches import Switches
from ctc.tracked_train import Reservation, TrackedTrain
from libdb.events import EventStream
from libdb.vocabulary import InstructionKind
from libnet.messages import Instruction
from librail.forking import Stateful
from librail.network import DOWN, NONE, STAND_OFF_M, UP, Network, Place
from librail.routing import Step
from librail.units import FAR_M

STANDING_ROOM_M: Final = STAND_OFF_M + 30.0  # Drivers stop somewhat short of a signal.


class Interlocking(Stateful):
    def __init__(self, network: Network, switches: Switches, events: EventStream) -> None:
        self._network = network
        self._switches = switches
        self._events = events
        self._traffic = [0] * len(network.roads)
        self.queues: list[list[Reservation]] = [[] for _ in network.roads]
        self.routed: list[TrackedTrain] = []  # The trains that hold any road.
        # By road, the holders that it has no room for. None until asked, once its queue changes.
        self._overflow: list[list[Reservation] | None] = [None] * len(network.roads)
        self.called: dict[int, Step] = {}  # By road.
        self.changed: list[int] = []  # Roads.
        self.revision = 0

    def traffic(self) -> tuple[int, ...]:
        return tuple(self._traffic)

    def locks_on(self, connection: int) -> list[Reservation]:
        return self._switches.locks[connection]

    def allows(self, road: int, direction: int) -> bool:
        """Whether nobody holds a road in the other direction."""
        return all(holder.direction == direction for holder in self.queues[road])

    def is_held_both_ways(self, road: int) -> bool:
        return not (self.allows(road, UP) or self.allows(road, DOWN))

    def is_set_beyond(self, road: int, direction: int) -> bool:
        """Whether the first train on a road has its next one, with the switch lying for it."""
        if not self.queues[road]:
            return False
        first = self.queues[road][0]
        route = first.train.route
        if first.direction != direction or route[-1] is first:
            return False
        onward = route[route.index(first) + 1]
        is_set = self._switches.is_set(onward.connection, onward.position)
        return is_set and not self._switches.is_damaged(onward.connection)

    def is_available(self, drafted: Reservation) -> bool:
        for holder in self.queues[drafted.road]:
            alone = holder.turns or drafted.turns or holder.train is drafted.train
            if alone or holder.direction != drafted.direction:
                return False
        connection = drafted.connection
        meets_a_call = drafted.road in self.called or connection in self._switches.called
        if meets_a_call and not self.is_called(drafted):
            return False
        return connection == NONE or self._switches.is_free_for(connection, drafted.position)

    def is_called(self, drafted: Reservation) -> bool:
        step = self.called.get(drafted.road)
        return step is not None and step.connection == drafted.connection

    def call(self, step: Step) -> None:
        self.called[step.lane.road] = step
        self._switches.call(step.connection, step.position, step.lane.road)
        self._note_call(step, True)

    def end_call(self, road: int) -> None:
        step = self.called.pop(road)
        self._switches.end_call(step.connection)
        self._note_call(step, False)

    def instructions(self) -> list[Instruction]:
        return [_as_instruction(step) for step in self.called.values()]

    def has_room(self, reservation: Reservation) -> bool:
        """Whether a train fits on a road, once it and those before it have closed up to its end."""
        overflow = self._overflow[reservation.road]
        if overflow is None:
            overflow = self._overflow[reservation.road] = self._without_room(reservation.road)
        return reservation not in overflow

    def pencil_in(self, reservation: Reservation, place_in_queue: int) -> None:
        """Add a road to a route, only to see what would follow. `rub_out` must undo it."""
        train = reservation.train
        if not train.route:
            self.routed.append(train)
        train.route.append(reservation)
        self.queues[reservation.road].insert(place_in_queue, reservation)
        self._overflow[reservation.road] = None

    def rub_out(self, train: TrackedTrain) -> int:
        """Take the last road off a route. Gives the place that it had in its queue."""
        return self._dequeue(train.route.pop())

    def grant(self, reservation: Reservation, place_in_queue: int) -> None:
        self._hold(reservation, place_in_queue, False)

    def concede(self, reservation: Reservation) -> None:
        """A train is on a road that it was not given. The switch is locked as it lies."""
        self._hold(reservation, 0, True)
        self.queues[reservation.road].sort(key=self._left_to_run_m)

    def take_back(self, train: TrackedTrain, index: int) -> None:
        """Cancel a route from one road on. Its switches stay locked until the train stands."""
        kept = [each for each in train.route[index:] if each.connection != NONE]
        for reservation in kept if train.report.speed_ms > 0.0 else []:
            self._switches.lock(reservation, True)
            train.approach_locks.append(reservation)
        self.cancel_from(train, index)

    def free_approach(self, train: TrackedTrain) -> None:
        while train.approach_locks:
            self._switches.unlock(train.approach_locks.pop())
        self.revision += 1

    def cancel_from(self, train: TrackedTrain, index: int) -> None:
        """Give up a route's roads from one on."""
        while len(train.route) > index:
            self._drop(train.route.pop())
        if train.route:
            self._note(train.route[-1].road)

    def release_first(self, train: TrackedTrain) -> None:
        """The tail is clear of a road, and so of the switch beyond it."""
        self._drop(train.route.pop(0))
        if train.route and train.route[0].connection != NONE:
            passed = train.route[0]
            self._switches.unlock(passed)
            self._switches.preferred.pop(passed.connection, None)
            passed.connection = NONE

    def trains_ahead(self, place: Place) -> int:
        """How many of a road's queue are further on than a place: its own place in that queue."""
        return len([each for each in self.queues[place.road] if _is_beyond(each, place)])

    def _hold(self, reservation: Reservation, place_in_queue: int, as_it_lies: bool) -> None:
        route = reservation.train.route
        if route:
            self._note(route[-1].road)
        self.pencil_in(reservation, place_in_queue)
        if reservation.connection != NONE:
            self._switches.lock(reservation, as_it_lies)
        if reservation.road in self.called:
            self.end_call(reservation.road)
        self._note(reservation.road)
        self._note_route(reservation.train)

    def _left_to_run_m(self, holder: Reservation) -> float:
        """From a train's front to the end of a road: below 0 beyond it, and FAR_M if not near."""
        train, length_m = holder.train, self._network.roads[holder.road].length_m
        front = train.report.front
        if front.road == holder.road:
            return length_m - front.offset_m if holder.direction == UP else front.offset_m
        if _is_beyond(holder, Place(holder.road, 0.0, holder.direction)):
            return -1.0
        return length_m if train.route.index(holder) < len(train.lanes()) else FAR_M

    def _without_room(self, road: int) -> list[Reservation]:
        queue = self.queues[road]
        up, down = self._room_for(road, UP), self._room_for(road, DOWN)
        return [
            holder
            for place, holder in enumerate(queue)
            if place >= (up if holder.direction == UP else down)
        ]

    def _room_for(self, road: int, direction: int) -> int:
        """How many of its queue a road holds, each in blocks of its own."""
        ends, blocks = self._network.roads[road], self._network.blocks
        last = ends.last_block if direction == UP else ends.first_block
        for place, holder in enumerate(self.queues[road]):
            while ends.first_block <= last <= ends.last_block and blocks[last].is_linked:
                last -= direction
            first, needed_m = last, holder.train.length_m + STANDING_ROOM_M
            while True:
                if not ends.first_block <= last <= ends.last_block:
                    return place
                low, high = min(first, last), max(first, last)
                last -= direction
                if blocks[high].up_signal_m - blocks[low].down_signal_m >= needed_m:
                    break
        return len(self.queues[road])

    def _dequeue(self, reservation: Reservation) -> int:
        """For one that has been taken off its route. Gives the place that it had in its queue."""
        if not reservation.train.route:
            self.routed.remove(reservation.train)
        place_in_queue = self.queues[reservation.road].index(reservation)
        del self.queues[reservation.road][place_in_queue]
        self._overflow[reservation.road] = None
        return place_in_queue

    def _drop(self, reservation: Reservation) -> None:
        self._dequeue(reservation)
        if reservation.connection != NONE:
            self._switches.unlock(reservation)
        self._note(reservation.road)
        self._note_route(reservation.train)

    def _note_route(self, train: TrackedTrain) -> None:
        if self._events.observed:
            self._events.emit(RouteChanged(train.route_held()))

    def _note_call(self, step: Step, active: bool) -> None:
        self.revision += 1
        if self._events.observed:
            self._events.emit(InstructionChanged(_as_instruction(step), active))

    def _note(self, road: int) -> None:
        self.revision += 1
        self.changed.append(road)
        direction = self.queues[road][0].direction if self.queues[road] else 0
        if direction != self._traffic[road]:
            self._traffic[road] = direction
            if self._events.observed:
                self._events.emit(TrafficChanged(road, direction))


def _as_instruction(step: Step) -> Instruction:
    return Instruction(InstructionKind.ROUTE, step.lane.road, step.lane.direction)


def _is_beyond(holder: Reservation, place: Place) -> bool:
    train = holder.train
    front = train.report.front
    if front.road == place.road:
        return (front.offset_m - place.offset_m) * place.direction > 0.0
    return any(later.road == front.road for later in train.route[train.route.index(holder) :])
