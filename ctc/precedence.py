"""Which of two opposing trains should have a road: the one that would reach it first.

Without this, a train would take single track far ahead just to see clear signals, while another
waited that could have met it at a loop. Safety does not depend on it.
"""

from typing import Final

from ctc.tracked_train import Reservation, TrackedTrain
from librail.forking import Stateful
from librail.units import TICK_S

TYPICAL_MS: Final = 35.0


class Precedence(Stateful):
    def __init__(self, trains: list[TrackedTrain]) -> None:
        self._trains = trains
        self._ways: dict[str, tuple[Reservation, list[tuple[int, int, float]]]] = {}

    def belongs_to_another(self, drafted: Reservation, tick: int) -> bool:
        """For a road that would come next in its train's route."""
        own_s = _reaches_route_end_s(drafted.train, tick)
        for other in self._trains:
            if other.route and other is not drafted.train:
                for road, direction, beyond_m in self._way_on(other):
                    opposed = road == drafted.road and direction != drafted.direction
                    if (
                        opposed
                        and _reaches_route_end_s(other, tick) + beyond_m / TYPICAL_MS < own_s
                    ):
                        return True
        return False

    def _way_on(self, train: TrackedTrain) -> list[tuple[int, int, float]]:
        """The lanes from a route's end to the next call, and how far beyond it each begins."""
        tip, known = train.route[-1], self._ways.get(train.id)
        if known is not None and known[0] is tip:
            return known[1]
        end = min(tip.visit_after + 1, len(train.plan.calls))
        lanes: list[tuple[int, int, float]] = []
        beyond_m = 0.0
        for step in train.router.find_way(tip.exit(), tip.visit_after, end) or []:
            lanes.append((step.lane.road, step.lane.direction, beyond_m))
            beyond_m += train.network.roads[step.lane.road].length_m
        self._ways[train.id] = (tip, lanes)
        return lanes


def _reaches_route_end_s(train: TrackedTrain, tick: int) -> float:
    last_call = train.plan.calls[max(train.route[-1].visit_after - 1, 0)]
    running_s = tick * TICK_S + train.route_left_m() / TYPICAL_MS
    return max(running_s, last_call.departure_s or 0.0)
