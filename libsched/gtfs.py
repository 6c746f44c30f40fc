"""Trips of a GTFS feed: where they call and when, and the points that they only pass."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from math import cos, hypot, radians
from pathlib import Path
from typing import Final, NamedTuple

from libfiles.errors import InputError, suggest
from libfiles.names import distinct, listed, plain
from libfiles.reading import Table, TableRow, has_member
from libsched.feed import feed_table, is_feed
from libsched.frequencies import chosen_runs, other_runs, read_departures
from libsched.timetable import Stop, rising_times, time_in

__all__ = ["TRIP_TABLES", "Trip", "feed_table", "is_feed", "read_trips"]

TRIP_TABLES: Final = ("trips.txt", "stop_times.txt", "stops.txt", "routes.txt", "frequencies.txt")
SAME_STATION_M: Final = 500.0  # Between stops of one name that have no parent station.
_DEGREE_M: Final = 111_200.0
# The values of route_type, both basic and extended, for what does not run on rails.
_NOT_RAIL: Final = {
    "bus": (3, 11, *range(200, 300), *range(700, 900)),
    "ferry": (4, *range(1000, 1100), *range(1200, 1300)),
    "cable car": (6, *range(1300, 1400)),
    "taxi": range(1500, 1600),
    "air": range(1100, 1200),
    "road": range(1600, 1800),
}
_RAIL: Final = 2
_VEHICLES: Final = {kind: vehicle for vehicle, kinds in _NOT_RAIL.items() for kind in kinds}


class Trip(NamedTuple):
    """A station that the trip comes to again has a number after its name."""

    name: str
    shape_id: str
    stops: list[Stop]
    stop_rows: list[TableRow]  # For each call, its row of stops.txt.
    passed_rows: list[list[TableRow]]  # And those of the points passed since the call before.
    notes: list[str]  # What was left out or assumed, as sentences.
    first: Stop  # The first point of the trip, even if it makes no call there.


class _Visit(NamedTuple):
    """A row of stop_times.txt, or several in a row at one station."""

    stop: Stop
    station_id: str
    row: TableRow  # Of stops.txt.
    served: bool
    on_request: bool


def read_trips(feed: Path, names: Sequence[str]) -> list[Trip]:
    """No name will do for a feed of one trip. NAME@6:30 or NAME@all picks runs if it repeats."""
    found = {name: _find_trip(feed, name) for name in names}
    if not found:
        only, _ = _find_trip(feed, None)
        found[only.text("trip_id")] = only, ""
    trip_rows = [row for row, _ in found.values()]
    calls, places = _calls_and_places(feed, trip_rows)
    departures_s, vehicles = read_departures(feed, calls), other_vehicles(feed)
    trips: list[Trip] = []
    for name, (row, run) in found.items():
        trip_id = row.text("trip_id")
        if not calls[trip_id]:
            raise InputError(row.place(), f"trip {name!r} has no calls in stop_times.txt")
        trip = _trip(name, row.text("shape_id"), _visits(calls[trip_id], places))
        if vehicle := vehicles.get(row.text("route_id")):
            trip.notes.append(f"Trip {name!r} is made by {vehicle}, but is taken for a train.")
        if trip_id in departures_s:
            trips += _chosen_runs(trip, run, departures_s[trip_id], feed)
        elif run:
            raise InputError(feed, f"trip {trip_id!r} runs only once; leave out the @{run}")
        else:
            trips.append(trip)
    return trips


def trips_of(feed: Path, trip_rows: Iterable[TableRow]) -> list[Trip]:
    """Those that visit two stations or more, each named by its trip_id."""
    calls, places = _calls_and_places(feed, trip_rows)
    visits = {trip_id: _visits(rows, places) for trip_id, rows in calls.items()}
    return [_trip(trip_id, "", own) for trip_id, own in visits.items() if len(own) > 1]


def runs_of(trip: Trip, departures_s: Iterable[int]) -> Iterator[tuple[int, list[Stop]]]:
    """Each departure of a trip that repeats, with the calls of that run."""
    if trip.first.last_s is None:
        cause = "a trip in frequencies.txt needs a time at its first stop"
        raise InputError(trip.first.place, cause)
    for departure_s in departures_s:
        start, *rest = (stop.later(departure_s - trip.first.last_s) for stop in trip.stops)
        start = start._replace(arrival_s=start.arrival_s and max(start.arrival_s, 0.0))
        yield departure_s, [start, *rest]


def station_names(feed: Path) -> dict[str, str]:
    """By stop_id, the name that a call there has."""
    table = feed_table(feed, "stops.txt", ["stop_id"], "stop_name", "parent_station")
    places: dict[str, TableRow] = {}
    for row in table:
        places.setdefault(row.text("stop_id"), row)
    return {stop_id: _station_name(_with_parents(row, places)) for stop_id, row in places.items()}


def other_vehicles(feed: Path) -> dict[str, str]:
    """By route_id, for the routes that are not railways."""
    if not has_member(feed, "routes.txt"):
        return {}
    return {
        row.text("route_id"): _VEHICLES[kind]
        for row in feed_table(feed, "routes.txt", [], "route_id", "route_type")
        if row.text("route_id") and (kind := _route_type(row)) in _VEHICLES
    }


def _route_type(row: TableRow) -> int:
    """Anything but a number is taken for a railway."""
    try:
        return round(row.number("route_type"))
    except InputError:
        return _RAIL


def _calls_and_places(
    feed: Path, trip_rows: Iterable[TableRow]
) -> tuple[dict[str, list[TableRow]], dict[str, TableRow]]:
    optional = ("arrival_time", "departure_time", "pickup_type", "drop_off_type")
    table = feed_table(feed, "stop_times.txt", ["trip_id", "stop_id", "stop_sequence"], *optional)
    calls = _rows_by(table, "trip_id", (row.text("trip_id") for row in trip_rows))
    stop_ids = (call.text("stop_id") for call in chain.from_iterable(calls.values()))
    return calls, _places(feed, stop_ids)


def _rows_by(table: Table, column: str, ids: Iterable[str]) -> dict[str, list[TableRow]]:
    found: dict[str, list[TableRow]] = {id_: [] for id_ in ids}
    for row in table:
        if row.text(column) in found:
            found[row.text(column)].append(row)
    return found


def _places(feed: Path, ids: Iterable[str]) -> dict[str, TableRow]:
    """Rows of stops.txt, with those above them: a boarding area's platform, and its station."""
    optional = ("stop_name", "stop_lat", "stop_lon", "parent_station")
    table = feed_table(feed, "stops.txt", ["stop_id"], *optional)
    places: dict[str, TableRow] = {}
    for _ in range(3):
        if wanted := set(ids) - places.keys() - {""}:
            places |= {k: rows[0] for k, rows in _rows_by(table, "stop_id", wanted).items() if rows}
        ids = [row.text("parent_station") for row in places.values()]
    return places


def _visits(calls: list[TableRow], places: dict[str, TableRow]) -> list[_Visit]:
    visits = [_visit(c, places) for c in sorted(calls, key=lambda c: c.number("stop_sequence"))]
    joined: list[_Visit] = []
    for visit, stop in zip(visits, rising_times(each.stop for each in visits), strict=True):
        if joined and _same_station(last := joined[-1], visit):
            times_s = [s for s in (*last.stop[1:3], *stop[1:3]) if s is not None]
            joined[-1] = last._replace(
                stop=last.stop._replace(
                    arrival_s=min(times_s, default=None), departure_s=max(times_s, default=None)
                ),
                served=last.served or visit.served,
            )
        else:
            joined.append(visit._replace(stop=stop))
    return joined


def _visit(call: TableRow, places: dict[str, TableRow]) -> _Visit:
    if call.text("stop_id") not in places:
        raise call.error("stop_id", "one of those in stops.txt")
    rows = _with_parents(places[call.text("stop_id")], places)
    name = _station_name(rows)
    stop = Stop(name, time_in(call, "arrival_time"), time_in(call, "departure_time"), call.place())
    located = next((row for row in rows if row.text("stop_lat")), rows[0])
    ways = {_boarding(call, "pickup_type"), _boarding(call, "drop_off_type")}
    return _Visit(stop, rows[-1].text("stop_id"), located, ways != {1}, min(ways - {1} or {0}) > 1)


def _with_parents(row: TableRow, places: dict[str, TableRow]) -> list[TableRow]:
    rows = [row]
    while len(rows) < 3 and (parent := rows[-1].text("parent_station")) and parent in places:
        rows.append(places[parent])
    return rows


def _station_name(rows: list[TableRow]) -> str:
    names = (row.name("stop_name") for row in reversed(rows))
    return next(filter(None, names), rows[-1].text("stop_id"))[:90]


def _boarding(call: TableRow, column: str) -> float:
    kind = call.optional_number(column) or 0
    if kind not in (0, 1, 2, 3):
        raise call.error(column, "0 (regular), 1 (none), or 2 or 3 (on request)")
    return kind


def _same_station(one: _Visit, other: _Visit) -> bool:
    if one.station_id == other.station_id:
        return True
    if plain(one.stop.station) != plain(other.stop.station):
        return False
    (lat, other_lat), (lon, other_lon) = (
        [visit.row.optional_number(column) or 0.0 for visit in (one, other)]
        for column in ("stop_lat", "stop_lon")
    )
    apart_deg = hypot(lat - other_lat, (lon - other_lon) * cos(radians(lat)))
    return apart_deg * _DEGREE_M < SAME_STATION_M


def _trip(name: str, shape_id: str, visits: list[_Visit]) -> Trip:
    if len(visits) < 2:
        raise InputError(visits[0].stop.place, f"train {name!r} has only one call; it needs two")
    notes = []
    calls = [number for number, visit in enumerate(visits) if visit.served]
    if len(calls) < 2:
        calls = sorted({0, *calls, len(visits) - 1})
        notes.append(f"Trip {name!r} carries no passengers. It calls where it starts and ends.")
    if passed := [visits[n].stop.station for n in sorted(set(range(len(visits))) - set(calls))]:
        notes.append(f"No call where nobody may board or alight: {listed(passed)}.")
    if asked := [visit.stop.station for visit in visits if visit.on_request]:
        notes.append(f"Stops on request are regular calls: {listed(asked)}.")
    if ids := [
        v.station_id for v in visits if v.stop.station == v.station_id != v.row.name("stop_name")
    ]:
        notes.append(f"Stops with no stop_name are called by their ids: {listed(ids)}.")
    names = distinct(visits[number].stop.station for number in calls)
    return Trip(
        name,
        shape_id,
        [visits[n].stop._replace(station=station) for n, station in zip(calls, names, strict=True)],
        [visits[number].row for number in calls],
        [
            [visit.row for visit in visits[before + 1 : number]]
            for before, number in zip([calls[0], *calls], calls, strict=False)
        ],
        notes,
        visits[0].stop,
    )


def _chosen_runs(trip: Trip, run: str, departures_s: list[int], feed: Path) -> Iterator[Trip]:
    notes = trip.notes + ([] if run else other_runs(trip.name, departures_s))
    chosen = chosen_runs(trip.name, run, departures_s, feed)
    for name, (_, stops) in zip(chosen, runs_of(trip, chosen.values()), strict=True):
        yield trip._replace(name=name, stops=stops, notes=notes)


def _find_trip(feed: Path, name: str | None) -> tuple[TableRow, str]:
    """Its row, and what follows an @ that is no part of its own name."""
    ids: list[str] = []
    named: list[TableRow] = []
    optional = ("trip_short_name", "shape_id", "route_id")
    for row in feed_table(feed, "trips.txt", ["trip_id"], *optional):
        if row.text("trip_id") == name:
            return row, ""
        ids.append(row.text("trip_id"))
        if name == row.text("trip_short_name") or (name is None and len(named) < 2):
            named.append(row)
    if len(named) == 1:
        return named[0], ""
    if name is None:
        cause = f"it has {len(ids):,} trips; choose one with --trip, such as {', '.join(ids[:3])}"
        raise InputError(feed, cause if ids else "it has no trips")
    if named:
        choices = ", ".join(row.text("trip_id") for row in named[:10])
        raise InputError(feed, f"{len(named)} trips are called {name!r}; give one's id: {choices}")
    stem, _, run = name.rpartition("@")
    if stem and run and ("@" not in stem or stem in ids):
        return _find_trip(feed, stem)[0], run
    raise InputError(feed, f"there is no trip {name!r}. {suggest(name[:200], ids[:5000])}")
