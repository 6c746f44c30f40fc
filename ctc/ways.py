"""What has been found out about the ways on from the ends of routes.

The deadlock check asks the same few questions thousands of times. Each answer that is kept here
follows from the network and the timetable alone, so it never goes out of date, and forgetting it
changes no decision.
"""

from typing import Final

from ctc.tracked_train import Reservation, TrackedTrain
from librail.forking import Stateful
from librail.routing import NO_ROADS, RoadSet, Step, roads_of

MOST_PROOFS: Final = 16  # Of each kind, for each route's end.


class WaysOn(Stateful):
    """One train's ways from the end of one road, as far as the horizon."""

    def __init__(self, tip: Reservation) -> None:
        train = tip.train
        self._router = train.router
        self._place = tip.exit()
        self._visit = tip.visit_after
        # The visit up to which ways are sought: far enough to go once round any shuttle's circuit.
        self.horizon = min(tip.visit_after + 2 * train.stations + 2, len(train.plan.calls))
        self._ways: list[RoadSet] = []  # There is a way while none of these roads is blocked.
        self._barriers: list[RoadSet] = []  # There is none while all of these are.
        self._to_next_call: list[Step] | None = None

    def exist(self, blocked: RoadSet) -> bool:
        for barrier in self._barriers:
            if barrier & blocked == barrier:
                return False
        for roads in self._ways:
            if not roads & blocked:
                return True
        way, met = self._router.search(
            self._place, self._visit, self.horizon, blocked, NO_ROADS, {}
        )
        proofs = self._barriers if way is None else self._ways
        proofs.insert(0, met if way is None else roads_of(way))
        del proofs[MOST_PROOFS:]
        return way is not None

    def best(self, blocked: RoadSet, busy: RoadSet, preferred: dict[int, int]) -> list[Step] | None:
        return self._router.search(
            self._place, self._visit, self.horizon, blocked, busy, preferred
        )[0]

    def reach(self, visit: int) -> list[Step] | None:
        """The best that makes the visits up to this one on an empty railway, if any does."""
        return self._router.find_way(self._place, self._visit, visit)

    def to_next_call(self) -> list[Step]:
        """The best on an empty railway."""
        if self._to_next_call is None:
            end = min(self._visit + 1, self.horizon)
            self._to_next_call = self._router.find_way(self._place, self._visit, end) or []
        return self._to_next_call


class Ways(Stateful):
    def __init__(self) -> None:
        self._known: dict[str, dict[int, WaysOn]] = {}

    def beyond(self, tip: Reservation) -> WaysOn:
        known = self._known.get(tip.train.id)
        if known is None:
            known = self._known[tip.train.id] = {}
        key = (tip.visit_after * len(tip.train.network.roads) + tip.road) * 2
        key += int(tip.exit_direction > 0)
        ways = known.get(key)
        if ways is None:
            ways = known[key] = WaysOn(tip)
        return ways

    def forget(self, train: TrackedTrain) -> None:
        """Once its route has moved on, so that little is kept."""
        self._known.pop(train.id, None)
