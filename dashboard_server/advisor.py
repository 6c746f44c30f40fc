"""The least-energy way to reach the next stop on time, planned again when the train strays."""

from bisect import bisect_left
from concurrent.futures import Executor, Future
from typing import NamedTuple

import numpy as np

from dashboard_server.predictor import Curve
from libdb.inputs import Inputs
from libnet.messages import TrainState, Wayside
from librail.course import Course
from librail.journey import BEHIND_M, Run
from librail.least_energy import least_energy_run
from librail.routing import Router, Visit
from libui.outlook import is_on, place_of, switch_positions

STRAY_S = 4.0
_LEAST_LIFE_S = 5.0  # Of a plan.
_ARRIVING_M = 30.0  # Nearer than this there is nothing left to plan.


class Advice(NamedTuple):
    call: int
    made_s: float
    start_s: float
    course: Course
    run: Run

    def curve(self, from_m: float, to_m: float) -> Curve:
        at_m = self.run.position_m
        part = slice(max(bisect_left(at_m, from_m) - 1, 0), bisect_left(at_m, to_m) + 1)
        return tuple(zip(at_m[part], self.run.speed_ms[part], strict=True))

    def behind_s(self, state: TrainState) -> float:
        due_s = self.start_s + np.interp(state.odometer_m, self.run.position_m, self.run.time_s)
        return max(state.time_s, self.start_s) - float(due_s)


class Advisor:
    """With a planner it never waits: the old advice stands until the new is ready."""

    def __init__(self, inputs: Inputs, planner: Executor | None = None) -> None:
        self._inputs = inputs
        self._planner = planner
        self._advice: Advice | None = None
        self._planning: Future[Advice | None] | None = None
        self._asked: tuple[int, float] | None = None

    def advise(self, state: TrainState, wayside: Wayside) -> Advice | None:
        call = state.next_call + state.at_station
        if self._planning is not None and self._planning.done():
            self._advice, self._planning = self._planning.result(), None
        if self._planning is None and self._needs_plan(state, call):
            self._asked = call, state.time_s
            if self._planner is None:
                self._advice = plan_advice(self._inputs, state, wayside)
            else:
                self._planning = self._planner.submit(plan_advice, self._inputs, state, wayside)
        return self._standing(state, call)

    def _standing(self, state: TrainState, call: int) -> Advice | None:
        advice = self._advice
        return advice if advice and advice.call == call and is_on(advice.course, state) else None

    def _needs_plan(self, state: TrainState, call: int) -> bool:
        asked = self._asked
        if asked and asked[0] == call and 0 <= state.time_s - asked[1] < _LEAST_LIFE_S:
            return False
        advice = self._standing(state, call)
        return (
            advice is None or advice.made_s > state.time_s or abs(advice.behind_s(state)) > STRAY_S
        )


def plan_advice(inputs: Inputs, state: TrainState, wayside: Wayside) -> Advice | None:
    """None where the timetable gives no time to keep, or no way leads on to the stop."""
    train = inputs.plan.train(state.train)
    call = state.next_call + state.at_station
    arrival_s = train.calls[call].arrival_s if call < len(train.calls) else None
    if arrival_s is None or (found := _way_to(inputs, state, wayside, call)) is None:
        return None
    course, stop_m = found
    departure_s = train.calls[state.next_call].departure_s if state.at_station else None
    start_s = max(state.time_s, departure_s or 0.0)
    run = least_energy_run(
        train.stock, course, state.odometer_m, stop_m, state.speed_ms, arrival_s - start_s
    )
    return Advice(call, state.time_s, start_s, course, run)


def _way_to(
    inputs: Inputs, state: TrainState, wayside: Wayside, call: int
) -> tuple[Course, float] | None:
    """The course to a call, through switches that may not be set yet, and its stop mark."""
    network, place = inputs.network, place_of(state)
    station = inputs.plan.train(state.train).calls[call].station
    way = Router(network, [Visit(station)], 0.0).find_way(place, 0, 1)
    if way is None:
        return None
    switches = switch_positions(network, wayside)
    for step in way:
        switches[step.connection] = step.position
    roads = [place.road, *(step.lane.road for step in way)]
    ahead_m = sum(network.roads[road].length_m for road in roads) + BEHIND_M
    course = Course(network, place, switches, BEHIND_M, ahead_m, state.odometer_m)
    for position_m, number in course.marks():
        if number == station and position_m >= state.odometer_m:
            return (course, position_m) if position_m > state.odometer_m + _ARRIVING_M else None
    return None
