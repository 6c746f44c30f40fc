"""Conflicts in a timetable: where two trains on their planned paths need the same track at once.

Trains are placed in the order of their departures. Like the automatic route setting, each takes
another platform or loop where that avoids a train that has been placed, but never the wrong line.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Final, NamedTuple

from libfiles.names import listed
from libfiles.reading.notices import warn
from librail.network import Network, Place
from librail.rolling_stock import RollingStock
from librail.routing import NO_ROADS, RoadSet, Step, Visit, only
from librail.signalling import Signalling
from libsched.blocking import road_uses
from libsched.conflict_kinds import Clash, Conflict, Passage, conflict_of, overlap_s, shared_stretch
from libsched.paths import LEAST_DWELL_S, Service, planned_runs, router_for
from libsched.running import plan_calls, starting_marks
from libsched.timetable import Timetable

SHORT_ROAD_BLOCKS: Final = 2  # Rather than follow another train into such a road, one turns off.


class Booking(NamedTuple):
    """A train that is to be placed."""

    service: Service
    other_starts: Sequence[Place] = ()  # The platforms that it may use in place of its own.
    placed_s: float | None = None  # When it is at its platform, if that is before it leaves.

    @property
    def from_s(self) -> float:
        return self.service.calls[0].departure_s or 0.0 if self.placed_s is None else self.placed_s


class _Choice(NamedTuple):
    start: Place
    way: list[Step]
    busy: RoadSet  # What the way avoids.
    passages: list[Passage]
    clashes: list[Clash]


def find_conflicts(
    network: Network,
    bookings: Iterable[Booking],
    signalling: Signalling,
    dwell_s: float = LEAST_DWELL_S,
) -> list[Conflict]:
    """In the order of time. Two trains have at most one on each stretch that they share."""
    graph = _Graph(network, signalling, dwell_s)
    ordered = sorted(bookings, key=lambda each: each.from_s)
    if len(ordered) < 2:
        return []
    conflicts = [conflict for booking in ordered for conflict in graph.place(booking)]
    return sorted(conflicts, key=lambda conflict: (conflict.at_s, conflict.trains))


def timetable_conflicts(
    timetable: Timetable, network: Network, stock: RollingStock, signalling: Signalling
) -> list[Conflict]:
    """Each train may start from any platform on its own side."""
    bookings, left_out = list[Booking](), list[str]()
    for train, stops in timetable.items():
        first, *later = plan_calls(network, stops)[1]
        calls = [first.model_copy(update={"departure_s": stops[0].last_s}), *later]
        visits = tuple(Visit(call.station, call.reverse) for call in calls)
        starts = starting_marks(network, visits, stock.length_m)
        if starts and stops[0].last_s is not None:
            bookings.append(Booking(Service(train, stock, starts[0], calls), starts[1:]))
        else:
            left_out.append(train)
    if left_out and len(timetable) > 1:
        cause = "they have no time at their first call, or no room to change ends"
        warn(f"These trains are not checked for conflicts, as {cause}: {listed(left_out)}.")
    return find_conflicts(network, bookings, signalling)


class _Graph:
    """The trains that have been placed, by the roads that they use."""

    def __init__(self, network: Network, signalling: Signalling, dwell_s: float) -> None:
        self._network = network
        self._signalling = signalling
        self._dwell_s = dwell_s
        self._passages: defaultdict[int, list[Passage]] = defaultdict(list)

    def place(self, booking: Booking) -> list[Conflict]:
        """No later train may begin before this one, so those that have gone are forgotten."""
        choice = self._best(booking)
        for passage in choice.passages:
            others = self._passages[passage.use.road]
            others[:] = [*(each for each in others if each.use.freed_s > booking.from_s), passage]
        stretches: defaultdict[object, list[Clash]] = defaultdict(list)
        for clash in choice.clashes:
            own, other = shared_stretch(clash)[0]
            stretches[id(own.uses), own.number, id(other.uses), other.number].append(clash)
        return [conflict_of(clashes) for clashes in stretches.values()]

    def _best(self, booking: Booking) -> _Choice:
        router, calls = router_for(self._network, booking.service), len(booking.service.calls)

        def way_from(start: Place, busy: RoadSet) -> list[Step]:
            return router.search(start, 1, calls, NO_ROADS, busy, {})[0] or []

        start, tried = booking.service.start, NO_ROADS
        best = self._choice(booking, start, way_from(start, NO_ROADS), NO_ROADS)
        while road := next((each for each in self._avoidable(best) if not each & tried), NO_ROADS):
            tried, busy = tried | road, best.busy | road
            starts = booking.other_starts if road == only(best.start.road) else ()
            for start in (best.start, *starts):
                way = way_from(start, busy)
                if (start, way) != (best.start, best.way):
                    other = self._choice(booking, start, way, busy)
                    best = other if len(other.clashes) < len(best.clashes) else best
        return best

    def _avoidable(self, choice: _Choice) -> Iterator[RoadSet]:
        for clash in choice.clashes:
            number = clash.own.use.road
            road = self._network.roads[number]
            is_short = road.last_block - road.first_block < SHORT_ROAD_BLOCKS
            if is_short or clash.is_opposed or number == choice.start.road:
                yield only(number)

    def _choice(self, booking: Booking, start: Place, way: list[Step], busy: RoadSet) -> _Choice:
        service, passages = booking.service._replace(start=start), list[Passage]()
        for run in planned_runs(self._network, service, self._dwell_s, way):
            placed_s = None if passages else booking.placed_s
            uses = road_uses(run, service.stock, self._signalling, placed_s)
            passages += (Passage(service.id, run, uses, index) for index in range(len(uses)))
        clashes = [
            Clash(own, other)
            for own in passages
            for other in self._passages[own.use.road]
            if overlap_s(own.use, other.use) > 0.0
        ]
        return _Choice(start, way, busy, passages, clashes)
