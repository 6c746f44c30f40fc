"""Margins: how long a train can go on before the emergency brake can no longer save it.

They are physics, and rest on no fitted figure.
"""

from typing import Final

from libdb.vocabulary import Danger, Equipment, Mode
from librail.adhesion import Patch
from librail.approach import curve_to_ms
from librail.braking_table import BrakingTable
from librail.course import Course
from librail.forking import Stateful
from librail.units import FAR_M
from sim.forecast.projection import Point, Projection
from sim.forecast.stopping import CREEPING_MS, Stopping
from sim.forecast.threats import NEVER_S, Curve, Threat, ThreatFinder
from sim.trainset import Trainset

LONGEST_MARGIN_S: Final = 120.0
NEAR_M: Final = 300.0  # Whatever is this near counts, however slow the train is.
GAINING_S: Final = 60.0  # For how long a train that gains speed is taken to go on gaining it.
DOWNHILL_MS2: Final = 0.2  # What a falling gradient may add, where nothing checks the speed.
ON_THE_CURVE_MS: Final = 1.2  # This far over a planned braking curve still counts as under it.
SURE_BY_MS: Final = 0.4  # Over the speed at which protection acts. Nearer, it may come too late.

_TRUE_RAIL: Final = -1.0
_GOOD_RAIL: Final = 0.0


class Encounter:
    """A threat, and what will come of it if the train goes on as it is going."""

    def __init__(self, threat: Threat, now: Point, steady_margin_s: float) -> None:
        self.threat = threat
        self.now = now
        self.danger = threat.danger
        self.margin_s = NEVER_S  # So it stays if the present braking will do, or if it is far.
        self.impact_s = NEVER_S
        self.steady_margin_s = steady_margin_s  # If the train kept its present speed.
        self.is_signalled = False  # Whether the limits and signals slow the train enough for it.
        self.is_after_call = False  # Whether the train is to call at a station first.
        self.is_planned = False  # Whether it is under the braking curve for one of those two.
        self.protection = 0.0  # How surely protection or automation will avoid it, from 0 to 1.

    def is_pressing(self) -> bool:
        """Whether the margin is the driver's to worry about."""
        return self.margin_s < NEVER_S and not self.is_planned and self.protection < 0.5


class Margins(Stateful):
    def __init__(self, trainset: Trainset) -> None:
        self._trainset = trainset
        self._finder = ThreatFinder(trainset)
        # These are worked out once for each course.
        self._course: Course | None = None
        self._curves: list[Curve] = []
        self._table: BrakingTable | None = None
        self._other_tables: dict[tuple[float, bool], BrakingTable] = {}

    def least(self, all_knowing: bool) -> Encounter | None:
        """Of those that would be an accident."""
        least: Encounter | None = None
        for each in self.encounters(all_knowing):
            shortest_s = NEVER_S if least is None else least.margin_s
            if each.margin_s < shortest_s and each.danger is not Danger.SIGNAL:
                least = each
        return least

    def encounters(self, all_knowing: bool) -> list[Encounter]:
        """As they truly are, or as far as the cab could know."""
        trainset, found = self._trainset, list[Encounter]()
        if not trainset.on_railway:
            return found
        self._follow_course()
        motion = trainset.motion
        is_checked = trainset.protection.is_fitted and not trainset.line.surroundings.unfitted
        gain_ms2 = max(motion.acceleration_ms2, 0.0) + (0.02 if is_checked else DOWNHILL_MS2)
        top_ms = motion.speed_ms + GAINING_S * gain_ms2
        reach_m = NEAR_M + 0.5 * (motion.speed_ms + top_ms) * LONGEST_MARGIN_S
        reach_m += 0.5 * motion.speed_ms * motion.speed_ms / motion.forces.service_ms2
        threats, curves = self._finder.within(reach_m), self._curves_within(reach_m, top_ms)
        if not (threats or curves):
            return found
        if not all_knowing:
            threats = [threat for threat in threats if threat.is_known]
        table = self.table(all_knowing, motion.wheels.sanding)
        projection = Projection(trainset, table, self._is_automatic(all_knowing), threats)
        stopping = Stopping(motion, table)
        for threat in threats:
            found.append(self._encounter(threat, projection, stopping, all_knowing))
        for curve in curves:
            gravest = self._encounter(curve.tightest, projection, stopping, all_knowing)
            for step in curve.steps[:-1] if gravest.margin_s < NEVER_S else []:
                self._hasten(gravest, step, projection, stopping)
            if gravest.impact_s < NEVER_S or motion.speed_ms > curve.tightest.safe_ms:
                found.append(gravest)
        return found

    def is_misled(self) -> bool:
        """Whether the cab may be wrong about the train itself, or about the rail."""
        trainset = self._trainset
        return bool(trainset.motion.wheels.patches) or bool(trainset.equipment.faults)

    def table(self, all_knowing: bool, sanding: bool) -> BrakingTable:
        """The cab knows of poor rail only while the wheels slide on it, and takes it to go on."""
        motion, rail = self._trainset.motion, _TRUE_RAIL
        wheels = motion.wheels
        if wheels.patches and not all_knowing:
            rail = wheels.adhesion_under(motion.position_m) if wheels.sliding else _GOOD_RAIL
        if rail == _TRUE_RAIL and not sanding:
            if self._table is None:
                self._table = self._new_table(rail, sanding)
            return self._table
        if (rail, sanding) not in self._other_tables:
            self._other_tables[rail, sanding] = self._new_table(rail, sanding)
        return self._other_tables[rail, sanding]

    def _new_table(self, rail: float, sanding: bool) -> BrakingTable:
        motion, line = self._trainset.motion, self._trainset.line
        wheels = motion.wheels.copy(False)
        wheels.sanding = sanding
        if rail != _TRUE_RAIL:
            wheels.patches = [] if rail == _GOOD_RAIL else [Patch(-FAR_M, FAR_M, rail)]
        return BrakingTable(motion.forces, motion.length_m, line.pieces, wheels, line.laid_at_m)

    def _follow_course(self) -> None:
        course = self._trainset.line.course
        if course is not self._course:
            self._course, self._curves = course, self._finder.curves()
            self._table, self._other_tables = None, {}

    def _curves_within(self, reach_m: float, top_ms: float) -> list[Curve]:
        front_m, found = self._trainset.motion.position_m, list[Curve]()
        for curve in self._curves:
            tightest = curve.tightest
            if tightest.position_m > front_m + reach_m:
                break
            if tightest.safe_ms < top_ms and tightest.end_m > front_m:
                found.append(curve)
        return found

    def _is_automatic(self, all_knowing: bool) -> bool:
        trainset = self._trainset
        is_frozen = all_knowing and trainset.automation.is_frozen
        return trainset.automation.mode is not Mode.MANUAL and not is_frozen

    def _encounter(
        self, threat: Threat, projection: Projection, stopping: Stopping, all_knowing: bool
    ) -> Encounter:
        trainset, now = self._trainset, projection.now
        encounter = Encounter(threat, now, stopping.steady_margin_s(now, threat))
        if threat.strikes_s < NEVER_S:
            encounter.margin_s, encounter.impact_s = 0.0, threat.strikes_s
            return encounter
        self._compare_with_plan(encounter, projection)
        has_grip = not projection.table.wheels.patches and trainset.motion.brake_health == 1.0
        if projection.is_automatic and encounter.is_signalled and encounter.is_planned and has_grip:
            encounter.protection = 1.0
            return encounter
        last = self._time(encounter, threat, projection, stopping)
        is_held = trainset.arbiter.latched or projection.is_automatic
        if last is None and is_held and (encounter.is_signalled or trainset.arbiter.emergency):
            encounter.protection = 1.0
        elif encounter.is_signalled and self._is_protected(all_knowing):
            if last is None:
                ahead_m = encounter.steady_margin_s * max(now.speed_ms, CREEPING_MS)
                last = Point(encounter.steady_margin_s, now.position_m + ahead_m, now.speed_ms, 0.0)
            encounter.protection = self._protection(now, last)
        return encounter

    def _time(
        self, encounter: Encounter, threat: Threat, projection: Projection, stopping: Stopping
    ) -> Point | None:
        """Sets the margin and the time to the impact. Gives the last point at which to brake."""
        now = projection.now
        steady_s, is_inside = encounter.steady_margin_s, threat.position_m < now.position_m
        is_too_late = steady_s < 0.0 and not (is_inside and threat.danger is Danger.CURVE)
        if not is_too_late and self._trainset.arbiter.emergency:
            return None
        meeting = projection.meeting(threat)
        if is_too_late:
            last = Point(steady_s, now.position_m, now.speed_ms, now.late_ms)
            stop_s = now.speed_ms / stopping.rate_ms2(now)
            encounter.impact_s = stop_s if meeting is None else meeting.time_s
        elif meeting is None:
            return None
        else:
            last = stopping.last_chance(projection.points, meeting, threat)
            encounter.impact_s = meeting.time_s
        encounter.margin_s = last.time_s if last.time_s <= LONGEST_MARGIN_S else NEVER_S
        return last

    def _hasten(
        self, encounter: Encounter, step: Threat, projection: Projection, stopping: Stopping
    ) -> None:
        """A curve may derail a train before its tightest part."""
        now = projection.now
        if step.position_m > now.position_m and step.safe_ms < now.speed_ms:
            earlier = Encounter(step, now, stopping.steady_margin_s(now, step))
            self._time(earlier, step, projection, stopping)
            encounter.margin_s = min(encounter.margin_s, earlier.margin_s)
            encounter.impact_s = min(encounter.impact_s, earlier.impact_s)

    def _compare_with_plan(self, encounter: Encounter, projection: Projection) -> None:
        trainset, threat, now = self._trainset, encounter.threat, projection.now
        profile, calls = trainset.authority.profile, trainset.calls
        position_m = max(threat.position_after_m(0.0), now.position_m)
        if threat.danger is Danger.CURVE:
            limit_ms = profile.stretch_at(position_m).permitted_ms(position_m)
            encounter.is_signalled = limit_ms < threat.safe_ms
        elif threat.speed_ms < 0.0:
            position_m = threat.position_m
            encounter.is_signalled = position_m >= max(trainset.authority.stop_m, now.position_m)
        else:
            encounter.is_signalled = position_m >= trainset.authority.stop_m
        encounter.is_after_call = not calls.at_station and calls.mark_m < position_m
        planned_ms = -FAR_M
        if encounter.is_signalled:
            planned_ms = profile.stretch.permitted_ms(now.position_m)
        elif encounter.is_after_call:
            rate_ms2 = profile.weakest_rate_ms2(calls.mark_m)
            planned_ms = curve_to_ms(calls.mark_m - now.position_m, 0.0, rate_ms2)
        is_under = now.speed_ms <= planned_ms + ON_THE_CURVE_MS
        encounter.is_planned = is_under and not self._is_too_slippery(threat, projection)

    def _is_too_slippery(self, threat: Threat, projection: Projection) -> bool:
        """Whether the rail up to a threat could not bear braking at the planned rate."""
        front_m, profile = projection.now.position_m, self._trainset.authority.profile
        wheels = projection.table.wheels
        for patch in wheels.patches:
            is_in_way = patch.start_m < threat.position_m and patch.end_m > front_m
            if is_in_way and wheels.sliding_ms2(patch) < profile.stretch.rate_ms2:
                return True
        return False

    def _is_protected(self, all_knowing: bool) -> bool:
        equipment, is_fitted = self._trainset.equipment, self._trainset.protection.is_fitted
        if not (is_fitted and equipment.faults):
            return is_fitted
        return Equipment.ATP not in (equipment.faults if all_knowing else equipment.reported)

    def _protection(self, now: Point, last: Point) -> float:
        """How surely it will have acted by the last point at which to brake, where it is fitted."""
        if last.time_s <= 0.0:
            return 0.0
        trainset = self._trainset
        position_m, speed_ms = last.position_m, last.speed_ms
        for span in reversed(trainset.line.surroundings.unfitted):
            if span.start_m <= position_m < span.end_m:
                position_m = span.start_m - 1.0
        if position_m < now.position_m:
            return 0.0
        if position_m < last.position_m:
            share = (position_m - now.position_m) / (last.position_m - now.position_m)
            speed_ms = now.speed_ms + share * (last.speed_ms - now.speed_ms)
        permitted_ms = trainset.authority.profile.stretch_at(position_m).permitted_ms(position_m)
        needs_emergency = trainset.arbiter.latched or trainset.motion.brake_health < 1.0
        acts_ms = trainset.protection.intervention_ms(permitted_ms, needs_emergency)
        return min(max((speed_ms - acts_ms) / SURE_BY_MS, 0.0), 1.0)
