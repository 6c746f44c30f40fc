"""The switches: where each lies, whether it is moving, and whom it is locked for."""

from typing import Final

from ctc.events import SwitchChanged
from ctc.tracked_train import Reservation
from libdb.events import EventStream
from libdb.vocabulary import Shows
from libnet.messages import SwitchState
from librail.forking import Stateful
from librail.network import NORMAL, ConnectionKind, Network
from librail.units import ticks

A_ROUTE: Final = "a route"  # What a switch is locked for, until a train takes that route.


class Switches(Stateful):
    """Indexed by connection. One that is not a switch always lies normal."""

    def __init__(self, network: Network, throw_s: float, events: EventStream) -> None:
        self._events = events
        self._throw_ticks = ticks(throw_s)
        self._is_switch = [each.kind is ConnectionKind.SWITCH for each in network.connections]
        self._settles_at_tick: dict[int, int] = {}
        self.positions = [NORMAL] * len(network.connections)
        self.locks: list[list[Reservation]] = [[] for _ in network.connections]
        self.called: dict[int, int] = {}  # Locked for a dispatcher's route, to which road.
        self.preferred: dict[int, int] = {}  # As a dispatcher threw them, until a train passes.
        self.faults: dict[int, str] = {}  # What each that has failed Shows.
        self.changed: list[int] = []

    def is_moving(self, connection: int) -> bool:
        return connection in self._settles_at_tick

    def is_free_for(self, connection: int, position: int) -> bool:
        if self.is_damaged(connection):
            return False
        is_locked = bool(self.locks[connection]) or connection in self.called
        is_fixed = is_locked or self.is_out_of_order(connection)
        return not is_fixed or self.positions[connection] == position

    def is_set(self, connection: int, position: int) -> bool:
        return self.positions[connection] == position and not self.is_moving(connection)

    def is_out_of_order(self, connection: int) -> bool:
        """As far as the interlocking can tell."""
        return connection in self.faults and self.faults[connection] != Shows.SET

    def is_damaged(self, connection: int) -> bool:
        return connection in self.faults and self.faults[connection] == Shows.RUN_THROUGH

    def moving(self, connections: list[int]) -> list[int]:
        return [each for each in self._settles_at_tick if each in connections]

    def fail(self, connection: int, shows: str) -> None:
        """With nothing shown, it is mended."""
        self.faults.pop(connection, None)
        if shows:
            self.faults[connection] = shows
        self.changed.append(connection)

    def throw(self, connection: int, position: int) -> None:
        self.positions[connection] = position
        self._settles_at_tick[connection] = self._events.tick + self._throw_ticks
        self._note(connection)

    def lock(self, reservation: Reservation, as_it_lies: bool) -> None:
        connection = reservation.connection
        self.locks[connection].append(reservation)
        if not as_it_lies and self.positions[connection] != reservation.position:
            self.throw(connection, reservation.position)
        else:
            self._note(connection)

    def unlock(self, reservation: Reservation) -> None:
        self.locks[reservation.connection].remove(reservation)
        self._note(reservation.connection)

    def call(self, connection: int, position: int, road: int) -> None:
        self.called[connection] = road
        if self.positions[connection] != position:
            self.throw(connection, position)
        else:
            self._note(connection)

    def end_call(self, connection: int) -> None:
        del self.called[connection]
        self._note(connection)

    def settle(self, connection: int) -> None:
        """End its movement at once."""
        if self._settles_at_tick.pop(connection, None) is not None:
            self._note(connection)

    def step(self, tick: int) -> None:
        if self._settles_at_tick:
            for connection, settled_tick in list(self._settles_at_tick.items()):
                if tick >= settled_tick:
                    self.settle(connection)

    def state(self, connection: int) -> SwitchState:
        locks = self.locks[connection]
        holder = locks[0].train.id if locks else A_ROUTE if connection in self.called else ""
        return SwitchState(
            connection, self.positions[connection], self.is_moving(connection), holder
        )

    def states(self) -> tuple[SwitchState, ...]:
        return tuple([self.state(index) for index, is_so in enumerate(self._is_switch) if is_so])

    def _note(self, connection: int) -> None:
        self.changed.append(connection)
        if self._events.observed and self._is_switch[connection]:
            self._events.emit(SwitchChanged(self.state(connection)))
