"""The tidy tables with a type for each column: as Parquet files, or as data frames."""

import math
from typing import TYPE_CHECKING, Any, Final

import pyarrow as pa
import pyarrow.parquet as pq

from libfiles.errors import InputError, suggest
from railsim.analysis.export.draft import ExportDraft
from railsim.analysis.export.source import ExportSource
from railsim.analysis.export.tables import tables_for
from railsim.analysis.export.tables.table import KEYS, Columns, Record, keys_of

if TYPE_CHECKING:
    from pandas import DataFrame

_TYPES: Final = {float: pa.float64(), int: pa.int64(), bool: pa.bool_(), str: pa.string()}


class ParquetFile:
    """Each column carries its unit and its meaning."""

    def __init__(self, draft: ExportDraft, table: str, columns: Columns) -> None:
        self.name = f"{table}.parquet"
        self._draft, self._columns = draft, dict(columns)
        with draft.writing(self.name) as path:
            self._writer = pq.ParquetWriter(path, _schema(columns), compression="zstd")

    def add(self, records: list[Record]) -> None:
        with self._draft.writing(self.name):
            self._writer.write_table(_arrow_table(self._columns, records))

    def close(self) -> None:
        with self._draft.writing(self.name):
            self._writer.close()


def data_frame(source: ExportSource, name: str) -> "DataFrame":
    """Whole numbers and flags have pandas' own types, which can be missing."""
    import pandas as pd

    tables, keys = tables_for(source), keys_of(source)
    if name not in tables:
        cause = f"there is no table {name!r}. {suggest(str(name), tables)}"
        raise InputError(source.session.folder, cause)
    records = [keys | record for record in tables[name].records(source)]
    table = _arrow_table(KEYS | tables[name].columns_for(source), records)
    nullable = {pa.int64(): pd.Int64Dtype(), pa.bool_(): pd.BooleanDtype()}
    frame: DataFrame = table.to_pandas(types_mapper=nullable.get)
    return frame


def _schema(columns: Columns) -> Any:
    return pa.schema(
        pa.field(name, _TYPES[kind], metadata={"unit": unit, "description": meaning})
        for name, (unit, meaning, kind) in columns.items()
    )


def _arrow_table(columns: Columns, records: list[Record]) -> Any:
    cells = {
        name: [_typed(each.get(name), column.kind) for each in records]
        for name, column in columns.items()
    }
    return pa.table(cells, _schema(columns))


def _typed(value: Any, kind: type) -> object:
    """What the CSV export leaves empty is missing here."""
    if value is None or value == "":
        return None
    typed = kind(value)
    if isinstance(typed, str):
        return typed.encode(errors="backslashreplace").decode()
    return typed if math.isfinite(typed) else None
