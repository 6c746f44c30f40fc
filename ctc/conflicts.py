"""The other trains in a train's way, for its forecast. Nothing on the railway acts on them."""

from typing import Final

from ctc.conflict_geometry import Pair
from ctc.hazards import Hazards
from ctc.head_on import Elements
from ctc.interlocking import Interlocking
from ctc.running_on import RunningOn
from ctc.signals import Signals
from ctc.tracked_train import TrackedTrain
from libdb.plan import Plan
from libdb.rules import Rule
from libdb.settings import Settings
from libdb.vocabulary import DriverKind
from libnet.messages import Conflict
from librail.forking import Stateful
from librail.units import FAR_M, TICKS_PER_S
from librail.weather import Weather, grip, sight_m

MOST_CONFLICTS: Final = 2
NEAR_M: Final = 500.0  # A train is told of what is this near, or that it could reach
REACH_S: Final = 100.0  # in this time and one planned stop.
AT_EASE_TICKS: Final = 10 * TICKS_PER_S  # Between reviews, while a signal holds a train back,
FOLLOWING_TICKS: Final = TICKS_PER_S // 2  # and at the least once it has been told of another.
# A train is told anew when its own reckoning is out by so many metres and this share of the gap.
EXACT_TO_M: Final = 3.0
EXACT_TO: Final = 0.02
COMPARED_AT_S: Final = [0.0, 10.0, 30.0]
STALE_S: Final = 20.0  # The later moments of a run lie far apart,
STALE_S_PER_M: Final = 0.05  # and in a short gap each metre counts.


class Conflicts(Stateful):
    def __init__(
        self, plan: Plan, interlocking: Interlocking, signals: Signals, hazards: Hazards
    ) -> None:
        self._interlocking = interlocking
        self._signals = signals
        self._running_on = RunningOn(signals, hazards, plan.settings.protection.sand)
        self._clear_sight_m: float = plan.settings.view.sight_m
        self._hazards = hazards
        self._has_protection = plan.settings.protection.atp
        self._runs_on_sight = Rule.DEGRADED_WORKING in plan.rules
        self._runaways: list[TrackedTrain] = []  # They cannot stop at their signals, or need not.

    def adopt(self, settings: Settings) -> None:
        self._running_on.has_sand = settings.protection.sand
        self._clear_sight_m, self._has_protection = settings.view.sight_m, settings.protection.atp

    def review(
        self, train: TrackedTrain, tick: int, weather: Weather, temperature_c: float
    ) -> bool:
        """After its report. Says whether it must be told."""
        train.time_slowing()
        speed_ms, front_m = train.report.speed_ms, train.front_m
        reach_m = front_m + NEAR_M + REACH_S * speed_ms
        reach_m += 0.5 * speed_ms * speed_ms / train.plan.stock.planned_braking_ms2
        red_m = self._running_on.red_m(train, front_m, reach_m)
        if red_m < FAR_M or train.report.on_sight or self._runaways:
            self._note_runaway(train, red_m)
        signals = self._signals
        is_orderly = not (self._runaways or signals.crowded or signals.may_mislead())
        if is_orderly and red_m >= FAR_M and not train.conflicts:
            return False
        is_at_ease = is_orderly and (speed_ms == 0.0 or self._is_protected(train))
        wait_ticks = FOLLOWING_TICKS if train.conflicts else 0
        if is_at_ease and red_m < FAR_M:
            wait_ticks = AT_EASE_TICKS
        if tick < train.conflicts_tick + wait_ticks:
            return False
        train.conflicts_tick = tick
        seen_m = sight_m(weather, self._clear_sight_m) if self._runs_on_sight else 0.0
        elements = Elements(seen_m, grip(weather, temperature_c))
        found: list[tuple[float, Conflict]] = []
        for other in self._others(train, reach_m):
            conflict = Pair(train, other, tick, self._running_on).conflict(elements)
            position_m = None if conflict is None else train.course.position_m(conflict.place)
            if conflict is not None and position_m is not None and position_m < reach_m:
                found.append((position_m, conflict))
        conflicts = tuple([each for _, each in sorted(found)[:MOST_CONFLICTS]])
        if len(conflicts) == len(train.conflicts) and all(
            _agree(train, told, conflicts[index]) for index, told in enumerate(train.conflicts)
        ):
            return False
        train.conflicts = conflicts
        return True

    def _is_protected(self, train: TrackedTrain) -> bool:
        is_automatic = train.plan.driver is DriverKind.AUTOPILOT
        return (self._has_protection or is_automatic) and not self._hazards.active

    def _note_runaway(self, train: TrackedTrain, red_m: float) -> None:
        is_moving = train.report.speed_ms > 0.0
        is_late = is_moving and red_m < train.front_m + self._running_on.stopping_m(train)
        self._runaways = [each for each in self._runaways if each.on_railway and each is not train]
        if is_late or (is_moving and train.report.on_sight):
            self._runaways.append(train)

    def _others(self, train: TrackedTrain, reach_m: float) -> list[TrackedTrain]:
        """Those that hold a road ahead, but for any that are going away from beyond the reach."""
        others = [each for each in self._runaways if each is not train and each.on_railway]
        for leg in train.course.legs:
            if leg.start_m > reach_m:
                break
            for held in self._interlocking.queues[leg.road]:
                other = held.train
                rear = other.report.rear
                if rear.road == leg.road and rear.direction == leg.direction:
                    rear_m = leg.origin_m + leg.direction * rear.offset_m
                    is_behind = rear_m < train.front_m - train.length_m
                    if rear_m > reach_m or (is_behind and not self._signals.crowded):
                        continue
                if other is not train and other.on_railway and other not in others:
                    others.append(other)
        return others


def _agree(train: TrackedTrain, told: Conflict, now: Conflict) -> bool:
    """Whether what a train was told still leads it to the truth."""
    told_m, now_m = train.course.position_m(told.place), train.course.position_m(now.place)
    if told_m is None or now_m is None or told.from_behind != now.from_behind:
        return False
    stale_s = min(STALE_S_PER_M * abs(now_m + now.beyond_m - train.front_m) + 1.0, STALE_S)
    if now.speed_ms != 0.0 and now.time_s - told.time_s > stale_s:
        return False
    if told_m < train.front_m - 0.25 * train.length_m:  # It may soon be off the train's course.
        return False
    within_m = EXACT_TO_M + EXACT_TO * max(now_m - train.front_m, 0.0)
    if (now.speed_ms <= 0.0 or now.beyond_m != 0.0) and abs(told_m - now_m) > within_m:
        return False
    told_run, now_run, way = told.run(), now.run(), -1.0 if now.speed_ms < 0.0 else 1.0
    for ahead_s in COMPARED_AT_S:
        moved_m = told_run.after_m(now.time_s - told.time_s + ahead_s) - now_run.after_m(ahead_s)
        if abs(told_m + told.beyond_m - now_m - now.beyond_m + way * moved_m) > within_m + ahead_s:
            return False
    return (told.speed_ms < 0.0) == (now.speed_ms < 0.0)
