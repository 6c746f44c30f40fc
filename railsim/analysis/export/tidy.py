"""The CSV export: a table for each kind of thing, and a dictionary of every column."""

from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Final

from libfiles.writing import csv_text
from railsim.analysis.export.draft import ExportDraft, new_folder
from railsim.analysis.export.source import ExportSource
from railsim.analysis.export.tables import KEYS, TABLES, Record, TidyTable, keys_of, value_tables
from railsim.analysis.scoring.measures import measure
from railsim.analysis.scoring.results import Measure

_ROWS_AT_ONCE: Final = 5000
_MEASURES_ROW: Final = "a session's train, with every measure of the report"


def write_tidy(sources: Iterable[ExportSource], out: Path) -> list[Path]:
    """Every table is written, if only as its header, so that a script can rely on it."""
    measures: dict[str, Measure] = {}
    drives: list[Record] = []
    tables = dict(TABLES)
    with new_folder(out) as draft:
        for name, table in TABLES.items():
            _begin(draft, name, [*KEYS, *table.columns], [])
        for source in sources:
            keys = keys_of(source)
            for name, path in source.sounds().items():
                draft.copy(f"sounds/{name}", path)
            own = {f"value_{name}": table for name, table in value_tables(source).items()}
            for name, table in (TABLES | own).items():
                write = _add if name in tables else _begin
                tables[name] = table
                records = (keys | record for record in table.records(source))
                write(draft, name, [*KEYS, *table.columns], records)
            for train in source.trains:
                values = measure(source.score, train)
                measures |= {each.name: each for each in values}
                drives.append(keys | {"train": train.id} | {m.name: v for m, v in values.items()})
        _begin(draft, "measures", [*KEYS, "train", *measures], drives)
        header = ["table", "row", "column", "unit", "description"]
        described = _dictionary(tables, measures)
        entries = (Record(zip(header, entry, strict=True)) for entry in described)
        _begin(draft, "dictionary", header, entries)
        return draft.listing()


def _begin(draft: ExportDraft, table: str, columns: list[str], records: Iterable[Record]) -> None:
    draft.append(f"{table}.csv", csv_text(columns, []))
    _add(draft, table, columns, records)


def _add(draft: ExportDraft, table: str, columns: list[str], records: Iterable[Record]) -> None:
    header, rows = csv_text(columns, []), ([each.get(c) for c in columns] for each in records)
    while some := list(islice(rows, _ROWS_AT_ONCE)):
        draft.append(f"{table}.csv", csv_text(columns, some).removeprefix(header))


def _dictionary(
    tables: dict[str, TidyTable], measures: dict[str, Measure]
) -> Iterator[tuple[str, ...]]:
    own = {name: (each.unit, each.description) for name, each in measures.items()}
    described = {name: (table.row, table.columns) for name, table in tables.items()}
    described["measures"] = _MEASURES_ROW, {"train": ("", "The train's id.")} | own
    for name, (row, columns) in described.items():
        for column, (unit, meaning) in (KEYS | columns).items():
            yield f"{name}.csv", row, column, unit, meaning
