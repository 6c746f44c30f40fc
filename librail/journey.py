"""A run in one direction from station to station, and the least time that it can take."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import sqrt
from typing import Final, NamedTuple

from libfiles.errors import InputError
from librail.course import Course, Landmark, Piece, Restriction
from librail.motion import Motion
from librail.network import NORMAL, Network, Place
from librail.profile import ProfileCursor, speed_profile
from librail.rolling_stock import RollingStock
from librail.routing import Router, Step, Visit
from librail.tracks import track_position

STEP_M: Final = 5.0
LOOP_DETOUR_M: Final = 50.0  # A way that differs by more in length is another line.
BEHIND_M: Final = 2000.0  # Longer than any train.


class Journey(NamedTuple):
    """The first station's mark is at position 0 of the course."""

    course: Course
    start: Place
    calls: list[Landmark]
    switches: list[int]  # As they lie for it.

    @property
    def length_m(self) -> float:
        return self.calls[-1].position_m


def course_between(journey: Journey, from_m: float, to_m: float) -> Course:
    """A stretch along a journey's course, with the same positions. The whole may be far longer."""
    course, at_m = journey.course, max(from_m, 0.0)
    place = course.place(at_m) if at_m > 0.0 else journey.start
    return Course(course.network, place, journey.switches, at_m - from_m, to_m - at_m, at_m)


class Run(NamedTuple):
    """A speed curve from rest to rest, and the time and energy spent by each of its points."""

    position_m: list[float]
    speed_ms: list[float]
    time_s: list[float]
    energy_j: list[float]


def plan_journey(network: Network, stations: Sequence[int]) -> Journey:
    """The way that calls at the stations in order without changing ends."""
    router = Router(network, [Visit(station) for station in stations], 0.0)
    for start in router.starts():
        way = router.find_way(start, 1, len(stations))
        if way is not None:
            return journey_along(network, start, way, stations)
    names = ", ".join(network.stations[station].name for station in stations)
    raise InputError(network.name, f"no track leads through {names} without changing ends")


def journey_along(
    network: Network, start: Place, way: list[Step], stations: Sequence[int]
) -> Journey:
    """The start stands for the first station."""
    switches = [NORMAL] * len(network.connections)
    for step in way:
        switches[step.connection] = step.position
    roads = [start.road, *(step.lane.road for step in way)]
    ahead_m = sum(int(network.roads[road].length_m) + 1 for road in roads)
    course = Course(network, start, switches, BEHIND_M, float(ahead_m))
    marks = iter(mark for mark in course.marks() if mark.position_m > 0.0)
    calls = [Landmark(0.0, stations[0])]
    for station in stations[1:]:
        calls.append(next(mark for mark in marks if mark.number == station))
    return Journey(course, start, calls, switches)


def whole_line(network: Network) -> Journey:
    """From the first station to the last, calling at each on the way."""
    if len(network.stations) < 2:
        raise InputError(network.name, "the route needs two stations or more to run between")
    direct = plan_journey(network, [0, len(network.stations) - 1])
    passed = [
        mark.number for mark in direct.course.marks() if 0 < mark.position_m <= direct.length_m
    ]
    try:
        return plan_journey(network, range(len(network.stations)))
    except InputError:  # Some stations lie on branches.
        return _with_loop_calls(plan_journey(network, list(dict.fromkeys([0, *passed]))))


def _with_loop_calls(journey: Journey) -> Journey:
    """With a call at each station whose platforms are on loops beside the way."""
    network = journey.course.network
    for station in range(1, len(network.stations) - 1):
        calls = [call.number for call in journey.calls]
        if station not in calls:
            calls.insert(calls.index(max([each for each in calls if each < station])) + 1, station)
            try:
                calling = plan_journey(network, calls)
            except InputError:
                continue
            if abs(calling.length_m - journey.length_m) < LOOP_DETOUR_M:
                journey = calling
    return journey


def fastest_runs(stock: RollingStock, journey: Journey) -> list[Run]:
    """The fastest run from each call to the next."""
    marks_m = [call.position_m for call in journey.calls]
    return list(fastest_runs_between(stock, journey.course, marks_m))


def fastest_runs_between(
    stock: RollingStock, course: Course, marks_m: Sequence[float]
) -> Iterator[Run]:
    """Full power up to the speed profile, with brakes and motors that answer at once."""
    pieces, limits = course.pieces(), course.limits()
    for start_m, stop_m in pairwise(marks_m):
        run = run_towards(stock, pieces, limits, start_m, stop_m)
        stall_m = run.position_m[-1]
        if stall_m < stop_m:
            track, at_m = track_position(course.network, course.place(stall_m))
            where = f"at {at_m:,.0f} m on track {track!r}{_station_near(course, stall_m)}"
            remedy = "Ease the gradient, or use a train with more tractive effort"
            raise InputError(stock.name, f"it stalls on the gradient {where}. {remedy}")
        yield run


def _station_near(course: Course, position_m: float) -> str:
    behind = [mark for mark in course.marks() if mark.position_m <= position_m]
    if not behind:
        return ""
    name = course.network.stations[behind[-1].number].name
    past_m = position_m - behind[-1].position_m
    return f", at station {name!r}" if past_m < 1.0 else f", {past_m:,.0f} m after station {name!r}"


def run_towards(
    stock: RollingStock,
    pieces: list[Piece],
    limits: list[Restriction],
    start_m: float,
    stop_m: float,
    start_ms: float = 0.0,
) -> Run:
    """The fastest run, which ends short of `stop_m` if the train stalls."""
    # Only the track from the train's tail to the stop matters, however long the course is.
    tail_m, beyond_m = start_m - stock.length_m - STEP_M, stop_m + STEP_M
    first = bisect_left(pieces, tail_m, key=lambda piece: piece.end_m)
    pieces = pieces[first : bisect_right(pieces, beyond_m, key=lambda piece: piece.start_m)]
    limits = [limit for limit in limits if tail_m <= limit.end_m and limit.start_m <= beyond_m]
    profile = ProfileCursor(speed_profile(stock, pieces, limits, stop_m))
    motion = Motion(stock, pieces, start_m)
    motion.speed_ms = start_ms
    run = Run([start_m], [start_ms], [0.0], [0.0])
    while motion.position_m < stop_m:
        here_m, speed_ms = motion.position_m, motion.speed_ms
        stretch = profile.move_to(here_m)
        there_m = min(here_m + min(STEP_M, 0.1 + speed_ms), stretch.end_m)
        step_m = there_m - here_m
        square = speed_ms * speed_ms
        square += 2.0 * step_m * (motion.full_power_ms2() - motion.coasting_loss_ms2())
        if square <= 0.0:
            break
        new_speed_ms = min(sqrt(square), stretch.permitted_ms(there_m))
        step_s = 2.0 * step_m / max(speed_ms + new_speed_ms, 1e-3)
        motion.arrive(there_m, new_speed_ms, step_s)
        run.position_m.append(there_m)
        run.speed_ms.append(new_speed_ms)
        run.time_s.append(run.time_s[-1] + step_s)
        run.energy_j.append(motion.energy_j)
    return run
