"""A train's situation, from which the signals that conditions are written over are read."""

from typing import Final

from libdb.vocabulary import Alerter, Penalty
from librail.forking import Stateful
from librail.units import FAR_M
from sim.forecast.margins import Encounter, Margins
from sim.trainset import Trainset

_MOST_DEMAND: Final = 10.0
_BLAMELESS: Final = (Penalty.EMERGENCY, Penalty.EMERGENCY_CALL, Penalty.REMOTE_LINK)


class Situation(Stateful):
    """A train as it truly is, or as far as its driver could know."""

    def __init__(self, trainset: Trainset, all_knowing: bool) -> None:
        self.trainset = trainset
        self.motion = trainset.motion
        self.arbiter = trainset.arbiter
        self.authority = trainset.authority
        self.systems = trainset.systems
        self._visibility = trainset.visibility
        self._all_knowing = all_knowing
        self._margins: Margins | None = None  # Few conditions need them.
        self._is_held = False
        self._has_least = False
        self._least: Encounter | None = None

    def hold(self) -> None:
        """Until `release` the train will not change, so the margins are worked out only once."""
        self._is_held = True

    def release(self) -> None:
        self._is_held = self._has_least = False
        self._least = None

    def least_margin(self) -> Encounter | None:
        if self._has_least:
            return self._least
        if self._margins is None:
            self._margins = Margins(self.trainset)
        least = self._margins.least(self._all_knowing)
        if self._is_held:
            self._has_least, self._least = True, least
        return least

    def to(self, position_m: float) -> float:
        return FAR_M if position_m >= FAR_M else position_m - self.motion.position_m

    def vehicle_m(self) -> float:
        visibility = self._visibility
        known = self._all_knowing or visibility.vehicle_seen or visibility.detector_alarm
        return visibility.vehicle_m if known else FAR_M

    def crossing_obstructed(self) -> bool:
        return self.vehicle_m() == self._visibility.crossing_m < FAR_M

    def obstacle_m(self) -> float:
        course = self.trainset.line.course
        buffers_m = course.end_m if course.ends_at_buffers else FAR_M
        return min(self._visibility.obstacle_m(self._all_knowing), buffers_m)

    def station_m(self) -> float:
        calls = self.trainset.calls
        return FAR_M if calls.at_station else calls.mark_m

    def hazard_time_s(self) -> float:
        speed_ms, stretch = self.motion.speed_ms, self.authority.profile.stretch
        if speed_ms == 0.0:
            return FAR_M
        room_m = self._room_before_braking_m(stretch.target_m, stretch.target_ms)
        room_m = min(room_m, self._room_before_braking_m(self.station_m(), 0.0))
        room_m = min(room_m, self.to(self.obstacle_m()))
        return FAR_M if room_m >= FAR_M else max(room_m, 0.0) / speed_ms

    def braking_demand(self) -> float:
        stretch = self.authority.profile.stretch
        stop_m = min(self.station_m(), self.obstacle_m())
        needed_ms2 = max(
            self._needed_ms2(stretch.target_m, stretch.target_ms), self._needed_ms2(stop_m, 0.0)
        )
        return min(needed_ms2 / self.motion.forces.service_ms2, _MOST_DEMAND)

    def alarms(self) -> int:
        trainset = self.trainset
        sounding = [
            trainset.protection.warning,
            trainset.protection.acknowledge_due,
            trainset.vigilance.stage is not Alerter.QUIET,
            trainset.visibility.detector_alarm,
            self.penalised(),
        ]
        return sounding.count(True) + len(self.systems.failed)

    def penalised(self) -> bool:
        return any(cause not in _BLAMELESS for cause in self.arbiter.latches)

    def _room_before_braking_m(self, target_m: float, target_ms: float) -> float:
        speed_ms = self.motion.speed_ms
        if target_m >= FAR_M or speed_ms <= target_ms:
            return FAR_M
        rate_ms2 = self.authority.profile.stretch.rate_ms2
        return self.to(target_m) - (speed_ms * speed_ms - target_ms * target_ms) / (2.0 * rate_ms2)

    def _needed_ms2(self, target_m: float, target_ms: float) -> float:
        speed_ms = self.motion.speed_ms
        if target_m >= FAR_M or speed_ms <= target_ms:
            return 0.0
        return (speed_ms * speed_ms - target_ms * target_ms) / (2.0 * max(self.to(target_m), 1.0))
