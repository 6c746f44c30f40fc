"""A track chart's columns, whose headings give their units."""

from collections.abc import Iterator, Sequence
from math import copysign, floor
from pathlib import Path
from typing import Final, NamedTuple

from libfiles.errors import InputError
from libfiles.reading import Table, TableRow, read_table
from libfiles.reading.header import folded, parts_in
from libfiles.reading.limits import too_many_segments
from libfiles.reading.numerals import PARTS
from libfiles.reading.text import shown
from librail.network_checks import MAX_SEGMENTS
from librail.units import METRES_PER_MILE

FOOT_M: Final = 0.3048
CHAIN_M: Final = METRES_PER_MILE / 80
_MILES: Final = dict.fromkeys(("miles", "mile", "mi", "milepost", "mp", "mileage"), METRES_PER_MILE)
_KILOMETRES: Final = dict.fromkeys(
    ("km", "kilometres", "kilometers", "kilometre", "kilometer"), 1e3
)
_METRES: Final = dict.fromkeys(("m", "metres", "meters"), 1.0)
_FEET: Final = dict.fromkeys(("ft", "feet"), FOOT_M)
_CHAINS: Final = dict.fromkeys(("chains", "chain", "ch", "chs", "chn", "chns"), CHAIN_M)
_YARDS: Final = dict.fromkeys(("yards", "yard", "yds", "yd", "yardage"), 3 * FOOT_M)
_PLACES: Final = (
    "position",
    "pos",
    "chainage",
    "distance",
    "location",
    "at",
    "from",
    "",
    "mileage",
)
# A second column may hold what is left over from whole miles or kilometres.
_REMAINDERS: Final = {"chains": _CHAINS, "yards": _YARDS, "metres": _METRES, "feet": _FEET}
_REMAINDERS_OF: Final = {METRES_PER_MILE: ("chains", "yards", "feet"), 1e3: ("metres",)}
# For each column: the words that name it, and its units in metres, km/h or per mille.
_MEASURES: Final = {
    "position": (
        _PLACES,
        _KILOMETRES | _MILES | _METRES | _FEET | _CHAINS | _YARDS,
    ),
    "limit": (
        ("limit", "speed_limit", "speed", "max_speed", "line_speed", "vmax", ""),
        {"kmh": 1.0, "kph": 1.0, "kmph": 1.0, "mph": METRES_PER_MILE / 1000},
    ),
    "grade": (
        ("grade", "gradient", "slope"),
        {"permille": 1.0, "permil": 1.0, "promille": 1.0, "percent": 10.0, "pct": 10.0},
    ),
    "radius": (("radius", "curve_radius", "curve"), _METRES | _FEET | _CHAINS),
}
_NAMES: Final = {
    "station": ("station_name", "stop", "stop_name"),
    "crossing": ("crossing_name", "level_crossing", "grade_crossing"),
}
_MOST_NAMED: Final = 100
_METRIC: Final = {"limit": "kmh", "grade": "permille", "radius": "m"}
_IMPERIAL: Final = {"limit": "mph", "grade": "percent", "radius": "feet"}


class TrackChart(NamedTuple):
    table: Table
    sizes: dict[str, float]  # Of each column's unit.
    remainder: str | None  # The column that is added to the position.
    assumed: list[str]

    def position_m(self, row: TableRow, last_m: float | None) -> float:
        size_m = self.sizes["position"]
        if self.remainder is None:
            return row.number("position") * size_m
        rest = row.optional_number(self.remainder)
        rest_m = (rest or 0.0) * self.sizes[self.remainder]
        if last_m is not None and rest is not None and not row.text("position"):
            whole = float(floor(last_m / size_m + 1e-9))  # It is given only where it changes.
        else:
            whole = row.number("position")
        if not rest_m or (whole.is_integer() and 0 < rest_m < size_m):
            return whole * size_m + copysign(rest_m, whole)
        if whole == 0 and -size_m < rest_m < 0:
            return rest_m
        if abs(rest_m - whole * size_m) <= size_m / 20:  # The same position in another unit.
            return whole * size_m
        most = size_m / self.sizes[self.remainder]
        heading = self.table.heading("position")
        raise row.error(
            self.remainder, f"0 to under {most:g}, beside a whole number in {heading!r}"
        )

    def measure(self, row: TableRow, column: str) -> float:
        """A gradient's own sign, such as %, outweighs the unit that was assumed for its column."""
        if column == "grade" and row.text(column)[-1:] in PARTS:
            return row.number(column) * 1000 / parts_in(self.table.heading(column))
        return row.number(column) * self.sizes[column]


def open_chart(path: Path) -> TrackChart:
    spellings = {column: _spellings(words, units) for column, (words, units) in _MEASURES.items()}
    aliases = {
        column: [*spellings[column], *filter(None, words)]
        for column, (words, _) in _MEASURES.items()
    }
    # Whole miles or kilometres come first, whatever stands before them in a heading.
    aliases["position"].sort(key=lambda name: spellings["position"].get(name, 0.0) < 1e3)
    required, optional = ("position", "limit"), ["grade", "radius", *_NAMES]
    table = read_table(path, required, optional, aliases=aliases | _NAMES)
    sizes = {
        column: spellings[column].get(folded(table.heading(column)), 0.0)
        for column in _MEASURES
        if column in table.columns
    }
    remainder, assumed = _remainder(table, sizes), []
    if remainder:
        units = _REMAINDERS[remainder]
        aliases |= {
            "position": [table.heading("position")],
            remainder: [*_spellings(_PLACES, units)],
        }
        table = read_table(path, required, [*optional, remainder], aliases=aliases | _NAMES)
        sizes[remainder] = next(iter(units.values()))
        whole = "kilometres" if remainder == "metres" else "miles"
        assumed.append(
            f"A position is the {whole} in {table.heading('position')!r} "
            f"and the {remainder} in {table.heading(remainder)!r}."
        )
    if not sizes["position"]:
        raise InputError(
            table.name,
            f"the column {table.heading('position')!r} does not say its unit; "
            "head it position_km, position_miles or position_m",
        )
    if table.has_more_rows(MAX_SEGMENTS):
        raise too_many_segments(table.name, MAX_SEGMENTS)
    usual = _METRIC if sizes["position"] in (1.0, 1e3) else _IMPERIAL
    for column in [column for column, size in sizes.items() if not size]:
        sizes[column] = _MEASURES[column][1][usual[column]]
        if column != "grade" or any(row.text(column)[-1:].isdigit() for row in table):
            assumed.append(f"The column {table.heading(column)!r} is in {usual[column]}.")
    _refuse_strays(table)
    return TrackChart(table, sizes, remainder, [*assumed, *_unused(table)])


def _spellings(words: Sequence[str], units: dict[str, float]) -> dict[str, float]:
    return {folded(word + unit): size for word in words for unit, size in units.items()}


def _remainder(table: Table, sizes: dict[str, float]) -> str | None:
    headings = set(map(folded, table.header))
    present = [
        name for name, units in _REMAINDERS.items() if headings & _spellings(_PLACES, units).keys()
    ]
    if {"chains", "yards"} & set(present) and "m" in headings and sizes["position"] == 1.0:
        sizes["position"] = METRES_PER_MILE  # British charts head their miles M.
    return next(
        (name for name in _REMAINDERS_OF.get(sizes["position"], ()) if name in present), None
    )


def _unused(table: Table) -> Iterator[str]:
    columns = [
        shown(heading) if heading else f"number {index + 1} (no heading)"
        for index, heading in table.unread_columns().items()
    ]
    for kind, names in (("column", columns), ("sheet", list(map(shown, table.unread_sheets())))):
        listed = ", ".join(names[:_MOST_NAMED]) + ", ..." * (len(names) > _MOST_NAMED)
        if names:
            yield (
                f"The {kind}s {listed} are not used."
                if names[1:]
                else f"The {kind} {listed} is not used."
            )


def _refuse_strays(table: Table) -> None:
    """A column of gradients or curves that went unread would silently change the line."""
    for column in ("grade", "radius"):
        for heading in table.header * (column not in table.columns):
            if folded(heading).startswith(column[:4]) and "cross" not in folded(heading):
                known = " or ".join(f"{column}_{units[column]}" for units in (_METRIC, _IMPERIAL))
                raise InputError(table.name, f"found the column {heading!r}, expected {known}")
