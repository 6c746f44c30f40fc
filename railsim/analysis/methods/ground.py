"""The environments along a railway, and which of them a train has been through."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from enum import StrEnum
from itertools import pairwise
from typing import Final, NamedTuple

from librail.network import UP, Network, Place, SpanKind, exits

_SLACK_M: Final = 1.0  # Logged places are rounded.
_PAST_THE_MARK_M: Final = 50.0  # A small overshoot is still in the station.
_MOST_ROADS: Final = 2000  # To search between two samples.


class EnvironmentKind(StrEnum):
    """Where two overlap, the first counts."""

    CROSSING = "crossing"
    STATION = "station"
    YARD = "yard"
    OPEN_LINE = "open line"


class Zone(NamedTuple):
    kind: EnvironmentKind
    name: str = ""  # Of a crossing or a station.


class RoadSpan(NamedTuple):
    """Track on one road, in the order run over."""

    road: int
    from_m: float
    to_m: float


class Environments:
    def __init__(self, network: Network) -> None:
        self.network = network
        spans: list[list[tuple[float, float, Zone]]] = [[] for _ in network.roads]
        for road, low_m, high_m, zone in _spans(network):
            spans[road].append((low_m, high_m, zone))
        self._edges_m = [sorted({end for span in each for end in span[:2]}) for each in spans]
        self._zones = [
            _tiled(edges, each) for edges, each in zip(self._edges_m, spans, strict=True)
        ]

    def zone_at(self, road: int, offset_m: float) -> Zone:
        return self._zones[road][bisect_right(self._edges_m[road], offset_m)]

    def zones_along(self, stretch: RoadSpan) -> Iterator[tuple[Zone, float]]:
        """Each zone in turn, with the metres run in it."""
        low_m, high_m = sorted(stretch[1:])
        edges_m = self._edges_m[stretch.road]
        inner = edges_m[bisect_right(edges_m, low_m) : bisect_right(edges_m, high_m)]
        parts = [part for part in pairwise([low_m, *inner, high_m]) if part[0] < part[1]]
        for start_m, end_m in parts if stretch.from_m < stretch.to_m else reversed(parts):
            yield self.zone_at(stretch.road, start_m), end_m - start_m

    def way(self, start: Place, distance_m: float, end: Place) -> list[RoadSpan]:
        """The track run over from one place to another. Failing that, any that leads on."""
        waiting: list[tuple[list[RoadSpan], Place, float]] = [([], start, distance_m)]
        fallback: list[RoadSpan] = []
        for _ in range(_MOST_ROADS):
            if not waiting:
                break
            behind, (road, offset_m, direction), left_m = waiting.pop()
            room_m = self.network.roads[road].length_m - offset_m if direction == UP else offset_m
            way = [*behind, RoadSpan(road, offset_m, offset_m + direction * min(left_m, room_m))]
            if road == end.road and abs(offset_m + direction * left_m - end.offset_m) < _SLACK_M:
                return way
            lanes = exits(self.network, road, direction) if left_m > room_m - _SLACK_M else []
            fallback = fallback or ([] if lanes else way)
            for lane, _ in reversed(lanes):
                entry_m = 0.0 if lane.direction == UP else self.network.roads[lane.road].length_m
                place = Place(lane.road, entry_m, lane.direction)
                waiting.append((way, place, max(left_m - room_m, 0.0)))
        return fallback


class Exposure:
    """Passages of each crossing, visits to stations, and kilometres of yard and open line."""

    def __init__(self, ground: Environments) -> None:
        self.amounts: defaultdict[Zone, float] = defaultdict(float)
        self._ground = ground
        self._zone = self._station = Zone(EnvironmentKind.OPEN_LINE)

    def run_over(self, stretch: RoadSpan) -> None:
        for zone, length_m in self._ground.zones_along(stretch):
            if zone.kind in (EnvironmentKind.YARD, EnvironmentKind.OPEN_LINE):
                self.amounts[zone] += length_m / 1000
            elif zone.kind is EnvironmentKind.CROSSING and zone != self._zone:
                self.amounts[zone] += 1
            elif zone.kind is EnvironmentKind.STATION and zone != self._station:
                self.amounts[Zone(EnvironmentKind.STATION)] += 1
                self._station = zone
            self._zone = zone


def _spans(network: Network) -> Iterator[tuple[int, float, float, Zone]]:
    for crossing in network.crossings:
        for road, at_m, _ in crossing.places:
            zone = Zone(EnvironmentKind.CROSSING, crossing.name)
            yield road, at_m - crossing.width_m, at_m + crossing.width_m, zone
    for station in network.stations:
        for road, at_m, direction in station.marks:
            ends_m = (at_m - direction * station.platform_m, at_m + direction * _PAST_THE_MARK_M)
            yield road, min(ends_m), max(ends_m), Zone(EnvironmentKind.STATION, station.name)
    for road, track in enumerate(network.roads):
        for span in track.spans:
            if span.kind is SpanKind.YARD:
                yield road, span.start_m, span.end_m, Zone(EnvironmentKind.YARD)


def _tiled(edges_m: list[float], spans: list[tuple[float, float, Zone]]) -> list[Zone]:
    """The zone before the first edge, and after each. An earlier span covers a later."""
    zones = [Zone(EnvironmentKind.OPEN_LINE)] * (len(edges_m) + 1)
    for low_m, high_m, zone in reversed(spans):
        for index in range(bisect_right(edges_m, low_m), bisect_right(edges_m, high_m)):
            zones[index] = zone
    return zones
