"""Building a network: tracks are cut into roads at their switches, and roads into blocks."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, Final

from libdb.road_file import identify
from libfiles.errors import InputError
from libfiles.reading import Where, validate
from libfiles.reading.schema import within
from libfiles.shipped import locate
from librail.geometry import Pose, pose_at
from librail.network import (
    BOTH,
    DOWN,
    OVERLAP_M,
    UP,
    Block,
    Connection,
    Crossing,
    Lane,
    Network,
    Place,
    Road,
    Station,
)
from librail.network_checks import MIN_ROAD_M, UnsoundError, require_sound
from librail.rolling_stock import RollingStock
from pathnet.junctions import Anchor, JunctionLeg, Node, find_nodes
from pathnet.laying import LaidTrack, lay_tracks, require_few_segments
from pathnet.roads import TrackSlice
from pathnet.route import Route
from pathnet.scenery import locate_objects
from pathnet.spacing import MARK_TO_END_M, Spacer, shipped_signalling
from pathnet.trains import SHIPPED_TRAIN, load_stock

Spot = tuple[str, float, int]  # A track, a position on it and a direction.

_RUNS: Final = {"up": UP, "down": DOWN, "both": BOTH}


def build_layout(
    data: Mapping[str, Any],
    place: Where | str = "route",
    stock: RollingStock | None = None,
    assumed: Sequence[str] = (),
) -> "Layout":
    """Blocks that the route does not give are spaced for `stock`, or for the shipped train."""
    where = place if callable(place) else within(place)
    return Layout(validate(data, Route, where), where, stock, assumed)


class Layout:
    """A route with its network, and the way from positions in one to places in the other."""

    def __init__(
        self, route: Route, where: Where, stock: RollingStock | None, assumed: Sequence[str]
    ) -> None:
        self.route = route
        self.assumed = assumed  # By the importer, if the route came from one.
        self.where = where
        self.stock = stock or load_stock(locate("trains", SHIPPED_TRAIN))
        self.tracks = lay_tracks(route, where)
        self.slices: list[TrackSlice] = []
        self.block_ends_m: dict[str, list[float]] = {}  # With the switches and the track's ends.
        self._anchors = find_nodes(self.tracks, where)
        self._first_road: dict[str, int] = {}
        self._roads: list[Road] = []
        self._blocks: list[Block] = []
        self._lanes: dict[JunctionLeg, Lane] = {}
        nodes = (anchor.node for anchors in self._anchors.values() for anchor in anchors)
        self._nodes = {node: number for number, node in enumerate(dict.fromkeys(nodes))}
        self._marks = list(self._find_marks())
        self._require_apart()
        self._crossed = list(self._find_crossed())
        for track in self.tracks.values():
            self._add_track(track)
        self.network = self._assemble()
        self.object_points = locate_objects(self.network, route.scenery, where, self._pose)

    def place(self, track: str, at_m: float, direction: int = UP) -> Place:
        """At a switch, it lies on the road that leads there."""
        anchors = self._anchors[track]
        index = bisect_right(anchors, at_m - direction * 1e-6, key=lambda anchor: anchor.at_m) - 1
        road = self._first_road[track] + min(max(index, 0), len(anchors) - 2)
        return Place(road, self.slices[road].offset_m(at_m), direction)

    def position(self, place: Place) -> tuple[str, float]:
        """The track and the position of a place."""
        part = self.slices[place.road]
        plan = part.track.plan
        distance_m = plan.distance_at(part.from_m) + place.offset_m
        index = bisect_right(plan.arcs, distance_m, key=lambda arc: arc.distance_m)
        arc = plan.arcs[max(index - 1, 0)]
        return part.track.source.name, arc.from_m + (distance_m - arc.distance_m) / arc.scale

    def may_end_block(self, track: str, at_m: float) -> bool:
        """Whether the switches and the other stations leave room for a block end there."""
        nodes_m = [anchor.at_m for anchor in self._anchors[track]]
        fixed_m = self._spacer.fixed_ends(self.tracks[track], nodes_m, self._marks_on(track))
        return any(abs(end_m - at_m) < MIN_ROAD_M for end_m in fixed_m)

    @cached_property
    def _spacer(self) -> Spacer:
        return Spacer(self.stock, shipped_signalling())

    def _pose(self, track: str | None, at_m: float) -> Pose:
        """Looking up a track, or up the first. An InputError if there is no such place."""
        laid = self.tracks.named(track, self.where)
        laid.require(at_m, self.where)
        return pose_at(self.network, self.place(laid.source.name, at_m))

    def _find_marks(self) -> Iterator[list[Spot]]:
        self._require_names("stations", [station.name for station in self.route.stations])
        for number, station in enumerate(self.route.stations):
            marks = []
            for name in dict.fromkeys(station.tracks) or [None]:
                track = self.tracks.named(name, self.where, "stations", number, "tracks")
                track.require(station.at_m, self.where, "stations", number, "at_m")
                down_m = station.down_m
                if down_m is None:
                    down_m = min(station.at_m + 2 * MARK_TO_END_M, track.plan.to_m)
                track.require(down_m, self.where, "stations", number, "down_m")
                marks += [(track.source.name, station.at_m, UP), (track.source.name, down_m, DOWN)]
            yield marks

    def _require_apart(self) -> None:
        marks = sorted(
            (track, direction, at_m, number)
            for number, spots in enumerate(self._marks)
            for track, at_m, direction in spots
        )
        for one, other in pairwise(marks):
            if one[:2] == other[:2] and other[2] - one[2] < MIN_ROAD_M:
                cause = f"trains stop there for {self.route.stations[one[3]].name!r} already"
                raise InputError(self.where("stations", other[3], "at_m"), cause)

    def _find_crossed(self) -> Iterator[list[Spot]]:
        self._require_names("crossings", [crossing.name for crossing in self.route.crossings])
        for number, crossing in enumerate(self.route.crossings):
            own = self.tracks.named(crossing.track, self.where, "crossings", number, "track")
            own.require(crossing.at_m, self.where, "crossings", number, "at_m")
            yield [
                (name, crossing.at_m, UP)
                for name, track in self.tracks.items()
                if track.family == own.family and track.holds(crossing.at_m)
            ]

    def _require_names(self, key: str, names: list[str]) -> None:
        seen = set()
        for number, name in enumerate(names):
            if name.casefold() in seen:
                raise InputError(self.where(key, number, "name"), f"two {key} are named {name!r}")
            seen.add(name.casefold())

    def _add_track(self, track: LaidTrack) -> None:
        name = track.source.name
        anchors = self._anchors[name]
        self._first_road[name] = len(self._roads)
        self.block_ends_m[name] = [anchors[0].at_m]
        ends_m, edges_m = self._block_ends(track), self._crossing_edges(name)
        for number, (start, end) in enumerate(pairwise(anchors), 1):
            part = TrackSlice(track, start.at_m, end.at_m)
            self._lanes[JunctionLeg(name, start.at_m, UP)] = Lane(len(self._roads), UP)
            self._lanes[JunctionLeg(name, end.at_m, DOWN)] = Lane(len(self._roads), DOWN)
            first_block = len(self._blocks)
            self._add_blocks(part, start, end, ends_m)
            road = Road(
                f"{name}.{number}",
                part.length_m,
                self._nodes[start.node],
                self._nodes[end.node],
                part.segments(edges_m),
                part.limits(),
                first_block,
                len(self._blocks) - 1,
                tuple(part.spans()),
                start.at_m,
                _RUNS[track.source.runs],
            )
            self.slices.append(part)
            self._roads.append(road)

    def _block_ends(self, track: LaidTrack) -> list[float]:
        name, given_m = track.source.name, track.source.block_ends_m
        if given_m is not None:
            for index, end_m in enumerate(given_m):
                track.require(end_m, self.where, "tracks", track.number, "block_ends_m", index)
            return sorted(given_m)
        nodes_m = [anchor.at_m for anchor in self._anchors[name]]
        return self._spacer.block_ends(track, nodes_m, self._marks_on(name))

    def _marks_on(self, track: str) -> list[tuple[float, int]]:
        return [spot[1:] for spots in self._marks for spot in spots if spot[0] == track]

    def _crossing_edges(self, track: str) -> list[float]:
        edges_m: list[float] = []
        for from_m, to_m in sorted(
            (crossing.at_m - crossing.width_m / 2, crossing.at_m + crossing.width_m / 2)
            for crossing, spots in zip(self.route.crossings, self._crossed, strict=True)
            if any(spot[0] == track for spot in spots)
        ):
            if edges_m and from_m <= edges_m[-1]:
                edges_m[-1] = max(edges_m[-1], to_m)
            else:
                edges_m += [from_m, to_m]
        return edges_m

    def _add_blocks(
        self, part: TrackSlice, start: Anchor, end: Anchor, given_m: list[float]
    ) -> None:
        name = part.track.source.name
        ends_m = [start.at_m]
        for end_m in given_m[bisect_right(given_m, start.at_m) : bisect_right(given_m, end.at_m)]:
            if ends_m[-1] + MIN_ROAD_M <= end_m <= end.at_m - MIN_ROAD_M:
                ends_m.append(end_m)
        for from_m, to_m in pairwise([*ends_m, end.at_m]):
            start_m, end_m = part.offset_m(from_m), part.offset_m(to_m)
            down_m = up_m = OVERLAP_M
            if from_m == start.at_m:
                down_m = start.node.signal_setback_m(JunctionLeg(name, from_m, UP))
            if to_m == end.at_m:
                up_m = end.node.signal_setback_m(JunctionLeg(name, to_m, DOWN))
            fit = min(0.99 * (end_m - start_m) / (down_m + up_m), 1.0)
            label = f"{name} {len(self.block_ends_m[name])}"
            signals_m = end_m - fit * up_m, start_m + fit * down_m
            is_linked = part.track.source.link_short_blocks and self._links(part, from_m, to_m)
            block = Block(label, len(self._roads), start_m, end_m, *signals_m, is_linked)
            self._blocks.append(block)
            self.block_ends_m[name].append(to_m)

    def _links(self, part: TrackSlice, from_m: float, to_m: float) -> bool:
        """Whether a block is too short to brake in, and no train need stop there."""
        name = part.track.source.name
        anchors = self._anchors[name]
        stops_m = [end.at_m for end in (anchors[0], anchors[-1]) if len(end.node.legs) == 1]
        stops_m += [at_m for at_m, _ in self._marks_on(name)]
        if any(from_m <= at_m <= to_m for at_m in stops_m):
            return False
        return to_m - from_m < self._spacer.needed_m(part.track, from_m, to_m)

    def _assemble(self) -> Network:
        route = self.route
        require_few_segments(sum(len(road.segments) for road in self._roads), self.where)
        stations = tuple(
            Station(station.name, tuple(self.place(*spot) for spot in spots), station.platform_m)
            for station, spots in zip(route.stations, self._marks, strict=True)
        )
        crossings = tuple(
            Crossing(crossing.name, tuple(self.place(*spot) for spot in spots), crossing.width_m)
            for crossing, spots in zip(route.crossings, self._crossed, strict=True)
        )
        roads, blocks = tuple(self._roads), tuple(self._blocks)
        connections = tuple(map(self._connection, self._nodes))
        network = Network(
            route.name, b"", roads, connections, blocks, stations, crossings, route.credit
        )
        try:
            require_sound(network)
        except UnsoundError as fault:
            raise InputError(self.where(), str(fault)) from None
        return identify(network, route.scenery.fingerprint())

    def _connection(self, node: Node) -> Connection:
        return Connection(node.name, node.kind, tuple(self._lanes[leg] for leg in node.legs))
