"""What the fitted function is told of each threat, and where physics overrules it."""

from math import sqrt
from typing import Final

from libdb.forecast_model import Predictor, ThreatClass
from libdb.vocabulary import FORECAST_HORIZON_S, Danger, DriverKind, Mode
from librail.forking import Stateful
from librail.units import KMH_PER_MS, TICK_S
from sim.forecast.margins import LONGEST_MARGIN_S, Encounter, Margins
from sim.forecast.stopping import CREEPING_MS, Stopping
from sim.forecast.threats import NEVER_S, Threat
from sim.trainset import Trainset

BEYOND_HORIZON_S: Final = FORECAST_HORIZON_S + 20.0  # Nothing further off can come within it.
DRIVEN_UP_MS2: Final = 0.4
ALL_BUT_CERTAIN: Final = 0.99
CERTAIN_WITHIN_S: Final = 1.0  # Of margin, over which the chance rises to that.
DUE_WITHIN_S: Final = 3.0  # Of the horizon, over which an impact passes out of it.
# A fast train that is so many seconds from an impact has at least this chance of it.
LAST_SECONDS: Final = [(2.5, 0.92), (5.0, 0.2), (11.0, 0.11), (16.0, 0.0)]
SLOW_MS: Final = 35.0 / KMH_PER_MS  # That bound comes in between these two speeds.
FAST_MS: Final = 55.0 / KMH_PER_MS

_PREDICTORS: Final = len(Predictor)
_CLASSES: Final = {
    Danger.VEHICLE: ThreatClass.OBSTACLE,
    Danger.OBSTRUCTION: ThreatClass.OBSTACLE,
    Danger.SWITCH: ThreatClass.OBSTACLE,
    Danger.TRAIN: ThreatClass.TRAIN,
    Danger.CURVE: ThreatClass.CURVE,
    Danger.BUFFERS: ThreatClass.BUFFERS,
    Danger.SIGNAL: ThreatClass.SIGNAL,
}


class Prospect:
    """One way to an accident. Its chance is `exposure` times the fitted one, or `least` if more."""

    def __init__(self, threat_class: ThreatClass, danger: Danger, position_m: float) -> None:
        self.threat_class = threat_class
        self.danger = danger
        self.position_m = position_m
        self.encounter: Encounter | None = None
        self.exposure = 0.0  # The chance that it will be there, and be left to the driver.
        self.least = 0.0
        self.arrival_s = NEVER_S
        self.predictors: list[float] = []  # In the order of `Predictor`. Empty with no exposure.


class Driving(Stateful):
    """How the train is being driven, which bears on every threat."""

    def __init__(self, trainset: Trainset, driver: DriverKind) -> None:
        self._trainset = trainset
        has_tone = trainset.settings.cab.risk_display == "gauge_and_tone"  # It ends a distraction.
        self._can_be_distracted = driver is DriverKind.SIMULATED and not has_tone

    def reach_s(self, distance_m: float) -> float:
        """If the train is driven up to the limit here, as soon as it may leave."""
        trainset = self._trainset
        speed_ms, calls = trainset.motion.speed_ms, trainset.calls
        limit_ms = max(trainset.authority.profile.stretch.ceiling_ms, CREEPING_MS)
        top_ms = max(speed_ms, limit_ms)
        end_ms = min(sqrt(speed_ms * speed_ms + 2.0 * DRIVEN_UP_MS2 * max(distance_m, 0.0)), top_ms)
        gaining_s = (end_ms - speed_ms) / DRIVEN_UP_MS2
        left_m = max(distance_m - 0.5 * (speed_ms + end_ms) * gaining_s, 0.0)
        wait_s = max(calls.free_at_tick - trainset.tick, 0) * TICK_S if calls.at_station else 0.0
        return wait_s + gaining_s + left_m / top_ms

    def overspeed_ms(self) -> float:
        return self._trainset.motion.speed_ms - self._trainset.permitted_ms()

    def idle_s(self) -> float:
        return self._trainset.vigilance.idle_ticks * TICK_S

    def is_distracted(self) -> bool:
        trainset = self._trainset
        is_away = trainset.tick < trainset.distracted_until_tick and not trainset.arbiter.latched
        return is_away and self._can_be_distracted

    def distraction_s(self, margin_s: float, all_knowing: bool) -> float:
        if not (all_knowing and self.is_distracted()):
            return -NEVER_S
        left_s = (self._trainset.distracted_until_tick - self._trainset.tick) * TICK_S
        return left_s - min(max(margin_s, 0.0), LONGEST_MARGIN_S)

    def control(self) -> float:
        if self._trainset.arbiter.latched:
            return 2.0
        return 0.0 if self._trainset.automation.mode is Mode.MANUAL else 1.0


class Prospector(Stateful):
    def __init__(self, trainset: Trainset, margins: Margins, driving: Driving) -> None:
        crossings = trainset.settings.crossings
        self._trainset = trainset
        self._margins = margins
        self._driving = driving
        # A vehicle that has stayed longer than chance would leave it was put there on purpose.
        self._shortest_stay_s: float = min(crossings.stuck_for_s)
        self._longest_stay_s: float = max(crossings.stuck_for_s) if crossings.stuck_chance else -1.0

    def of(self, encounter: Encounter, all_knowing: bool) -> Prospect:
        threat, front_m = encounter.threat, self._trainset.motion.position_m
        prospect = Prospect(_CLASSES[threat.danger], threat.danger, threat.position_m)
        prospect.encounter = encounter
        if encounter.protection >= 1.0:
            return prospect
        reach_s = self._driving.reach_s(threat.position_after_m(0.0) - front_m)
        arrival_s = encounter.impact_s if encounter.impact_s < NEVER_S else reach_s
        is_gone = encounter.impact_s >= NEVER_S and threat.gone_s < reach_s
        if is_gone or min(arrival_s, reach_s) > BEYOND_HORIZON_S:
            return prospect
        unprotected, staying = 1.0 - encounter.protection, self._staying(threat, arrival_s)
        reprieve_s = self._reprieve_s(encounter, all_knowing)
        prospect.exposure, prospect.arrival_s = unprotected * staying, arrival_s
        prospect.predictors = self._predictors(encounter, reach_s, reprieve_s, all_knowing)
        if threat.danger is not Danger.SIGNAL:
            certainty = ramp(encounter.margin_s + reprieve_s, CERTAIN_WITHIN_S, 0.0)
            due = ramp(encounter.impact_s - FORECAST_HORIZON_S, DUE_WITHIN_S, 0.0)
            fast = ramp(self._trainset.motion.speed_ms, SLOW_MS, FAST_MS)
            prospect.least = max(
                ALL_BUT_CERTAIN * certainty * due * staying,
                unprotected * fast * _in_last_seconds(encounter.impact_s),
            )
        return prospect

    def _predictors(
        self, encounter: Encounter, reach_s: float, reprieve_s: float, all_knowing: bool
    ) -> list[float]:
        trainset, driving, threat = self._trainset, self._driving, encounter.threat
        motion, steady_s = trainset.motion, encounter.steady_margin_s
        speed_ms, distance_m = motion.speed_ms, threat.position_after_m(0.0) - motion.position_m
        closing_ms = max(speed_ms - threat.speed_ms, CREEPING_MS)
        safe_ms = max(threat.safe_ms, threat.speed_ms)
        shed_m2s2 = max(speed_ms * speed_ms - safe_ms * safe_ms, 0.01)
        planned_m = 0.5 * shed_m2s2 / trainset.authority.profile.stretch.rate_ms2
        last_m = max(distance_m - steady_s * closing_ms, 1.0)
        values = [
            encounter.margin_s,
            steady_s,
            encounter.impact_s,
            reach_s,
            (distance_m - planned_m) / closing_ms,
            (threat.sight_m - last_m) / closing_ms,
            1000.0 * threat.size_m / last_m,
            driving.overspeed_ms(),
            -2.0 * motion.acceleration_ms2 * max(distance_m, 1.0) / shed_m2s2,
            speed_ms,
            threat.speed_ms,
            driving.idle_s(),
            driving.distraction_s(encounter.margin_s, all_knowing),
            driving.control(),
            2.0 if encounter.is_signalled else 1.0 if encounter.is_after_call else 0.0,
            self._hidden_loss_s(encounter) if all_knowing else 0.0,
            reprieve_s,
        ]
        assert len(values) == _PREDICTORS
        return values

    def _staying(self, threat: Threat, arrival_s: float) -> float:
        """The chance that a vehicle will still be there, by the scenario's range of stays."""
        left_s = self._longest_stay_s - threat.stood_s
        if threat.danger is not Danger.VEHICLE or threat.gone_s < NEVER_S or left_s < 0.0:
            return 1.0
        spread_s = min(self._longest_stay_s - self._shortest_stay_s, left_s)
        return ramp(left_s - arrival_s, 0.0, max(spread_s, 0.1))

    def _reprieve_s(self, encounter: Encounter, all_knowing: bool) -> float:
        motion, threat = self._trainset.motion, encounter.threat
        reprieve_s = threat.yields_m / max(motion.speed_ms, CREEPING_MS)
        is_slippery = bool(motion.wheels.patches) or motion.front.piece.grip < 1.0
        if self._trainset.has_sand and is_slippery and not motion.wheels.sanding:
            reprieve_s += max(self._change_s(encounter, all_knowing, True), 0.0)
        return reprieve_s

    def _hidden_loss_s(self, encounter: Encounter) -> float:
        wheels = self._trainset.motion.wheels
        return self._change_s(encounter, False, wheels.sanding) if wheels.patches else 0.0

    def _change_s(self, encounter: Encounter, all_knowing: bool, sanding: bool) -> float:
        """In the steady margin, on other rail."""
        stopping = Stopping(self._trainset.motion, self._margins.table(all_knowing, sanding))
        return stopping.steady_margin_s(encounter.now, encounter.threat) - encounter.steady_margin_s


def ramp(value: float, at_none: float, at_all: float) -> float:
    return min(max((value - at_none) / (at_all - at_none), 0.0), 1.0)


def _in_last_seconds(impact_s: float) -> float:
    before_s, before = 0.0, ALL_BUT_CERTAIN
    for time_s, chance in LAST_SECONDS:
        if impact_s < time_s:
            return before + (chance - before) * (impact_s - before_s) / (time_s - before_s)
        before_s, before = time_s, chance
    return 0.0
