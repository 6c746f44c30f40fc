"""An extract's tracks as a graph, and the ways through it that a train can take."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from heapq import heappop, heappush
from itertools import pairwise
from math import cos, dist, radians
from typing import Final, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from libdb.units import KMH_PER_MS
from pathnet.importers.globe import in_space
from pathnet.importers.osm_extract import Extract, Tags
from pathnet.importers.osm_speeds import posted_kmh, usual_kmh

SHARPEST_SWITCH: Final = cos(radians(45))  # Any sharper would be reversing through it.
SHARPEST_BEND: Final = cos(radians(90))
DIVERGING_S: Final = 10.0
LONGEST_EDGE_M: Final = 50.0  # So that a station beside the track always has a node near it.
STATION_REACH_M: Final = 200.0
_MOST_PARTS: Final = 1000


class Edge(NamedTuple):
    start: int
    end: int
    length_m: float
    tags: Tags
    forward: bool  # Whether it runs the way that its way was drawn.

    def turned(self) -> "Edge":
        return Edge(self.end, self.start, self.length_m, self.tags, not self.forward)

    @property
    def cost_s(self) -> float:
        """The time that it takes, and more on track that a through train would avoid."""
        tags = self.tags
        cost_s = self.length_m * KMH_PER_MS / (posted_kmh(tags, self.forward) or usual_kmh(tags))
        against = "backward" if self.forward else "forward"
        wrong_way = tags.get("oneway") == "yes" and not self.forward
        if wrong_way or tags.get("railway:preferred_direction") == against:
            cost_s *= 1.3
        return cost_s * (1 + ("service" in tags)) * (1 + (tags["railway"] != "rail"))


class TrackGraph:
    """Nodes are numbered from 0; `ids` gives OpenStreetMap's id for those that have one."""

    def __init__(self, extract: Extract) -> None:
        self.ids = list(extract.places)
        self.tags = {n: extract.tags[id_] for n, id_ in enumerate(self.ids) if id_ in extract.tags}
        degrees = np.array(list(extract.places.values())).reshape(-1, 2)
        self.points_m: list[list[float]] = in_space(degrees).tolist()
        self.edges: list[Edge] = []
        self.leaving: dict[int, list[int]] = defaultdict(list)
        numbers = {id_: number for number, id_ in enumerate(self.ids)}
        for way in extract.ways:
            for one, other in pairwise(way.nodes):
                if one != other and one in numbers and other in numbers:
                    self._lay(numbers[one], numbers[other], way.tags)

    def stops(self) -> dict[str, list[int]]:
        """The nodes of track at which trains stop, by name."""
        on_track: dict[str, list[int]] = defaultdict(list)
        beside = []
        for node, tags in self.tags.items():
            is_station = tags.get("railway") in ("station", "halt")
            is_stop = (
                tags.get("railway") == "stop" or tags.get("public_transport") == "stop_position"
            )
            if name := tags.get("name", "").strip():
                if node in self.leaving and (is_station or is_stop):
                    on_track[name].append(node)
                if is_station:
                    beside.append((name, node))
        beside = [(name, node) for name, node in beside if on_track.get(name, [node]) == [node]]
        nodes = list(self.leaving)
        if beside and nodes:
            tree = KDTree([self.points_m[node] for node in nodes])
            for name, node in beside:
                nearest_m, _ = tree.query(self.points_m[node])
                if nearest_m < STATION_REACH_M:
                    near = tree.query_ball_point(self.points_m[node], nearest_m + LONGEST_EDGE_M)
                    on_track[name] = [nodes[index] for index in near]
        return dict(on_track)

    def quickest(self, starts: Collection[int], ends: Collection[int]) -> list[Edge]:
        """Empty if no train can get there."""
        before: dict[int, int] = {}
        arrivals = (edge for edge in self._spread(starts, before) if self.edges[edge].end in ends)
        return self._trail(next(arrivals, -1), before)

    def furthest(self, starts: Collection[int]) -> list[Edge]:
        """The quickest way to the node that takes the most track to reach."""
        before: dict[int, int] = {}
        run_m = {-1: 0.0}
        first_arrivals: dict[int, int] = {}
        for number in self._spread(starts, before):
            edge = self.edges[number]
            run_m[number] = run_m[before[number]] + edge.length_m
            first_arrivals.setdefault(edge.end, number)
        return self._trail(max(first_arrivals.values(), key=run_m.__getitem__, default=-1), before)

    def straight_on(self, edge: Edge, length_m: float) -> Iterator[Edge]:
        """The track beyond an edge, for some length or to its end."""
        while length_m > 0.0 and (onward := next(self._onward(edge), None)):
            edge = self.edges[onward[0]]
            length_m -= max(edge.length_m, 1.0)
            yield edge

    def _lay(self, start: int, end: int, tags: Tags) -> None:
        one_m, other_m = self.points_m[start], self.points_m[end]
        length_m = dist(one_m, other_m)
        parts = min(int(length_m // LONGEST_EDGE_M) + 1, _MOST_PARTS)
        between = range(len(self.points_m), len(self.points_m) + parts - 1)
        if between:
            self.points_m += np.linspace(one_m, other_m, parts + 1)[1:-1].tolist()
        for one, other in pairwise([start, *between, end]):
            for ends, forward in (((one, other), True), ((other, one), False)):
                self.leaving[ends[0]].append(len(self.edges))
                self.edges.append(Edge(*ends, length_m / parts, tags, forward))

    def _spread(self, starts: Collection[int], before: dict[int, int]) -> Iterator[int]:
        """Edges in the order that trains from the starts reach their ends. Fills in `before`."""
        waiting = sorted((self.edges[n].cost_s, n, -1) for s in starts for n in self.leaving[s])
        while waiting:
            time_s, number, last = heappop(waiting)
            if number not in before:
                before[number] = last
                yield number
                for onward, delay_s in self._onward(self.edges[number]):
                    if onward not in before:
                        cost_s = self.edges[onward].cost_s + delay_s
                        heappush(waiting, (time_s + cost_s, onward, number))

    def _onward(self, edge: Edge) -> Iterator[tuple[int, float]]:
        choices = [n for n in self.leaving[edge.end] if self.edges[n].end != edge.start]
        turns = sorted(((self._cosine(edge, self.edges[n]), n) for n in choices), reverse=True)
        if self.tags.get(edge.end, {}).get("railway") == "railway_crossing":
            del turns[1:]  # Tracks cross there, with no switch.
        for rank, (cosine, number) in enumerate(turns):
            if cosine > (SHARPEST_BEND if len(choices) == 1 else SHARPEST_SWITCH):
                yield number, DIVERGING_S * bool(rank)

    def _cosine(self, one: Edge, other: Edge) -> float:
        """Of the turn from one edge into the next, by the law of cosines."""
        if min(one.length_m, other.length_m) < 0.01:
            return 1.0
        across_m = dist(self.points_m[one.start], self.points_m[other.end])
        squares = across_m**2 - one.length_m**2 - other.length_m**2
        return squares / (2 * one.length_m * other.length_m)

    def _trail(self, number: int, before: dict[int, int]) -> list[Edge]:
        trail = []
        while number >= 0:
            trail.append(self.edges[number])
            number = before[number]
        return trail[::-1]
