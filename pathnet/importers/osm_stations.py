"""An extract's stations, however they are mapped, and the track that each of them serves."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from math import dist
from typing import Final, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from pathnet.importers.globe import in_space
from pathnet.importers.osm_objects import (
    CLOSED,
    RAILWAYS,
    Degrees,
    Extract,
    Relation,
    Tags,
    is_station,
)
from pathnet.importers.osm_tracks import LONGEST_EDGE_M, TrackGraph

STATION_REACH_M: Final = 200.0
ONE_STATION_M: Final = 1000.0  # Further apart than this, things of one name are different stations.
_NAMES: Final = ("name", "official_name", "name:en", "uic_name")
_RAIL_MODES: Final = ("train", "subway", "light_rail", "monorail", "funicular", "miniature")
_ROAD_MODES: Final = ("tram", "bus", "trolleybus")
# The services whose track each kind of station may serve. Mappers mix up the two urban kinds.
_SERVES: Final = {
    "train": {"train"},
    "subway": {"subway", "light_rail"},
    "light_rail": {"subway", "light_rail"},
}


class MappedStation(NamedTuple):
    name: str
    place: Degrees
    point_m: list[float]
    nodes: list[int]  # Of track. It has none if no train can call there,
    reason: str  # and this says why.
    is_area: bool  # Known only as an area or a relation, which may be another's second name.


class _Part(NamedTuple):
    """One object that stands for a station, or for a place in it where trains stop."""

    name: str
    tags: Tags
    place: Degrees
    point_m: list[float]
    node: int | None  # Its id, if it is one.
    half_width_m: float
    is_area: bool


def find_stations(extract: Extract, graph: TrackGraph) -> list[MappedStation]:
    """From west to east, so that the order in the file decides nothing."""
    groups: dict[str, list[list[_Part]]] = defaultdict(list)
    for part in sorted(_parts(extract), key=lambda part: (part.place[::-1], part.name)):
        near = (g for g in groups[part.name] if dist(g[-1].point_m, part.point_m) < ONE_STATION_M)
        if part.name and (group := next(near, None)):
            group.append(part)
        else:
            groups[part.name].append([part])
    tracks = _Tracks(extract, graph)
    return [tracks.station(parts) for same_name in groups.values() for parts in same_name]


class _Tracks:
    def __init__(self, extract: Extract, graph: TrackGraph) -> None:
        self._other_track = extract.other_track
        self._graph = graph
        self._nodes = list(graph.leaving)
        self._tree = KDTree(np.reshape([graph.points_m[node] for node in self._nodes], (-1, 3)))

    def station(self, parts: list[_Part]) -> MappedStation:
        """Where stop positions are mapped, trains of that kind stop nowhere else."""
        served = [(part, self._services(part)) for part in parts if not _is_closed(part.tags)]
        nodes, marked = set[int](), set[str]()
        for part, services in served:
            if on_track := self._services_at(part) & services:
                nodes.add(self._graph.numbers[part.node or 0])
                marked |= set() if is_station(part.tags) else on_track
        for part, services in served:
            if is_station(part.tags):
                nodes.update(self._beside(part, services - marked, STATION_REACH_M))
            elif not nodes and part.tags.get("railway") == "stop":  # Drawn just off its track.
                nodes.update(self._beside(part, services, LONGEST_EDGE_M))
        first = served[0][0] if served else parts[0]
        kind = self._other_track.get(first.node or 0) or "/".join(sorted(_modes(first.tags)))
        reason = kind.replace("_", " ") if kind not in ("", "train") else "away from the track"
        is_area = all(part.is_area for part in parts)
        reason = "" if nodes else reason if served else "closed"
        return MappedStation(first.name, first.place, first.point_m, sorted(nodes), reason, is_area)

    def _services(self, part: _Part) -> set[str]:
        """The kinds of service that may call there."""
        own, modes = self._services_at(part), _modes(part.tags)
        is_joint = "train" in modes and is_station(part.tags)
        if part.node in self._other_track and not (own or is_joint):
            return set()
        if not modes:
            return own or set(RAILWAYS.values())
        services = {service for mode in modes for service in _SERVES.get(mode, ())}
        # Light rail and trams may share a heavier line's track, and stop on it.
        shared = own if "light_rail" in modes else own & {"light_rail"} if "tram" in modes else ()
        return services.union(shared)

    def _services_at(self, part: _Part) -> set[str]:
        return self._running(-1 if part.node is None else self._graph.numbers[part.node])

    def _running(self, node: int) -> set[str]:
        edges = (self._graph.edges[number] for number in self._graph.leaving.get(node, ()))
        return {RAILWAYS[edge.tags["railway"]] for edge in edges}

    def _beside(self, part: _Part, services: set[str], reach_m: float) -> list[int]:
        """The nearest node of suitable track, and those of the tracks next to it."""
        reach_m += part.half_width_m
        found = self._tree.query_ball_point(part.point_m, reach_m + LONGEST_EDGE_M)
        away_m = {
            node: dist(self._graph.points_m[node], part.point_m)
            for node in (self._nodes[index] for index in found)
            if self._running(node) & services
        }
        nearest_m = min(away_m.values(), default=reach_m)
        within_m = max(nearest_m + LONGEST_EDGE_M, part.half_width_m + LONGEST_EDGE_M / 2)
        return [node for node, m in away_m.items() if m <= within_m and nearest_m < reach_m]


def _parts(extract: Extract) -> Iterator[_Part]:
    for node, tags in extract.tags.items():
        if _is_stop(tags):
            yield from _part(extract, _name(tags), tags, [node], False)
    for way in extract.outlines.values():
        if is_station(way.tags):
            yield from _part(extract, _name(way.tags), way.tags, way.nodes, True)
    for relation in extract.relations.values():
        yield from _relation_parts(extract, relation)


def _relation_parts(extract: Extract, relation: Relation) -> Iterator[_Part]:
    """A stop area gives its name to its stops. With none, its platforms show where it is."""
    name, tags = _name(relation.tags), relation.tags
    ways = [extract.outlines[way] for way in relation.ways if way in extract.outlines]
    members = [([node], extract.tags[node]) for node in relation.nodes if node in extract.tags]
    stops = [(nodes, own) for nodes, own in [*members, *ways] if _is_stop(own)]
    if _is_closed(tags):
        stops = [(nodes, {**own, "disused": "yes"}) for nodes, own in stops]
    for nodes, own in stops:
        yield from _part(extract, name, own, nodes, True)
    if is_station(tags):
        yield from _part(extract, name, tags, extract.nodes_of(relation), True)
    elif not stops and all(own.get("railway") != "tram_stop" for _, own in members):
        for nodes, own in [*members, *ways]:
            if own.get("railway") == "platform" and not any(mode in own for mode in _ROAD_MODES):
                yield from _part(extract, name, {**own, **tags, "railway": "halt"}, nodes, True)


def _part(
    extract: Extract, name: str, tags: Tags, nodes: Iterable[int], is_area: bool
) -> Iterator[_Part]:
    """Nothing, if the extract holds none of its nodes."""
    known = [node for node in dict.fromkeys(nodes) if node in extract.places]
    if not known:
        return
    points_m = in_space(np.array([extract.places[node] for node in known]))
    middle_m, half_width_m = points_m[0], 0.0
    if len(known) > 1:  # The middle and the width of the box that lies along the area.
        axes = np.linalg.eigh(np.cov(points_m.T)).eigenvectors
        along_m = (points_m - middle_m) @ axes
        middle_m = middle_m + axes @ (along_m.min(axis=0) + along_m.max(axis=0)) / 2
        half_width_m = min(float(np.ptp(along_m[:, 1])) / 2, STATION_REACH_M)
    node = known[0] if len(known) == 1 else None
    yield _Part(
        name, tags, extract.places[known[0]], middle_m.tolist(), node, half_width_m, is_area
    )


def _is_stop(tags: Tags) -> bool:
    if is_station(tags) or tags.get("railway") == "stop":
        return True
    modes = _modes(tags)
    for_buses = tags.get("highway") == "bus_stop" or (modes and modes <= {"bus", "trolleybus"})
    return tags.get("public_transport") == "stop_position" and not for_buses


def _name(tags: Tags) -> str:
    return next((name for key in _NAMES if (name := " ".join(tags.get(key, "").split()))), "")


def _modes(tags: Tags) -> set[str]:
    """The kinds of vehicle that its tags name. A station on a railway may serve buses as well."""
    kinds = {kind.strip() for kind in tags.get("station", "").split(";")}
    named = kinds & {*_RAIL_MODES, "tram"}
    if named and named <= {"miniature", "funicular"}:  # These often say train=yes too.
        return named
    on_railway = tags.get("railway") in ("station", "halt", "stop")
    keys = _RAIL_MODES if on_railway else (*_RAIL_MODES, *_ROAD_MODES)
    return named | {mode for mode in keys if tags.get(mode) == "yes"}


def _is_closed(tags: Tags) -> bool:
    """Such as disused=yes, or disused:railway=station unless it is still in use as a halt."""
    kind = tags.get("railway")
    return any(
        tags.get(state) == "yes"
        or state in (tags.get("station"), kind)
        or (f"{state}:railway" in tags and kind in (None, tags[f"{state}:railway"]))
        for state in CLOSED
    )
