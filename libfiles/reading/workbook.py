"""A workbook's sheets as rows of text, as though each had been saved as CSV.

The libraries that read every format drop error cells and number formats, or hold a sheet as a
full rectangle. So the two zipped formats are streamed here.
"""

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Final
from xml.parsers.expat import ExpatError

from libfiles.errors import InputError
from libfiles.reading import limits
from libfiles.reading.sheets.cells import Worksheet
from libfiles.reading.sheets.ods import ods_sheets
from libfiles.reading.sheets.xlsx import xlsx_sheets
from libfiles.reading.unpacking import DAMAGE, ZIP_MARK, damaged, first_bytes

_OLD_EXCEL_MARK: Final = b"\xd0\xcf\x11\xe0"
_XLSX_PART: Final = "xl/workbook.xml"
_CELL_BYTES: Final = 10  # The least that a cell takes when it is written out.


def is_workbook(path: Path) -> bool:
    mark = first_bytes(path)
    if not mark.startswith(ZIP_MARK):
        return mark.startswith(_OLD_EXCEL_MARK)
    with _naming_damage(path), zipfile.ZipFile(path) as archive:
        return bool({_XLSX_PART, "content.xml"} & set(archive.namelist()))


def sheets(path: Path) -> list[Worksheet]:
    """In their order, but with the hidden ones last."""
    with _naming_damage(path):
        if first_bytes(path).startswith(_OLD_EXCEL_MARK):
            from libfiles.reading.sheets.xls import xls_sheets

            return sorted(xls_sheets(path), key=lambda sheet: sheet.hidden)
        with zipfile.ZipFile(path) as archive:
            parts = {entry.filename: entry.file_size for entry in archive.infolist()}
        limits.require_unpackable(path, sum(parts.values()), path.stat().st_size)
        found = xlsx_sheets(path) if _XLSX_PART in parts else ods_sheets(path)
        return sorted(found, key=lambda sheet: sheet.hidden)


def sheet_records(path: Path, sheet: Worksheet) -> Iterator[tuple[int, list[str]]]:
    """Each row that holds something, with its number. Text counts each time that it is used."""
    file_bytes, text_bytes, widest = path.stat().st_size, 0, 0
    with _naming_damage(path):
        for count, (row, filled) in enumerate(sheet.rows(), 1):
            width = max(filled) + 1
            widest = max(widest, width)
            if max(row, count) * widest > limits.SHEET_CELLS:
                raise InputError(
                    f"{path}, row {row}",
                    f"the sheet spans {row:,} rows and {widest:,} columns, more than the limit of "
                    f"{limits.SHEET_CELLS // 10**6} million cells. Delete any stray cell far from "
                    "the table, or save it as CSV",
                )
            cells = [""] * width
            for column, text in filled.items():
                cells[column] = text
                text_bytes += len(text) + _CELL_BYTES
            limits.require_unpackable(path, text_bytes, file_bytes)
            yield row, cells


def least_rows(path: Path, sheet: Worksheet) -> int:
    with _naming_damage(path):
        return sheet.least_rows()


@contextmanager
def _naming_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (*DAMAGE, ExpatError, LookupError, OverflowError, ValueError) as error:
        raise damaged(path, error) from None
