"""The track that a waiting train claims, and the trains that must move before it can have that.

A claim is the shortest extension of a train's route that would leave nobody stuck, once the trains
that stand in its way have gone. A later train may neither take those roads, nor stand where the
extension would be unsafe.
"""

from ctc.deadlock import DeadlockCheck
from ctc.signals import Signals
from ctc.tracked_train import Reservation, TrackedTrain
from ctc.ways import Ways
from librail.forking import Stateful
from librail.routing import NO_ROADS, RoadSet, Step, only, roads_of


class Claim(Stateful):
    def __init__(
        self, train: TrackedTrain, way: list[Reservation], deadlock: DeadlockCheck, stuck: int
    ) -> None:
        self.train = train
        self.way = way  # As far as one route could reach. None of it is granted.
        self.length = 0  # How many roads at the start of the way are claimed.
        self.roads = NO_ROADS  # Those roads.
        self.in_the_way: list[TrackedTrain] = []
        self._deadlock = deadlock
        self._stuck = stuck  # How many trains were stuck before.

    def is_safe(self, length: int) -> bool:
        """Whether so many roads of its way could be granted, if the trains in the way had gone."""
        interlocking = self._deadlock.interlocking
        for reservation in self.way[:length]:
            interlocking.pencil_in(reservation, 0)
        stuck = self._deadlock.stuck(self.in_the_way)
        for _ in range(length):
            interlocking.rub_out(self.train)
        return stuck <= self._stuck

    def is_spoilt(self) -> bool:
        """Whether, with what is pencilled in, its train would have to wait for more trains."""
        for length in range(self.length, len(self.way) + 1):
            if length > self.length:
                holders = self._deadlock.interlocking.queues[self.way[length - 1].road]
                if any(holder.train not in self.in_the_way for holder in holders):
                    return True
            if self.is_safe(length):
                return False
        return True


class Claims:
    """Works out claims as they are asked for. It is of no use once any route has changed."""

    def __init__(
        self, routed: list[TrackedTrain], signals: Signals, deadlock: DeadlockCheck, ways: Ways
    ) -> None:
        self._signals = signals
        self._deadlock = deadlock
        self._ways = ways
        self._order = deadlock.order(routed, [])
        self._stuck = [train for train in routed if train not in self._order]
        self._footprints = [deadlock.footprint(train) for train in self._order + self._stuck]
        self._known: dict[str, Claim | None] = {}

    def of(self, train: TrackedTrain) -> Claim | None:
        """None if the train is stuck, or a dispatcher holds it."""
        if train.id not in self._known:
            self._known[train.id] = self._work_out(train)
        return self._known[train.id]

    def _work_out(self, train: TrackedTrain) -> Claim | None:
        if train in self._stuck or train.is_kept or self._signals.holds_train(train):
            return None
        platform = [] if train.route else train.reservations_here()
        tip = (train.route or platform)[-1]
        before = self._order.index(train) if train.route else len(self._order)
        onward = self._way_on(tip, before)
        if onward is None:
            return None
        claim = Claim(
            train, platform + _as_one_route(tip, onward), self._deadlock, len(self._stuck)
        )
        self._wait_for(claim, only(tip.road), before)
        for reservation in claim.way:
            is_onward = claim.length >= len(platform)
            if is_onward and self._signals.holds_lane(tip.road, tip.exit_direction):
                return None
            tip = reservation
            claim.length += 1
            claim.roads |= only(tip.road)
            self._wait_for(claim, only(tip.road), before)
            if claim.length >= len(platform) and claim.is_safe(claim.length):
                return claim
        self._wait_for(claim, roads_of(onward), before)
        return claim

    def _way_on(self, tip: Reservation, before: int) -> list[Step] | None:
        """It needs only trains that can get through before this one to move, and few of them."""
        busy = blocked = NO_ROADS
        for footprint in self._footprints[:before]:
            busy |= footprint
        for footprint in self._footprints[before + int(bool(tip.train.route)) :]:
            blocked |= footprint
        ways = self._ways.beyond(tip)
        return ways.best(blocked | self._deadlock.closed_to(tip, ways), busy, {})

    def _wait_for(self, claim: Claim, roads: RoadSet, before: int) -> None:
        for index in range(before):
            if self._footprints[index] & roads and self._order[index] not in claim.in_the_way:
                claim.in_the_way.append(self._order[index])


def is_claimed(reservation: Reservation, claims: list[Claim]) -> bool:
    return any(claim.roads & only(reservation.road) for claim in claims)


def spoils(claims: list[Claim]) -> bool:
    """Whether what is pencilled in spoils any of them."""
    return any(claim.is_spoilt() for claim in claims)


def _as_one_route(tip: Reservation, onward: list[Step]) -> list[Reservation]:
    """A route ends where its train changes ends. If it ends there now, this is the next route."""
    way: list[Reservation] = []
    for step in onward:
        if tip.turns and tip not in tip.train.route:
            break
        tip = Reservation(tip.train, step.entry, tip.visit_after)
        way.append(tip)
    return way
