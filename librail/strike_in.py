"""How soon a train could reach a crossing, and so when the crossing's warning must begin."""

from math import sqrt
from typing import Final

from librail.course import Course
from librail.forking import Shared
from librail.motion import Forces
from librail.rolling_stock import RollingStock

GATES_DOWN_S: Final = 5.0  # Before the train comes.
HEARING_S: Final = 1.0  # For the CTC to hear of a train, and start the lights.
WEAKEST_START_MS2: Final = 0.001


class StrikeIn(Shared):
    """Each figure is for full power all the way, on the steepest fall that lies on that way."""

    def __init__(self, stock: RollingStock, warning_s: float, gate_travel_s: float) -> None:
        self._forces = Forces(stock)
        self._length_m = stock.length_m
        self._power = (stock.max_power_w or 0.0) / self._forces.inertia_kg
        # Gates that have just begun to rise go all the way up before they come down again.
        self.lead_s = max(warning_s, 2.0 * gate_travel_s + GATES_DOWN_S)

    def reach_m(self, speed_ms: float, fall: float, time_s: float) -> float:
        """The furthest that the train could run in a time."""
        return time_s * (speed_ms + 0.5 * self._gaining_ms2(speed_ms, fall) * time_s)

    def fall(self, course: Course, front_m: float, crossing_m: float) -> float:
        return course.steepest_fall(front_m - self._length_m, crossing_m)

    def wait_s(self, course: Course, front_m: float) -> float:
        """How long a train must stand, if the crossings ahead only begin to warn of it now."""
        wait_s = 0.0
        for crossing in course.crossings():
            distance_m = crossing.position_m - front_m
            if distance_m >= 0.0:
                gaining_ms2 = self._gaining_ms2(
                    0.0, self.fall(course, front_m, crossing.position_m)
                )
                wait_s = max(wait_s, self.lead_s + HEARING_S - sqrt(2.0 * distance_m / gaining_ms2))
        return wait_s

    def _gaining_ms2(self, speed_ms: float, fall: float) -> float:
        """The most, at this speed or any higher one."""
        forces = self._forces
        traction_ms2 = forces.greatest_traction_ms2
        if 0.0 < self._power < traction_ms2 * speed_ms:
            traction_ms2 = self._power / speed_ms
        gaining_ms2 = traction_ms2 + forces.gravity_ms2 * fall - forces.resistance_ms2(speed_ms)
        return max(gaining_ms2, WEAKEST_START_MS2)
