"""The simulated driver. It has not been validated against people."""

from typing import Final

from libdb.plan import Plan, TrainPlan
from libdb.vocabulary import Action, Alerter, DriverKind, Failure, Mode
from librail.random_streams import stream
from librail.units import FAR_M, KMH_PER_MS, TICK_S
from sim.drivers.attention import Attention
from sim.drivers.driver import DECIDE_TICKS, Driver, next_chore
from sim.drivers.handling import Aim, lever_towards, target_aim
from sim.drivers.outlook import Outlook
from sim.train import Train

NEVER: Final = 1 << 40
RECOGNITION_S: Final = 0.5  # The mean time to make out a vehicle at the recognition distance.
SERVICE_WILL_DO: Final = 1.25  # With this many service stopping distances in hand.
BY_EYE_M: Final = 300.0  # From here a stop is judged from the window.
MISJUDGED_M: Final = 3.0
_FAILURES: Final = list(Failure)


class SimulatedDriver(Driver):
    """It reads the panel only in glances, sees ahead only between them, and at times neither."""

    def __init__(self, plan: Plan, train: TrainPlan) -> None:
        super().__init__(str(DriverKind.SIMULATED))
        parameters, settings = plan.simulated_driver, plan.settings
        self._chance = stream(plan.seed, "driver", train.id)
        self._attention = Attention(parameters, stream(plan.seed, "attention", train.id))
        self._margin_ms = parameters.speed_margin_kmh / KMH_PER_MS
        self._recognition_m = parameters.recognition_m
        self._notice_chance = parameters.notice_failure_chance
        self._wrong_chance = parameters.wrong_response_chance
        modes = list(Mode)
        used = [mode for mode in modes[: modes.index(train.mode) + 1] if mode in settings.cab.modes]
        self._uses_cruise = Mode.CRUISE in used
        self._uses_stop = Mode.PROGRAMMED_STOP in used
        self._uses_autopilot = Mode.AUTOPILOT in used
        self._stop_max_ms = settings.protection.programmed_stop_max_kmh / KMH_PER_MS
        self._chore_at_tick = self._respond_at_tick = self._brake_at_tick = NEVER
        self._misjudged_m = self._chance.uniform(-MISJUDGED_M, MISJUDGED_M)
        self._busy = False

    def decide(self, train: Train, outlook: Outlook) -> None:
        tick, attention = train.tick, self._attention
        if attention.is_absent(tick, outlook.mode, _alarm_sounds(outlook)):
            return
        glancing = attention.glances(tick, self._busy or outlook.overspeed_warning)
        self._do_chores(train, outlook, glancing)
        self._tend_systems(train, outlook, glancing)
        if self._avoids_vehicle(train, outlook) or outlook.brake_latched or outlook.doors_open:
            return
        by_eye = outlook.station_m < BY_EYE_M and outlook.speed_ms > 0.0
        if glancing or (by_eye and attention.looks_out(tick)):
            self._keep_pace(train, outlook)

    def _do_chores(self, train: Train, outlook: Outlook, glancing: bool) -> None:
        chore = next_chore(outlook)
        if chore is None:
            self._chore_at_tick = NEVER
        elif self._chore_at_tick == NEVER:
            if glancing or _alarm_sounds(outlook) or outlook.speed_ms == 0.0:
                self._chore_at_tick = train.tick + self._attention.reaction_ticks()
        elif train.tick >= self._chore_at_tick:
            self._chore_at_tick = NEVER
            self.send(train, chore[0], chore[1])
            if chore[0] is Action.DOORS:
                self._misjudged_m = self._chance.uniform(-MISJUDGED_M, MISJUDGED_M)

    def _tend_systems(self, train: Train, outlook: Outlook, glancing: bool) -> None:
        if train.tick >= self._respond_at_tick:
            self._respond_at_tick = NEVER
            for failure in outlook.failures[:1]:
                others = [other for other in _FAILURES if other is not failure]
                wrong = others[int(len(others) * self._chance.random())]
                mistaken = self._chance.random() < self._wrong_chance
                self.send(train, Action.RESPOND, target=str(wrong if mistaken else failure))
        elif glancing and self._respond_at_tick == NEVER and self._notices(outlook):
            choosing_ticks = self._attention.reaction_ticks()
            self._respond_at_tick = train.tick + choosing_ticks + self._attention.reaction_ticks()

    def _notices(self, outlook: Outlook) -> bool:
        return bool(outlook.failures) and self._chance.random() < self._notice_chance

    def _avoids_vehicle(self, train: Train, outlook: Outlook) -> bool:
        """Whether the driver is taken up with a stuck vehicle."""
        distance_m = outlook.vehicle_m
        if distance_m >= FAR_M:
            self._brake_at_tick = NEVER
            return False
        if self._brake_at_tick == NEVER:
            if not (outlook.detector_alarm or self._makes_out(train.tick, distance_m)):
                return False
            self._brake_at_tick = train.tick + self._attention.reaction_ticks()
        if train.tick >= self._brake_at_tick and not outlook.brake_latched:
            share = SERVICE_WILL_DO * outlook.stopping_m(False) / distance_m
            lever = -min(float(int(10.0 * share) + 3) / 10.0, 1.0)
            if share > (SERVICE_WILL_DO if outlook.lever <= -1.0 else 1.0):
                self.send(train, Action.EMERGENCY)
            elif lever < outlook.lever:
                self.send(train, Action.LEVER, lever)
        return True

    def _makes_out(self, tick: int, distance_m: float) -> bool:
        """The chance in each moment goes with the vehicle's apparent area."""
        nearness = self._recognition_m / max(distance_m, 1.0)
        chance = nearness * nearness * DECIDE_TICKS * TICK_S / RECOGNITION_S
        return self._attention.looks_out(tick) and self._chance.random() < chance

    def _keep_pace(self, train: Train, outlook: Outlook) -> None:
        speed_ms, mode = outlook.speed_ms, outlook.mode
        if self._uses_autopilot:
            if mode is not Mode.AUTOPILOT:
                self.send(train, Action.MODE, target=str(Mode.AUTOPILOT))
            return
        station = Aim(outlook, outlook.station_m + self._misjudged_m, 0.0)
        target = target_aim(outlook, self._margin_ms)
        stopping = station.is_near(speed_ms)
        cruising_ms = max(outlook.limit_ms - self._margin_ms, 0.0)
        self._busy = mode is Mode.MANUAL and (stopping or target.is_near(speed_ms))
        if mode is Mode.PROGRAMMED_STOP:
            return
        if stopping and self._can_program_stop(outlook):
            self.send(train, Action.MODE, target=str(Mode.PROGRAMMED_STOP))
        elif self._uses_cruise and not stopping and min(speed_ms, cruising_ms) > 5.0:
            if abs(outlook.set_speed_ms - cruising_ms) > 0.5:
                set_kmh = float(round(cruising_ms * KMH_PER_MS))
                self.send(train, Action.MODE, set_kmh, str(Mode.CRUISE))
        else:
            if mode is not Mode.MANUAL:
                self.send(train, Action.MODE, target=str(Mode.MANUAL))
            lever = lever_towards(outlook, cruising_ms, [station, target])
            self._busy = self._busy or abs(lever - outlook.lever) > 0.15
            if lever != outlook.lever:
                self.send(train, Action.LEVER, lever)

    def _can_program_stop(self, outlook: Outlook) -> bool:
        in_reach = SERVICE_WILL_DO * outlook.stopping_m(False) < outlook.station_m
        in_block = outlook.station_m < outlook.signal_m
        return (
            self._uses_stop and in_reach and in_block and 0.0 < outlook.speed_ms < self._stop_max_ms
        )


def _alarm_sounds(outlook: Outlook) -> bool:
    return (
        outlook.acknowledge_due
        or outlook.overspeed_warning
        or outlook.detector_alarm
        or outlook.brake_latched
        or outlook.alerter is Alerter.SOUND
    )
