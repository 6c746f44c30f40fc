"""Whether every train could still get through, if each went as far as its route is set.

This is the banker's algorithm. A train can get through if it has a way to its last call that needs
no road on which another will stand. Once through it is gone, which may free others. If all can get
through, in some order, then some train can always be let on without spoiling that.
"""

from ctc.interlocking import Interlocking
from ctc.signals import Signals
from ctc.tracked_train import Reservation, TrackedTrain
from ctc.ways import Ways, WaysOn
from librail.forking import Stateful
from librail.routing import NO_ROADS, RoadSet, only


class _Standing:
    """A train that has gone as far as its route is set."""

    def __init__(self, train: TrackedTrain, footprint: RoadSet, ways: Ways) -> None:
        self.tip = train.route[-1]
        self.footprint = footprint
        self.ways = ways.beyond(self.tip)
        self.under_later = NO_ROADS  # The footprints of the trains after it in the list.


class DeadlockCheck(Stateful):
    def __init__(self, interlocking: Interlocking, signals: Signals, ways: Ways) -> None:
        self.interlocking = interlocking
        self._signals = signals
        self._ways = ways

    def stuck(self, gone: list[TrackedTrain]) -> int:
        """How many trains might never get through, if some others had gone."""
        routed = self.interlocking.routed
        trains = [train for train in routed if train not in gone]
        through = self.order(trains, [])
        if len(through) == len(routed):
            routed[:] = through  # The count is the same in any order, and found soonest in this.
        return len(trains) - len(through)

    def order(self, trains: list[TrackedTrain], unable: list[TrackedTrain]) -> list[TrackedTrain]:
        """Of some trains with routes, those that can get through, in an order in which they can.

        Those that are `unable` stay where they are.
        """
        through: list[TrackedTrain] = []
        waiting = [_Standing(train, self.footprint(train), self._ways) for train in trains]
        standing = {each.tip.train.id: each for each in waiting}
        while waiting:
            under_later = under_earlier = NO_ROADS
            for each in reversed(waiting):
                each.under_later = under_later
                under_later |= each.footprint
            left: list[_Standing] = []
            for each in waiting:
                is_able = not unable or each.tip.train not in unable
                if is_able and self._gets_through(each, under_earlier | each.under_later, standing):
                    through.append(each.tip.train)
                    each.footprint = NO_ROADS
                else:
                    left.append(each)
                    under_earlier |= each.footprint
            if len(left) == len(waiting):
                break
            waiting = left
        return through

    def closed_to(self, tip: Reservation, ways: WaysOn) -> RoadSet:
        """The blocked track that a train can go round. For any other it waits, as for a signal."""
        closed = NO_ROADS
        for block in sorted(self._signals.blocked):
            road = only(tip.train.network.blocks[block].road)
            if ways.exist(closed | road):
                closed |= road
        return closed

    def footprint(self, train: TrackedTrain) -> RoadSet:
        """The roads that a train may be standing on when it can go no further."""
        roads = NO_ROADS
        for reservation in reversed(train.route):
            roads |= only(reservation.road)
            if self.interlocking.has_room(reservation):
                break
        return roads

    def _gets_through(
        self, one: _Standing, blocked: RoadSet, standing: dict[str, _Standing]
    ) -> bool:
        tip = one.tip
        closed = self.closed_to(tip, one.ways) if self._signals.blocked else NO_ROADS
        if not (tip.is_last or one.ways.exist(blocked | closed)):
            return False
        last_road = only(tip.road)
        if not last_road & blocked:
            return True
        for ahead in self.interlocking.queues[tip.road]:
            if ahead is tip:
                break
            other = standing.get(ahead.train.id)
            if other is not None and other is not one and other.footprint & last_road:
                return False
        return True
