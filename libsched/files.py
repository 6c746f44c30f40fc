"""Timetable files: tables of train, station, arrival and departure, and GTFS feeds."""

import warnings
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Final

from libdb.errors import InputError
from libdb.names import find_name, listed
from libdb.reading import read_table
from libdb.writing import write_csv
from libsched.feed import is_feed, unread_tables
from libsched.gtfs import TRIP_TABLES, read_trips
from libsched.times import DAY_S, clock_text
from libsched.timetable import Stop, Timetable, in_order, time_in

COLUMNS: Final = ("train", "station", "arrival", "departure")
NIGHT_S: Final = 18 * 3600.0  # Trains that start this long before all the rest run after midnight.
_ROUTE_TABLES: Final = ("agency.txt", "shapes.txt")  # No timetable could miss these.
_ALIASES: Final = {
    "train": ("train_id", "train_number", "train_no", "trip", "trip_id", "service"),
    "station": ("stop", "stop_name", "station_name", "location"),
    "arrival": ("arrival_time", "arrive", "arrives", "arr"),
    "departure": ("departure_time", "depart", "departs", "dep"),
}


def read_timetable(path: str | Path, trains: Sequence[str] = ()) -> Timetable:
    """The named trains, or all of a table's. A feed's are named by trip_id or trip_short_name."""
    path = Path(path)
    if is_feed(path):
        return _read_feed(path, trains)
    timetable = _over_midnight(_read_rows(path))
    names = list(timetable)
    chosen = [names[find_name(train, names, "train", path)] for train in trains]
    return {name: timetable[name] for name in chosen or names}


def write_timetable(path: str | Path, timetable: Timetable) -> None:
    if Path(path).suffix.casefold() != ".csv":
        raise InputError(path, "a timetable is written as CSV, so its name must end in .csv")
    rows = (
        (train, stop.station, clock_text(stop.arrival_s), clock_text(stop.departure_s))
        for train, stops in timetable.items()
        for stop in stops
    )
    write_csv(path, COLUMNS, rows)


def _read_feed(feed: Path, trains: Sequence[str]) -> Timetable:
    trips = read_trips(feed, trains)
    notes = dict.fromkeys(note for trip in trips for note in trip.notes)
    for note in [*notes, *unread_tables(feed, (*TRIP_TABLES, *_ROUTE_TABLES))]:
        warnings.warn(f"{feed}: {note}", stacklevel=1)
    return {trip.name: trip.stops for trip in trips}


def _read_rows(path: Path) -> Timetable:
    timetable: Timetable = {}
    train = ""
    table = read_table(path, COLUMNS, aliases=_ALIASES)
    used = {table.heading(column) for column in COLUMNS}
    if others := [repr(heading) for heading in table.header if heading and heading not in used]:
        warnings.warn(f"{path}: These columns are not used: {listed(others)}.", stacklevel=1)
    for row in table:
        train = _unguarded(row.name("train")) or train  # It may be named on its first row alone.
        if not train:
            raise row.error("train", "the train's name")
        if not row.text("station"):
            raise row.error("station", "a station's name")
        times = time_in(row, "arrival"), time_in(row, "departure")
        stop = Stop(_unguarded(row.name("station")), *times, row.place())
        timetable.setdefault(train, []).append(stop)
    if not timetable:
        raise InputError(path, "it has a header, but no calls")
    return {train: in_order(train, stops) for train, stops in timetable.items()}


def _unguarded(cell: str) -> str:
    """Without the quote that keeps a spreadsheet from running a name as a formula."""
    return cell[1:] if cell.startswith(("'=", "'+", "'-", "'@")) else cell


def _over_midnight(timetable: Timetable) -> Timetable:
    starts_s = {train: stops[0].first_s for train, stops in timetable.items()}
    known_s = sorted(start_s for start_s in starts_s.values() if start_s is not None)
    for early_s, late_s in pairwise(known_s):
        if late_s - early_s > NIGHT_S and known_s[-1] < DAY_S:
            for train, start_s in starts_s.items():
                if start_s is not None and start_s <= early_s:
                    timetable[train] = [stop.later(DAY_S) for stop in timetable[train]]
    return timetable
