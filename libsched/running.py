"""A timetable on a railway: where its trains start and change ends, and how fast they can run."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import ceil
from typing import Final, NamedTuple

from libdb.plan import Call
from libfiles.errors import InputError
from libfiles.names import find_name
from librail.journey import Journey, plan_journey
from librail.network import Network, Place
from librail.per_network import per_network
from librail.rolling_stock import RollingStock
from librail.routing import Router, Visit
from libsched.fastest import RunSummary, summarise_runs
from libsched.timetable import Stop, Timetable

MARGIN: Final = 0.1
DWELL_S: Final = 60.0
TURN_S: Final = 180.0

_journey: Final = per_network(plan_journey)  # No journey leaves this module.


class TimedLeg(NamedTuple):
    """A train's run from one timed call to the next."""

    train: str
    start: str
    end: str
    allowed_s: float
    fastest_s: float
    place: str

    @property
    def possible(self) -> bool:
        return self.allowed_s >= self.fastest_s


def plan_calls(
    network: Network, stops: Sequence[Stop], clock_s: float = 0.0
) -> tuple[Place, list[Call]]:
    """Where a train starts, and its calls, with times that count from `clock_s`."""
    itinerary = _Itinerary(network, stops)
    calls = [
        Call(
            station=itinerary.stations[number],
            arrival_s=stop.arrival_s,
            departure_s=stop.departure_s,
            reverse=number in itinerary.turns,
        )
        for number, stop in enumerate(stop.later(-clock_s) for stop in stops)
    ]
    return itinerary.journey(0, itinerary.ends[0]).start, calls


def fastest_between(
    network: Network, stops: Sequence[Stop], stock: RollingStock
) -> list[RunSummary]:
    """The fastest run from each call to the next."""
    return list(_Itinerary(network, stops).fastest_runs(stock))


def check_timetable(timetable: Timetable, network: Network, stock: RollingStock) -> list[TimedLeg]:
    """Every timed run, beside the least time in which a train alone on the line can make it."""
    legs = []
    known_s: dict[tuple[str, ...], list[float]] = {}
    for train, stops in timetable.items():
        pattern = tuple(stop.station for stop in stops)
        if pattern not in known_s:
            known_s[pattern] = list(_Itinerary(network, stops).fastest_s(stock))
        start, fastest_s = stops[0], 0.0
        for stop, run_s in zip(stops[1:], known_s[pattern], strict=True):
            fastest_s += run_s
            if stop.first_s is None:
                continue
            if start.last_s is not None:
                times_s = stop.first_s - start.last_s, fastest_s
                legs.append(TimedLeg(train, start.station, stop.station, *times_s, stop.place))
            start, fastest_s = stop, 0.0
    return legs


def generate_stops(
    network: Network,
    stock: RollingStock,
    stations: Sequence[str],
    start_s: float = 0.0,
    margin: float = MARGIN,
    dwell_s: float = DWELL_S,
    turn_s: float = TURN_S,
) -> list[Stop]:
    """Each run takes the fastest time and `margin` of it more. A change of ends takes `turn_s`."""
    if len(stations) < 2:
        raise InputError(network.name, "a timetable needs two stations or more")
    itinerary = _Itinerary(network, [Stop(name, place=network.name) for name in stations])
    names = [network.stations[station].name for station in itinerary.stations]
    stops, time_s = [Stop(names[0], None, start_s)], start_s
    for number, run_s in enumerate(itinerary.fastest_s(stock), 1):
        arrival_s = time_s + ceil(run_s * (1.0 + margin))
        time_s = arrival_s + (max(turn_s, dwell_s) if number in itinerary.turns else dwell_s)
        stops.append(Stop(names[number], arrival_s, time_s if number + 1 < len(names) else None))
    return stops


@per_network
def starting_marks(
    network: Network, visits: tuple[Visit, ...], train_length_m: float
) -> tuple[Place, ...]:
    """The marks of the first station from which a train can make the other visits."""
    return tuple(Router(network, visits, train_length_m).starts())


class _Itinerary:
    """Calls, cut into journeys wherever the train can only go on by changing ends."""

    def __init__(self, network: Network, stops: Sequence[Stop]) -> None:
        self._network = network
        names = [station.name for station in network.stations]
        self.stations = tuple(
            find_name(stop.station, names, "station", stop.place) for stop in stops
        )
        self.ends: list[int] = []
        first = 0
        while first + 1 < len(stops):
            last = self._furthest(first)
            if last == first:
                cause = (
                    f"no track leads from {stops[first].station!r} to {stops[last + 1].station!r}"
                )
                raise InputError(stops[first + 1].place, f"{cause} without changing ends between")
            self.ends.append(first := last)
        self.turns = set(self.ends[:-1])

    def journey(self, first: int, last: int) -> Journey:
        return _journey(self._network, self.stations[first : last + 1])

    def fastest_s(self, stock: RollingStock) -> Iterator[float]:
        return (run.time_s for run in self.fastest_runs(stock))

    def fastest_runs(self, stock: RollingStock) -> Iterator[RunSummary]:
        """From each call to the next. After a change of ends, the front is where the rear was."""
        arrived: Place | None = None
        for first, last in pairwise([0, *self.ends]):
            journey = self.journey(first, last)
            marks_m = [call.position_m for call in journey.calls]
            if arrived and arrived.road == journey.start.road:
                front_m = (journey.course.position_m(arrived) or 0.0) + stock.length_m
                marks_m[0] = min(max(front_m, journey.course.start_m), marks_m[1] - 1.0)
            stations = self.stations[first : last + 1]
            for part_m in (marks_m[:2], marks_m[1:]):  # The second is the same on every lap.
                if len(part_m) > 1:
                    yield from summarise_runs(self._network, stock, stations, tuple(part_m))
            arrived = journey.course.place(marks_m[-1])

    def _furthest(self, first: int) -> int:
        """The last call that can be reached from one without changing ends, found by doubling."""
        reached, step = first, 1
        while step:
            if self._reaches(first, reached + step):
                reached, step = reached + step, 2 * step
            else:
                step //= 2
        return reached

    def _reaches(self, first: int, last: int) -> bool:
        calls = self.stations[first : last + 1]
        if last >= len(self.stations) or any(one == other for one, other in pairwise(calls)):
            return False
        return bool(starting_marks(self._network, tuple(map(Visit, calls)), 0.0))
