"""Which of two opposing trains should have a road: the one that would reach it first.

Without this, a train would take single track far ahead just to see clear signals, while another
waited that could have met it at a loop. Safety does not depend on it.
"""

from typing import Final

from ctc.interlocking import Interlocking
from ctc.tracked_train import Reservation, TrackedTrain
from ctc.ways import Ways
from librail.forking import Stateful
from librail.units import TICK_S

TYPICAL_MS: Final = 35.0


class Precedence(Stateful):
    def __init__(self, interlocking: Interlocking, ways: Ways, by_speed: bool) -> None:
        """Unless it goes `by_speed`, every train is taken to run at the typical one."""
        self._interlocking = interlocking
        self._ways = ways
        self._by_speed = by_speed

    def belongs_to_another(self, drafted: Reservation, tick: int) -> bool:
        """For a road that would come next in its train's route."""
        own_s = self._reaches_s(drafted.train, 0.0, tick)
        for other in self._interlocking.routed:
            if other is drafted.train:
                continue
            beyond_m = 0.0  # From the end of its route.
            for step in self._ways.beyond(other.route[-1]).to_next_call():
                lane = step.lane
                opposed = lane.road == drafted.road and lane.direction != drafted.direction
                if opposed and self._reaches_s(other, beyond_m, tick) < own_s:
                    return True
                beyond_m += step.length_m
        return False

    def _reaches_s(self, train: TrackedTrain, beyond_m: float, tick: int) -> float:
        """When a train will be so far beyond the end of its route."""
        speed_ms = max(train.report.speed_ms, TYPICAL_MS) if self._by_speed else TYPICAL_MS
        last_call = train.plan.calls[max(train.route[-1].visit_after - 1, 0)]
        running_s = tick * TICK_S + train.route_left_m() / speed_ms
        return max(running_s, last_call.departure_s or 0.0) + beyond_m / speed_ms
