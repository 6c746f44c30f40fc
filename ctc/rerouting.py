"""Takes back a route that an instruction has overtaken, and ends instructions that are spent.

A route is never taken from a train at once. Its signal goes to stop first, and the track beyond
stays locked until the train has surely heard, and can stop.
"""

from ctc.approach import Approach
from ctc.instructions import Instructions
from ctc.interlocking import Interlocking
from ctc.route_setting import RouteSetter
from ctc.signals import Signals
from ctc.tracked_train import Reservation, TrackedTrain
from libdb.vocabulary import InstructionKind
from libnet.messages import Instruction
from librail.forking import Stateful
from librail.network import NONE, Lane, block_of, first_signal, signal_of
from librail.routing import NO_ROADS, RoadSet, only


class Rerouter(Stateful):
    def __init__(
        self,
        trains: dict[str, TrackedTrain],
        interlocking: Interlocking,
        signals: Signals,
        setter: RouteSetter,
        approach: Approach,
        hearing_ticks: int,
    ) -> None:
        self._trains = trains
        self._interlocking = interlocking
        self._signals = signals
        self._setter = setter
        self._approach = approach
        self._hearing_ticks = hearing_ticks
        self._reviewed_at_revision = -1

    def hold(self, signal: int, tick: int) -> None:
        """Routes beyond it stay locked until each train has surely heard, or braked for silence."""
        if signal not in self._signals.held:
            self._signals.hold(signal, True)
        self._setter.waiting.reconsider()
        for train in self._interlocking.routed:
            train.holds_heard_by_tick[signal] = tick + self._hearing_ticks

    def roads_to_keep(self, train: TrackedTrain, closed: RoadSet) -> int:
        """The most of its route from which a train could still avoid some roads, or NONE."""
        here = len(train.lanes())
        for count in range(len(train.route), here - 1, -1):
            is_clear = not any(closed & only(each.road) for each in train.route[here:count])
            if is_clear and self._setter.ways.beyond(train.route[count - 1]).exist(closed):
                return count
        return NONE

    def can_turn_back(self, train: TrackedTrain, kept: int, tick: int) -> bool:
        """Whether it could stop at the end of so many of its roads."""
        if kept >= len(train.route):
            return True
        signal = last_signal(train.route[kept - 1])
        return kept >= len(train.lanes()) and self._approach.can_stop_at(train, signal, tick)

    def turn_back(self, train: TrackedTrain, kept: int, tick: int) -> None:
        """Begin to free its route beyond so many roads, unless more is being freed already."""
        if any(last_signal(each) == train.turned_back_at for each in train.route[:kept]):
            return
        if kept < len(train.route):
            self.stop_turning_back(train)
            train.turned_back_at = signal = last_signal(train.route[kept - 1])
            self._signals.keep_at_stop(signal, 1)
            train.holds_heard_by_tick[signal] = tick + self._hearing_ticks

    def stop_turning_back(self, train: TrackedTrain) -> None:
        self._signals.keep_at_stop(train.turned_back_at, -1)
        train.turned_back_at = NONE

    def free_routes(self, train: TrackedTrain, tick: int) -> None:
        """After a report from a train that may have heard of a signal put to stop."""
        for signal, heard_by_tick in list(train.holds_heard_by_tick.items()):
            if signal not in self._signals.held and signal != train.turned_back_at:
                del train.holds_heard_by_tick[signal]
            elif train.report.tick >= heard_by_tick and self._approach.can_stop_at(
                train, signal, tick
            ):
                del train.holds_heard_by_tick[signal]
                self._setter.cut_back(train, signal)
                if signal == train.turned_back_at:
                    self.stop_turning_back(train)

    def way_of(self, train: TrackedTrain) -> list[Lane]:
        """The lanes that a train holds, and then those that it would take on an empty railway."""
        route = train.route or train.reservations_here()
        onward, closed = self._setter.ways.beyond(route[-1]), NO_ROADS
        for closure in self._setter.instructions.closures(train):
            if onward.exist(closed | closure):
                closed |= closure
        steps = onward.best(closed, NO_ROADS, {}) or []
        return [Lane(each.road, each.direction) for each in route] + [step.lane for step in steps]

    def end_spent(self, instructions: Instructions) -> None:
        if self._reviewed_at_revision != self._interlocking.revision:
            for instruction in [each for each in instructions.active if self._is_spent(each)]:
                instructions.end(instruction)
            self._reviewed_at_revision = self._interlocking.revision

    def _is_spent(self, instruction: Instruction) -> bool:
        if instruction.kind is InstructionKind.MANUAL:
            return False
        train = self._trains[instruction.train]
        if train.report.finished or train.has_left:
            return True
        if instruction.kind is InstructionKind.PLATFORM:
            return train.report.next_call + int(train.report.at_station) > instruction.detail
        road, second = instruction.item, self._trains[instruction.second]
        if second.has_left or any(each.road == road for each in train.route):
            return True
        if all(lane.road != road for lane in self.way_of(train)):
            return True
        return self._waits_in_the_way(second, road, train)

    def _waits_in_the_way(self, second: TrackedTrain, road: int, first: TrackedTrain) -> bool:
        """Whether a train that gives way at a road keeps the other from ever coming."""
        if not (second.is_kept and first.route and second.route):
            return False
        tip = second.route[-1]
        if all(
            step.lane.road != road for step in second.router.steps_from(tip.road, tip.direction)
        ):
            return False
        return first not in self._setter.deadlock.order(self._interlocking.routed, [second])


def last_signal(reservation: Reservation) -> int:
    """The one by which its train will leave the road."""
    network, lane = reservation.train.network, Lane(reservation.road, -reservation.direction)
    return signal_of(block_of(first_signal(network, lane)), reservation.direction)
