"""Timetable files: tables of train, station, arrival and departure, and GTFS feeds."""

from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Final

from libfiles.errors import InputError
from libfiles.names import find_name, listed
from libfiles.reading import read_table
from libfiles.reading.notices import warn
from libfiles.reading.unchanged import while_unchanged
from libfiles.writing import write_csv
from libsched.feed import is_feed, unread_tables
from libsched.gtfs import TRIP_TABLES, read_trips
from libsched.times import DAY_S, clock_text, read_day
from libsched.timetable import Stop, Timetable, in_order, time_in

COLUMNS: Final = ("train", "station", "arrival", "departure")
NIGHT_S: Final = 18 * 3600.0  # Trains that start this long before all the rest run after midnight.
WEEK_DAYS: Final = 7
_ROUTE_TABLES: Final = ("agency.txt", "shapes.txt")  # No timetable could miss these.
_ALIASES: Final = {
    "train": ("train_id", "train_number", "train_no", "trip", "trip_id", "service"),
    "station": ("stop", "stop_name", "station_name", "location"),
    "arrival": ("arrival_time", "arrive", "arrives", "arr"),
    "departure": ("departure_time", "depart", "departs", "dep"),
}


def read_timetable(path: str | Path, trains: Sequence[str] = ()) -> Timetable:
    """The named trains, or all of a table's. A feed's are named by trip_id or trip_short_name."""
    return {train: list(stops) for train, stops in _read(Path(path), tuple(trains)).items()}


def write_timetable(path: str | Path, timetable: Timetable) -> None:
    if Path(path).suffix.casefold() != ".csv":
        raise InputError(path, "a timetable is written as CSV, so its name must end in .csv")
    rows = (
        (train, stop.station, clock_text(stop.arrival_s), clock_text(stop.departure_s))
        for train, stops in timetable.items()
        for stop in stops
    )
    write_csv(path, COLUMNS, rows)


@while_unchanged
def _read(path: Path, trains: Sequence[str]) -> Timetable:
    if is_feed(path):
        return _read_feed(path, trains)
    timetable = _read_rows(path)
    names = list(timetable)
    chosen = [names[find_name(train, names, "train", path)] for train in trains]
    return {name: timetable[name] for name in chosen or names}


def _read_feed(feed: Path, trains: Sequence[str]) -> Timetable:
    trips = read_trips(feed, trains)
    notes = dict.fromkeys(note for trip in trips for note in trip.notes)
    for note in [*notes, *unread_tables(feed, (*TRIP_TABLES, *_ROUTE_TABLES))]:
        warn(f"{feed}: {note}")
    return {trip.name: trip.stops for trip in trips}


def _read_rows(path: Path) -> Timetable:
    timetable: Timetable = {}
    days: dict[str, list[int | None]] = {}  # Of each time of each train, where it has a date.
    train = ""
    table = read_table(path, COLUMNS, aliases=_ALIASES)
    used = {table.heading(column) for column in COLUMNS}
    if others := [repr(heading) for heading in table.header if heading and heading not in used]:
        warn(f"{path}: These columns are not used: {listed(others)}.")
    for row in table:
        train = _unguarded(row.name("train")) or train  # It may be named on its first row alone.
        if not train:
            raise row.error("train", "the train's name")
        if not row.text("station"):
            raise row.error("station", "a station's name")
        times = time_in(row, "arrival"), time_in(row, "departure")
        stop = Stop(_unguarded(row.name("station")), *times, row.place())
        timetable.setdefault(train, []).append(stop)
        days.setdefault(train, []).extend(read_day(row.text(column)) for column in COLUMNS[2:])
    if not timetable:
        raise InputError(path, "it has a header, but no calls")
    dated = _dated(timetable, days, path)
    timetable = {train: in_order(train, stops) for train, stops in (dated or timetable).items()}
    return timetable if dated else _over_midnight(timetable)


def _dated(timetable: Timetable, days: dict[str, list[int | None]], path: Path) -> Timetable | None:
    """With times that count from the first date. None unless the dates tell days apart."""
    known = {day for own in days.values() for day in own if day is not None}
    if len(known) < 2:
        return None
    first, dated = min(known), dict[str, list[Stop]]()
    for train, stops in timetable.items():
        times: list[float | None] = []
        given = (time_s for stop in stops for time_s in (stop.arrival_s, stop.departure_s))
        for time_s, day in zip(given, days[train], strict=True):
            if time_s is not None and (day is None or day - first >= WEEK_DAYS):
                cause = "some times have none, or they span more than a week"
                warn(f"{path}: The dates are not used, since {cause}.")
                return None
            times.append(None if time_s is None or day is None else time_s + (day - first) * DAY_S)
        dated[train] = [
            stop._replace(arrival_s=arrival_s, departure_s=departure_s)
            for stop, arrival_s, departure_s in zip(stops, times[::2], times[1::2], strict=True)
        ]
    return dated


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
