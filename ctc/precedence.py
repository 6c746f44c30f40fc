"""Which of two opposing trains should have a road: the one that would reach it first.

Without this, a train would take single track far ahead just to see clear signals, while another
waited that could have met it at a loop. Safety does not depend on it.
"""

from typing import Final

from ctc.movement import Movement, Reservation
from libdb.units import TICK_S

TYPICAL_MS: Final = 35.0


class Precedence:
    def __init__(self, movements: list[Movement]) -> None:
        self._movements = movements
        self._ways: dict[str, tuple[Reservation, list[tuple[int, int, float]]]] = {}

    def belongs_to_another(self, drafted: Reservation, tick: int) -> bool:
        """For a road that would come next in its train's route."""
        own_s = _reaches_route_end_s(drafted.movement, tick)
        for other in self._movements:
            if other.route and other is not drafted.movement:
                for road, direction, beyond_m in self._way_on(other):
                    opposed = road == drafted.road and direction != drafted.direction
                    if (
                        opposed
                        and _reaches_route_end_s(other, tick) + beyond_m / TYPICAL_MS < own_s
                    ):
                        return True
        return False

    def _way_on(self, movement: Movement) -> list[tuple[int, int, float]]:
        """The lanes from a route's end to the next call, and how far beyond it each begins."""
        tip, known = movement.route[-1], self._ways.get(movement.id)
        if known is not None and known[0] is tip:
            return known[1]
        end = min(tip.visit_after + 1, len(movement.plan.calls))
        lanes: list[tuple[int, int, float]] = []
        beyond_m = 0.0
        for step in movement.router.find_way(tip.exit(), tip.visit_after, end) or []:
            lanes.append((step.lane.road, step.lane.direction, beyond_m))
            beyond_m += movement.network.roads[step.lane.road].length_m
        self._ways[movement.id] = (tip, lanes)
        return lanes


def _reaches_route_end_s(movement: Movement, tick: int) -> float:
    last_call = movement.plan.calls[max(movement.route[-1].visit_after - 1, 0)]
    running_s = tick * TICK_S + movement.route_left_m() / TYPICAL_MS
    return max(running_s, last_call.departure_s or 0.0)
