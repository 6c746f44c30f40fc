"""First come, first served: a train that has been refused track claims it against later trains.

The trains in the way of a claim take the waiting train's place on the list, as do any in their way
in turn. Each way is chosen in the order of the banker's algorithm, so no chain of them runs in a
circle, and the last train of the oldest chain can always move.
"""

from ctc.claims import Claim, Claims
from ctc.deadlock import DeadlockCheck
from ctc.interlocking import Interlocking
from ctc.signals import Signals
from ctc.tracked_train import TrackedTrain
from ctc.ways import Ways
from librail.forking import Stateful
from librail.routing import NO_ROADS, RoadSet


class WaitingList(Stateful):
    def __init__(
        self,
        trains: list[TrackedTrain],
        interlocking: Interlocking,
        signals: Signals,
        deadlock: DeadlockCheck,
        ways: Ways,
    ) -> None:
        self._trains = trains
        self._interlocking = interlocking
        self._signals = signals
        self._deadlock = deadlock
        self._ways = ways
        self._waiting: list[TrackedTrain] = []
        self._known_at_revision = -1
        self._claims: list[Claim] = []  # Of the waiting trains that have a place.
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
            self._claims, self._places = [], {}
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
        return [claim for claim in self._claims if self._places[claim.train.id] < place]

    def free_claim(self, train: TrackedTrain) -> RoadSet:
        """The roads that a waiting train claims, if no other train must move first."""
        if self._known_at_revision != self._interlocking.revision:
            self._review()
        for claim in self._claims:
            if claim.train is train and not claim.in_the_way:
                return claim.roads
        return NO_ROADS

    def _review(self) -> None:
        self._known_at_revision = self._interlocking.revision
        routed = [train for train in self._trains if train.route]
        claims = Claims(routed, self._signals, self._deadlock, self._ways)
        self._places = {}
        for place, waiting in enumerate(self._waiting):
            if waiting.id not in self._places:
                for train in self._chain(waiting, claims):
                    self._places[train.id] = place
        placed = [claims.of(train) for train in self._waiting if train.id in self._places]
        self._claims = [claim for claim in placed if claim is not None]

    def _chain(self, waiting: TrackedTrain, claims: Claims) -> list[TrackedTrain]:
        """A train and all that must move before it, but for those that have a place already.

        Empty if one is stuck or a dispatcher holds it: others must not wait for that.
        """
        chain = [waiting]
        for train in chain:
            claim = claims.of(train)
            if claim is None:
                return []
            chain += [m for m in claim.in_the_way if m not in chain and m.id not in self._places]
        return chain


def _enter_together(one: TrackedTrain, other: TrackedTrain) -> bool:
    return not (one.on_railway or other.on_railway) and one.plan.start == other.plan.start
