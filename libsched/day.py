"""A whole day's timetable from a GTFS feed: the trains that run on a date, along a route."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Final, NamedTuple

from libfiles.errors import InputError, suggest
from libfiles.names import listed
from libfiles.reading import TableRow, has_member
from libfiles.reading.notices import warn
from libfiles.reading.unchanged import while_unchanged
from libsched.feed import feed_table, is_feed
from libsched.frequencies import read_departures, run_text
from libsched.gtfs import Trip, other_vehicles, runs_of, station_names, trips_of
from libsched.service_days import (
    CALENDAR_TABLES,
    ServiceDays,
    date_text,
    other_dates,
    read_service_days,
)
from libsched.station_matching import match_stations
from libsched.times import clock_text
from libsched.timetable import Stop, Timetable, train_id_for

LONGEST_NAME: Final = 10  # A longer trip_id does not become a train's name.
MOST_NAMED: Final = 40  # Stations, in a warning.
_AGAIN: Final = re.compile(r" \(\d+\)$")


class DayTimetable(NamedTuple):
    """The trains stand in the order of their first departures."""

    timetable: Timetable
    names: dict[str, str]  # Of the trains, by trip_id, or by TRIP_ID@06:30 for one of many runs.

    def name_of(self, train: str, place: object) -> str:
        """A train's name, given that or its trip_id."""
        if train in self.timetable:
            return train
        name = self.names.get(train) or self.names.get(re.sub(r"@(?=\d:)", "@0", train))
        if name is None:
            hint = suggest(train[:200], [*self.timetable, *self.names][:5000])
            raise InputError(place, f"the timetable of that date has no train {train!r}. {hint}")
        return name


class _Run(NamedTuple):
    trip_id: str
    stops: list[Stop]
    repeat_s: int | None  # When it leaves its trip's first stop, if the trip has many runs.


def read_day_timetable(
    feed: str | Path, day: date, stations: Sequence[str] | None = None
) -> DayTimetable:
    """Every rail trip of the date. With a route's `stations`, those that call at two or more."""
    found = _read(Path(feed), day, None if stations is None else tuple(stations))
    return DayTimetable({name: list(s) for name, s in found.timetable.items()}, dict(found.names))


@while_unchanged
def _read(feed: Path, day: date, stations: tuple[str, ...] | None) -> DayTimetable:
    if not is_feed(feed):
        raise InputError(feed, "it is not a GTFS feed, so it has no dates to choose from")
    rows, others = _rail_trips(feed)
    names = station_names(feed)
    on_route = {name: name for name in names.values()}
    if stations is not None:
        on_route = match_stations(feed, names.values(), stations)
    serving = _calling_twice(
        feed, rows, {k: on_route[v] for k, v in names.items() if v in on_route}
    )
    if not serving:
        raise InputError(feed, _no_trips(bool(rows), names.values(), stations))
    which = "" if stations is None else " on the route"
    today = _running_on(feed, day, {key: rows[key] for key in serving}, which)
    trips = trips_of(feed, today.values())
    runs = list(_runs(feed, trips, on_route, stations or ()))
    if not runs:
        raise InputError(feed, f"no train calls at two stations{which} on {date_text(day)}")
    runs.sort(key=lambda run: run.stops[0].last_s or 0.0)
    if others:
        warn(f"{feed}: Trips that are not made by train are left out: {listed(others)}.")
    for note in dict.fromkeys(note for trip in trips for note in trip.notes):
        warn(f"{feed}: {note}")
    found = DayTimetable({}, {})
    for run, name in zip(runs, _train_names(feed, runs, today), strict=True):
        found.timetable[name] = run.stops
        found.names.setdefault(run.trip_id, name)
        if run.repeat_s is not None:
            found.names[f"{run.trip_id}@{run_text(run.repeat_s)}"] = name
    return found


def _rail_trips(feed: Path) -> tuple[dict[str, TableRow], list[str]]:
    """Rows of trips.txt by their ids, and the routes that are left out."""
    optional = ("service_id", "route_id", "trip_short_name", "shape_id")
    vehicles, rows, others = other_vehicles(feed), dict[str, TableRow](), dict[str, str]()
    for row in feed_table(feed, "trips.txt", ["trip_id"], *optional):
        if (route_id := row.text("route_id")) in vehicles:
            others[route_id] = f"{route_id} ({vehicles[route_id]})"
        else:
            rows.setdefault(row.text("trip_id"), row)
    return rows, list(others.values())


def _calling_twice(
    feed: Path, trips: Mapping[str, TableRow], station_of: Mapping[str, str]
) -> list[str]:
    """A national feed is far too large to keep, so this first pass picks the trips to read."""
    first: dict[str, str] = {}
    found: dict[str, None] = {}
    for row in feed_table(feed, "stop_times.txt", ["trip_id", "stop_id"]):
        station, trip_id = station_of.get(row.text("stop_id")), row.text("trip_id")
        if station and trip_id in trips and first.setdefault(trip_id, station) != station:
            found[trip_id] = None
    return list(found)


def _no_trips(has_trains: bool, stops: Iterable[str], stations: Sequence[str] | None) -> str:
    if not has_trains:
        return "it has no trips that are made by train"
    if stations is None:
        return "none of its trains calls at two stations"
    return (
        "none of its trains calls at two stations of the route. Stations are matched by name. "
        f"The feed has {listed(stops)}. The route has {listed(stations)}."
    )


def _running_on(
    feed: Path, day: date, trips: dict[str, TableRow], which: str
) -> dict[str, TableRow]:
    if not any(has_member(feed, table) for table in CALENDAR_TABLES):
        warn(f"{feed}: It has no {' or '.join(CALENDAR_TABLES)}, so every trip runs on every date.")
        return trips
    services = read_service_days(feed, {row.text("service_id") for row in trips.values()})
    if unknown := [repr(key) for key, days in services.items() if days == ServiceDays()]:
        warn(f"{feed}: No calendar gives a date to service_id {listed(unknown)}.")
    running = {service_id for service_id, days in services.items() if days.runs_on(day)}
    if not running:
        cause = f"there is no service{which} on {date_text(day)}."
        raise InputError(feed, f"{cause} {other_dates(services.values(), day)}")
    return {key: row for key, row in trips.items() if row.text("service_id") in running}


def _runs(
    feed: Path, trips: list[Trip], on_route: Mapping[str, str], stations: Sequence[str]
) -> Iterator[_Run]:
    departures_s = read_departures(feed, {trip.name for trip in trips})
    off_route: list[str] = []
    for trip in trips:
        runs: list[tuple[int | None, list[Stop]]] = [(None, trip.stops)]
        if trip.name in departures_s:
            runs = list(runs_of(trip, departures_s[trip.name]))
        for repeat_s, stops in runs:
            if len(kept := _on_route(stops, on_route, stations, off_route)) > 1:
                yield _Run(trip.name, kept, repeat_s)
    if off_route:
        warn(f"{feed}: Calls off the route are left out: {listed(off_route, MOST_NAMED)}.")


def _on_route(
    stops: list[Stop], on_route: Mapping[str, str], stations: Sequence[str], off_route: list[str]
) -> list[Stop]:
    """With the route's names, and a time at each end. Adds to `off_route`."""
    kept: list[Stop] = []
    numbers: list[int] = []
    for number, stop in enumerate(stops):
        name = stop.station if stop.station in on_route else _AGAIN.sub("", stop.station)
        if name not in on_route:
            off_route.append(name)
            continue
        # A route that was made from a trip round a loop has a station such as "Ash (2)".
        name = stop.station if stop.station in stations or not stations else on_route[name]
        if kept and kept[-1].station == name:  # It left the route here, and has come back.
            kept[-1] = kept[-1]._replace(arrival_s=kept[-1].first_s, departure_s=stop.last_s)
        else:
            kept.append(stop._replace(station=name))
            numbers.append(number)
    for end in (0, -1) if len(kept) > 1 else ():
        if kept[end].first_s is None:
            at_s = _estimated_s(stops, numbers[end])
            kept[end] = kept[end]._replace(arrival_s=at_s, departure_s=at_s)
    return kept


def _estimated_s(stops: list[Stop], number: int) -> float | None:
    """Calls with no time are spread evenly between those that have one."""
    before = [(n, stop.last_s) for n, stop in enumerate(stops[:number]) if stop.last_s is not None]
    after = [(n, s.first_s) for n, s in enumerate(stops) if n > number and s.first_s is not None]
    if not before:
        raise InputError(stops[0].place, "a trip needs a time at its first stop")
    if not after:
        return None
    (first, start_s), (last, end_s) = before[-1], after[0]
    return float(round(start_s + (end_s - start_s) * (number - first) / (last - first)))


def _train_names(feed: Path, runs: list[_Run], rows: Mapping[str, TableRow]) -> Iterator[str]:
    """Each is fit to name a log file, and differs from the rest in more than its case."""
    short = {run.trip_id: _as_name(rows[run.trip_id].name("trip_short_name")) for run in runs}
    shared = Counter(name.casefold() for name in short.values())
    lines = _line_names(feed)
    taken: set[str] = set()
    for run in runs:
        name, at_s = short[run.trip_id], run.repeat_s
        if not name or shared[name.casefold()] > 1 or (name != run.trip_id and name in short):
            if not name and len(run.trip_id) <= LONGEST_NAME and _as_name(run.trip_id):
                name = _as_name(run.trip_id)
            else:
                name = name or lines.get(rows[run.trip_id].text("route_id"), "")
                at_s = round(run.stops[0].last_s or 0.0)
        if at_s is not None:
            name = f"{name[:48]}-{clock_text(at_s)[:-3].replace(':', '')}".lstrip("-")
        stem, count = name, 1
        while name.casefold() in taken or (name != run.trip_id and name in short):
            name = f"{stem[:58]}-{(count := count + 1)}"
        taken.add(name.casefold())
        yield name


def _line_names(feed: Path) -> dict[str, str]:
    if not has_member(feed, "routes.txt"):
        return {}
    table = feed_table(feed, "routes.txt", ["route_id"], "route_short_name")
    names = {row.text("route_id"): _as_name(row.name("route_short_name")) for row in table}
    return {key: name for key, name in names.items() if len(name) <= LONGEST_NAME}


def _as_name(text: str) -> str:
    """A table that has passed through a data frame may have 101.0 for 101."""
    return train_id_for(re.sub(r"^(\d+)\.0$", r"\1", text), otherwise="")
