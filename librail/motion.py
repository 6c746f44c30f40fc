"""The force laws, and a train moving under them. Every speed in railsim comes from here.

Only + - * / and comparisons are used, so that every machine gets the same bits.
"""

from typing import Final

from librail.adhesion import Wheels
from librail.course import Piece
from librail.forking import Stateful
from librail.rolling_stock import RollingStock
from librail.units import GRAVITY_MS2

TRACTION_ADHESION: Final = 0.28
BRAKING_ADHESION: Final = 0.15
TRACTION_CUT_S: Final = 0.5
WEAKEST_STOP_MS2: Final = 0.02  # Keeps stopping distances finite where the brakes cannot hold.
_UNBOUNDED: Final = 1e18


class Forces(Stateful):
    """A train's force laws, each as the acceleration that it gives."""

    def __init__(self, stock: RollingStock) -> None:
        inertia_kg = stock.mass_kg * stock.rotating_factor
        self.inertia_kg = inertia_kg
        self.gravity_ms2 = GRAVITY_MS2 / stock.rotating_factor
        self.service_ms2 = stock.service_brake_ms2
        self.emergency_ms2 = stock.emergency_brake_ms2
        self._rolling = stock.resistance_n[0] / inertia_kg
        self._linear = stock.resistance_n[1] / inertia_kg
        self._air = stock.resistance_n[2] / inertia_kg
        self._power = (stock.max_power_w or _UNBOUNDED) / inertia_kg
        self._comfort_ms2 = stock.max_acceleration_ms2 or _UNBOUNDED
        self._speeds = [-1.0, *(point[0] for point in stock.effort), _UNBOUNDED]
        efforts = [point[1] / inertia_kg for point in stock.effort]
        self._efforts = [efforts[0], *efforts, efforts[-1]]
        # A train's own figures already allow for dry rail, so only a wet one lowers them.
        adhesion_ms2 = TRACTION_ADHESION * stock.driven_share * self.gravity_ms2
        self._dry_traction_ms2 = max(adhesion_ms2, max(efforts))
        self._dry_braking_ms2 = max(BRAKING_ADHESION * self.gravity_ms2, self.emergency_ms2)
        self.greatest_traction_ms2 = min(max(efforts), self._comfort_ms2)
        self._low_ms = self._high_ms = self._low_effort = self._effort_slope = 0.0

    def traction_ms2(self, speed_ms: float, grip: float) -> float:
        """At full power."""
        if not self._low_ms <= speed_ms < self._high_ms:
            self._find_effort(speed_ms)
        effort = self._low_effort + self._effort_slope * (speed_ms - self._low_ms)
        if effort * speed_ms > self._power:
            effort = self._power / speed_ms
        return min(min(effort, self._comfort_ms2), self._dry_traction_ms2 * grip)

    def resistance_ms2(self, speed_ms: float) -> float:
        return self._rolling + speed_ms * (self._linear + self._air * speed_ms)

    def braking_ms2(self, applied_ms2: float, grip: float) -> float:
        """What the rail lets a brake application give."""
        return min(applied_ms2, self._dry_braking_ms2 * grip)

    def _find_effort(self, speed_ms: float) -> None:
        row = 1
        while self._speeds[row] <= speed_ms:
            row += 1
        self._low_ms, self._high_ms = self._speeds[row - 1], self._speeds[row]
        self._low_effort = self._efforts[row - 1]
        rise = self._efforts[row] - self._low_effort
        self._effort_slope = rise / (self._high_ms - self._low_ms)


class Cursor(Stateful):
    """Follows a point that only moves forward along a course's pieces."""

    def __init__(self, pieces: list[Piece]) -> None:
        self._pieces = pieces
        self._index = 0
        self.piece = pieces[0]

    def climb_m(self, position_m: float) -> float:
        while position_m > self.piece.end_m and self._index + 1 < len(self._pieces):
            self._index += 1
            self.piece = self._pieces[self._index]
        return self.piece.climb_at(position_m)

    def worst_lateral_ms2(self, since_m: float, speed_ms: float) -> float:
        """The greatest unbalanced curve force on the pieces from a point behind up to here."""
        worst_ms2 = self.piece.lateral_ms2(speed_ms)
        if since_m < self.piece.start_m:
            index = self._index - 1
            while index >= 0 and self._pieces[index].end_m > since_m:
                worst_ms2 = max(worst_ms2, self._pieces[index].lateral_ms2(speed_ms))
                index -= 1
        return worst_ms2

    def climb_ahead_m(self, position_m: float) -> float:
        """The climb at a point further on, without moving there."""
        index = self._index
        while index + 1 < len(self._pieces) and position_m > self._pieces[index].end_m:
            index += 1
        return self._pieces[index].climb_at(position_m)


class Motion(Stateful):
    """A train's front on a course. A holding brake keeps it at a stand until it pulls away."""

    def __init__(self, stock: RollingStock, pieces: list[Piece], position_m: float = 0.0) -> None:
        self.forces = Forces(stock)
        self.wheels = Wheels(stock.length_m)
        self.length_m = stock.length_m
        self.driven_share = stock.driven_share
        self.position_m = position_m
        self.speed_ms = 0.0
        self.acceleration_ms2 = 0.0
        self.traction = 0.0  # As a share of full power.
        self.brake_ms2 = 0.0  # As built up in the cylinders, before failures and adhesion.
        self.pull_ms2 = 0.0
        self.energy_j = 0.0
        self.traction_health = 1.0
        self.brake_health = 1.0
        self.drag_ms2 = 0.0
        self.traction_rate = 1.0 / stock.traction_build_s
        self.build_ms3 = stock.service_brake_ms2 / stock.brake_build_s
        self.release_ms3 = stock.service_brake_ms2 / stock.brake_release_s
        self.emergency_ms3 = stock.emergency_brake_ms2 / stock.emergency_build_s
        self._regeneration_ms2 = stock.regeneration_n / self.forces.inertia_kg
        self._regeneration_power = stock.regeneration_w / self.forces.inertia_kg
        self._drawn_kg = self.forces.inertia_kg / stock.traction_efficiency
        self._returned_kg = self.forces.inertia_kg * stock.regeneration_efficiency
        self.front = Cursor(pieces)
        self._rear = Cursor(pieces)
        self.slope = 0.0
        self._feel_track()

    def follow(self, pieces: list[Piece]) -> None:
        """Go on along a new course with the same positions."""
        self.front = Cursor(pieces)
        self._rear = Cursor(pieces)
        self._feel_track()

    def step(self, lever: float, emergency: bool, step_s: float) -> None:
        """Move on, with the lever between -1 (full service brake) and 1 (full power)."""
        forces, wheels = self.forces, self.wheels
        self._actuate(lever, emergency, step_s)
        speed_ms = self.speed_ms
        self.pull_ms2 = self.traction * self.full_power_ms2() if self.traction > 0.0 else 0.0
        applied_ms2 = self.brake_ms2 * (1.0 if emergency else self.brake_health)
        brake_ms2 = forces.braking_ms2(applied_ms2, wheels.grip(self.front.piece.grip))
        slipping = False
        if wheels.patches:
            brake_ms2 = wheels.transmit_ms2(brake_ms2, 1.0, self.position_m)
            pull_ms2 = wheels.transmit_ms2(self.pull_ms2, self.driven_share, self.position_m)
            slipping, self.pull_ms2 = pull_ms2 < self.pull_ms2, pull_ms2
        wheels.sliding = slipping or (brake_ms2 < applied_ms2 and speed_ms > 0.0)
        acceleration_ms2 = self.pull_ms2 - brake_ms2 - self.coasting_loss_ms2()
        new_speed_ms = speed_ms + acceleration_ms2 * step_s
        if new_speed_ms > 0.0 and (speed_ms > 0.0 or self.traction > 0.0):
            moved_m = 0.5 * (speed_ms + new_speed_ms) * step_s
        elif speed_ms > 0.0:
            moved_m = -0.5 * speed_ms * speed_ms / acceleration_ms2
            new_speed_ms = 0.0
            wheels.sanding = False
        else:
            self.acceleration_ms2 = 0.0
            return
        self._meter(self.pull_ms2, 0.0 if emergency else brake_ms2, moved_m, step_s)
        self.acceleration_ms2 = acceleration_ms2
        self.speed_ms = new_speed_ms
        self.position_m += moved_m
        self._feel_track()

    def arrive(self, position_m: float, speed_ms: float, step_s: float) -> None:
        """Be a little further on at a given speed, for the energy that this takes."""
        needed_ms2 = (speed_ms - self.speed_ms) / step_s + self.coasting_loss_ms2()
        moved_m = position_m - self.position_m
        self._meter(max(needed_ms2, 0.0), max(-needed_ms2, 0.0), moved_m, step_s)
        self.position_m, self.speed_ms = position_m, speed_ms
        self._feel_track()

    def stop_dead(self, position_m: float) -> None:
        """Come to rest at once, as in a crash."""
        self.position_m = position_m
        self.speed_ms = self.acceleration_ms2 = self.traction = 0.0
        self.wheels.sanding = False

    def is_settled(self, lever: float, emergency: bool) -> bool:
        """Whether it stands with no power, and its brake has built up or released in full."""
        stands = self.speed_ms == 0.0 and self.acceleration_ms2 == 0.0 and self.traction == 0.0
        return stands and self.brake_ms2 == self.wanted_brake_ms2(lever, emergency)

    def gradient(self) -> float:
        """Under the front. `slope` is the mean under the whole train, with curves counted in."""
        piece = self.front.piece
        return piece.gradient + piece.gradient_change_per_m * (self.position_m - piece.start_m)

    def full_power_ms2(self) -> float:
        grip = self.wheels.grip(self.front.piece.grip)
        return self.traction_health * self.forces.traction_ms2(self.speed_ms, grip)

    def coasting_loss_ms2(self) -> float:
        forces = self.forces
        return (
            forces.resistance_ms2(self.speed_ms) + self.drag_ms2 + forces.gravity_ms2 * self.slope
        )

    def lever_for(self, acceleration_ms2: float) -> float:
        """The lever that comes nearest to giving an acceleration here and now."""
        needed_ms2 = acceleration_ms2 + self.coasting_loss_ms2()
        if needed_ms2 <= 0.0:
            return max(needed_ms2 / (self.forces.service_ms2 * self.brake_health), -1.0)
        available_ms2 = self.full_power_ms2()
        return needed_ms2 / available_ms2 if needed_ms2 < available_ms2 else 1.0

    def wanted_brake_ms2(self, lever: float, emergency: bool) -> float:
        """What the cylinders build up to."""
        if emergency:
            return self.forces.emergency_ms2
        return -lever * self.forces.service_ms2 if lever < 0.0 else 0.0

    def stopping_m(self, emergency: bool) -> float:
        """How far a full brake application from now would take, on the track ahead.

        Poor rail is known only while the wheels slide on it, and is then taken to go on.
        """
        forces, wheels, speed_ms = self.forces, self.wheels, self.speed_ms
        if speed_ms == 0.0:
            return 0.0
        full_ms2 = forces.emergency_ms2 if emergency else forces.service_ms2
        unbuilt_ms2 = max(full_ms2 - self.brake_ms2, 0.0)
        build_ms3 = self.emergency_ms3 if emergency else self.build_ms3
        health = 1.0 if emergency else self.brake_health
        # Over the distance, the mean of v² is half its first value.
        level_ms2 = forces.braking_ms2(full_ms2 * health, wheels.grip(self.front.piece.grip))
        if wheels.sliding:
            level_ms2 = wheels.transmit_ms2(level_ms2, 1.0, self.position_m)
        level_ms2 += forces.resistance_ms2(0.7 * speed_ms)
        level_m = 0.5 * speed_ms * speed_ms / level_ms2
        reach_m = max(level_m, 1.0)
        middle_m = self.position_m - 0.5 * self.length_m
        rise_m = self._rear.climb_ahead_m(middle_m + reach_m) - self._rear.climb_ahead_m(middle_m)
        rate_ms2 = max(level_ms2 + forces.gravity_ms2 * rise_m / reach_m, WEAKEST_STOP_MS2)
        # What the brake fails to give while it builds, and what the motors still add.
        late_ms = 0.5 * (unbuilt_ms2 * unbuilt_ms2 / build_ms3 + self.pull_ms2 * TRACTION_CUT_S)
        return speed_ms * (0.5 * speed_ms + late_ms) / rate_ms2

    def _actuate(self, lever: float, emergency: bool, step_s: float) -> None:
        power = lever if lever > 0.0 and not emergency else 0.0
        if power > self.traction:
            self.traction = min(power, self.traction + self.traction_rate * step_s)
        else:
            self.traction = max(power, self.traction - step_s / TRACTION_CUT_S)
        wanted_ms2 = self.wanted_brake_ms2(lever, emergency)
        if wanted_ms2 > self.brake_ms2:
            build_ms3 = self.emergency_ms3 if emergency else self.build_ms3
            self.brake_ms2 = min(wanted_ms2, self.brake_ms2 + build_ms3 * step_s)
        else:
            self.brake_ms2 = max(wanted_ms2, self.brake_ms2 - self.release_ms3 * step_s)

    def _meter(self, pull_ms2: float, brake_ms2: float, moved_m: float, step_s: float) -> None:
        self.energy_j += pull_ms2 * self._drawn_kg * moved_m
        if brake_ms2 > 0.0:
            electric = min(brake_ms2, self._regeneration_ms2) * moved_m
            self.energy_j -= self._returned_kg * min(electric, self._regeneration_power * step_s)

    def _feel_track(self) -> None:
        rise_m = self.front.climb_m(self.position_m)
        rise_m -= self._rear.climb_m(self.position_m - self.length_m)
        self.slope = rise_m / self.length_m
