"""The track of an extract that runs alongside a line, untangled into strands."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from heapq import heapify, heappop, heappush
from itertools import groupby
from math import inf
from typing import Final

import numpy as np
from scipy.spatial import KDTree

from pathnet.importers.osm_objects import RAILWAYS
from pathnet.importers.osm_tracks import Edge, TrackGraph, turned

REACH_M: Final = 1500.0  # The two running lines may part this far, as for separate tunnels.
STATION_WIDTH_M: Final = 200.0  # To each side of the line.
PLATFORM_REACH_M: Final = 400.0  # Along the line, from an end station's stop.
RAGGED_M: Final = 5000.0  # An extract may cut one running line this much shorter than the other.
_SHARED_S_PER_M: Final = 1.0  # So dear that the second line shares track only where it must.


class Alongside:
    """Every list of edges leads up the line."""

    def __init__(
        self, graph: TrackGraph, line: Sequence[Edge], at_m: Sequence[float], gauge: int
    ) -> None:
        """`at_m` holds the position of each of the line's nodes."""
        self.line = line
        self._graph = graph
        self._gauge = gauge
        self.at_m, self.right_m, self._ahead = _project(graph, line, at_m)
        services = {RAILWAYS[edge.tags["railway"]] for edge in line}
        self._near = {
            number
            for node in self.at_m
            for number in graph.leaving.get(node, ())
            if (edge := graph.edges[number]).end in self.at_m
            and RAILWAYS[edge.tags["railway"]] in services
            and gauge in edge.gauges
        }
        self._line_pairs = _node_pairs(line)

    def second_line(self, length_m: float) -> list[list[Edge]]:
        """The stretches of the best way back that lie off the line."""
        edges = self._graph.edges
        waiting = [
            (cost_s, number, -1)
            for number in self._near
            if (cost_s := self._entry_s(number, 0.0, 1, length_m)) < inf
        ]
        heapify(waiting)
        before: dict[int, int] = {}
        best_s, last = inf, -1
        while waiting and waiting[0][0] < best_s:
            time_s, number, previous = heappop(waiting)
            if number in before:
                continue
            before[number] = previous
            time_s += self._cost_s(edges[number])
            total_s = time_s + self._entry_s(number ^ 1, length_m, -1, length_m)
            if total_s < best_s:
                best_s, last = total_s, number
            for onward, delay_s in self._onward(number):
                heappush(waiting, (time_s + delay_s, onward, number))
        way = self._graph.trail(last, before)
        if way:
            way = [*turned(self._beyond(way[0].turned())), *way, *self._beyond(way[-1])]
        return [list(run) for shared, run in groupby(way, self._is_on_line) if not shared]

    def strands(
        self, length_m: float, running: Iterable[Edge], stops: Collection[int]
    ) -> list[list[Edge]]:
        """The other track that leads from the line, an end or a stop to another of them.

        At a switch, the two edges that are most alike are joined.
        """
        edges = self._graph.edges
        rising = {number for number in self._near if self._rise_m(edges[number]) >= 0.0}
        taken = self._line_pairs | _node_pairs(running)
        laid = {n for n in rising if (edges[n].start, edges[n].end) in taken}
        firsts = {n for n in rising if self._is_at(edges[n].start, 0.0, length_m)}
        lasts = {n for n in rising if self._is_at(edges[n].end, length_m, length_m)}
        entered = _spread(firsts | laid, self._following, rising)
        left = _spread(lasts | laid, self._preceding, rising)
        stopping = {n for n in rising if edges[n].start in stops or edges[n].end in stops}
        free = entered & left
        free |= _spread(stopping & left, self._following, left)
        free |= _spread(stopping & entered, self._preceding, entered)
        free -= laid
        following: dict[int, int] = {}
        joined: set[int] = set()
        turns = sorted(
            (self._break(edges[number], edges[onward]), number, onward)
            for number in free | laid
            for onward in self._following(number)
            if (onward in free or onward in laid) and (number in free) == (onward in free)
        )
        for _, number, onward in turns:
            if number not in following and onward not in joined:
                following[number] = onward
                joined.add(onward)
        strands = []
        for number in sorted(free - joined):
            strands.append([edges[number]])
            while (number := following.get(number, -1)) >= 0:
                strands[-1].append(edges[number])
        return strands

    def _break(self, one: Edge, other: Edge) -> tuple[bool, bool, float]:
        """How unlike two edges are: in their use, their way and their heading."""
        differs = one.tags.get("service") != other.tags.get("service")
        return differs, one.tags is not other.tags, -self._graph.cosine(one, other)

    def _rise_m(self, edge: Edge) -> float:
        """How far an edge leads in the line's direction."""
        one_m, other_m = self._graph.points_m[edge.start], self._graph.points_m[edge.end]
        ahead = self._ahead[min(edge.start, edge.end)]
        return sum((b - a) * share for a, b, share in zip(one_m, other_m, ahead, strict=True))

    def _is_at(self, node: int, end_m: float, length_m: float) -> bool:
        """Whether a node lies within an end station."""
        reach_m = min(PLATFORM_REACH_M, length_m / 4)
        return abs(self.at_m[node] - end_m) < reach_m and abs(self.right_m[node]) < STATION_WIDTH_M

    def _entry_s(self, number: int, end_m: float, inward: int, length_m: float) -> float:
        """The cost of beginning with an edge at one end. Track that is skipped counts as shared."""
        edge = self._graph.edges[number]
        skipped_m = (self.at_m[edge.start] - end_m) * inward
        if self._rise_m(edge) * inward < 0.0:
            return inf
        is_cut = (
            len(self._graph.leaving[edge.start]) == 1
            and self._graph.tags.get(edge.start, {}).get("railway") != "buffer_stop"
            and "service" not in edge.tags
            and 0.0 < skipped_m < min(RAGGED_M, length_m / 2)
            and abs(self.right_m[edge.start]) < STATION_WIDTH_M / 4
        )
        if is_cut or self._is_at(edge.start, end_m, length_m):
            return max(skipped_m, 0.0) * _SHARED_S_PER_M
        return inf

    def _cost_s(self, edge: Edge) -> float:
        if self._is_on_line(edge):
            return edge.length_m * _SHARED_S_PER_M
        if abs(self.at_m[edge.end] - self.at_m[edge.start]) > 2 * REACH_M:
            return inf  # A short cut, where the line bends back on itself.
        return edge.turned().cost_s * (1 + abs(self.right_m[edge.end]) / REACH_M)

    def _is_on_line(self, edge: Edge) -> bool:
        return (edge.start, edge.end) in self._line_pairs

    def _beyond(self, edge: Edge) -> Iterator[Edge]:
        for onward in self._graph.straight_on(edge, PLATFORM_REACH_M, self._gauge):
            if onward.end not in self.at_m:
                return
            yield onward

    def _onward(self, number: int) -> Iterator[tuple[int, float]]:
        choices = self._graph.onward(self._graph.edges[number], self._gauge)
        return (choice for choice in choices if choice[0] in self._near)

    def _following(self, number: int) -> Iterator[int]:
        return (onward for onward, _ in self._onward(number))

    def _preceding(self, number: int) -> Iterator[int]:
        return (onward ^ 1 for onward in self._following(number ^ 1))


def _node_pairs(edges: Iterable[Edge]) -> set[tuple[int, int]]:
    return {pair for edge in edges for pair in ((edge.start, edge.end), (edge.end, edge.start))}


def _spread(
    starts: set[int], onward: Callable[[int], Iterable[int]], within: Collection[int]
) -> set[int]:
    reached, waiting = set(starts), list(starts)
    while waiting:
        new = [n for n in onward(waiting.pop()) if n in within and n not in reached]
        reached.update(new)
        waiting += new
    return reached


def _project(
    graph: TrackGraph, line: Sequence[Edge], at_m: Sequence[float]
) -> tuple[dict[int, float], dict[int, float], dict[int, list[float]]]:
    """By node within reach: its position, how far to the right it lies, and the line's heading."""
    points_m = np.array(graph.points_m)
    long_enough = [index for index, edge in enumerate(line) if edge.length_m > 0.01]
    starts_m = points_m[[line[index].start for index in long_enough]]
    steps_m = points_m[[line[index].end for index in long_enough]] - starts_m
    lengths_m = np.linalg.norm(steps_m, axis=1)
    tree = KDTree(starts_m + steps_m / 2)
    away_m, nearest = tree.query(points_m, distance_upper_bound=REACH_M)
    nodes = np.flatnonzero(np.isfinite(away_m))
    nearest = np.asarray(nearest)[nodes]
    ahead = (steps_m / lengths_m[:, None])[nearest]
    upward = starts_m[nearest] / np.linalg.norm(starts_m[nearest], axis=1)[:, None]
    apart_m = points_m[nodes] - starts_m[nearest]
    along_m = np.array(at_m)[long_enough][nearest] + (apart_m * ahead).sum(axis=1)
    right_m = (apart_m * np.cross(ahead, upward)).sum(axis=1)
    return (
        dict(zip(nodes.tolist(), along_m.tolist(), strict=True)),
        dict(zip(nodes.tolist(), right_m.tolist(), strict=True)),
        dict(zip(nodes.tolist(), ahead.tolist(), strict=True)),
    )
