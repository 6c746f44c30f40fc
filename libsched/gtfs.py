"""One trip of a GTFS feed, which is a folder or a zip. Its tables are streamed."""

from collections.abc import Sequence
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


def read_trip(feed: Path, name: str | None) -> Trip:
    """No name will do for a feed of one trip."""
    trip = _find_trip(feed, name)
    name = name or trip.text("trip_id")
    calls = _calls(feed, trip)
    wanted = {call.text("stop_id") for call in calls}
    table = feed_table(feed, "stops.txt", ["stop_id"], "stop_name", "stop_lat", "stop_lon")
    places = {row.text("stop_id"): row for row in table if row.text("stop_id") in wanted}
    for call in calls:
        if call.text("stop_id") not in places:
            raise call.error("stop_id", "one of those in stops.txt")
    rows = [places[call.text("stop_id")] for call in calls]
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


def _calls(feed: Path, trip: TableRow) -> list[TableRow]:
    columns = ["trip_id", "stop_id", "stop_sequence"]
    table = feed_table(feed, "stop_times.txt", columns, "arrival_time", "departure_time")
    trip_id = trip.text("trip_id")
    calls = [row for row in table if row.text("trip_id") == trip_id]
    if not calls:
        raise InputError(trip.place(), f"trip {trip_id!r} has no calls in stop_times.txt")
    return sorted(calls, key=lambda row: row.number("stop_sequence"))
