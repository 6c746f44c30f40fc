"""First come, first served: a train that has been refused track claims it against later trains.

A claim is the shortest extension of a train's route that would leave nobody stuck, once the trains
that stand in its way have gone. A later train may neither take those roads, nor stand where the
extension would be unsafe.

The trains in the way take the waiting train's place on the list, as do any in their way in turn.
Each way is chosen in the order of the banker's algorithm, so no chain of them runs in a circle, and
the last train of the oldest chain can always move.
"""

from ctc.deadlock import DeadlockCheck, horizon
from ctc.interlocking import Interlocking
from ctc.signals import Signals
from ctc.tracked_train import Reservation, TrackedTrain
from librail.forking import Stateful
from librail.routing import entry


class Claim(Stateful):
    def __init__(self, train: TrackedTrain, way: list[Reservation]) -> None:
        self.train = train
        self.way = way  # As far as one route could reach. None of it is granted.
        self.roads: list[int] = []  # Those at the start of the way that are claimed.
        self.in_the_way: list[TrackedTrain] = []


class WaitingList(Stateful):
    def __init__(
        self,
        trains: list[TrackedTrain],
        interlocking: Interlocking,
        signals: Signals,
        deadlock: DeadlockCheck,
    ) -> None:
        self._trains = trains
        self._interlocking = interlocking
        self._signals = signals
        self._deadlock = deadlock
        self._waiting: list[TrackedTrain] = []
        self._known_at_revision = -1
        self._order: list[TrackedTrain] = []  # In which the trains could get through.
        self._standing: dict[int, list[TrackedTrain]] = {}  # By road, at the end of their routes.
        self._stuck = 0
        self._claims: dict[str, Claim] = {}
        self._places: dict[str, int] = {}

    def join(self, train: TrackedTrain) -> None:
        """Of the trains that wait to enter at one platform, only the first is listed."""
        if train.is_waiting or any(_enter_together(train, m) for m in self._waiting):
            return
        train.is_waiting = True
        self._waiting.append(train)
        self._interlocking.revision += 1

    def leave(self, train: TrackedTrain) -> None:
        if train.is_waiting:
            train.is_waiting = False
            self._waiting.remove(train)
            self._interlocking.revision += 1

    def reconsider(self) -> None:
        if self._waiting:
            self._interlocking.revision += 1

    def drop_silent(self, tick: int) -> None:
        for train in [m for m in self._waiting if m.on_railway and m.is_silent(tick)]:
            self.leave(train)

    def claims_before(self, train: TrackedTrain) -> list[Claim]:
        """Those that a train must respect. Nothing may be pencilled in when this is asked."""
        if len(self._waiting) == int(train.is_waiting):
            return []
        if self._known_at_revision != self._interlocking.revision:
            self._review()
        place = self._places.get(train.id, len(self._waiting))
        earlier = [m for m in self._waiting if self._places.get(m.id, place) < place]
        return [self._claims[other.id] for other in earlier]

    def is_spoilt(self, claim: Claim) -> bool:
        """Whether, with what is pencilled in, a train would have to wait for more trains."""
        for length in range(len(claim.roads), len(claim.way) + 1):
            if length > len(claim.roads):
                holders = self._interlocking.queues[claim.way[length - 1].road]
                if any(holder.train not in claim.in_the_way for holder in holders):
                    return True
            if self._is_safe(claim, length):
                return False
        return True

    def _review(self) -> None:
        self._known_at_revision = self._interlocking.revision
        self._order = self._deadlock.order(self._trains)
        routed = [train for train in self._trains if train.route]
        self._stuck = len(routed) - len(self._order)
        self._standing, self._claims, self._places = {}, {}, {}
        for train in routed:
            for road in self._deadlock.footprint(train):
                self._standing.setdefault(road, []).append(train)
        for place, waiting in enumerate(self._waiting):
            if waiting.id not in self._places:
                for train in self._chain(waiting):
                    self._places[train.id] = place

    def _chain(self, waiting: TrackedTrain) -> list[TrackedTrain]:
        """A train and all that must move before it, but for those that have a place already.

        Empty if one is stuck or a dispatcher holds it: others must not wait for that.
        """
        chain = [waiting]
        for train in chain:
            claim = self._claims.get(train.id) or self._claim(train)
            if claim is None:
                return []
            self._claims[train.id] = claim
            chain += [m for m in claim.in_the_way if m not in chain and m.id not in self._places]
        return chain

    def _claim(self, train: TrackedTrain) -> Claim | None:
        is_stuck = bool(train.route) and train not in self._order
        if is_stuck or self._signals.holds_train(train):
            return None
        platform = [] if train.route else train.reservations_here()
        tip = (train.route or platform)[-1]
        before = self._order[: self._order.index(train)] if train.route else self._order
        onward = self._way_on(tip, before)
        if onward is None:
            return None
        claim = Claim(train, list(platform))
        last = tip
        for reservation in onward:
            if last.turns and last not in train.route:
                break
            claim.way.append(last := reservation)
        self._wait_for(claim, [tip, *platform], before)
        for length, reservation in enumerate(claim.way, 1):
            if length > len(platform) and self._signals.holds_lane(tip.road, tip.exit_direction):
                return None
            tip = reservation
            claim.roads.append(reservation.road)
            self._wait_for(claim, [reservation], before)
            if length >= len(platform) and self._is_safe(claim, length):
                return claim
        self._wait_for(claim, onward, before)
        return claim

    def _way_on(self, tip: Reservation, before: list[TrackedTrain]) -> list[Reservation] | None:
        """It needs only trains that can get through before this one to move, and few of them."""
        train = tip.train
        busy: set[int] = set()
        blocked: set[int] = set()
        for road, trains in self._standing.items():
            for other in trains:
                if other is not train:
                    (busy if other in before else blocked).add(road)
        steps = train.router.find_way(
            tip.exit(), tip.visit_after, horizon(tip), blocked, None, busy
        )
        if steps is None:
            return None
        way: list[Reservation] = []
        for step in steps:
            tip = Reservation(train, entry(train.network, step.lane), tip.visit_after)
            way.append(tip)
        return way

    def _wait_for(self, claim: Claim, way: list[Reservation], before: list[TrackedTrain]) -> None:
        for reservation in way:
            for other in self._standing.get(reservation.road, []):
                if other in before and other not in claim.in_the_way:
                    claim.in_the_way.append(other)

    def _is_safe(self, claim: Claim, length: int) -> bool:
        """Whether so many roads of its way could be granted, if the trains in the way had gone."""
        for reservation in claim.way[:length]:
            self._interlocking.pencil_in(reservation, 0)
        stuck = self._deadlock.stuck([m for m in self._trains if m not in claim.in_the_way])
        for _ in range(length):
            self._interlocking.rub_out(claim.train)
        return stuck <= self._stuck


def _enter_together(one: TrackedTrain, other: TrackedTrain) -> bool:
    return not (one.on_railway or other.on_railway) and one.plan.start == other.plan.start
