"""A line from a track chart: a table with a row for each place where something changes."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Final, NamedTuple

from libfiles.errors import InputError
from libfiles.reading import TableRow
from librail.network_checks import MAX_ROUTE_M, MIN_RADIUS_M
from pathnet.importers.chart_columns import TrackChart, open_chart
from pathnet.importers.line import ImportedLine, ImportedSite, Knot, Posted
from pathnet.laying import too_long
from pathnet.route import FARTHEST_M

TRANSITION_M: Final = 100.0
_NOTHING: Final = frozenset({"", "-", "–", "—", "na", "n/a", "no", "n", "false", "0"})
_YES: Final = frozenset({"x", "y", "yes", "true", "1", "✓"})
_ZERO: Final = {
    "grade": ("level", "flat"),
    "radius": ("straight", "tangent", "inf", "infinity", "∞"),
}
_RANGES: Final = {
    "limit": (1.0, 1000.0, "a limit from 1 to 1,000 km/h"),
    "grade": (-200.0, 200.0, "a gradient within 200 per mille either way"),
}


class ChartRow(NamedTuple):
    """A row in metres, km/h and per mille. None is an empty cell."""

    at_m: float
    limit: float | None
    grade: float | None
    radius: float | None
    station: str
    crossing: str


def read_chart(path: Path) -> ImportedLine:
    chart = open_chart(path)
    table, assumed, entries = chart.table, chart.assumed, list(_entries(chart))
    if len({entry.at_m for entry in entries}) < 2:
        raise InputError(table.name, "a chart needs rows at two positions or more")
    if entries[-1].at_m < entries[0].at_m:
        entries = [entry._replace(at_m=entries[0].at_m - entry.at_m) for entry in entries]
        assumed.append("Positions count from the first row, as the chart's own run backwards.")
    from_m, to_m = entries[0].at_m, entries[-1].at_m
    if to_m - from_m > MAX_ROUTE_M:
        raise too_long(table.name, to_m - from_m)
    grades = [(entry.at_m, entry.grade) for entry in entries if entry.grade is not None]
    curvature = list(_knots(_radii(entries, assumed), to_m))
    if curvature:
        assumed.append(f"Each curve begins and ends with a transition of up to {TRANSITION_M:g} m.")
    return ImportedLine(
        path.name.partition(".")[0],
        from_m,
        to_m,
        [Posted(entry.at_m, entry.limit, entry.limit) for entry in entries if entry.limit],
        _stations(entries, assumed),
        grades and [(from_m, 0.0), *grades],
        curvature,
        [ImportedSite(entry.at_m, entry.crossing) for entry in entries if entry.crossing],
        assumed=assumed,
    )


def _entries(chart: TrackChart) -> Iterator[ChartRow]:
    last_m, onward = None, 0.0
    for row in chart.table:
        at_m = chart.position_m(row, last_m)
        if abs(at_m) > FARTHEST_M:
            raise row.error("position", f"a position within {FARTHEST_M / 1000:,.0f} km of 0")
        if last_m is not None:
            onward = onward or at_m - last_m
            if (at_m - last_m) * onward < 0:
                raise row.error("position", "the rows in order of position")
        values = [_measure(row, column, chart) for column in ("limit", "grade", "radius")]
        if last_m is None and values[0] is None:
            raise row.error("limit", "a speed limit in the first row")
        last_m = at_m
        position = at_m / chart.sizes["position"]
        names = (_name(row, column, position) for column in ("station", "crossing"))
        yield ChartRow(at_m, values[0], values[1], values[2], *names)


def _measure(row: TableRow, column: str, chart: TrackChart) -> float | None:
    text = row.text(column).casefold()
    if text in _ZERO.get(column, ()):
        return 0.0
    if text in _NOTHING and text != "0":
        return None
    value = chart.measure(row, column)
    if column == "radius" and 0.0 < abs(value) < 2 * MIN_RADIUS_M:
        raise row.error(column, f"a radius of {2 * MIN_RADIUS_M:g} m or more, or 0 for straight")
    low, high, expected = _RANGES.get(column, (value, value, ""))
    if not low <= value <= high:
        raise row.error(column, expected)
    return value


def _name(row: TableRow, column: str, position: float) -> str:
    text = row.name(column)
    if text.casefold() in _YES:
        return f"{column.capitalize()} {position:g}"
    return "" if text.casefold() in _NOTHING else text


def _stations(entries: Sequence[ChartRow], assumed: list[str]) -> list[ImportedSite]:
    stations = list(
        {e.at_m: ImportedSite(e.at_m, e.station) for e in entries if e.station}.values()
    )
    if len(stations) >= 2:
        return stations
    assumed.append("A station at each end: the chart names fewer than two.")
    ends = [ImportedSite(entries[0].at_m, "Start"), ImportedSite(entries[-1].at_m, "End")]
    return sorted({site.at_m: site for site in [*ends, *stations]}.values())


def _radii(entries: Sequence[ChartRow], assumed: list[str]) -> dict[float, float]:
    """By position. A chart that never says "straight" must mean it by an empty cell."""
    radii = {entry.at_m: entry.radius for entry in entries if entry.radius is not None}
    if radii and all(radii.values()):
        assumed.append("A row with no radius is straight, unless it only names a place.")
        for entry in entries:
            only_names = (entry.station or entry.crossing) and entry[1:3] == (None, None)
            if not only_names:
                radii.setdefault(entry.at_m, 0.0)
    return dict(sorted(radii.items()))


def _knots(radii: dict[float, float], to_m: float) -> Iterator[Knot]:
    """Each transition lies within the tighter of its two curves, so that limits still fit."""
    curves: list[Knot] = []
    for at_m, radius_m in radii.items():
        curvature = radius_m and -1.0 / radius_m
        if at_m < to_m and curvature != (curves[-1].curvature_per_m if curves else 0.0):
            curves.append(Knot(at_m, curvature))
    beside = [0.0, *(curve.curvature_per_m for curve in curves), 0.0]
    for number, ((start_m, curvature), (end_m, _)) in enumerate(pairwise([*curves, (to_m, 0.0)])):
        ramp_m = min(TRANSITION_M, (end_m - start_m) / 4)
        yield Knot(start_m, _at_joint(beside[number], curvature))
        yield Knot(start_m + ramp_m, curvature)
        yield Knot(end_m - ramp_m, curvature)
        yield Knot(end_m, _at_joint(curvature, beside[number + 2]))


def _at_joint(one_per_m: float, other_per_m: float) -> float:
    return min(one_per_m, other_per_m, key=abs) if one_per_m * other_per_m > 0 else 0.0
