"""The railway in an OpenStreetMap XML or PBF file, read in passes so that nothing else is held."""

import bz2
import gzip
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import cached_property
from io import BufferedIOBase, BytesIO
from pathlib import Path
from typing import Any, Final
from xml.parsers import expat

from libfiles.errors import InputError
from libfiles.reading import limits, read_text
from libfiles.reading.encoding import wide_encoding
from libfiles.reading.unpacking import DAMAGE, PIECE_BYTES, damaged, first_bytes
from pathnet.importers.osm_objects import KEYS, Extract, Relation, Way

_LARGE_BYTES: Final = 20_000_000
_FORMATS: Final = {b"\x1f\x8b": "osm.gz", b"BZ": "osm.bz2", b"\0\0": "osm.pbf"}
_ENDINGS: Final = (".osm", ".osm.gz", ".osm.bz2", ".pbf", ".xml", ".xml.gz")
_START: Final = re.compile(r"\A\s*(?:<[?!][^>]*>\s*)*<osm[\s>]|\A.{6}OSMHeader", re.DOTALL)
_DECLARATION: Final = re.compile(r"""\A\s*<\?xml(?:[^>]*encoding=["']([\w.-]+)["'])?[^>]*>""")
_OVERPASS_ONLY: Final = re.compile(rb"<center\s|<remark>|<nd lat=")  # osmium reads none of these.
_DELETION: Final = re.compile(rb"""=\s{0,9}["']delete["']""")


def is_extract(path: Path) -> bool:
    """By how it begins or else by its ending, since a download often has no ending."""
    try:
        with _unpacked(path) as stream:
            start = stream.read(4096)
    except DAMAGE:
        start = b""
    text = start.decode(wide_encoding(start) or "utf-8-sig", "replace")
    named = path.name.casefold().endswith(_ENDINGS) and not text.lstrip().startswith("{")
    return named or bool(_START.match(text))


def read_extract(path: Path) -> Extract:
    file = _File(path)
    if file.recoded and _OVERPASS_ONLY.search(file.recoded):
        from pathnet.importers.osm_json import read_overpass_xml

        return read_overpass_xml(file.recoded, path)
    extract = Extract(file.street_names)
    for item in file.items("nwr", keys=KEYS):
        if item.is_way():
            extract.add_way(item.id, _way(item, extract))
        elif item.is_relation():
            nodes, ways = ([m.ref for m in item.members if m.type == kind] for kind in "nw")
            extract.add_relation(item.id, Relation(nodes, ways, dict(item.tags)))
        elif item.location.valid():
            extract.tags[item.id] = dict(item.tags)
            extract.places[item.id] = (item.lat, item.lon)
    for item in file.by_id("w", extract.missing_outlines()):
        extract.outlines[item.id] = _way(item, extract)
    for node in file.by_id("n", extract.wanted_nodes()):
        if node.location.valid():
            extract.places[node.id] = (node.lat, node.lon)
    if file.deleted:
        extract.notes.append(f"Objects marked as deleted are left out: {len(file.deleted):,}.")
    return extract


def _way(item: Any, extract: Extract) -> Way:
    """Overpass can write the places of a way's nodes within the way."""
    located = (node for node in item.nodes if node.location.valid())
    extract.places.update((node.ref, (node.lat, node.lon)) for node in located)
    return Way([node.ref for node in item.nodes], dict(item.tags))


class _File:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._format = _FORMATS.get(first_bytes(path)[:2], "osm")
        self._large = path.stat().st_size > _LARGE_BYTES
        self.recoded = _as_utf8(path) if self._format == "osm" and not self._large else None

    @cached_property
    def deleted(self) -> set[tuple[str, int]]:
        """JOSM saves what its user deleted, with action="delete", which osmium does not read."""
        found: set[tuple[str, int]] = set()

        def start(name: str, attributes: dict[str, str]) -> None:
            if attributes.get("action") == "delete":
                found.add((name[0], int(attributes.get("id", "0"))))

        try:
            if self._format != "osm.pbf" and self._may_hold_deletions():
                parser = expat.ParserCreate()
                parser.StartElementHandler = start
                with self._stream() as stream:
                    parser.ParseFile(stream)
        except (*DAMAGE, ValueError, LookupError, expat.ExpatError) as error:
            raise damaged(self._path, error) from None
        return found

    def street_names(self, nodes: Collection[int]) -> dict[int, str]:
        """A large extract is not read again for them."""
        if not nodes or self._large:
            return {}
        return {
            node.ref: name
            for way in self.items("w", keys=("highway",))
            if (name := way.tags.get("name") or way.tags.get("ref"))
            for node in way.nodes
            if node.ref in nodes
        }

    def by_id(self, kind: str, ids: set[int]) -> Iterator[Any]:
        if ids:
            # osmium's own filter is far faster, but takes much memory and no editor's negative ids.
            filtered = self._large and min(ids) > 0
            yield from (i for i in self.items(kind, ids=ids if filtered else ()) if i.id in ids)

    def items(
        self, kinds: str, keys: Collection[str] = (), ids: Collection[int] = ()
    ) -> Iterator[Any]:
        """Nodes ("n"), ways ("w") and relations ("r"), each valid only until the next."""
        try:
            import osmium
        except ImportError:
            raise InputError(
                self._path,
                'reading it needs the extra "osm". In the railsim folder: pip install ".[osm]"',
            ) from None
        bits = {"n": osmium.osm.NODE, "w": osmium.osm.WAY, "r": osmium.osm.RELATION}
        entities = osmium.osm.NOTHING
        for kind in kinds:
            entities |= bits[kind]
        # An absolute path, as osmium takes a name that begins with "http:" for an address to fetch.
        file: Any = osmium.io.File(str(self._path.resolve()), self._format)
        if self.recoded:
            file = osmium.io.FileBuffer(self.recoded, "osm")
        deleted = self.deleted
        try:
            items: Any = osmium.FileProcessor(file, entities)
            if keys:
                items = items.with_filter(osmium.filter.KeyFilter(*keys))
            if ids:
                items = items.with_filter(osmium.filter.IdFilter(ids))
            for item in items:
                if not (deleted and (item.type_str(), item.id) in deleted) and item.visible:
                    yield item
        except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
            raise damaged(self._path, error) from None

    def _may_hold_deletions(self) -> bool:
        with self._stream() as stream:
            last = b""
            while piece := stream.read(PIECE_BYTES):
                if b"delete" in (text := last + piece) and _DELETION.search(text):
                    return True
                last = piece[-20:]
        return False

    @contextmanager
    def _stream(self) -> Iterator[BufferedIOBase]:
        with BytesIO(self.recoded) if self.recoded else _unpacked(self._path) as stream:
            yield stream


def _unpacked(path: Path) -> BufferedIOBase:
    kind = _FORMATS.get(first_bytes(path)[:2])
    if kind == "osm.gz":
        return gzip.open(path)
    return bz2.open(path) if kind == "osm.bz2" else path.open("rb")


def _as_utf8(path: Path) -> bytes:
    """osmium knows few encodings, and an editor may have saved the file in any."""
    with path.open("rb") as file:
        content = file.read(limits.DOCUMENT_BYTES)
    declared = _DECLARATION.match(content[:200].decode("latin-1"))
    try:
        text = content.decode("utf-8-sig") if b"\0" not in content else read_text(path)
    except UnicodeError:
        try:
            text = content.decode(declared[1] if declared and declared[1] else "ascii")
        except (UnicodeError, LookupError):
            text = read_text(path)
    return _DECLARATION.sub("", text, 1).encode()
