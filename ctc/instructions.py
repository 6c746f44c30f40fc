"""What dispatchers have told route setting to do, and what that means for each train."""

from ctc.events import InstructionChanged
from ctc.interlocking import Interlocking
from ctc.signals import Signals
from ctc.tracked_train import Reservation, TrackedTrain
from ctc.ways import Ways
from libdb.events import EventStream
from libdb.vocabulary import InstructionKind
from libnet.messages import Instruction
from librail.areas import areas_by_connection
from librail.forking import Stateful
from librail.network import ConnectionKind, Network
from librail.routing import NO_ROADS, RoadSet, only


class Instructions(Stateful):
    """The interlocking keeps the routes that were called, and the signals the blocked track."""

    def __init__(
        self,
        network: Network,
        interlocking: Interlocking,
        signals: Signals,
        ways: Ways,
        events: EventStream,
    ) -> None:
        self._network = network
        self._interlocking = interlocking
        self._signals = signals
        self._ways = ways
        self._events = events
        self.active: list[Instruction] = []

    def are_in_force(self) -> bool:
        return bool(self.active or self._interlocking.called or self._signals.blocked)

    def of_kind(self, kind: InstructionKind) -> list[Instruction]:
        return [each for each in self.active if each.kind is kind]

    def give(self, instruction: Instruction) -> None:
        if instruction not in self.active:
            self.active.append(instruction)
            self._note(instruction, True)

    def end(self, instruction: Instruction) -> None:
        if instruction in self.active:
            self.active.remove(instruction)
            self._note(instruction, False)

    def closures(self, train: TrackedTrain) -> list[RoadSet]:
        """What a train should keep off: each blocked road, and the platforms that are not its own.

        They are apart because one that it cannot avoid is no reason to run into the others.
        """
        roads = sorted({self._network.blocks[block].road for block in self._signals.blocked})
        chosen = [each for each in self.of_kind(InstructionKind.PLATFORM) if each.train == train.id]
        return [only(road) for road in roads] + [other_platforms(train, each) for each in chosen]

    def avoided(self, tip: Reservation, closures: list[RoadSet]) -> int:
        """How many closures a train can still keep off, if its route ends with this road."""
        onward = self._ways.beyond(tip)
        return len([c for c in closures if not c & only(tip.road) and onward.exist(c)])

    def narrow(self, usual: list[Reservation], possible: list[Reservation]) -> list[Reservation]:
        """Of the roads beyond a route's end, those that the instructions allow, best first."""
        called = [drafted for drafted in possible if self._interlocking.is_called(drafted)]
        closures = [] if called or len(possible) < 2 else self.closures(possible[0].train)
        if closures:
            most = max([self.avoided(drafted, closures) for drafted in possible])
            best = [drafted for drafted in usual if self.avoided(drafted, closures) == most]
            usual = best or [each for each in possible if self.avoided(each, closures) == most]
        return [drafted for drafted in called or usual if not self._bars(drafted)]

    def is_blocked(self, road: int) -> bool:
        return any(self._network.blocks[block].road == road for block in self._signals.blocked)

    def _bars(self, drafted: Reservation) -> bool:
        if self.is_blocked(drafted.road):
            return True
        if self._interlocking.is_called(drafted):
            return False
        network, connection = self._network, drafted.connection
        for kind, item, _, _, second in self.active:
            if (
                kind is InstructionKind.ORDER
                and second == drafted.train.id
                and item == drafted.road
            ):
                return True
            if (
                kind is InstructionKind.MANUAL
                and network.connections[connection].kind is ConnectionKind.SWITCH
                and areas_by_connection(network)[connection] == item
            ):
                return True
        return False

    def _note(self, instruction: Instruction, active: bool) -> None:
        self._interlocking.revision += 1
        if self._events.observed:
            self._events.emit(InstructionChanged(instruction, active))


def other_platforms(train: TrackedTrain, platform: Instruction) -> RoadSet:
    roads = NO_ROADS
    for mark in train.network.stations[train.plan.calls[platform.detail].station].marks:
        if mark.road != platform.item:
            roads |= only(mark.road)
    return roads
