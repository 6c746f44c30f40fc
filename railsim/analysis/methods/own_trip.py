"""A trip that a user describes: a table with a row for each environment, in order."""

from pathlib import Path
from typing import NamedTuple

from libfiles.errors import InputError
from libfiles.reading import TableRow, read_table
from librisk.trips import Environment


class TripPart(NamedTuple):
    name: str
    environment: Environment


def read_trip(path: Path) -> list[TripPart]:
    table = read_table(path, ["environment", "failure_chance"], ["severity", "count"])
    parts = [_part(row) for row in table]
    if not parts:
        raise InputError(path, "the table has no rows")
    return parts


def _part(row: TableRow) -> TripPart:
    chance = row.number("failure_chance")
    if not 0.0 <= chance <= 1.0:
        raise row.error("failure_chance", "a probability from 0 to 1")
    severity, count = (_amount(row, column) for column in ("severity", "count"))
    alpha = Environment.of_chance(chance).alpha * count if count else 0.0
    return TripPart(row.text("environment"), Environment(alpha, severity))


def _amount(row: TableRow, column: str) -> float:
    amount = row.optional_number(column)
    if amount is not None and amount < 0.0:
        raise row.error(column, "0 or more")
    return 1.0 if amount is None else amount
