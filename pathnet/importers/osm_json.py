"""The railway in an answer from Overpass, or in GeoJSON."""

import re
from collections.abc import Collection, Iterator
from itertools import zip_longest
from pathlib import Path
from typing import Annotated, Any, Final
from xml.etree import ElementTree

from pydantic import ConfigDict, Field

from libfiles.errors import InputError
from libfiles.reading import Document, Schema, validate
from libfiles.reading.unpacking import damaged
from pathnet.importers.osm_objects import KEYS, Degrees, Extract, Relation, Tags, Way

_OWN_IDS: Final = 1 << 62  # From here up, for points that have no id in the file.
_OTHER_TAG: Final = re.compile(r'"([^"]{1,255})"=>"((?:[^"\\]|\\.){0,255})"')  # As GDAL packs them.
# For each kind of geometry, how many lists lie round one position.
_DEPTHS: Final = {
    "Point": 0,
    "MultiPoint": 1,
    "LineString": 1,
    "MultiLineString": 2,
    "Polygon": 2,
    "MultiPolygon": 3,
}

Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=180)]


class _Json(Schema):
    model_config = ConfigDict(extra="ignore")


class LatLon(_Json):
    lat: Latitude
    lon: Longitude


class RelationMember(_Json):
    type: str
    ref: int = 0
    lat: Latitude | None = None
    lon: Longitude | None = None
    geometry: list[LatLon | None] = Field(default_factory=list)  # None beyond a bounding box.


class Element(RelationMember):
    id: int = 0
    tags: dict[str, str] = Field(default_factory=dict)
    nodes: list[int] = Field(default_factory=list)
    members: list[RelationMember] = Field(default_factory=list)
    center: LatLon | None = None


class Overpass(_Json):
    elements: list[Element]
    remark: str = ""


class Geometry(_Json):
    type: str
    coordinates: list[Any] = Field(default_factory=list)
    geometries: list["Geometry"] = Field(default_factory=list)


class Feature(Geometry):
    """Or a collection of them, or a bare geometry."""

    geometry: Geometry | None = None
    properties: dict[str, Any] | None = None
    features: list["Feature"] = Field(default_factory=list)


def is_json_map(data: dict[str, Any]) -> bool:
    kinds = ("FeatureCollection", "Feature", "GeometryCollection", *_DEPTHS)
    return "elements" in data or data.get("type") in kinds


def read_json_map(document: Document) -> Extract:
    if "elements" in document.data:
        return _read_overpass(document.validate(Overpass))
    return _read_geojson(document)


def read_overpass_xml(content: bytes, path: Path) -> Extract:
    """With `out geom` or `out center`, the XML holds what the JSON would, and is not OSM's own."""
    try:
        root = ElementTree.fromstring(content)
    except ElementTree.ParseError as error:
        raise damaged(path, error) from None

    def plain(item: ElementTree.Element) -> dict[str, Any]:
        points = [point.attrib for point in item.iterfind("nd")]
        return {
            **item.attrib,
            "nodes": [point["ref"] for point in points if "ref" in point],
            "geometry": [point if "lat" in point else None for point in points],
            "tags": {tag.get("k"): tag.get("v") for tag in item.iterfind("tag")},
            "center": next((center.attrib for center in item.iterfind("center")), None),
        }

    elements = [
        plain(item) | {"type": item.tag, "members": list(map(plain, item.iterfind("member")))}
        for item in root
        if item.tag in ("node", "way", "relation") and item.get("action") != "delete"
    ]
    answer = {"elements": elements, "remark": root.findtext("remark", "")}
    return _read_overpass(validate(answer, Overpass, path))


class _Collector:
    """Ways that come with no node ids are joined wherever they share a point."""

    def __init__(self) -> None:
        self.extract = Extract(self._street_names)
        self._ids: dict[Degrees, int] = {}
        self._streets: dict[int, str] = {}

    def node(self, lat: float, lon: float, id_: int | None = None) -> int:
        place = round(lat, 7), round(lon, 7)
        known = self._ids.setdefault(place, _OWN_IDS + len(self._ids) if id_ is None else id_)
        id_ = known if id_ is None else id_
        self.extract.places[id_] = place
        return id_

    def tag(self, node: int, tags: Tags) -> None:
        if any(key in tags for key in KEYS):
            self.extract.tags[node] = {**self.extract.tags.get(node, {}), **tags}

    def way(self, id_: int, nodes: list[int], tags: Tags) -> None:
        self.extract.add_way(id_, Way(nodes, tags))
        if "highway" in tags and (name := tags.get("name") or tags.get("ref")):
            self._streets.update(dict.fromkeys(nodes, name))

    def _street_names(self, nodes: Collection[int]) -> dict[int, str]:
        return {node: self._streets[node] for node in nodes if node in self._streets}


def _read_overpass(answer: Overpass) -> Extract:
    found = _Collector()
    extract, ways = found.extract, dict[int, list[int]]()

    def nodes_of(part: RelationMember, ids: list[int]) -> list[int]:
        if len(ids) == len(part.geometry) or not ids:
            pairs = zip_longest(part.geometry, ids)
            return [found.node(at.lat, at.lon, id_) if at else id_ or 0 for at, id_ in pairs]
        return ids

    for each in answer.elements:
        if each.type == "node" and each.lat is not None and each.lon is not None:
            found.tag(found.node(each.lat, each.lon, each.id), each.tags)
    for each in answer.elements:
        centre = [found.node(each.center.lat, each.center.lon)] if each.center else []
        if each.type == "way":
            ways[each.id] = nodes = nodes_of(each, each.nodes)
            located = any(node in extract.places for node in nodes)
            found.way(each.id, nodes if located else centre or nodes, each.tags)
        elif each.type == "relation":
            for member in each.members:
                if member.type == "node" and member.lat is not None and member.lon is not None:
                    found.node(member.lat, member.lon, member.ref)
                elif member.type == "way" and member.geometry:
                    ways.setdefault(member.ref, nodes_of(member, []))
            members = [[m.ref for m in each.members if m.type == kind] for kind in ("node", "way")]
            extract.add_relation(each.id, Relation(members[0] + centre, members[1], each.tags))
    for id_ in extract.missing_outlines() & ways.keys():
        extract.outlines[id_] = Way(ways[id_], {})
    if answer.remark:
        remark = " ".join(answer.remark[:200].split())
        extract.notes.append(f"The map may be incomplete. Overpass remarked: {remark}")
    return extract


def _read_geojson(document: Document) -> Extract:
    top, found = document.validate(Feature), _Collector()
    features = [(feature, _tags(feature.properties or {})) for feature in top.features or [top]]
    from_osm = any(key in tags for _, tags in features for key in (*KEYS, "highway"))
    ways, has_heights = 0, False
    for number, (feature, tags) in enumerate(features):
        try:
            parts = list(_parts(feature.geometry or feature))
        except ValueError as error:
            keys = ("features", number) if top.features else ()
            raise InputError(document.place(*keys, "geometry"), str(error)) from None
        outline = []
        for kind, positions in parts:
            has_heights |= any(len(position) > 2 and position[2] for position in positions)
            nodes = [found.node(position[1], position[0]) for position in positions]
            if kind.endswith("LineString"):
                found.way(ways := ways + 1, nodes, tags if from_osm else tags | {"railway": "rail"})
            elif kind.endswith("Polygon"):
                outline += nodes
            else:
                for node in nodes:
                    found.tag(node, tags if from_osm else tags | {"railway": "station"})
        if outline:
            found.way(ways := ways + 1, outline, tags | {"area": "yes"})
    if not from_osm:
        found.extract.credit = ""
        found.extract.notes.append(
            "No feature has a railway tag, so every line is track and every point is a station."
        )
    if has_heights:
        found.extract.notes.append("The heights in the coordinates are not used.")
    return found.extract


def _tags(properties: dict[str, Any]) -> dict[str, str]:
    """Tools write a tag as a property, or within `tags`, or within the text of `other_tags`."""
    inner, packed = properties.get("tags"), properties.get("other_tags")
    tags = properties | (inner if isinstance(inner, dict) else {})
    if isinstance(packed, str):
        tags |= {key: re.sub(r"\\(.)", r"\1", text) for key, text in _OTHER_TAG.findall(packed)}
    return {
        key: ("yes" if value else "no") if isinstance(value, bool) else _text(value)
        for key, value in tags.items()
        if isinstance(value, str | int | float) and value != ""
    }


def _text(value: str | float) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def _parts(geometry: Geometry) -> Iterator[tuple[str, list[list[float]]]]:
    """Each line, ring or set of points, with the kind of geometry that it belongs to."""
    for inner in geometry.geometries:
        yield from _parts(inner)
    if geometry.type in _DEPTHS and geometry.coordinates:
        depth = _DEPTHS[geometry.type]
        lines: list[Any] = [geometry.coordinates if depth else [geometry.coordinates]]
        for _ in range(depth - 1):
            lines = [inner for outer in lines for inner in _as_list(outer)]
        for line in lines:
            yield geometry.type, [_position(position) for position in _as_list(line)]


def _as_list(value: object) -> list[Any]:
    if not isinstance(value, list):
        raise ValueError("its coordinates are not nested as its type requires")
    return value


def _position(value: object) -> list[float]:
    position = _as_list(value)
    if len(position) < 2 or any(type(number) not in (int, float) for number in position[:2]):
        raise ValueError("expected each position as two numbers: [longitude, latitude]")
    if not (abs(position[0]) <= 180 and abs(position[1]) <= 90):
        raise ValueError(
            f"found {str(position)[:60]}, expected [longitude, latitude] in degrees. Export the "
            "file in WGS 84 (EPSG:4326)."
        )
    return position
