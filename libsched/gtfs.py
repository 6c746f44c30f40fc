"""Trips of a GTFS feed, which is a folder or a zip. Its tables are streamed."""

from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from libdb.errors import InputError, suggest
from libdb.names import distinct
from libdb.reading import Table, TableRow, has_member, read_table
from libdb.reading.unpacking import ZIP_MARK, first_bytes
from libsched.timetable import Stop, in_order, time_in


class Trip(NamedTuple):
    """A station that the trip comes to again has a number after its name."""

    name: str
    shape_id: str
    stops: list[Stop]
    stop_rows: list[TableRow]  # For each call, its row of stops.txt.


def is_feed(path: Path) -> bool:
    if path.is_dir():
        return True
    tables = ("stop_times.txt", "trips.txt", "stops.txt")
    return first_bytes(path).startswith(ZIP_MARK) and any(has_member(path, t) for t in tables)


def feed_table(feed: Path, member: str, required: Sequence[str], *optional: str) -> Table:
    if not has_member(feed, member):
        raise InputError(feed, f"it has no {member}, as a GTFS feed must")
    return read_table(feed, required, optional, member=member)


def read_trips(feed: Path, names: Sequence[str]) -> list[Trip]:
    """No name will do for a feed of one trip."""
    trips = {name: _find_trip(feed, name) for name in names}
    if not trips:
        only = _find_trip(feed, None)
        trips[only.text("trip_id")] = only
    columns = ["trip_id", "stop_id", "stop_sequence"]
    table = feed_table(feed, "stop_times.txt", columns, "arrival_time", "departure_time")
    calls = _rows_by(table, "trip_id", trips.values())
    table = feed_table(feed, "stops.txt", ["stop_id"], "stop_name", "stop_lat", "stop_lon")
    places = _rows_by(table, "stop_id", chain.from_iterable(calls.values()))
    return [_trip(name, row, calls[row.text("trip_id")], places) for name, row in trips.items()]


def _rows_by(table: Table, column: str, referrers: Iterable[TableRow]) -> dict[str, list[TableRow]]:
    """A table's rows for each id that some other rows refer to."""
    found: dict[str, list[TableRow]] = {row.text(column): [] for row in referrers}
    for row in table:
        if row.text(column) in found:
            found[row.text(column)].append(row)
    return found


def _trip(
    name: str, trip: TableRow, calls: list[TableRow], places: dict[str, list[TableRow]]
) -> Trip:
    if not calls:
        raise InputError(trip.place(), f"trip {name!r} has no calls in stop_times.txt")
    calls.sort(key=lambda row: row.number("stop_sequence"))
    for call in calls:
        if not places[call.text("stop_id")]:
            raise call.error("stop_id", "one of those in stops.txt")
    rows = [places[call.text("stop_id")][0] for call in calls]
    names = distinct((row.name("stop_name") or row.text("stop_id"))[:90] for row in rows)
    stops = (
        Stop(station, time_in(call, "arrival_time"), time_in(call, "departure_time"), call.place())
        for station, call in zip(names, calls, strict=True)
    )
    return Trip(name, trip.text("shape_id"), in_order(name, stops), rows)


def _find_trip(feed: Path, name: str | None) -> TableRow:
    ids: list[str] = []
    named: list[TableRow] = []
    for row in feed_table(feed, "trips.txt", ["trip_id"], "trip_short_name", "shape_id"):
        if row.text("trip_id") == name:
            return row
        ids.append(row.text("trip_id"))
        if name == row.text("trip_short_name") or (name is None and len(named) < 2):
            named.append(row)
    if len(named) == 1:
        return named[0]
    if name is None:
        cause = f"it has {len(ids):,} trips; choose one with --trip, such as {', '.join(ids[:3])}"
        raise InputError(feed, cause if ids else "it has no trips")
    if named:
        choices = ", ".join(row.text("trip_id") for row in named[:10])
        raise InputError(feed, f"{len(named)} trips are called {name!r}; give one's id: {choices}")
    raise InputError(feed, f"there is no trip {name!r}. {suggest(name[:200], ids[:5000])}")
