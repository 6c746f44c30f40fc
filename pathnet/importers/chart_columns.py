"""A track chart's columns, whose headings give their units."""

from pathlib import Path
from typing import Final

from libdb.errors import InputError
from libdb.reading import Table, read_table
from libdb.reading.header import folded
from libdb.units import METRES_PER_MILE

FOOT_M: Final = 0.3048
_MILES: Final = dict.fromkeys(("miles", "mile", "mi", "milepost", "mp", "mileage"), METRES_PER_MILE)
_KILOMETRES: Final = dict.fromkeys(
    ("km", "kilometres", "kilometers", "kilometre", "kilometer"), 1e3
)
_LENGTHS: Final = dict.fromkeys(("m", "metres", "meters"), 1.0) | {"ft": FOOT_M, "feet": FOOT_M}
# For each column: the words that name it, and its units in metres, km/h or per mille.
_MEASURES: Final = {
    "position": (
        ("position", "pos", "chainage", "distance", "location", "at", "from", ""),
        _KILOMETRES | _MILES | _LENGTHS,
    ),
    "limit": (
        ("limit", "speed_limit", "speed", "max_speed", "line_speed", "vmax", ""),
        {"kmh": 1.0, "kph": 1.0, "kmph": 1.0, "mph": METRES_PER_MILE / 1000},
    ),
    "grade": (
        ("grade", "gradient", "slope"),
        {"permille": 1.0, "permil": 1.0, "promille": 1.0, "percent": 10.0, "pct": 10.0},
    ),
    "radius": (("radius", "curve_radius", "curve"), _LENGTHS),
}
_NAMES: Final = {
    "station": ("station_name", "stop", "stop_name"),
    "crossing": ("crossing_name", "level_crossing", "grade_crossing"),
}
_METRIC: Final = {"limit": "kmh", "grade": "permille", "radius": "m"}
_IMPERIAL: Final = {"limit": "mph", "grade": "percent", "radius": "feet"}


def open_chart(path: Path) -> tuple[Table, dict[str, float], list[str]]:
    """The table, the size of each column's unit, and a sentence on each unit that was assumed."""
    spellings = {
        column: {folded(word + unit): size for word in words for unit, size in units.items()}
        for column, (words, units) in _MEASURES.items()
    }
    aliases = {
        column: [*spellings[column], *filter(None, words)]
        for column, (words, _) in _MEASURES.items()
    }
    optional = ("grade", "radius", *_NAMES)
    table = read_table(path, ("position", "limit"), optional, aliases=aliases | _NAMES)
    sizes = {
        column: spellings[column].get(folded(table.heading(column)), 0.0)
        for column in _MEASURES
        if column in table.columns
    }
    if not sizes["position"]:
        raise InputError(
            table.name,
            f"the column {table.heading('position')!r} does not say its unit; "
            "head it position_km, position_miles or position_m",
        )
    usual = _IMPERIAL if sizes["position"] in (METRES_PER_MILE, FOOT_M) else _METRIC
    assumed = []
    for column in [column for column, size in sizes.items() if not size]:
        sizes[column] = _MEASURES[column][1][usual[column]]
        assumed.append(f"The column {table.heading(column)!r} is in {usual[column]}.")
    _refuse_strays(table)
    return table, sizes, assumed


def _refuse_strays(table: Table) -> None:
    """A column of gradients or curves that went unread would silently change the line."""
    for column in ("grade", "radius"):
        for heading in table.header * (column not in table.columns):
            if folded(heading).startswith(column[:4]) and "cross" not in folded(heading):
                known = " or ".join(f"{column}_{units[column]}" for units in (_METRIC, _IMPERIAL))
                raise InputError(table.name, f"found the column {heading!r}, expected {known}")
