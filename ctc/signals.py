"""Block occupancy, and the automatic signals that follow from it."""

from ctc.events import AspectChanged, HoldChanged, OccupancyChanged
from ctc.interlocking import Interlocking
from ctc.switches import Switches
from ctc.tracked_train import TrackedTrain
from libdb.events import EventStream
from libdb.vocabulary import Shows
from librail.forking import Stateful
from librail.network import (
    DOWN,
    NONE,
    UP,
    Lane,
    Network,
    block_of,
    connection_ahead,
    direction_of,
    exits,
    first_signal,
    is_last_signal,
    signal_ahead,
    signal_of,
)


class Signals(Stateful):
    """Only signals near a change are worked out again, however long the route is."""

    def __init__(
        self,
        network: Network,
        clear: int,
        interlocking: Interlocking,
        switches: Switches,
        events: EventStream,
    ) -> None:
        self._network = network
        self._interlocking = interlocking
        self._switches = switches
        self._events = events
        self._doubtful = list(range(2 * len(network.blocks)))
        self._allowed = [True] * (2 * len(network.roads))
        self._awaiting = [0] * (2 * len(network.blocks))  # For how many reasons it is kept at stop.
        self.clear = clear
        self.aspects = [0] * (2 * len(network.blocks))
        self.occupants = [0] * len(network.blocks)
        self.crowded = 0  # How many blocks hold more than one train.
        self.held: set[int] = set()
        self.blocked: set[int] = set()  # The blocks that a dispatcher has taken out of use.
        self.faults: dict[int, str] = {}  # What each signal that has failed Shows.
        self.detection_faults: dict[int, str] = {}  # The same by block.

    def occupy(self, block: int, change: int) -> None:
        self.crowded -= int(self.occupants[block] > 1)
        self.occupants[block] += change
        self.crowded += int(self.occupants[block] > 1)
        if self.occupants[block] == max(change, 0):
            if self._events.observed:
                self._events.emit(OccupancyChanged(block, change > 0))
            self._doubt_behind(signal_of(block, UP))
            self._doubt_behind(signal_of(block, DOWN))

    def hold(self, signal: int, held: bool) -> None:
        if held:
            self.held.add(signal)
        else:
            self.held.discard(signal)
        self._doubtful.append(signal)
        if self._events.observed:
            self._events.emit(HoldChanged(signal, held))

    def block(self, block: int, blocked: bool) -> None:
        if blocked:
            self.blocked.add(block)
        else:
            self.blocked.discard(block)
        self._doubt_behind(signal_of(block, UP))
        self._doubt_behind(signal_of(block, DOWN))

    def fail(self, signal: int, shows: str) -> None:
        """With nothing shown, it is mended."""
        self.faults.pop(signal, None)
        if shows:
            self.faults[signal] = shows
        self._doubtful.append(signal)

    def fail_detection(self, block: int, shows: str) -> None:
        """With nothing shown, it is mended."""
        self.detection_faults.pop(block, None)
        if shows:
            self.detection_faults[block] = shows
        self._doubt_behind(signal_of(block, UP))
        self._doubt_behind(signal_of(block, DOWN))

    def shows_occupied(self, block: int) -> bool:
        if self.detection_faults and block in self.detection_faults:
            return self.detection_faults[block] == Shows.OCCUPIED
        return self.occupants[block] > 0

    def may_mislead(self) -> bool:
        """Whether anything has failed on the wrong side."""
        return Shows.CLEAR in self.faults.values() or Shows.CLEAR in self.detection_faults.values()

    def is_at_stop_by_fault(self, signal: int) -> bool:
        """Whether it shows stop though its route is set and the block beyond is truly clear."""
        ahead = self._signal_routed_to(signal)
        if self.aspects[signal] or ahead == NONE or self.occupants[block_of(ahead)]:
            return False
        repeats = self._network.blocks[block_of(ahead)].is_linked and self.aspects[ahead] == 0
        return not repeats or self.is_at_stop_by_fault(ahead)

    def holds_train(self, train: TrackedTrain) -> bool:
        """Whether a dispatcher holds a signal between a train and the end of its route."""
        if not self.held:
            return False
        roads = [reservation.road for reservation in train.route]
        return any(
            block.signal in self.held
            and block.signal_m >= train.front_m
            and self._network.blocks[block_of(block.signal)].road in roads
            for block in train.course_blocks
        )

    def holds_lane(self, road: int, direction: int) -> bool:
        return any(
            self._network.blocks[block_of(signal)].road == road
            and direction_of(signal) == direction
            for signal in self.held
        )

    def is_next_for(self, train: TrackedTrain, block: int) -> bool:
        """Whether a train has been waiting for a block, at the signal that guards it."""
        signal = train.report.blocks[-1]
        if signal != train.checked_at or signal in self.held:
            return False
        return block_of(signal_ahead(self._network, signal, self._switches.positions)) == block

    def keep_at_stop(self, signal: int, change: int) -> None:
        """While a crossing beyond it has not warned for long enough, or a route is changed."""
        if signal != NONE:
            self._awaiting[signal] += change
            self._doubtful.append(signal)

    def review_road(self, road: int) -> None:
        """After a change in who holds it."""
        for direction in (UP, DOWN):
            first, last = _first_and_last(self._network, road, direction)
            self._doubtful.append(last)
            lane, allowed = signal_of(road, direction), self._interlocking.allows(road, direction)
            if allowed != self._allowed[lane]:
                self._allowed[lane] = allowed
                self._doubtful += range(first, last, 2 * direction)
                self._doubt_behind(first)

    def review_connection(self, connection: int) -> None:
        for lane in self._network.connections[connection].lanes:
            self._doubtful.append(_first_and_last(self._network, lane.road, -lane.direction)[1])

    def is_settled(self) -> bool:
        return not self._doubtful

    def settle(self) -> list[int]:
        """Bring every aspect up to date, and give the signals that changed."""
        before: dict[int, int] = {}
        while self._doubtful:
            signal = self._doubtful.pop()
            aspect = self._work_out(signal)
            if aspect != self.aspects[signal]:
                before.setdefault(signal, self.aspects[signal])
                self.aspects[signal] = aspect
                self._doubt_behind(signal)
        changed = sorted([signal for signal, was in before.items() if was != self.aspects[signal]])
        if self._events.observed:
            for signal in changed:
                self._events.emit(AspectChanged(signal, self.aspects[signal]))
        return changed

    def _work_out(self, signal: int) -> int:
        if self.faults and signal in self.faults:
            return self.clear if self.faults[signal] == Shows.CLEAR else 0
        ahead = self._signal_routed_to(signal)
        if ahead == NONE or self.shows_occupied(block_of(ahead)):
            return 0
        if self._switches.faults and is_last_signal(self._network, signal):
            road = self._network.blocks[block_of(signal)].road
            connection = connection_ahead(self._network, road, direction_of(signal))
            if self._switches.is_out_of_order(connection):
                return 0
        if self._network.blocks[block_of(ahead)].is_linked:
            return self.aspects[ahead]
        return min(self.aspects[ahead] + 1, self.clear)

    def _signal_routed_to(self, signal: int) -> int:
        """The next one, if nothing but the block before it could keep this one at stop, or NONE."""
        network, direction = self._network, direction_of(signal)
        road = network.blocks[block_of(signal)].road
        if signal in self.held or self._awaiting[signal]:
            return NONE
        if is_last_signal(network, signal):
            is_allowed = self._allowed[signal_of(road, direction)]
            if not (is_allowed and self._interlocking.is_set_beyond(road, direction)):
                return NONE
        ahead = signal_ahead(network, signal, self._switches.positions)
        if ahead == NONE or (self.blocked and block_of(ahead) in self.blocked):
            return NONE
        lane = signal_of(network.blocks[block_of(ahead)].road, direction_of(ahead))
        return ahead if self._allowed[lane] else NONE

    def _doubt_behind(self, signal: int) -> None:
        network, direction = self._network, direction_of(signal)
        road = network.blocks[block_of(signal)].road
        if signal != first_signal(network, Lane(road, direction)):
            self._doubtful.append(signal - 2 * direction)
            return
        for lane, _ in exits(network, road, -direction):
            self._doubtful.append(_first_and_last(network, lane.road, -lane.direction)[1])


def _first_and_last(network: Network, road: int, direction: int) -> tuple[int, int]:
    far_block = block_of(first_signal(network, Lane(road, -direction)))
    return first_signal(network, Lane(road, direction)), signal_of(far_block, direction)
