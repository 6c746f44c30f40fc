"""The train signals that conditions are written over, and how each is read from a train."""

from collections.abc import Callable
from typing import Final

from libdb.quantities import Quantity
from libdb.vocabulary import Alerter, Mode, Penalty
from librail.forking import Shared, Stateful
from librail.units import FAR_M, KMH_PER_MS, TICK_S
from sim.trainset import Trainset

_MODE_NUMBERS: Final = {mode: float(number) for number, mode in enumerate(Mode)}
_MOST_DEMAND: Final = 10.0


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
        return min(self.vehicle_m(), course.end_m if course.ends_at_buffers else FAR_M)

    def station_m(self) -> float:
        calls = self.trainset.calls
        return FAR_M if calls.at_station else calls.mark_m

    def hazard_time_s(self) -> float:
        speed_ms, stretch = self.motion.speed_ms, self.authority.profile.stretch
        if speed_ms == 0.0:
            return FAR_M
        room_m = min(
            self.to(self.obstacle_m()),
            self._room_before_braking_m(stretch.target_m, stretch.target_ms),
            self._room_before_braking_m(self.station_m(), 0.0),
        )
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
        return any(cause is not Penalty.EMERGENCY for cause in self.arbiter.latches)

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


def _flag(holds: bool) -> float:
    return 1.0 if holds else 0.0


_READERS: Final[dict[Quantity, Callable[[Situation], float]]] = {
    Quantity.SPEED: lambda now: now.motion.speed_ms * KMH_PER_MS,
    Quantity.LIMIT: lambda now: now.authority.profile.stretch.ceiling_ms * KMH_PER_MS,
    Quantity.PERMITTED: lambda now: now.trainset.permitted_ms() * KMH_PER_MS,
    Quantity.OVERSPEED: lambda now: (
        (now.motion.speed_ms - now.trainset.permitted_ms()) * KMH_PER_MS
    ),
    Quantity.ACCELERATION: lambda now: now.motion.acceleration_ms2,
    Quantity.LATERAL: lambda now: now.motion.front.piece.lateral_ms2(now.motion.speed_ms),
    Quantity.GRADIENT: lambda now: 1000.0 * now.motion.gradient(),
    Quantity.THROTTLE: lambda now: max(now.arbiter.demand, 0.0),
    Quantity.SERVICE_BRAKE: lambda now: max(-now.arbiter.demand, 0.0),
    Quantity.EMERGENCY_BRAKE: lambda now: _flag(now.arbiter.emergency),
    Quantity.BRAKING: lambda now: _flag(now.arbiter.emergency or now.arbiter.demand < 0.0),
    Quantity.MODE: lambda now: _MODE_NUMBERS[now.trainset.automation.mode],
    Quantity.DOORS_OPEN: lambda now: _flag(now.trainset.doors_open),
    Quantity.SERVICE_STOP: lambda now: now.motion.stopping_m(False),
    Quantity.EMERGENCY_STOP: lambda now: now.motion.stopping_m(True),
    Quantity.CROSSING_DISTANCE: lambda now: now.to(now.trainset.visibility.crossing_m),
    Quantity.CROSSING_OBSTRUCTED: lambda now: _flag(now.crossing_obstructed()),
    Quantity.OBSTACLE_DISTANCE: lambda now: now.to(now.obstacle_m()),
    Quantity.SIGNAL_DISTANCE: lambda now: now.to(now.authority.signal_m),
    Quantity.STATION_DISTANCE: lambda now: now.to(now.trainset.calls.mark_m),
    Quantity.HAZARD_TIME: lambda now: now.hazard_time_s(),
    Quantity.BRAKING_DEMAND: lambda now: now.braking_demand(),
    Quantity.ASPECT: lambda now: float(now.authority.aspect),
    Quantity.NEXT_ASPECT: lambda now: float(now.authority.next_aspect),
    Quantity.ASPECTS_FROM_CLEAR: lambda now: float(now.authority.clear - now.authority.next_aspect),
    Quantity.ALARMS: lambda now: float(now.alarms()),
    Quantity.PENALTY: lambda now: _flag(now.penalised()),
    Quantity.BRAKE_FAILURE: lambda now: _flag(now.systems.brake.number > 0),
    Quantity.MOTOR_FAILURE: lambda now: _flag(now.systems.motor.number > 0),
    Quantity.BEARING_FAILURE: lambda now: _flag(now.systems.bearing.number > 0),
    Quantity.SUPPLY_FAILURE: lambda now: _flag(now.systems.supply.number > 0),
    Quantity.GRIP: lambda now: now.motion.front.piece.grip,
    Quantity.SIGHT: lambda now: now.trainset.visibility.sight_m,
    Quantity.IDLE_TIME: lambda now: now.trainset.vigilance.idle_ticks * TICK_S,
    Quantity.LATENESS: lambda now: (
        now.trainset.calls.lateness_s(now.motion.position_m, now.trainset.tick) or 0.0
    ),
    Quantity.TIME: lambda now: now.trainset.tick * TICK_S,
}


class Sampler(Shared):
    """Reads some of the signals, in a fixed order."""

    def __init__(self, quantities: list[Quantity]) -> None:
        self._quantities = quantities
        self._readers = [_READERS[quantity] for quantity in quantities]

    def __reduce__(self) -> tuple[type, tuple[list[Quantity]]]:
        return Sampler, (self._quantities,)

    def read(self, situation: Situation) -> list[float]:
        return [reader(situation) for reader in self._readers]
