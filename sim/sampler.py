"""How each train signal is read. They are classes because compiled code calls a method fastest."""

from typing import Final

from libdb.quantities import Quantity
from libdb.vocabulary import Danger, Mode
from librail.forking import Shared, Stateful
from librail.units import FAR_M, KMH_PER_MS, TICK_S
from librisk.rule import Values
from sim.situation import Situation
from sim.trainset import Trainset

_MODE_NUMBERS: Final = {mode: float(number) for number, mode in enumerate(Mode)}
_DANGER_NUMBERS: Final = {danger: float(number) for number, danger in enumerate(Danger, 1)}


class Reader(Shared):
    def read(self, now: Situation) -> float:
        raise NotImplementedError


class _Speed(Reader):
    def read(self, now: Situation) -> float:
        return now.motion.speed_ms * KMH_PER_MS


class _Limit(Reader):
    def read(self, now: Situation) -> float:
        return now.authority.profile.stretch.ceiling_ms * KMH_PER_MS


class _Permitted(Reader):
    def read(self, now: Situation) -> float:
        return now.trainset.permitted_ms() * KMH_PER_MS


class _Overspeed(Reader):
    def read(self, now: Situation) -> float:
        return (now.motion.speed_ms - now.trainset.permitted_ms()) * KMH_PER_MS


class _Acceleration(Reader):
    def read(self, now: Situation) -> float:
        return now.motion.acceleration_ms2


class _Lateral(Reader):
    def read(self, now: Situation) -> float:
        return now.motion.front.piece.lateral_ms2(now.motion.speed_ms)


class _Gradient(Reader):
    def read(self, now: Situation) -> float:
        return 1000.0 * now.motion.gradient()


class _Throttle(Reader):
    def read(self, now: Situation) -> float:
        return max(now.arbiter.demand, 0.0)


class _ServiceBrake(Reader):
    def read(self, now: Situation) -> float:
        return max(-now.arbiter.demand, 0.0)


class _EmergencyBrake(Reader):
    def read(self, now: Situation) -> float:
        return _flag(now.arbiter.emergency)


class _Braking(Reader):
    def read(self, now: Situation) -> float:
        return _flag(now.arbiter.emergency or now.arbiter.demand < 0.0)


class _Mode(Reader):
    def read(self, now: Situation) -> float:
        return _MODE_NUMBERS[now.trainset.automation.mode]


class _DoorsOpen(Reader):
    def read(self, now: Situation) -> float:
        return _flag(now.trainset.doors_open)


class _ServiceStop(Reader):
    def read(self, now: Situation) -> float:
        return now.motion.stopping_m(False)


class _EmergencyStop(Reader):
    def read(self, now: Situation) -> float:
        return now.motion.stopping_m(True)


class _CrossingDistance(Reader):
    def read(self, now: Situation) -> float:
        return now.to(now.trainset.visibility.crossing_m)


class _CrossingObstructed(Reader):
    def read(self, now: Situation) -> float:
        return _flag(now.crossing_obstructed())


class _ObstacleDistance(Reader):
    def read(self, now: Situation) -> float:
        return now.to(now.obstacle_m())


class _SignalDistance(Reader):
    def read(self, now: Situation) -> float:
        return now.to(now.authority.signal_m)


class _StationDistance(Reader):
    def read(self, now: Situation) -> float:
        return now.to(now.trainset.calls.mark_m)


class _HazardTime(Reader):
    def read(self, now: Situation) -> float:
        return now.hazard_time_s()


class _BrakingDemand(Reader):
    def read(self, now: Situation) -> float:
        return now.braking_demand()


class _Aspect(Reader):
    def read(self, now: Situation) -> float:
        return float(now.authority.aspect)


class _NextAspect(Reader):
    def read(self, now: Situation) -> float:
        return float(now.authority.next_aspect)


class _AspectsFromClear(Reader):
    def read(self, now: Situation) -> float:
        return float(now.authority.clear - now.authority.next_aspect)


class _Alarms(Reader):
    def read(self, now: Situation) -> float:
        return float(now.alarms())


class _Penalty(Reader):
    def read(self, now: Situation) -> float:
        return _flag(now.penalised())


class _BrakeFailure(Reader):
    def read(self, now: Situation) -> float:
        return _flag(now.systems.brake.number > 0)


class _MotorFailure(Reader):
    def read(self, now: Situation) -> float:
        return _flag(now.systems.motor.number > 0)


class _BearingFailure(Reader):
    def read(self, now: Situation) -> float:
        return _flag(now.systems.bearing.number > 0)


class _SupplyFailure(Reader):
    def read(self, now: Situation) -> float:
        return _flag(now.systems.supply.number > 0)


class _Grip(Reader):
    def read(self, now: Situation) -> float:
        return now.motion.front.piece.grip


class _Sight(Reader):
    def read(self, now: Situation) -> float:
        return now.trainset.visibility.sight_m


class _IdleTime(Reader):
    def read(self, now: Situation) -> float:
        return now.trainset.vigilance.idle_ticks * TICK_S


class _Lateness(Reader):
    def read(self, now: Situation) -> float:
        return now.trainset.calls.lateness_s(now.motion.position_m, now.trainset.tick) or 0.0


class _Time(Reader):
    def read(self, now: Situation) -> float:
        return now.trainset.tick * TICK_S


class _Margin(Reader):
    def read(self, now: Situation) -> float:
        least = now.least_margin()
        return FAR_M if least is None else least.margin_s


class _Danger(Reader):
    def read(self, now: Situation) -> float:
        least = now.least_margin()
        return 0.0 if least is None else _DANGER_NUMBERS[least.danger]


class _MarginPressing(Reader):
    def read(self, now: Situation) -> float:
        least = now.least_margin()
        return _flag(least is not None and least.is_pressing())


_READERS: Final[dict[Quantity, Reader]] = {
    Quantity.SPEED: _Speed(),
    Quantity.LIMIT: _Limit(),
    Quantity.PERMITTED: _Permitted(),
    Quantity.OVERSPEED: _Overspeed(),
    Quantity.ACCELERATION: _Acceleration(),
    Quantity.LATERAL: _Lateral(),
    Quantity.GRADIENT: _Gradient(),
    Quantity.THROTTLE: _Throttle(),
    Quantity.SERVICE_BRAKE: _ServiceBrake(),
    Quantity.EMERGENCY_BRAKE: _EmergencyBrake(),
    Quantity.BRAKING: _Braking(),
    Quantity.MODE: _Mode(),
    Quantity.DOORS_OPEN: _DoorsOpen(),
    Quantity.SERVICE_STOP: _ServiceStop(),
    Quantity.EMERGENCY_STOP: _EmergencyStop(),
    Quantity.CROSSING_DISTANCE: _CrossingDistance(),
    Quantity.CROSSING_OBSTRUCTED: _CrossingObstructed(),
    Quantity.OBSTACLE_DISTANCE: _ObstacleDistance(),
    Quantity.SIGNAL_DISTANCE: _SignalDistance(),
    Quantity.STATION_DISTANCE: _StationDistance(),
    Quantity.HAZARD_TIME: _HazardTime(),
    Quantity.BRAKING_DEMAND: _BrakingDemand(),
    Quantity.ASPECT: _Aspect(),
    Quantity.NEXT_ASPECT: _NextAspect(),
    Quantity.ASPECTS_FROM_CLEAR: _AspectsFromClear(),
    Quantity.ALARMS: _Alarms(),
    Quantity.PENALTY: _Penalty(),
    Quantity.BRAKE_FAILURE: _BrakeFailure(),
    Quantity.MOTOR_FAILURE: _MotorFailure(),
    Quantity.BEARING_FAILURE: _BearingFailure(),
    Quantity.SUPPLY_FAILURE: _SupplyFailure(),
    Quantity.GRIP: _Grip(),
    Quantity.SIGHT: _Sight(),
    Quantity.IDLE_TIME: _IdleTime(),
    Quantity.LATENESS: _Lateness(),
    Quantity.TIME: _Time(),
    Quantity.MARGIN: _Margin(),
    Quantity.DANGER: _Danger(),
    Quantity.MARGIN_PRESSING: _MarginPressing(),
}


class Sampler(Stateful, Values):
    """Some of a train's signals, by their places in a list. Each is read when it is asked for."""

    def __init__(self, quantities: list[Quantity], situation: Situation) -> None:
        self._readers = [_READERS[quantity] for quantity in quantities]
        self.situation = situation

    def at(self, index: int) -> float:
        return self._readers[index].read(self.situation)

    def read_all(self) -> list[float]:
        self.situation.hold()
        values = [reader.read(self.situation) for reader in self._readers]
        self.situation.release()
        return values


def read_signal(trainset: Trainset, quantity: Quantity) -> float:
    """As far as it could be known in the cab."""
    return _READERS[quantity].read(Situation(trainset, False))


def _flag(holds: bool) -> float:
    return 1.0 if holds else 0.0
