"""A workbook's sheets as rows of text, as though each had been saved as CSV."""

import datetime
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Final

from libdb.errors import InputError
from libdb.reading import limits
from libdb.reading.unpacking import DAMAGE, PIECE_BYTES, ZIP_MARK, damaged, first_bytes

_OLD_EXCEL_MARK: Final = b"\xd0\xcf\x11\xe0"
_FILLED_CELL: Final = re.compile(rb'c r="([A-Z]{1,3})(\d{1,7})"[^<>/]*>')
_DAY_ZERO: Final = datetime.datetime(1899, 12, 31)


def is_workbook(path: Path) -> bool:
    mark = first_bytes(path)
    if not mark.startswith(ZIP_MARK):
        return mark.startswith(_OLD_EXCEL_MARK)
    try:
        with zipfile.ZipFile(path) as archive:
            return bool({"xl/workbook.xml", "content.xml"} & set(archive.namelist()))
    except DAMAGE as error:
        raise damaged(path, error) from None


class Sheet:
    def __init__(self, path: Path, index: int) -> None:
        from python_calamine import CalamineWorkbook

        with path.open("rb") as file:
            workbook = CalamineWorkbook.from_filelike(file)
        self.count = len(workbook.sheet_names)
        self._sheet = workbook.get_sheet_by_index(index)

    def records(self) -> Iterator[tuple[int, list[str]]]:
        if self._sheet.height:
            for line, cells in enumerate(self._sheet.iter_rows(), 1):
                yield line, [_text(cell) for cell in cells]


def sheets(path: Path) -> Iterator[Sheet]:
    from python_calamine import CalamineError

    try:
        if zipfile.is_zipfile(path):
            _check_size(path)
        first = Sheet(path, 0)
        yield first
        for index in range(1, first.count):
            yield Sheet(path, index)
    except (*DAMAGE, CalamineError) as error:
        raise damaged(path, error) from None


def _check_size(path: Path) -> None:
    """A sheet is held as a full rectangle, so one far cell can ask for more than all memory."""
    with zipfile.ZipFile(path) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > limits.TABLE_BYTES:
            raise limits.too_large(f"{path}, unpacked", limits.TABLE_BYTES)
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and _area(archive, name) > limits.SHEET_CELLS:
                limit = f"{limits.SHEET_CELLS // 10**6} million cells"
                raise InputError(
                    path, f"a sheet spans more than the limit of {limit}; save it as CSV"
                )


def _area(archive: zipfile.ZipFile, name: str) -> int:
    rows, letters, overlap = 0, set(), b""
    with archive.open(name) as sheet:
        while block := sheet.read(PIECE_BYTES):
            for column, row in _FILLED_CELL.findall(overlap + block):
                letters.add(column)
                rows = max(rows, int(row))
            overlap = block[-200:]
    numbers = (
        sum((letter - 64) * 26**place for place, letter in enumerate(reversed(column)))
        for column in letters
    )
    return rows * max(numbers, default=0)


def _text(cell: object) -> str:
    if isinstance(cell, datetime.datetime) and cell.year <= 1900:
        cell -= _DAY_ZERO  # A time of day past 24:00.
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    return str(cell)
