"""Safety-state trajectories from a table with a row for each change of state."""

from collections.abc import Sequence
from pathlib import Path
from typing import Final

import numpy as np

from libfiles.errors import InputError
from libfiles.reading import Table, read_table
from libfiles.reading.block import RowBlock
from libfiles.reading.header import folded
from libfiles.reading.workbook import is_workbook
from librisk.arrays import Integers
from librisk.counting import Tally
from librisk.errors import DataError
from librisk.record_columns import RecordColumns, record_columns

_NUMBERS: Final = ("time", "state")
_ALIASES: Final = {"time": ["time_s"]}
_MOST_NAMED: Final = 20


def add_table(
    tally: Tally, path: Path, name: str, notes: list[str], id_columns: Sequence[str] = ()
) -> None:
    """`name` keeps its records apart from other tables'. `notes` gets what a user should check."""
    columns = _columns(path, id_columns, notes)
    texts = list(dict.fromkeys([*columns.keys, *filter(None, [columns.participant])]))
    table = read_table(path, _NUMBERS, texts, aliases=_ALIASES)
    records = _Records(tally, columns, name)
    for block in table.blocks(_NUMBERS, texts):
        try:
            tally.add(records.of(block), block.numbers["time"], block.numbers["state"])
        except DataError as error:
            place = path if error.row is None else block.place(error.row)
            raise InputError(place, error.cause) from None
    if not records.numbers:
        raise InputError(path, "the table has no rows")


def _columns(path: Path, id_columns: Sequence[str], notes: list[str]) -> RecordColumns:
    if clash := [name for name in id_columns if folded(name) in (*_NUMBERS, "times", "")]:
        raise InputError("--id-column", f"the column {clash[0]!r} cannot tell records apart")
    chosen = list({folded(name): name for name in id_columns}.values())
    table = read_table(path, [*_NUMBERS, *chosen], aliases=_ALIASES)
    numbers = [table.heading(column) for column in _NUMBERS]
    headings = [heading for heading in table.header if heading and heading not in numbers]
    columns = record_columns(headings, [table.heading(column) for column in chosen])
    if not chosen and {folded(key) for key in columns.keys} - {"id", "participant"}:
        notes.append(
            f"{path}: records are told apart by {' and '.join(map(repr, columns.keys))}. "
            "To choose other columns, give --id-column."
        )
    if sheets := table.unread_sheets():
        notes.append(f"{path}: only one sheet is read, and not {', '.join(map(repr, sheets))}.")
    unused = [repr(heading[:80]) for heading in columns.unused]
    unused += [f"column {at + 1} (no heading)" for at in _without_heading(path, table)]
    if unused:
        more = f" and {len(unused) - _MOST_NAMED:,} more" * (len(unused) > _MOST_NAMED)
        notes.append(
            f"{path}: these columns are not used: {', '.join(unused[:_MOST_NAMED])}{more}. "
            + "All rows are taken as one record. " * (not columns.keys)
            + "If a column tells records apart, name it with --id-column."
        )
    return columns


def _without_heading(path: Path, table: Table) -> list[int]:
    """Empty columns at the right are common, and only reading every row shows that they are."""
    if table.header[-1] and not is_workbook(path):
        return [at for at, heading in enumerate(table.header) if not heading]
    return [at for at, heading in table.unread_columns().items() if not heading]


class _Records:
    """Gives each row the number of its record, and opens the records as they are first seen."""

    def __init__(self, tally: Tally, columns: RecordColumns, table: str) -> None:
        self.numbers: dict[tuple[str, ...], int] = {}
        self._tally, self._columns, self._table = tally, columns, table
        self._latest: dict[str, tuple[str, ...]] = {}  # The whole key, by its last part.

    def of(self, block: RowBlock) -> Integers:
        labels = [block.texts[key] for key in self._columns.keys]
        if labels and "" in labels[-1].names:
            row = int(np.argmax(labels[-1].codes == labels[-1].names.index("")))
            raise block.error(row, self._columns.keys[-1], "the name or number of a trajectory")
        codes = labels[0].codes if labels else np.zeros(len(block), dtype=np.intp)
        for each in labels[1:]:
            _, codes = np.unique(codes * len(each.names) + each.codes, return_inverse=True)
        if len(labels) > 1:  # An empty cell depends on the rows above, so order matters.
            changes = np.diff(codes, prepend=-1) != 0
            rows, codes = np.flatnonzero(changes), np.cumsum(changes) - 1
        else:
            _, rows = np.unique(codes, return_index=True)
        parts = [[each.names[code] for code in each.codes[rows].tolist()] for each in labels]
        keys = zip(*parts, strict=True) if parts else [()]
        numbers = [self._number(*pair, block) for pair in zip(keys, rows.tolist(), strict=True)]
        return np.array(numbers, dtype=np.int64)[codes]

    def _number(self, key: tuple[str, ...], row: int, block: RowBlock) -> int:
        if len(key) > 1:
            key = self._filled(key, row, block)
        if key not in self.numbers:
            name, column = "/".join(filter(None, key)) or self._table, self._columns.participant
            people = block.texts[column] if column else None
            person = people and people.names[people.codes[row]]
            if column and column in self._columns.keys:
                person = key[self._columns.keys.index(column)]
            self.numbers[key] = self._tally.open(name, person or f"{self._table}, {name}")
        return self.numbers[key]

    def _filled(self, key: tuple[str, ...], row: int, block: RowBlock) -> tuple[str, ...]:
        """An empty cell repeats that of the last row with the same id, as merged cells do."""
        before = self._latest.get(key[-1], key)
        if before != key:
            for column, old, new in zip(self._columns.keys, before, key, strict=True):
                if new and not old:
                    cause = f"it is empty in the earlier rows of {key[-1]!r}; fill those in"
                    raise InputError(block.place(row, column), cause)
            key = tuple(new or old for old, new in zip(before, key, strict=True))
        self._latest[key[-1]] = key
        return key
