"""The crossings ahead at which a vehicle may yet be met, by the scenario's own rates."""

from math import sqrt
from typing import Final

from libdb.forecast_model import ThreatClass
from libdb.vocabulary import FORECAST_HORIZON_S, OBSTACLE_SIZES_M, Danger, Obstacle, Vehicle
from librail.forking import Stateful
from librail.road_users import HEEDED_BELOW_MS, UNWARNED_LEAD_S
from librail.units import FAR_M
from sim.forecast.prospects import BEYOND_HORIZON_S, DRIVEN_UP_MS2, Driving, Prospect, ramp
from sim.forecast.stopping import CREEPING_MS
from sim.forecast.threats import NEVER_S
from sim.trainset import Trainset

BRAKE_LAG_S: Final = 1.0
REPORT_LAG_S: Final = 1.0  # The railway learns where a train is this much later, at the worst.
VEHICLE_M: Final = OBSTACLE_SIZES_M[Obstacle.VEHICLE]


class RoadTraffic(Stateful):
    def __init__(self, trainset: Trainset, driving: Driving) -> None:
        crossings = trainset.settings.crossings
        self._trainset = trainset
        self._driving = driving
        self._stuck_chance: float = crossings.stuck_chance
        self._unwarned_chance: float = crossings.unwarned_chance
        self._nearest_m: float = min(crossings.stuck_within_m)
        self._furthest_m: float = max(crossings.stuck_within_m)
        self._shortest_s: float = min(crossings.stuck_for_s)
        self._longest_s: float = max(crossings.stuck_for_s)

    def add_prospects(self, all_knowing: bool, found: list[Prospect]) -> None:
        trainset = self._trainset
        failed = trainset.line.surroundings.open_crossings
        if self._stuck_chance == 0.0 and not failed:
            return
        front_m, visibility = trainset.motion.position_m, trainset.visibility
        if visibility.crossing_m >= FAR_M:
            return
        for crossing in trainset.line.crossings:
            position_m, number = crossing.position_m, crossing.number
            if position_m <= front_m:
                continue
            distance_m = position_m - front_m
            reach_s = self._driving.reach_s(distance_m)
            if reach_s > BEYOND_HORIZON_S:
                return
            is_known = all_knowing or visibility.has_detector or distance_m <= visibility.sight_m
            state = visibility.vehicles.get(number)
            if state is not None and state.vehicle is Vehicle.STUCK:
                if is_known or f"vehicle:{number}" in visibility.stimuli:
                    continue
            elif all_knowing and number in failed:
                found.append(self._unwarned(position_m, reach_s))
            clear_to_m = min(distance_m, self._furthest_m) if is_known else self._furthest_m
            if self._stuck_chance > 0.0 and clear_to_m >= self._nearest_m:
                found.append(self._stuck(position_m, reach_s, clear_to_m, all_knowing))

    def is_in_view(self) -> bool:
        """Whether the cab knows all that there is to know of the crossings."""
        trainset = self._trainset
        if trainset.line.surroundings.open_crossings:
            return False
        front_m = trainset.motion.position_m
        for crossing in trainset.line.crossings if self._stuck_chance > 0.0 else []:
            if trainset.visibility.sight_m < crossing.position_m - front_m < self._furthest_m:
                return trainset.visibility.has_detector
        return True

    def _unwarned(self, position_m: float, reach_s: float) -> Prospect:
        """No driver could stop for such a vehicle, so the scenario's chance is the whole answer."""
        prospect = Prospect(ThreatClass.CROSSING, Danger.VEHICLE, position_m)
        prospect.arrival_s = reach_s
        if reach_s > UNWARNED_LEAD_S - REPORT_LAG_S:
            fast = ramp(self._speed_at_ms(position_m), 0.8 * HEEDED_BELOW_MS, 1.2 * HEEDED_BELOW_MS)
            due = ramp(reach_s, 1.1 * FORECAST_HORIZON_S, 0.85 * FORECAST_HORIZON_S)
            prospect.least = self._unwarned_chance * fast * due
        return prospect

    def _stuck(
        self, position_m: float, reach_s: float, clear_to_m: float, all_knowing: bool
    ) -> Prospect:
        """As if the vehicle came when the train is half way through the range that is left."""
        trainset, driving = self._trainset, self._driving
        motion, chance = trainset.motion, self._stuck_chance
        range_m = self._furthest_m - self._nearest_m
        left = (clear_to_m - self._nearest_m) / range_m if range_m > 0.0 else 1.0
        comes_m = 0.5 * (self._nearest_m + clear_to_m)
        visibility = trainset.visibility
        seen_m = comes_m if visibility.has_detector else min(comes_m, visibility.sight_m)
        speed_ms = max(self._speed_at_ms(position_m - seen_m), CREEPING_MS)
        rate_ms2 = motion.forces.braking_ms2(motion.forces.emergency_ms2, motion.front.piece.grip)
        rate_ms2 += motion.forces.resistance_ms2(0.7 * speed_ms)
        stop_m = speed_ms * (0.5 * speed_ms / rate_ms2 + BRAKE_LAG_S)
        steady_s = (position_m - motion.position_m - stop_m) / speed_ms
        is_after_call = not trainset.calls.at_station and trainset.calls.mark_m < position_m
        prospect = Prospect(ThreatClass.CROSSING, Danger.VEHICLE, position_m)
        prospect.arrival_s = reach_s
        staying = ramp(comes_m / speed_ms, self._longest_s + 10.0, self._shortest_s - 10.0)
        prospect.exposure = staying * chance * left / max(1.0 - chance + chance * left, 1e-9)
        prospect.predictors = [
            NEVER_S,
            steady_s,
            NEVER_S,
            reach_s,
            (min(self._nearest_m, seen_m) - stop_m) / speed_ms,
            (seen_m - stop_m) / speed_ms,
            1000.0 * VEHICLE_M / stop_m,
            driving.overspeed_ms(),
            0.0,
            speed_ms,
            0.0,
            driving.idle_s(),
            driving.distraction_s(steady_s, all_knowing),
            driving.control(),
            2.0 if position_m > trainset.authority.stop_m else 1.0 if is_after_call else 0.0,
            0.0,
            0.0,
        ]
        return prospect

    def _speed_at_ms(self, position_m: float) -> float:
        """If the train is driven up to its limits."""
        motion = self._trainset.motion
        distance_m, speed_ms = position_m - motion.position_m, motion.speed_ms
        if distance_m <= 0.0:
            return speed_ms
        limit_ms = self._trainset.authority.profile.stretch_at(position_m).permitted_ms(position_m)
        limit_ms += max(self._driving.overspeed_ms(), 0.0)
        return min(sqrt(speed_ms * speed_ms + 2.0 * DRIVEN_UP_MS2 * distance_m), limit_ms)
