"""What is kept of OpenStreetMap's nodes, ways and relations, whatever file they come in."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Final, NamedTuple

Tags = Mapping[str, str]
Degrees = tuple[float, float]

CREDIT: Final = "© OpenStreetMap contributors, under the Open Database License (ODbL)"
KEYS: Final = ("railway", "public_transport")  # Whatever is kept has one of these.
# The kinds of track that are imported, each with the kind of service that runs on it.
RAILWAYS: Final = {
    "rail": "train",
    "narrow_gauge": "train",
    "preserved": "train",
    "light_rail": "light_rail",
    "subway": "subway",
}
CLOSED: Final = ("disused", "abandoned", "construction", "proposed", "razed")
_OTHER_TRACK: Final = ("tram", "monorail", "funicular", "miniature", *CLOSED)


class Way(NamedTuple):
    nodes: list[int]
    tags: Tags


class Relation(NamedTuple):
    nodes: list[int]
    ways: list[int]
    tags: Tags


@dataclass
class Extract:
    """Everything is held by its id. A way may have nodes that the extract has cut off."""

    street_names: Callable[[Collection[int]], dict[int, str]]  # Of the roads through some nodes.
    tracks: dict[int, Way] = field(default_factory=dict)
    outlines: dict[int, Way] = field(default_factory=dict)  # Of stations and their parts.
    relations: dict[int, Relation] = field(default_factory=dict)  # Stations and stop areas.
    places: dict[int, Degrees] = field(default_factory=dict)
    tags: dict[int, Tags] = field(default_factory=dict)  # Of nodes that say something of a railway.
    other_track: dict[int, str] = field(default_factory=dict)  # By node: the kind that is left out.
    left_out: Counter[str] = field(default_factory=Counter)  # Ways of each such kind.
    notes: list[str] = field(default_factory=list)
    credit: str = CREDIT

    def add_way(self, id_: int, way: Way) -> None:
        kind = way.tags.get("railway", "")
        if kind in RAILWAYS:
            kind = next((key for key in CLOSED if way.tags.get(key) == "yes"), kind)
        if kind in RAILWAYS and way.tags.get("area") != "yes":
            self.tracks[id_] = way
        elif kind in _OTHER_TRACK:
            self.left_out[kind] += 1
            self.other_track.update(dict.fromkeys(way.nodes, kind))
        elif kind == "platform" or is_station(way.tags):
            self.outlines[id_] = way

    def add_relation(self, id_: int, relation: Relation) -> None:
        if is_station(relation.tags) or relation.tags.get("public_transport") == "stop_area":
            self.relations[id_] = relation

    def missing_outlines(self) -> set[int]:
        """The ways that a station is made of. They often have no tags of their own."""
        stations = (each for each in self.relations.values() if is_station(each.tags))
        return {way for station in stations for way in station.ways} - self.outlines.keys()

    def nodes_of(self, relation: Relation) -> Iterator[int]:
        yield from relation.nodes
        for way in relation.ways:
            if way in self.outlines:
                yield from self.outlines[way].nodes

    def wanted_nodes(self) -> set[int]:
        ways = (*self.tracks.values(), *self.outlines.values())
        members = (relation.nodes for relation in self.relations.values())
        return set().union(*(way.nodes for way in ways), *members)


def is_station(tags: Tags) -> bool:
    """Of any railway, open or not. A station that names no kind of train is one for buses."""
    if tags.get("railway") in ("station", "halt"):
        return True
    by_rail = any(tags.get(mode) == "yes" for mode in RAILWAYS.values())
    return tags.get("public_transport") == "station" and by_rail
