"""Reading a route from any kind of file that holds one."""

import os
import warnings
from itertools import count, pairwise
from pathlib import Path
from typing import Final, Literal, NamedTuple

from libdb.inputs import OBJECT_SUFFIX, ROAD_SUFFIX
from libfiles.errors import InputError
from libfiles.names import listed
from libfiles.reading import Document, read_document
from libfiles.reading.unpacking import ZIP_MARK, first_bytes
from libfiles.reading.workbook import is_workbook
from libfiles.writing import write_atomically
from librail.network_checks import MIN_ROAD_M
from librail.rolling_stock import RollingStock
from libsched.feed import is_feed, member_names
from pathnet.builder import Layout, build_layout
from pathnet.importers.corridor import MappedLine
from pathnet.importers.line import ImportedLine
from pathnet.importers.osm_extract import is_extract, read_extract
from pathnet.route import Route

_NOT_CHARTS: Final = (
    ".osm",
    ".pbf",
    ".xml",
    ".json",
    ".geojson",
    ".yaml",
    ".yml",
    ".toml",
    ".xlsx",
)
_TABLES: Final = (".csv", ".tsv", ".txt", ".csv.gz", ".tsv.gz", ".txt.gz", ".zip")


class Choice(NamedTuple):
    """What to take of a source: the part between two stops, one trip or path, and which tracks."""

    start: str | None = None
    end: str | None = None
    trip: str | None = None
    tracks: Literal["1", "2", "all"] = "1"  # "2" doubles the line, and "all" is as it is mapped.
    side: Literal["right", "left"] | None = None  # That trains keep to on a doubled line.


def read_layout(path: Path, stock: RollingStock | None = None) -> Layout:
    source = read_source(path, Choice())
    if isinstance(source, Document):
        return build_layout(source.data, source.place, stock)
    train_m = stock.length_m if stock else 0.0
    place = f"{path}, as imported"
    return build_layout(source.route(train_m), place, stock, source.assumptions(train_m))


def import_route(source: Path, choice: Choice, out: Path) -> Layout:
    """Writes a route file, but only once it is known to build."""
    from pathnet.corridors.route import corridor_route
    from pathnet.doubling import double_route
    from pathnet.route_text import route_text

    if out.suffix.casefold() != ".toml":
        raise InputError(out, "a route file's name must end in .toml")
    if choice.side and choice.tracks != "2":
        raise InputError("--side", "it applies only to a line that is doubled, with --tracks 2")
    line = read_source(source, choice)
    if isinstance(line, Document):
        line.validate(Route)
        raise InputError(source, "this is a railsim route already, and needs no importing")
    place = f"{source}, as imported"
    route, assumed = line.route(), line.assumptions(is_single=choice.tracks == "1")
    if choice.tracks == "2":
        route, doubling = double_route(route, choice.side or "right", place)
        assumed += doubling
    elif isinstance(line, MappedLine) and line.corridor:
        route, simplified = corridor_route(route, line.corridor, place)
        assumed += simplified
    layout = build_layout(route, place, assumed=assumed)
    notes = [f"Imported from {source.resolve().name}. Assumed:", *(f"- {each}" for each in assumed)]
    text = route_text(route, notes)
    copy = _keep_copy(out, text.encode())
    write_atomically(out, text)
    if copy:
        warnings.warn(f"{out} is replaced. The file that was there is kept as {copy}", stacklevel=1)
    return layout


def _keep_copy(out: Path, content: bytes) -> Path | None:
    """Of a file that is about to change, as NAME.replaced-1.toml or the next free number."""
    try:
        old = out.read_bytes() if out.is_file() else content
        for number in count(1) if old != content else ():
            copy = out.with_name(f"{out.stem}.replaced-{number}{out.suffix}")
            if not os.path.lexists(copy):
                write_atomically(copy, old)
                return copy
            if copy.is_file() and not copy.is_symlink() and copy.read_bytes() == old:
                return copy
    except OSError as error:
        cause = f"it is not replaced, since no copy of it can be kept: {error.strerror}"
        raise InputError(out, cause) from None
    return None


def read_source(path: Path, choice: Choice) -> ImportedLine | Document:
    """A line that was imported, or else a route file of railsim's own."""
    source = _read_any(path, choice)
    if isinstance(source, ImportedLine):
        _require_length(source, path)
    return source


def _read_any(path: Path, choice: Choice) -> ImportedLine | Document:
    name = path.name.casefold()
    if name.endswith(ROAD_SUFFIX):
        raise InputError(path, "this is a built database; give the route that it was built from")
    if name.endswith(OBJECT_SUFFIX):
        raise InputError(path, f"this is only a route's scenery; give its {ROAD_SUFFIX} file")
    if is_feed(path):
        from pathnet.importers.gtfs import read_feed

        _refuse_all(path, "a GTFS feed", choice)
        return read_feed(path, choice.trip, choice.start, choice.end)
    if is_extract(path):
        from pathnet.importers.osm import read_map

        _refuse(path, "an OpenStreetMap extract", trip=choice.trip)
        return read_map(read_extract(path), path, choice.start, choice.end, choice.tracks == "all")
    if name.endswith(_TABLES) or is_workbook(path):
        from pathnet.importers.chart import read_chart

        _refuse_packed(path)
        _refuse(path, "a track chart", trip=choice.trip, to=choice.end, from_=choice.start)
        _refuse_all(path, "a track chart", choice)
        return read_chart(path)
    return _from_document(read_document(path), choice)


def _from_document(document: Document, choice: Choice) -> ImportedLine | Document:
    path, keys = document.path, document.data if isinstance(document.data, dict) else {}
    is_stock = str(keys.get("schema")).endswith("rolling-stock.json") and "paths" not in keys
    if is_stock or any(
        key in keys
        for key in ("vehicles", "traction", "rolling resistance r0", "max traction force")
    ):
        raise InputError(path, "this is a train; expected a route")
    if "elements" in keys or "type" in keys:
        from pathnet.importers.osm_json import is_json_map, read_json_map

        if is_json_map(keys):
            from pathnet.importers.osm import read_map

            _refuse(path, "a map", trip=choice.trip)
            return read_map(
                read_json_map(document), path, choice.start, choice.end, choice.tracks == "all"
            )
    if "paths" in keys or "schema" in keys:
        from pathnet.importers.railtoolkit import read_path

        _refuse(path, "a railtoolkit path", to=choice.end, from_=choice.start)
        _refuse_all(path, "a railtoolkit path", choice)
        return read_path(document, choice.trip)
    if "metadata" in keys or "speed limits" in keys:
        from pathnet.importers.ttobench import read_track

        _refuse(path, "a TTOBench track", trip=choice.trip, to=choice.end, from_=choice.start)
        _refuse_all(path, "a TTOBench track", choice)
        return read_track(document)
    return document


def _require_length(line: ImportedLine, path: Path) -> None:
    for one, other in pairwise(line.stations):
        if (apart_m := round(other.at_m, 2) - round(one.at_m, 2)) < MIN_ROAD_M:
            what = "the path" if len(line.stations) == 2 else "a run between two stops"
            raise InputError(
                path,
                f"{what} is too short: {apart_m:.2f} m from {one.name!r} to {other.name!r}. "
                "Check the unit of its positions.",
            )


def _refuse_packed(path: Path) -> None:
    """Only a feed or a single chart can be read from within a zip."""
    if first_bytes(path).startswith(ZIP_MARK) and not is_workbook(path):
        names = member_names(path)
        if len(names) > 1 or any(name.casefold().endswith(_NOT_CHARTS) for name in names):
            cause = f"it holds {listed(names)}, and is neither a GTFS feed nor one track chart"
            raise InputError(path, f"{cause}. Unpack it, and give the file to import.")


def _refuse_all(path: Path, kind: str, choice: Choice) -> None:
    if choice.tracks == "all":
        cause = f"this is {kind}, which shows only one track; --tracks all is for OpenStreetMap"
        raise InputError(path, f"{cause}. To lay a second track beside it, give --tracks 2")


def _refuse(path: Path, kind: str, **options: str | None) -> None:
    for option, value in options.items():
        if value is not None:
            raise InputError(path, f"this is {kind}, to which --{option.strip('_')} does not apply")
