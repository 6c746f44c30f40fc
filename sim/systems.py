"""The train's systems: how they fail, what that does to its motion, and what the gauges read."""

from typing import Final

from libdb.events import EventStream
from libdb.plan import Plan, TrainPlan
from libdb.vocabulary import Failure
from librail.forking import Stateful
from librail.motion import Motion
from librail.random_streams import Seed, stream
from librail.rare_draws import RareDraws
from librail.units import TICK_S, TICKS_PER_S, ticks
from sim.events import FailureAnswered, SystemFailed, SystemMended
from sim.failure_script import FailureScript

UPDATE_TICKS: Final = 5
MOTORS: Final = 4

# How long each failure takes to develop in full, and to fade once it is mended.
_ONSET_S: Final = {
    Failure.BRAKE: 20.0,
    Failure.MOTOR: 0.1,
    Failure.BEARING: 40.0,
    Failure.SUPPLY: 3.0,
}
BRAKE_LOST: Final = 0.5  # Of the service brake. The emergency brake has its own reservoir.
POWER_LOST: Final = 0.5
BEARING_DRAG_MS2: Final = 0.03
IDLE_CURRENT_A: Final = 80.0  # So that a dead motor shows even when coasting.
FULL_CURRENT_A: Final = 1000.0


class System(Stateful):
    def __init__(self, kind: Failure, plan: Plan) -> None:
        self.kind = kind
        self.name = f"{kind} failure"
        self.number = 0  # Of its present failure; 0 when it is sound.
        self.level = 0.0  # How far the failure has developed, up to 1.
        self.mends_at_tick = 0
        self.rate = UPDATE_TICKS * TICK_S / _ONSET_S[kind]
        self.chance_each_s: float = plan.settings.failures.per_hour.get(kind, 0.0) / 3600.0


class Systems(Stateful):
    def __init__(
        self, plan: Plan, train: TrainPlan, motion: Motion, events: EventStream, draws: RareDraws
    ) -> None:
        self._motion = motion
        self._draws = draws
        self._events = events
        self._stock = train.stock
        self._duration_s = plan.settings.failures.duration_s
        self._train_id = train.id
        self._all = {kind: System(kind, plan) for kind in Failure}
        scripted = [c for c in plan.cues if c.is_left_to_train and c.train == train.id]
        self._script = FailureScript(scripted) if scripted else None
        self.reseed(plan.seed)
        self._dead_motor = 0
        self._count = 0
        self.are_sound = True
        self.brake = self._all[Failure.BRAKE]
        self.motor = self._all[Failure.MOTOR]
        self.bearing = self._all[Failure.BEARING]
        self.supply = self._all[Failure.SUPPLY]
        self.failed: list[System] = []  # Oldest first.

    def reseed(self, seed: Seed) -> None:
        self._motor_chance = stream(seed, "motor", self._train_id)
        self._at_risk = [
            (system, stream(seed, "failure", self._train_id, system.kind))
            for system in self._all.values()
            if system.chance_each_s > 0.0
        ]

    def update(self, tick: int) -> None:
        """Call this every `UPDATE_TICKS`."""
        if self._script is not None and self._script.is_due(tick, self._motion.position_m):
            failed = [system.kind for system in self.failed]
            for event in self._script.take_due(tick, self._motion.position_m, failed):
                self.fail(Failure(event.target), event.value, tick)
        if tick % TICKS_PER_S == 0 and self._motion.speed_ms > 0.0:
            for system, chance in self._at_risk:
                if self._draws.happens(system.name, system.chance_each_s, chance):
                    self.fail(system.kind, 0.0, tick)
        if not self.are_sound:
            self._develop(tick)

    def is_idle(self) -> bool:
        """Whether nothing can happen to them while the train stands."""
        return self.are_sound and (self._script is None or self._script.is_spent())

    def fail(self, kind: Failure, duration_s: float, tick: int) -> bool:
        """False if that system has failed already."""
        system = self._all[kind]
        if system.number:
            return False
        self._count += 1
        system.number = self._count
        system.mends_at_tick = tick + ticks(duration_s or self._duration_s)
        if kind is Failure.MOTOR:
            self._dead_motor = int(MOTORS * self._motor_chance.random())
        self.failed.append(system)
        self.are_sound = False
        if self._events.observed:
            self._events.emit(SystemFailed(system.number, kind))
        return True

    def respond(self, kind: Failure) -> None:
        """A wrong response counts against the oldest failure."""
        correct = self._all[kind].number > 0
        system = self._all[kind] if correct else self.failed[0]
        if self._events.observed:
            self._events.emit(FailureAnswered(system.number, kind, correct))
        if correct:
            self._mend(system, True)

    def brake_pressure_bar(self) -> float:
        drawn = self._motion.brake_ms2 / self._stock.emergency_brake_ms2
        return _reading(9.0 - 0.6 * drawn - 3.4 * self.brake.level, 100.0)

    def bearing_c(self) -> float:
        pace = self._motion.speed_ms / self._stock.max_speed_ms
        return _reading(40.0 + 25.0 * pace + 65.0 * self.bearing.level, 10.0)

    def line_voltage_v(self) -> float:
        sag = 0.03 * self._motion.traction + 0.3 * self.supply.level
        return _reading(self._stock.line_voltage_v * (1.0 - sag), 1.0)

    def motor_currents_a(self) -> tuple[float, ...]:
        motion = self._motion
        current_a = 0.0
        if motion.speed_ms > 0.0 or motion.traction > 0.0:
            effort = motion.traction * motion.forces.traction_ms2(motion.speed_ms, 1.0)
            effort *= (1.0 - POWER_LOST * self.supply.level) / motion.forces.greatest_traction_ms2
            current_a = IDLE_CURRENT_A + (FULL_CURRENT_A - IDLE_CURRENT_A) * effort
        currents = [_reading(current_a, 1.0)] * MOTORS
        currents[self._dead_motor] = _reading(current_a * (1.0 - self.motor.level), 1.0)
        return tuple(currents)

    def _develop(self, tick: int) -> None:
        self.are_sound = True
        for system in self._all.values():
            if system.number and tick >= system.mends_at_tick:
                self._mend(system, False)
            change = system.rate if system.number else -system.rate
            system.level = min(max(system.level + change, 0.0), 1.0)
            self.are_sound = self.are_sound and system.level == 0.0
        motion = self._motion
        motion.brake_health = 1.0 - BRAKE_LOST * self.brake.level
        motion.traction_health = 1.0 - self.motor.level / MOTORS
        motion.traction_health *= 1.0 - POWER_LOST * self.supply.level
        motion.drag_ms2 = BEARING_DRAG_MS2 * self.bearing.level

    def _mend(self, system: System, answered: bool) -> None:
        if self._events.observed:
            self._events.emit(SystemMended(system.number, system.kind, answered))
        system.number = 0
        self.failed.remove(system)
        if self._script is not None:
            self._script.retry()


def _reading(value: float, steps_in_a_unit: float) -> float:
    """As finely as its gauge shows it."""
    return float(int(value * steps_in_a_unit + 0.5)) / steps_in_a_unit
