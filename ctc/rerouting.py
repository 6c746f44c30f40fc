"""Takes back a route that an instruction has overtaken, and ends instructions that are spent.

A route is never taken from a train at once. Its signal goes to stop first, and the track beyond
stays locked until the train has surely heard, and can stop.
"""

from typing import Final

from ctc.alarm_causes import about, waits_since_tick
from ctc.alarms import Alarms
from ctc.approach import Approach
from ctc.instructions import Instructions
from ctc.interlocking import Interlocking
from ctc.route_setting import RouteSetter
from ctc.signals import Signals
from ctc.tracked_train import TrackedTrain, last_signal
from libdb.vocabulary import AlarmKind, InstructionKind
from libnet.messages import Instruction
from librail.forking import Stateful
from librail.network import NONE, Lane
from librail.routing import NO_ROADS, RoadSet, only
from librail.units import TICKS_PER_S

# An instruction that keeps a train standing for so long lapses, as it may be the cause of a jam.
LAPSE_TICKS: Final = 600 * TICKS_PER_S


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
        if kept >= len(train.route) or _is_turning_back(train, kept):
            return True
        signal = last_signal(train.route[kept - 1])
        return kept >= len(train.lanes()) and self._approach.can_stop_at(train, signal, tick)

    def turn_back(self, train: TrackedTrain, kept: int, tick: int) -> None:
        """Begin to free its route beyond so many roads, unless more is being freed already."""
        if kept < len(train.route) and not _is_turning_back(train, kept):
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
        """The lanes that a train will keep, and those that it would take on an empty railway."""
        route = train.route or train.reservations_here()
        exits = [last_signal(each) for each in route]
        if train.turned_back_at in exits:
            route = route[: exits.index(train.turned_back_at) + 1]
        onward, closed = self._setter.ways.beyond(route[-1]), NO_ROADS
        for closure in self._setter.instructions.closures(train):
            if onward.exist(closed | closure):
                closed |= closure
        steps = onward.best(closed, NO_ROADS, {}) or []
        return [Lane(each.road, each.direction) for each in route] + [step.lane for step in steps]

    def end_spent(self, instructions: Instructions, alarms: Alarms, tick: int) -> None:
        """A way is slow to find, so that is asked only when routes have changed."""
        has_changed = self._reviewed_at_revision != self._interlocking.revision
        for instruction in instructions.active.copy():
            is_order = instruction.kind is InstructionKind.ORDER
            if self._is_done(instruction) or (
                is_order and has_changed and self._is_futile(instruction)
            ):
                instructions.end(instruction)
            elif instruction.train:
                kept = self._trains[instruction.second or instruction.train]
                if kept.is_kept and tick >= waits_since_tick(kept) + LAPSE_TICKS:
                    instructions.end(instruction)
                    alarms.sound(about(kept, AlarmKind.TRAIN_WAITING, "is left to route setting"))
        self._reviewed_at_revision = self._interlocking.revision

    def _is_done(self, instruction: Instruction) -> bool:
        if instruction.kind is InstructionKind.MANUAL:
            return False
        train = self._trains[instruction.train]
        if train.report.finished or train.has_left:
            return True
        if instruction.kind is InstructionKind.PLATFORM:
            return train.report.next_call + int(train.report.at_station) > instruction.detail
        is_held = any(each.road == instruction.item for each in train.route)
        return is_held or self._trains[instruction.second].has_left

    def _is_futile(self, order: Instruction) -> bool:
        first, second = self._trains[order.train], self._trains[order.second]
        if all(lane.road != order.item for lane in self.way_of(first)):
            return True
        return self._waits_in_the_way(second, order.item, first)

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


def _is_turning_back(train: TrackedTrain, kept: int) -> bool:
    """Whether its route is being cut back to so many roads, or fewer."""
    return any(last_signal(each) == train.turned_back_at for each in train.route[:kept])
