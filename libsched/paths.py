"""A train's planned path: where it should be at each time, if it keeps to its timetable.

From each call to the next it makes the fastest run on its own way, slowed evenly to fill the time.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Final, NamedTuple

from libdb.plan import Call, TrainPlan
from librail.course import Course
from librail.journey import journey_along, run_towards
from librail.network import NORMAL, Network, Place, connection_ahead
from librail.per_network import per_network
from librail.rolling_stock import RollingStock
from librail.routing import Router, Step, Visit

POINT_EVERY_S: Final = 3.0  # Of the fastest run.
LEAST_DWELL_S: Final = 30.0  # Where the timetable leaves a stand open.


class Service(NamedTuple):
    """What a planned path is worked out from."""

    id: str
    stock: RollingStock
    start: Place
    calls: Sequence[Call]
    start_ms: float | None = None  # That of a rolling start.


class Stand(NamedTuple):
    station: int
    position_m: float
    arrival_s: float
    departure_s: float


class PlannedRun(NamedTuple):
    """The part of a path between changes of ends. Positions are of the front, on the course."""

    course: Course
    times_s: list[float]
    positions_m: list[float]
    speeds_ms: list[float]
    stands: list[Stand]

    def reaches_s(self, position_m: float) -> float:
        """When the front first comes to a position. Beyond the run, that is when the run ends."""
        return _interpolated(self.positions_m, self.times_s, position_m)

    def position_m(self, time_s: float) -> float:
        return _interpolated(self.times_s, self.positions_m, time_s)


class _Curve(NamedTuple):
    """A fastest run, from 0 m and 0 s."""

    times_s: tuple[float, ...]
    positions_m: tuple[float, ...]
    speeds_ms: tuple[float, ...]


def router_for(network: Network, train: TrainPlan | Service) -> Router:
    visits = [Visit(call.station, call.reverse) for call in train.calls]
    return Router(network, visits, train.stock.length_m)


def planned_runs(
    network: Network,
    train: TrainPlan | Service,
    dwell_s: float = LEAST_DWELL_S,
    way: list[Step] | None = None,
) -> list[PlannedRun]:
    """By default the train takes the way that it would on an empty railway."""
    if way is None:
        way = router_for(network, train).find_way(train.start, 1, len(train.calls)) or []
    courses = list(_courses(network, train, way))
    curves: list[_Curve] = []
    for course, marks_m, switches in courses:
        for from_m, to_m in pairwise(marks_m):
            start_ms = 0.0 if curves else train.start_ms or 0.0
            curves.append(_curve(course, switches, train.stock, from_m, to_m, start_ms))
    times_s = _call_times_s(train.calls, [curve.times_s[-1] for curve in curves], dwell_s)
    runs, first = list[PlannedRun](), 0
    for course, marks_m, _ in courses:
        numbers = range(first, first + len(marks_m))
        stands = [
            Stand(train.calls[number].station, mark_m, *times_s[number])
            for number, mark_m in zip(numbers, marks_m, strict=True)
        ]
        if runs:  # The stand at a change of ends belongs to the run that arrives.
            stands[0] = stands[0]._replace(arrival_s=stands[0].departure_s)
        runs.append(_timed(course, stands, curves[first : numbers[-1]]))
        first = numbers[-1]
    return runs


def _courses(
    network: Network, train: TrainPlan | Service, way: list[Step]
) -> Iterator[tuple[Course, list[float], list[int]]]:
    """For each run, its course, the positions of its calls, and how the switches lie."""
    router, calls = router_for(network, train), train.calls
    made = [router.make_visits(train.start, 1, len(calls), True)[1]]  # With each step taken.
    for step in way:
        made.append(router.make_visits(step.entry, made[-1], len(calls), True)[1])
    turns = [number for number, call in enumerate(calls[:-1]) if call.reverse and number]
    start, taken = train.start, 0
    for first, last in pairwise([0, *turns, len(calls) - 1]):
        steps = way[taken : bisect_left(made, last + 1)]
        stations = [call.station for call in calls[first : last + 1]]
        journey = journey_along(network, start, steps, stations)
        yield journey.course, [call.position_m for call in journey.calls], journey.switches
        rear = journey.course.place(journey.length_m - train.stock.length_m)
        start, taken = rear._replace(direction=-rear.direction), taken + len(steps)


def _curve(
    course: Course,
    switches: list[int],
    stock: RollingStock,
    from_m: float,
    to_m: float,
    start_ms: float,
) -> _Curve:
    """Only the switches on this stretch are passed on, so that many trains share the answer."""
    network, tail_m = course.network, from_m - stock.length_m
    ahead = (leg for leg in course.legs if tail_m <= leg.end_m <= to_m)
    passed = (connection_ahead(network, leg.road, leg.direction) for leg in ahead)
    lie = tuple((number, switches[number]) for number in passed)
    start = course.place(from_m)
    start = start._replace(offset_m=round(start.offset_m, 3))
    return _fastest(network, stock, start, lie, round(to_m - from_m, 3), start_ms)


@per_network
def _fastest(
    network: Network,
    stock: RollingStock,
    start: Place,
    lie: tuple[tuple[int, int], ...],
    length_m: float,
    start_ms: float,
) -> _Curve:
    switches = [NORMAL] * len(network.connections)
    for connection, position in lie:
        switches[connection] = position
    course = Course(network, start, switches, stock.length_m + 10.0, length_m + 10.0)
    run = run_towards(stock, course.pieces(), course.limits(), 0.0, length_m, start_ms)
    kept = [0]
    for point, time_s in enumerate(run.time_s):
        if time_s >= run.time_s[kept[-1]] + POINT_EVERY_S or point == len(run.time_s) - 1:
            kept.append(point)
    columns = (run.time_s, run.position_m, run.speed_ms)
    return _Curve(*(tuple(column[point] for point in kept) for column in columns))


def _call_times_s(
    calls: Sequence[Call], fastest_s: list[float], dwell_s: float
) -> list[tuple[float, float]]:
    """Each call's arrival and departure. Runs past calls with no time share the time allowed."""
    start_s = calls[0].departure_s or 0.0
    times_s = [(start_s, start_s)]
    for last, call in enumerate(calls[1:], 1):
        due_s, is_last = call.arrival_s, last == len(calls) - 1
        if due_s is None and call.departure_s is None and not is_last:
            continue
        left_s, runs_s = times_s[-1][1], fastest_s[len(times_s) - 1 : last]
        least_s = sum(runs_s) + dwell_s * (len(runs_s) - 1)
        if due_s is None and call.departure_s is not None:
            due_s = min(max(call.departure_s - dwell_s, left_s + least_s), call.departure_s)
        stretch = 1.0 if due_s is None else max(due_s - left_s, 0.0) / max(least_s, 1e-3)
        for run_s in runs_s:
            arrival_s = times_s[-1][1] + stretch * run_s
            times_s.append((arrival_s, arrival_s + stretch * dwell_s))
        departure_s = arrival_s + dwell_s
        if call.departure_s is not None and not is_last:
            departure_s = max(call.departure_s, arrival_s)
        times_s[-1] = (arrival_s, departure_s)
    return times_s


def _timed(course: Course, stands: list[Stand], curves: list[_Curve]) -> PlannedRun:
    run = PlannedRun(course, [], [], [], stands)
    for (start, end), curve in zip(pairwise(stands), curves, strict=True):
        stretch = (end.arrival_s - start.departure_s) / max(curve.times_s[-1], 1e-3)
        run.times_s.extend(start.departure_s + stretch * time_s for time_s in curve.times_s[:-1])
        run.positions_m.extend(start.position_m + at_m for at_m in curve.positions_m[:-1])
        run.speeds_ms.extend(speed_ms / max(stretch, 1.0) for speed_ms in curve.speeds_ms[:-1])
        for time_s in (end.arrival_s, end.departure_s)[: 1 + (end is stands[-1])]:
            run.times_s.append(time_s)
            run.positions_m.append(end.position_m)
            run.speeds_ms.append(0.0)
    return run


def _interpolated(xs: list[float], ys: list[float], x: float) -> float:
    after = bisect_left(xs, x)
    if not 0 < after < len(xs):
        return ys[min(after, len(xs) - 1)]
    share = (x - xs[after - 1]) / (xs[after] - xs[after - 1])
    return ys[after - 1] + share * (ys[after] - ys[after - 1])
