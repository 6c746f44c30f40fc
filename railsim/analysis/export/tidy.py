"""The tidy export: a table for each kind of thing, and a dictionary of every column."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Final, Protocol

from libfiles.writing import csv_text
from railsim.analysis.export.draft import ExportDraft, new_folder
from railsim.analysis.export.source import ExportSource
from railsim.analysis.export.tables import TABLES, tables_for
from railsim.analysis.export.tables.table import KEYS, Columns, Record, TidyTable, keys_of

_ROWS_AT_ONCE: Final = 5000
_DICTIONARY: Final = ("table", "row", "column", "unit", "description")


class TableFile(Protocol):
    name: str

    def add(self, records: list[Record]) -> None: ...

    def close(self) -> None: ...


Opener = Callable[[ExportDraft, str, Columns], TableFile]


class CsvFile:
    def __init__(self, draft: ExportDraft, table: str, columns: Columns) -> None:
        self.name = f"{table}.csv"
        self._draft, self._columns = draft, list(columns)
        self._header = csv_text(self._columns, [])
        draft.append(self.name, self._header)

    def add(self, records: list[Record]) -> None:
        rows = ([each.get(column) for column in self._columns] for each in records)
        self._draft.append(self.name, csv_text(self._columns, rows).removeprefix(self._header))

    def close(self) -> None:
        pass


def write_tidy(sources: Iterable[ExportSource], out: Path, opener: Opener = CsvFile) -> list[Path]:
    """Every table is written, if only as its header, so that a script can rely on it."""
    with new_folder(out) as draft:
        with ExitStack() as stack:
            tables = {name: _Table(draft, name, t, opener, stack) for name, t in TABLES.items()}
            for source in sources:
                for name, path in source.sounds().items():
                    draft.copy(f"sounds/{name}", path)
                for name, table in tables_for(source).items():
                    if name not in tables:
                        tables[name] = _Table(draft, name, table, opener, stack)
                    tables[name].add(table, source)
            entries = [entry for table in tables.values() for entry in table.finish()]
        draft.append("dictionary.csv", csv_text(_DICTIONARY, entries))
        return draft.listing()


class _Table:
    """Its rows go straight to its file, unless a later session could add a column."""

    def __init__(
        self, draft: ExportDraft, name: str, table: TidyTable, opener: Opener, stack: ExitStack
    ) -> None:
        self._row, self._columns = table.row, KEYS | table.columns
        self._open, self._stack = partial(opener, draft, name), stack
        self._file: TableFile | None = None
        self._waiting: list[Record] = []

    def add(self, table: TidyTable, source: ExportSource) -> None:
        keys = keys_of(source)
        records = (keys | record for record in table.records(source))
        self._columns |= table.columns_for(source)
        if table.more_columns:
            self._waiting += records
        else:
            self._write(records)

    def finish(self) -> Iterator[tuple[str, ...]]:
        """Gives its entries in the dictionary."""
        name = self._write(iter(self._waiting)).name
        return ((name, self._row, key, c.unit, c.meaning) for key, c in self._columns.items())

    def _write(self, records: Iterator[Record]) -> TableFile:
        if self._file is None:
            self._file = self._open(self._columns)
            self._stack.callback(self._file.close)
        while some := list(islice(records, _ROWS_AT_ONCE)):
            self._file.add(some)
        return self._file
