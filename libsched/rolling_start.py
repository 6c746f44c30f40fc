"""A train that starts on the open line: which way it faces, and what is left of its calls."""

from collections.abc import Sequence
from typing import Final, NamedTuple

from libdb.plan import Call
from librail.journey import journey_along, run_towards
from librail.network import DOWN, UP, Lane, Network, Place, exits
from librail.rolling_stock import RollingStock
from librail.routing import Router, Visit
from libsched.fastest import RunSummary, summarise

SHORT_OF_MARK_M: Final = 1.0  # A mark that is nearer than this has been passed.


class RollingStart(NamedTuple):
    place: Place
    next_call: int
    run: RunSummary  # The fastest to that call.


def find_rolling_start(
    network: Network, stock: RollingStock, calls: Sequence[Call], place: Place, speed_ms: float
) -> RollingStart | None:
    """On the first run between two calls that leads through a place, or else before the first."""
    visits = [Visit(call.station, call.reverse) for call in calls]
    router = Router(network, visits, stock.length_m)
    directions = (DOWN, UP) if network.roads[place.road].runs == DOWN else (UP, DOWN)
    for number in [*range(1, len(calls)), 0]:
        for direction in directions:
            start = place._replace(direction=direction)
            ahead = start._replace(offset_m=start.offset_m + direction * SHORT_OF_MARK_M)
            if number > 0 and not _comes_from(network, calls[number - 1].station, start):
                continue
            if router.find_way(ahead, number, len(calls)) is not None:
                way = router.find_way(ahead, number, number + 1) or []
                journey = journey_along(network, start, way, [calls[number].station] * 2)
                course, mark_m = journey.course, journey.length_m
                run = run_towards(stock, course.pieces(), course.limits(), 0.0, mark_m, speed_ms)
                return RollingStart(start, number, summarise(run))
    return None


def _comes_from(network: Network, station: int, place: Place) -> bool:
    """Whether a train that leaves a station can come to a place without changing ends."""
    marks = network.stations[station].marks
    lanes = [Lane(mark.road, mark.direction) for mark in marks]
    here = Lane(place.road, place.direction)
    if here in lanes:
        return (place.offset_m - marks[lanes.index(here)].offset_m) * place.direction >= 0.0
    for lane in lanes:
        lanes += [onward for onward, _ in exits(network, *lane) if onward not in lanes]
    return here in lanes
