"""How a train will run on. It obeys its signals while it still can, and keeps to the limits.

Automation is taken to gain what speed it may, and a person to go on as the train is going.
"""

from math import sqrt
from typing import Final

from ctc.hazards import Hazards
from ctc.signals import Signals
from ctc.tracked_train import TrackedTrain
from libdb.vocabulary import UNSUPERVISED, DriverKind, HazardKind
from librail.adhesion import SAND_ADHESION, WITH_SLIDE_PROTECTION, Patch
from librail.course import Restriction
from librail.forking import Stateful
from librail.motion import Forces
from librail.network import NONE, STAND_OFF_M
from librail.run_ahead import MOMENTS_S, RunAhead
from librail.tracks import spans_on
from librail.units import FAR_M, GRAVITY_MS2, KMH_PER_MS

BRAKE_LAG_S: Final = 1.0
CHANGING_MS2: Final = 0.15  # With less, a train is taken to keep its speed.
STEP_S: Final = 2.0


class RunningOn(Stateful):
    """Positions are on each train's own course."""

    def __init__(self, signals: Signals, hazards: Hazards, has_sand: bool) -> None:
        self.has_sand = has_sand
        self._signals = signals
        self._hazards = hazards

    def red_m(self, train: TrackedTrain, from_m: float, to_m: float) -> float:
        """The first signal at stop between two positions, or FAR_M."""
        aspects = self._signals.aspects
        for block in train.course_blocks:
            if block.signal_m > to_m:
                break
            if block.signal_m >= from_m and aspects[block.signal] == 0:
                return block.signal_m
        return FAR_M

    def stopping_m(self, train: TrackedTrain) -> float:
        """By the emergency brake."""
        speed_ms, rate_ms2 = train.report.speed_ms, train.plan.stock.emergency_brake_ms2
        distance_m = 0.5 * speed_ms * speed_ms / rate_ms2
        for patch in self._patches(train):
            kept = min(WITH_SLIDE_PROTECTION * patch.adhesion * GRAVITY_MS2 / rate_ms2, 1.0)
            start_m = max(patch.start_m - train.front_m, 0.0)
            length_m = max(patch.end_m - train.front_m - start_m, 0.0)
            distance_m += (1.0 - kept) * min(max(distance_m - start_m, 0.0) / kept, length_m)
        return distance_m + (0.0 if train.slowing_ms2 > CHANGING_MS2 else BRAKE_LAG_S * speed_ms)

    def most_braking_ms2(self, train: TrackedTrain, distance_m: float) -> float:
        """What the worst rail within so far ahead will bear."""
        most_ms2 = FAR_M
        for patch in self._patches(train):
            if patch.end_m > train.front_m and patch.start_m < train.front_m + distance_m:
                most_ms2 = min(most_ms2, WITH_SLIDE_PROTECTION * patch.adhesion * GRAVITY_MS2)
        return most_ms2

    def rest_m(self, train: TrackedTrain, front_m: float) -> float:
        """Where its front must come to rest: at a signal, its next call or its course's end."""
        report = train.report
        if report.speed_ms == 0.0:
            return front_m
        soonest_m = front_m + self.stopping_m(train)
        rest_m = min(self.red_m(train, soonest_m, FAR_M) - STAND_OFF_M, train.course.end_m)
        station = NONE if report.at_station else train.plan.calls[report.next_call].station
        for mark in train.marks:
            if mark.number == station and mark.position_m >= soonest_m:
                rest_m = min(rest_m, mark.position_m)
        return max(rest_m, front_m)

    def run(self, train: TrackedTrain, front_m: float, rest_m: float) -> RunAhead:
        stock, speed_ms = train.plan.stock, train.report.speed_ms
        if speed_ms == 0.0:
            return RunAhead(MOMENTS_S, [0.0] * len(MOMENTS_S))
        limits = [Restriction(rest_m, FAR_M, 0.0)]
        is_automatic = train.plan.driver is DriverKind.AUTOPILOT
        is_changing = abs(train.slowing_ms2) > CHANGING_MS2
        if is_automatic or is_changing:
            limits += self._limits(train, front_m - train.length_m, rest_m)
        forces, at_m, times_s, runs_m = Forces(stock), front_m, [0.0], [0.0]
        gain_ms2 = -train.slowing_ms2 if is_changing else 0.0
        while times_s[-1] < MOMENTS_S[-1]:
            if is_automatic and len(times_s) > 1:
                gain_ms2 = forces.traction_ms2(speed_ms, 1.0) - forces.resistance_ms2(speed_ms)
            new_ms = min(speed_ms + gain_ms2 * STEP_S, max(stock.max_speed_ms, speed_ms))
            for limit in limits:
                if at_m < limit.end_m + train.length_m:
                    room_m = max(limit.start_m - at_m - speed_ms * STEP_S, 0.0)
                    square = (
                        limit.speed_ms * limit.speed_ms + 2.0 * stock.planned_braking_ms2 * room_m
                    )
                    new_ms = min(new_ms, sqrt(square))
            new_ms = max(new_ms, max(speed_ms - stock.emergency_brake_ms2 * STEP_S, 0.0))
            at_m = min(at_m + 0.5 * (speed_ms + new_ms) * STEP_S, rest_m)
            speed_ms = new_ms
            times_s.append(times_s[-1] + STEP_S)
            runs_m.append(at_m - front_m)
        return RunAhead(times_s, runs_m)

    def _limits(self, train: TrackedTrain, from_m: float, to_m: float) -> list[Restriction]:
        limits = train.course.limits()
        for hazard in self._hazards.of_kind(HazardKind.SPEED_RESTRICTION):
            spans = spans_on(train.course, hazard.item, hazard.from_m, hazard.to_m)
            for span in spans if hazard.variant != UNSUPERVISED else []:
                limits.append(Restriction(span.start_m, span.end_m, hazard.value / KMH_PER_MS))
        return [each for each in limits if each.end_m > from_m and each.start_m < to_m]

    def _patches(self, train: TrackedTrain) -> list[Patch]:
        """Only the autopilot's attendant is sure to lay sand."""
        sands = self.has_sand and train.plan.driver is DriverKind.AUTOPILOT
        return [
            Patch(span.start_m, span.end_m, hazard.value + (SAND_ADHESION if sands else 0.0))
            for hazard in self._hazards.of_kind(HazardKind.LOW_ADHESION)
            for span in spans_on(train.course, hazard.item, hazard.from_m, hazard.to_m)
        ]
