"""Excel's binary workbooks, from before 2007."""

import io
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import xlrd  # type: ignore[import-untyped]

from libfiles.reading.sheets.cells import Shown, SparseRow, Worksheet, number_text, shown_by


def xls_sheets(path: Path) -> list[Worksheet]:
    try:
        book = xlrd.open_workbook(
            file_contents=path.read_bytes(),
            logfile=io.StringIO(),
            formatting_info=True,
            ragged_rows=True,
        )
    except Exception as error:  # Damage shows in xlrd as almost any kind of error.
        raise ValueError(f"{error}. If it has a password, save it without") from None
    codes = {key: each.format_str for key, each in book.format_map.items()}
    styles = {xf.xf_index: shown_by(xf.format_key, codes.get(xf.format_key)) for xf in book.xf_list}
    return [
        Worksheet(sheet.name, bool(sheet.visibility), partial(_rows, sheet, styles))
        for sheet in book.sheets()
    ]


def _rows(sheet: Any, styles: dict[int, Shown]) -> Iterator[SparseRow]:
    for row in range(sheet.nrows):
        cells = {
            column: _text(sheet.cell(row, column), styles, bool(sheet.book.datemode))
            for column, value in enumerate(sheet.row_values(row))
            if value != ""
        }
        if cells:
            yield row + 1, cells


def _text(cell: Any, styles: dict[int, Shown], from_1904: bool) -> str:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return "true" if cell.value else "false"
    if cell.ctype == xlrd.XL_CELL_TEXT:
        return str(cell.value)
    return number_text(float(cell.value), styles.get(cell.xf_index, Shown.PLAIN), from_1904)
