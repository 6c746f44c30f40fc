"""The railway in an OpenStreetMap extract, read in passes so that nothing else is held."""

from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any, Final, NamedTuple

from libdb.errors import InputError
from libdb.reading.unpacking import damaged, first_bytes

Tags = Mapping[str, str]
Degrees = tuple[float, float]

RAILWAYS: Final = ("rail", "narrow_gauge", "light_rail", "subway")
_CLOSED: Final = ("disused", "abandoned", "construction", "proposed", "razed", "area")
_LARGE_BYTES: Final = 20_000_000
_FORMATS: Final = {b"\x1f\x8b": "osm.gz", b"BZ": "osm.bz2", b"\0\0": "osm.pbf"}


class Way(NamedTuple):
    nodes: list[int]
    tags: Tags


class Extract(NamedTuple):
    ways: list[Way]
    places: dict[int, Degrees]  # Of the nodes that the extract holds; it may cut a way short.
    tags: dict[int, Tags]  # Of nodes that say something of a railway.


def read_extract(path: Path) -> Extract:
    extract = Extract([], {}, {})
    for item in _items(path, "nw", keys=("railway", "public_transport")):
        tags = dict(item.tags)
        if item.is_node() and item.location.valid():
            extract.tags[item.id] = tags
            extract.places[item.id] = (item.lat, item.lon)
        elif item.is_way() and _is_open_railway(tags):
            extract.ways.append(Way([node.ref for node in item.nodes], tags))
            located = (node for node in item.nodes if node.location.valid())
            extract.places.update((node.ref, (node.lat, node.lon)) for node in located)
    if not extract.ways:
        raise InputError(path, "it holds no railway: no way is tagged railway=rail and in use")
    wanted = {node for way in extract.ways for node in way.nodes}
    # osmium's own filter is far faster, but takes much memory and no editor's negative ids.
    filtered = path.stat().st_size > _LARGE_BYTES and min(wanted, default=0) > 0
    for node in _items(path, "n", ids=wanted if filtered else ()):
        if node.id in wanted and node.location.valid():
            extract.places[node.id] = (node.lat, node.lon)
    return extract


def street_names(path: Path, nodes: Collection[int]) -> dict[int, str]:
    """The names of the highways through some nodes. A large extract is not read again for them."""
    if not nodes or path.stat().st_size > _LARGE_BYTES:
        return {}
    return {
        node.ref: name
        for way in _items(path, "w", keys=("highway",))
        if (name := way.tags.get("name") or way.tags.get("ref"))
        for node in way.nodes
        if node.ref in nodes
    }


def _is_open_railway(tags: Tags) -> bool:
    return tags.get("railway") in RAILWAYS and all(tags.get(key) != "yes" for key in _CLOSED)


def _items(
    path: Path, kinds: str, keys: Collection[str] = (), ids: Collection[int] = ()
) -> Iterator[Any]:
    """Nodes ("n") and ways ("w"), each valid only until the next."""
    try:
        import osmium
    except ImportError:
        raise InputError(
            path, 'reading it needs the extra "osm". In the railsim folder: pip install ".[osm]"'
        ) from None
    entities = osmium.osm.NODE if kinds == "n" else osmium.osm.WAY
    # An absolute path, as osmium takes a name that begins with "http:" for an address to fetch.
    file = osmium.io.File(str(path.resolve()), _FORMATS.get(first_bytes(path)[:2], "osm"))
    try:
        items = osmium.FileProcessor(
            file, entities | osmium.osm.NODE if kinds == "nw" else entities
        )
        if keys:
            items = items.with_filter(osmium.filter.KeyFilter(*keys))
        if ids:
            items = items.with_filter(osmium.filter.IdFilter(ids))
        yield from items
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise damaged(path, error) from None
