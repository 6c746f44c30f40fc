"""The railway straightened out: every road runs left or right, along one scale of metres.

A ring, a reversing loop or a triangle cannot be laid out like that, so one of its roads is cut.
"""

from cmath import rect
from collections import defaultdict, deque
from functools import cached_property
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from librail.geometry import pose_at
from librail.network import DOWN, UP, Lane, Network, Place, connection_ahead
from librail.per_network import per_network
from librail.routing import entry
from libui.plan.diagram import Reals, chains_of

_MAIN_SHARE = 0.8  # The main line is the first chain that is so long, as a share of the longest.
_MAIN_STIFFNESS = 1e6
_LEAST_SHARE = 0.05  # Of its length, that a piece keeps on the line's scale.
_PROBE_M = 200.0
_BESIDE_M = 1000.0
_REVERSE_LANE = 2
_ROAD_SPAN_M = 1e8  # More than the length of any road.


class Piece(NamedTuple):
    """A road, or half of one that is cut. A node is a connection, or else the end at a cut."""

    road: int
    offsets_m: tuple[float, float]  # At the left end and at the right.
    nodes: tuple[int, int]
    turns_out: tuple[bool, bool]  # Whether each end is the reverse leg of a switch.

    @property
    def sense(self) -> int:
        """The direction of the road that runs to the right."""
        return UP if self.offsets_m[1] > self.offsets_m[0] else DOWN

    @property
    def length_m(self) -> float:
        return abs(self.offsets_m[1] - self.offsets_m[0])


class Line:
    """The main line keeps its own kilometre posts, and all beside it reads the same."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.pieces: list[Piece] = []
        self.cuts: list[tuple[int, int]] = []  # The two nodes of each.
        self._onward: dict[int, list[int]] = defaultdict(list)
        self._of_road: dict[int, list[int]] = defaultdict(list)
        chains = _ranked(network)
        self._main = chains[0]
        self._facing, anchors = _orient(network, chains)
        for chain in chains:
            for lane in chain:
                self._add_road(lane.road)
        self.nodes_m = self._measure(anchors)
        self.extent_m = min(self.nodes_m), max(self.nodes_m)

    def metres(self, place: Place) -> float:
        """How far along the line a place is. A branch counts on from its junction."""
        return self.along(self.piece_at(place), place.offset_m)

    def all_metres(self, roads: Reals, offsets_m: Reals) -> Reals:
        """The same for many places at once."""
        keys_m, line_m = self._piece_ends
        return np.asarray(np.interp(roads * _ROAD_SPAN_M + offsets_m, keys_m, line_m))

    @cached_property
    def _piece_ends(self) -> Reals:
        """On a scale that holds all roads one after the other, and on the line's."""
        ends = [
            (road * _ROAD_SPAN_M + offset_m, self.along(piece, offset_m))
            for road in sorted(self._of_road)
            for piece in self._of_road[road]
            for offset_m in sorted(self.pieces[piece].offsets_m)
        ]
        return np.array(ends).T

    @cached_property
    def branch_roads(self) -> frozenset[int]:
        """Those that lead away from the main line, and do not just run beside it."""
        network = self.network

        def points(road: int, count: int) -> list[complex]:
            offsets_m = np.linspace(0.0, network.roads[road].length_m, count)
            return [complex(*pose_at(network, Place(road, at_m, UP))[:2]) for at_m in offsets_m]

        main = np.concatenate(
            [
                points(lane.road, 2 + int(network.roads[lane.road].length_m / _BESIDE_M))
                for lane in self._main
            ]
        )
        return frozenset(
            road
            for road in range(len(network.roads))
            if any(np.abs(main - end).min() > _BESIDE_M for end in points(road, 2))
        )

    def rightwards(self, place: Place) -> bool:
        """Whether the line's metres rise in a place's direction."""
        return self.pieces[self.piece_at(place)].sense == place.direction

    def piece_at(self, place: Place) -> int:
        first, *others = self._of_road[place.road]
        is_beyond = others and place.offset_m > max(self.pieces[first].offsets_m)
        return others[0] if is_beyond else first

    def along(self, piece: int, offset_m: float) -> float:
        (from_m, to_m), (left_m, right_m) = self.pieces[piece].offsets_m, self.ends_m(piece)
        return left_m + (right_m - left_m) * min(max((offset_m - from_m) / (to_m - from_m), 0), 1)

    def place(self, piece: int, line_m: float) -> Place:
        """Looking to the right."""
        own = self.pieces[piece]
        offset_m = float(np.interp(line_m, self.ends_m(piece), own.offsets_m))
        return Place(own.road, offset_m, own.sense)

    def ends_m(self, piece: int) -> tuple[float, float]:
        left, right = self.pieces[piece].nodes
        return self.nodes_m[left], self.nodes_m[right]

    def parts(self, road: int, start_m: float, end_m: float) -> list[tuple[int, float, float]]:
        """Each piece that holds some of a stretch, with the line's metres at its left and right."""
        found = []
        for piece in self._of_road[road]:
            left_m, right_m = sorted((self.along(piece, start_m), self.along(piece, end_m)))
            if left_m < right_m:
                found.append((piece, left_m, right_m))
        return found

    def _add_road(self, road: int) -> None:
        network, length_m = self.network, self.network.roads[road].length_m
        start, end = (connection_ahead(network, road, way) for way in (DOWN, UP))
        first = network.connections[start].lanes.index(Lane(road, UP))
        last = network.connections[end].lanes.index(Lane(road, DOWN))
        sense = _leaving(self._facing[start], first)
        end_sense = -_leaving(self._facing[end], last)
        turns = first == _REVERSE_LANE, last == _REVERSE_LANE
        if sense == end_sense and not self._leads(*(end, start)[::sense]):
            self._add(Piece(road, (0.0, length_m), (start, end), turns), sense)
            return
        cut = len(network.connections) + 2 * len(self.cuts)
        self.cuts.append((cut, cut + 1))
        self._add(Piece(road, (0.0, length_m / 2), (start, cut), (turns[0], False)), sense)
        rest = Piece(road, (length_m / 2, length_m), (cut + 1, end), (False, turns[1]))
        self._add(rest, end_sense)

    def _add(self, piece: Piece, sense: int) -> None:
        if sense == DOWN:
            piece = Piece(
                piece.road, piece.offsets_m[::-1], piece.nodes[::-1], piece.turns_out[::-1]
            )
        self._of_road[piece.road].append(len(self.pieces))
        self._onward[piece.nodes[0]].append(piece.nodes[1])
        self.pieces.append(piece)

    def _leads(self, start: int, goal: int) -> bool:
        """Whether one node can be reached from another by going right."""
        seen, waiting = {start}, [start]
        while waiting and goal not in seen:
            fresh = set(self._onward[waiting.pop()]) - seen
            seen |= fresh
            waiting += fresh
        return goal in seen

    def _measure(self, anchors: dict[int, float]) -> list[float]:
        """Each piece is a spring of its own length, so parallel tracks share their difference."""
        count = len(self.network.connections) + 2 * len(self.cuts)
        stiffness, pull = np.zeros((count, count)), np.zeros(count)
        main = {lane.road for lane in self._main}
        arriving: dict[int, list[Piece]] = defaultdict(list)
        for piece in self.pieces:
            weight = (_MAIN_STIFFNESS if piece.road in main else 1.0) / piece.length_m
            stiffness[np.ix_(piece.nodes, piece.nodes)] += [[weight, -weight], [-weight, weight]]
            pull[list(piece.nodes)] += -weight * piece.length_m, weight * piece.length_m
            arriving[piece.nodes[1]].append(piece)
        for node, at_m in anchors.items():
            stiffness[node], stiffness[node, node], pull[node] = 0.0, 1.0, at_m
        nodes_m: list[float] = np.linalg.solve(stiffness, pull).round(3).tolist()
        before = {node: [each.nodes[0] for each in pieces] for node, pieces in arriving.items()}
        for node in TopologicalSorter(before).static_order():
            for piece in arriving[node]:
                least_m = nodes_m[piece.nodes[0]] + _LEAST_SHARE * piece.length_m
                nodes_m[node] = max(nodes_m[node], least_m)
        return nodes_m


@per_network
def line_of(network: Network) -> Line:
    return Line(network)


def on_ground(network: Network, place: Place) -> tuple[complex, complex]:
    """A place's point, east + i·north, and a unit step in its direction."""
    pose = pose_at(network, place)
    return complex(pose.x_m, pose.y_m), rect(1.0, pose.heading_rad)


def _leaving(facing: int, lane: int) -> int:
    """1 if a connection's lane leaves it to the right, or -1. Its first lane leaves by `facing`."""
    return facing if lane == 0 else -facing


def _ranked(network: Network) -> list[list[Lane]]:
    """The main line, and then the other chains from the longest."""

    def length_m(chain: list[Lane]) -> float:
        return sum(network.roads[lane.road].length_m for lane in chain)

    chains = chains_of(network)
    least_m = _MAIN_SHARE * max(map(length_m, chains))
    main = next(chain for chain in chains if length_m(chain) >= least_m)
    return [main, *sorted((c for c in chains if c is not main), key=length_m, reverse=True)]


def _orient(network: Network, chains: list[list[Lane]]) -> tuple[dict[int, int], dict[int, float]]:
    """The way that each connection faces, and the metres of one node in each separate railway."""
    chain_of = {lane.road: (chain, lane.direction) for chain in chains for lane in chain}
    senses: dict[int, int] = {}
    anchors = {}
    for root in chains:
        if root[0].road in senses:
            continue
        at_m, way = _beside_main(network, chains[0], entry(network, root[0]))
        anchors[connection_ahead(network, root[0].road, -root[0].direction)] = at_m
        waiting = deque([(root, way)])
        while waiting:
            chain, way = waiting.popleft()
            if chain[0].road in senses:
                continue
            senses |= {lane.road: lane.direction * way for lane in chain}
            for road, end in ((lane.road, end) for lane in chain for end in (UP, DOWN)):
                lanes = network.connections[connection_ahead(network, road, end)].lanes
                facing = _leaving(-end * senses[road], lanes.index(Lane(road, -end)))
                for index, lane in enumerate(lanes):
                    other, along = chain_of[lane.road]
                    waiting.append((other, _leaving(facing, index) * lane.direction * along))
    firsts = (connection.lanes[0] for connection in network.connections)
    return {node: senses[lane.road] * lane.direction for node, lane in enumerate(firsts)}, anchors


def _beside_main(network: Network, main: list[Lane], place: Place) -> tuple[float, int]:
    """The main line's metres abreast of a place, and 1 if they rise in its direction, or -1."""
    start = entry(network, main[0])
    at_m = network.roads[start.road].post_m + start.offset_m
    if place == start:
        return at_m, 1
    point, heading = on_ground(network, place)
    found = []
    for lane in main:
        start, length_m = entry(network, lane), network.roads[lane.road].length_m
        for along_m in np.arange(0.0, length_m, _PROBE_M).tolist():
            probe = start._replace(offset_m=start.offset_m + lane.direction * along_m)
            there, ahead = on_ground(network, probe)
            step, way = (point - there) / ahead, 1 if (heading / ahead).real >= 0 else -1
            found.append((abs(step), at_m + along_m + step.real, way))
        at_m += length_m
    return min(found)[1:]
