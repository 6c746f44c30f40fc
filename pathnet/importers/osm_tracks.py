"""An extract's tracks as a graph, and the ways through it that a train can take."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import pairwise
from math import cos, dist, radians
from typing import Final, NamedTuple

import numpy as np

from librail.units import KMH_PER_MS
from pathnet.importers.globe import in_space
from pathnet.importers.osm_gauges import Gauges, way_gauges
from pathnet.importers.osm_objects import Extract, Tags
from pathnet.importers.osm_speeds import posted_kmh, usual_kmh

SHARPEST_SWITCH: Final = cos(radians(45))  # Any sharper would be reversing through it.
SHARPEST_BEND: Final = cos(radians(90))
DIVERGING_S: Final = 10.0
LONGEST_EDGE_M: Final = 50.0  # So that a station beside the track always has a node near it.
_MOST_PARTS: Final = 1000


class Edge(NamedTuple):
    start: int
    end: int
    length_m: float
    tags: Tags
    forward: bool  # Whether it runs the way that its way was drawn.
    gauges: Gauges

    def turned(self) -> "Edge":
        return self._replace(start=self.end, end=self.start, forward=not self.forward)

    @property
    def cost_s(self) -> float:
        """The time that it takes, and more on track that a through train would avoid."""
        tags = self.tags
        cost_s = self.length_m * KMH_PER_MS / (posted_kmh(tags, self.forward) or usual_kmh(tags))
        against = "backward" if self.forward else "forward"
        wrong_way = tags.get("oneway") == ("-1" if self.forward else "yes")
        if wrong_way or tags.get("railway:preferred_direction") == against:
            cost_s *= 1.3
        return cost_s * (1 + ("service" in tags)) * (1 + (tags["railway"] != "rail"))


def turned(edges: Iterable[Edge]) -> list[Edge]:
    return [edge.turned() for edge in edges][::-1]


def length_of(edges: Iterable[Edge]) -> float:
    return sum(edge.length_m for edge in edges)


def gauge_of(edges: Sequence[Edge]) -> int:
    """The widest on which a train can run all the way."""
    return max(frozenset.intersection(*(edge.gauges for edge in edges)))


class TrackGraph:
    """Nodes are numbered from 0; `ids` gives OpenStreetMap's id for those that have one.

    Edges come in pairs, so edge `number ^ 1` is edge `number` turned round.
    """

    def __init__(self, extract: Extract) -> None:
        self.ids = list(extract.places)
        self.tags = {n: extract.tags[id_] for n, id_ in enumerate(self.ids) if id_ in extract.tags}
        degrees = np.array(list(extract.places.values())).reshape(-1, 2)
        self.points_m: list[list[float]] = in_space(degrees).tolist()
        self.edges: list[Edge] = []
        self.leaving: dict[int, list[int]] = defaultdict(list)
        self.numbers = numbers = {id_: number for number, id_ in enumerate(self.ids)}
        ways = extract.tracks.values()
        for way, gauges in zip(ways, way_gauges([way.tags for way in ways]), strict=True):
            for one, other in pairwise(way.nodes):
                if one != other and one in numbers and other in numbers:
                    self._lay(numbers[one], numbers[other], way.tags, gauges)

    def quickest(
        self, starts: Collection[int], ends: Collection[int], any_gauge: bool = False
    ) -> list[Edge]:
        """Empty if no train can get there."""
        ways = []
        gauges = [None] if any_gauge else sorted(self._gauges(starts) & self._gauges(ends))
        for gauge in gauges:
            before: dict[int, int] = {}
            arrivals = (n for n in self._spread(starts, gauge, before) if self.edges[n].end in ends)
            ways.append(self.trail(next(arrivals, -1), before))
        return min(filter(None, ways), key=lambda way: sum(e.cost_s for e in way), default=[])

    def furthest(self, starts: Collection[int]) -> list[Edge]:
        """The quickest way to the node that takes the most track to reach."""
        ways = (self._furthest(starts, gauge) for gauge in sorted(self._gauges(starts)))
        return max(ways, key=length_of, default=[])

    def straight_on(self, edge: Edge, length_m: float, gauge: int) -> Iterator[Edge]:
        """The track beyond an edge, for some length or to its end."""
        while length_m > 0.0 and (onward := next(self.onward(edge, gauge), None)):
            edge = self.edges[onward[0]]
            length_m -= max(edge.length_m, 1.0)
            yield edge

    def _gauges(self, nodes: Collection[int]) -> set[int]:
        return {mm for node in nodes for n in self.leaving[node] for mm in self.edges[n].gauges}

    def _furthest(self, starts: Collection[int], gauge: int) -> list[Edge]:
        before: dict[int, int] = {}
        run_m = {-1: 0.0}
        first_arrivals: dict[int, int] = {}
        for number in self._spread(starts, gauge, before):
            edge = self.edges[number]
            run_m[number] = run_m[before[number]] + edge.length_m
            first_arrivals.setdefault(edge.end, number)
        return self.trail(max(first_arrivals.values(), key=run_m.__getitem__, default=-1), before)

    def _lay(self, start: int, end: int, tags: Tags, gauges: Gauges) -> None:
        one_m, other_m = self.points_m[start], self.points_m[end]
        length_m = dist(one_m, other_m)
        parts = min(int(length_m // LONGEST_EDGE_M) + 1, _MOST_PARTS)
        between = range(len(self.points_m), len(self.points_m) + parts - 1)
        if between:
            self.points_m += np.linspace(one_m, other_m, parts + 1)[1:-1].tolist()
        for one, other in pairwise([start, *between, end]):
            for ends, forward in (((one, other), True), ((other, one), False)):
                self.leaving[ends[0]].append(len(self.edges))
                self.edges.append(Edge(*ends, length_m / parts, tags, forward, gauges))

    def _spread(
        self, starts: Collection[int], gauge: int | None, before: dict[int, int]
    ) -> Iterator[int]:
        """Edges in the order that trains from the starts reach their ends. Fills in `before`."""
        first = (n for start in starts for n in self.leaving[start] if self._fits(n, gauge))
        waiting = sorted((self.edges[number].cost_s, number, -1) for number in first)
        while waiting:
            time_s, number, last = heappop(waiting)
            if number not in before:
                before[number] = last
                yield number
                for onward, delay_s in self.onward(self.edges[number], gauge):
                    if onward not in before:
                        cost_s = self.edges[onward].cost_s + delay_s
                        heappush(waiting, (time_s + cost_s, onward, number))

    def _fits(self, number: int, gauge: int | None) -> bool:
        return gauge is None or gauge in self.edges[number].gauges

    def onward(self, edge: Edge, gauge: int | None) -> Iterator[tuple[int, float]]:
        """The edges that a train can take next, straightest first, each with the time it loses."""
        choices = [n for n in self.leaving[edge.end] if self.edges[n].end != edge.start]
        turns = sorted(((self.cosine(edge, self.edges[n]), n) for n in choices), reverse=True)
        if self.tags.get(edge.end, {}).get("railway") == "railway_crossing":
            del turns[1:]  # Tracks cross there, with no switch.
        for rank, (cosine, number) in enumerate(t for t in turns if self._fits(t[1], gauge)):
            if cosine > (SHARPEST_BEND if len(choices) == 1 else SHARPEST_SWITCH):
                yield number, DIVERGING_S * bool(rank)

    def cosine(self, one: Edge, other: Edge) -> float:
        """Of the turn from one edge into the next, by the law of cosines."""
        if min(one.length_m, other.length_m) < 0.01:
            return 1.0
        across_m = dist(self.points_m[one.start], self.points_m[other.end])
        squares = across_m**2 - one.length_m**2 - other.length_m**2
        return squares / (2 * one.length_m * other.length_m)

    def trail(self, number: int, before: dict[int, int]) -> list[Edge]:
        trail = []
        while number >= 0:
            trail.append(self.edges[number])
            number = before[number]
        return trail[::-1]
