"""Reading a route from any kind of file that holds one."""

from pathlib import Path
from typing import Final, NamedTuple

from libdb.errors import InputError
from libdb.reading import Document, read_document
from libdb.reading.workbook import is_workbook
from libdb.stock import Stock
from libdb.writing import write_atomically
from libsched.gtfs import is_feed
from pathnet.builder import Layout, build_layout
from pathnet.databases import OBJECT_SUFFIX, ROAD_SUFFIX
from pathnet.importers.line import Line
from pathnet.route import Route

_MAPS: Final = (".osm", ".osm.gz", ".osm.bz2", ".pbf", ".xml", ".xml.gz")
_TABLES: Final = (".csv", ".tsv", ".txt", ".csv.gz", ".tsv.gz", ".txt.gz", ".zip")


class Choice(NamedTuple):
    """Which part of a source to take: between two stops of a map or a trip, or one trip or path."""

    start: str | None = None
    end: str | None = None
    trip: str | None = None


def read_layout(path: Path, stock: Stock | None = None) -> Layout:
    source = read_source(path, Choice())
    if isinstance(source, Document):
        return build_layout(source.data, source.place, stock)
    train_m = stock.length_m if stock else 0.0
    place = f"{path}, as imported"
    return build_layout(source.route(train_m), place, stock, source.assumptions(train_m))


def import_route(source: Path, choice: Choice, out: Path) -> Layout:
    """Writes a route file, but only once it is known to build."""
    from pathnet.route_text import route_text

    if out.suffix.casefold() != ".toml":
        raise InputError(out, "a route file's name must end in .toml")
    line = read_source(source, choice)
    if isinstance(line, Document):
        line.validate(Route)
        raise InputError(source, "this is a railsim route already, and needs no importing")
    route, assumed = line.route(), line.assumptions()
    layout = build_layout(route, f"{source}, as imported", assumed=assumed)
    notes = [f"Imported from {source.resolve().name}. Assumed:", *(f"- {each}" for each in assumed)]
    write_atomically(out, route_text(route, notes))
    return layout


def read_source(path: Path, choice: Choice) -> Line | Document:
    """A line that was imported, or else a route file of railsim's own."""
    name = path.name.casefold()
    if name.endswith(ROAD_SUFFIX):
        raise InputError(path, "this is a built database; give the route that it was built from")
    if name.endswith(OBJECT_SUFFIX):
        raise InputError(path, f"this is only a route's scenery; give its {ROAD_SUFFIX} file")
    if is_feed(path):
        from pathnet.importers.gtfs import read_feed

        return read_feed(path, choice.trip, choice.start, choice.end)
    if name.endswith(_MAPS):
        from pathnet.importers.osm import read_map

        _refuse(path, "an OpenStreetMap extract", trip=choice.trip)
        return read_map(path, choice.start, choice.end)
    if name.endswith(_TABLES) or is_workbook(path):
        from pathnet.importers.chart import read_chart

        _refuse(path, "a track chart", trip=choice.trip, to=choice.end, from_=choice.start)
        return read_chart(path)
    return _from_document(read_document(path), choice)


def _from_document(document: Document, choice: Choice) -> Line | Document:
    path, keys = document.path, document.data if isinstance(document.data, dict) else {}
    if any(key in keys for key in ("vehicles", "traction", "max traction force")):
        raise InputError(path, "this is a train; expected a route")
    if "paths" in keys or "schema" in keys:
        from pathnet.importers.railtoolkit import read_path

        _refuse(path, "a railtoolkit path", to=choice.end, from_=choice.start)
        return read_path(document, choice.trip)
    if "metadata" in keys or "speed limits" in keys:
        from pathnet.importers.ttobench import read_track

        _refuse(path, "a TTOBench track", trip=choice.trip, to=choice.end, from_=choice.start)
        return read_track(document)
    return document


def _refuse(path: Path, kind: str, **options: str | None) -> None:
    for option, value in options.items():
        if value is not None:
            raise InputError(path, f"this is {kind}, to which --{option.strip('_')} does not apply")
