"""A line from the shape and the stops of one trip of a GTFS feed."""

from collections.abc import Sequence
from itertools import pairwise
from math import ceil
from pathlib import Path
from typing import Final, NamedTuple

import numpy as np

from libfiles.errors import InputError
from libfiles.names import listed
from libfiles.reading import TableRow, has_member
from librail.centreline import Floats
from librail.network_checks import MAX_ROUTE_M
from librail.units import KMH_PER_MS
from libsched.feed import feed_table, unread_tables
from libsched.gtfs import TRIP_TABLES, read_trips
from libsched.timetable import Stop, between
from pathnet.importers.curve_limits import limit_curves
from pathnet.importers.fitting import LEAST_LINE_M, STEP_M, fit_curves
from pathnet.importers.globe import distances_m, in_space, unrolled
from pathnet.importers.line import ImportedLine, ImportedSite, Posted
from pathnet.laying import too_long

SHAPE_ERROR_M: Final = 15.0
NO_SHAPE_ERROR_M: Final = 300.0
FURTHEST_STOP_M: Final = 1000.0  # From the shape.
FAR_STOP_M: Final = 250.0
LEAST_LEG_M: Final = 50.0
TOP_OVER_MEAN: Final = 1.7  # A train's top speed, against its mean from start to stop.
USUAL_KMH: Final = 120.0


class _Match(NamedTuple):
    """Where a trip's stops lie on a shape."""

    points_m: Floats
    calls_m: Floats  # Along the shape,
    aside_m: Floats  # and away from it.

    @property
    def misfits(self) -> list[int]:
        """The stops that are far from the shape, or no further along it than the one before."""
        crowded = np.diff(self.calls_m, prepend=-np.inf) < LEAST_LEG_M
        return [int(n) for n in np.flatnonzero(crowded | (self.aside_m > FURTHEST_STOP_M))]


def read_feed(
    feed: Path, trip_name: str | None, start: str | None, end: str | None
) -> ImportedLine:
    trip, *_ = read_trips(feed, [trip_name] if trip_name else [])
    part = between(trip.stops, start, end, feed)
    stops, stop_rows = trip.stops[part], trip.stop_rows[part]
    shape_m = _shape(feed, trip.shape_id)
    if shape_m is None:
        legs = zip(trip.passed_rows[part][1:], stop_rows[1:], strict=True)
        rows = [stop_rows[0], *(row for passed, call in legs for row in (*passed, call))]
        points_m = _without_spikes(_located(rows))
    else:
        points_m = _without_spikes(shape_m)
    length_m = distances_m(points_m)[-1]
    if length_m > MAX_ROUTE_M:
        raise too_long(feed, length_m)
    if length_m < LEAST_LINE_M:
        raise InputError(feed, f"trip {trip.name!r} is only {length_m:.0f} m long")
    notes = list(trip.notes)
    match = _best_match(points_m, _located(stop_rows), stops, shape_m is not None, notes)
    points_m, calls_m = _cut_to_stops(match)
    speed_kmh = _line_speed_kmh(stops, calls_m)
    speeds_ms = np.full(len(points_m) - 1, speed_kmh / KMH_PER_MS)
    error_m = NO_SHAPE_ERROR_M if shape_m is None else SHAPE_ERROR_M
    fit = fit_curves(unrolled(points_m), speeds_ms, error_m)
    line = ImportedLine(
        f"{stops[0].station} to {stops[-1].station}",
        0.0,
        fit.knots[-1].at_m,
        [Posted(0.0, speed_kmh, speed_kmh)],
        [
            ImportedSite(fit.position_m(m), stop.station)
            for m, stop in zip(calls_m, stops, strict=True)
        ],
        curvature=fit.knots,
        start=fit.start,
        credit=_credit(feed),
        assumed=[f"A limit of {speed_kmh:g} km/h, judged from the trip's times.", *notes],
    )
    if shape_m is None:
        lack = f", as {trip.shape_id!r} is not in shapes.txt" if trip.shape_id else ""
        line.assumed.append(
            f"The track runs straight from stop to stop: the trip has no shape{lack}."
        )
    limit_curves(line)
    line.assumed += unread_tables(feed, (*TRIP_TABLES, "shapes.txt", "agency.txt"))
    return line


def _located(stop_rows: Sequence[TableRow]) -> Floats:
    return in_space(np.array([_degrees(row, "stop_lat", "stop_lon") for row in stop_rows]))


def _degrees(row: TableRow, latitude: str, longitude: str) -> tuple[float, float]:
    for column, most in ((latitude, 90), (longitude, 180)):
        if abs(row.number(column)) > most:
            raise row.error(column, f"degrees from -{most} to {most}")
    return row.number(latitude), row.number(longitude)


def _shape(feed: Path, shape_id: str) -> Floats | None:
    if not (shape_id and has_member(feed, "shapes.txt")):
        return None
    columns = ["shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence"]
    points = sorted(
        (row.number("shape_pt_sequence"), *_degrees(row, "shape_pt_lat", "shape_pt_lon"))
        for row in feed_table(feed, "shapes.txt", columns)
        if row.text("shape_id") == shape_id
    )
    return in_space(np.array(points)[:, 1:]) if len(points) > 1 else None


def _without_spikes(points_m: Floats) -> Floats:
    """Shapes repeat points, and dart out to a station's building and back."""
    kept = [points_m[0]]
    for point_m in points_m[1:]:
        while len(kept) > 1 and _turns_back(kept[-2], kept[-1], point_m):
            kept.pop()
        if np.linalg.norm(point_m - kept[-1]) > 1.0:
            kept.append(point_m)
    return np.array(kept)


def _turns_back(before_m: Floats, here_m: Floats, after_m: Floats) -> bool:
    inward_m, outward_m = here_m - before_m, after_m - here_m
    lengths_m = np.linalg.norm([inward_m, outward_m], axis=1)
    cosine = inward_m @ outward_m / max(lengths_m.prod(), 1e-9)
    return bool(cosine < (0.3 if lengths_m.min() < 200.0 else -0.9))


def _best_match(
    points_m: Floats, stops_m: Floats, stops: Sequence[Stop], may_turn: bool, notes: list[str]
) -> _Match:
    """Some feeds use one shape for both directions. Adds to `notes`."""
    match = _match(points_m, stops_m)
    if match.misfits and may_turn:
        turned = _match(points_m[::-1], stops_m)
        if not turned.misfits or turned.aside_m.sum() < match.aside_m.sum():
            match = turned
            notes.append("The shape is drawn against the trip's direction, and is turned round.")
    for number in match.misfits:
        off_m = _match(points_m, stops_m[[number]]).aside_m[0]
        raise InputError(
            stops[number].place,
            f"{stops[number].station!r} does not lie on the trip's shape, but {off_m / 1000:.1f} "
            "km from it. Check its stop_lat and stop_lon, or leave it out with --from and --to."
            if off_m > FURTHEST_STOP_M
            else f"{stops[number].station!r} does not lie further along the trip's shape than the "
            "stop before it. If the train changes ends, take one part with --from and --to.",
        )
    if far := [
        stop.station for stop, m in zip(stops, match.aside_m, strict=True) if m > FAR_STOP_M
    ]:
        notes.append(f"Moved by over {FAR_STOP_M:g} m, to lie on the shape: {listed(far)}.")
    return match


def _match(points_m: Floats, stops_m: Floats) -> _Match:
    length_m = distances_m(points_m)[-1]
    grid_m = np.linspace(0.0, length_m, ceil(length_m / STEP_M) + 1)
    samples_m = _points_at(points_m, grid_m)
    nearest = _nearest_in_order(samples_m, stops_m)
    return _Match(points_m, grid_m[nearest], np.linalg.norm(samples_m[nearest] - stops_m, axis=1))


def _points_at(points_m: Floats, at_m: Floats) -> Floats:
    along_m = distances_m(points_m)
    return np.stack([np.interp(at_m, along_m, axis) for axis in points_m.T], -1)


def _cut_to_stops(match: _Match) -> tuple[Floats, list[float]]:
    """The shape from the first stop to the last, and how far along that each stop lies."""
    along_m, calls_m = distances_m(match.points_m), match.calls_m
    inner_m = along_m[(along_m > calls_m[0] + 1.0) & (along_m < calls_m[-1] - 1.0)]
    cut_m = _points_at(match.points_m, np.concatenate([calls_m[:1], inner_m, calls_m[-1:]]))
    return cut_m, (calls_m - calls_m[0]).tolist()


def _nearest_in_order(samples_m: Floats, stops_m: Floats) -> list[int]:
    """A sample for each stop, in order and nearest in sum, so that a loop is matched rightly."""
    numbers = np.arange(len(samples_m), dtype=np.int32)
    least_m, choices = np.zeros(len(samples_m)), []
    for stop_m in stops_m:
        total_m = least_m + np.linalg.norm(samples_m - stop_m, axis=1)
        least_m = np.minimum.accumulate(total_m)
        choices.append(np.maximum.accumulate(np.where(total_m == least_m, numbers, 0)))
    found = [len(samples_m) - 1]
    for choice in reversed(choices):
        found.append(int(choice[found[-1]]))
    return found[:0:-1]


def _line_speed_kmh(stops: Sequence[Stop], calls_m: Sequence[float]) -> float:
    calls = zip(stops, calls_m, strict=True)
    timed = [(stop, at_m) for stop, at_m in calls if stop.last_s is not None]
    means_ms = [
        (end_m - start_m) / allowed_s
        for (start, start_m), (end, end_m) in pairwise(timed)
        if (allowed_s := (end.first_s or 0.0) - (start.last_s or 0.0)) > 0
    ]
    if not means_ms:
        return USUAL_KMH
    speed_kmh = TOP_OVER_MEAN * KMH_PER_MS * float(np.percentile(means_ms, 90))
    return min(max(10.0 * ceil(speed_kmh / 10), 60.0), 300.0)


def _credit(feed: Path) -> str:
    if not has_member(feed, "agency.txt"):
        return ""
    names = [row.text("agency_name") for row in feed_table(feed, "agency.txt", [], "agency_name")]
    return f"From the GTFS feed of {', '.join(names[:3])}" if any(names) else ""
