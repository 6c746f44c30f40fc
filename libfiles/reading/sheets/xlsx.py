"""Excel's workbooks since 2007: SpreadsheetML, of ECMA-376."""

import re
import zipfile
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path, PurePosixPath
from typing import Final

from libfiles.reading import limits
from libfiles.reading.numerals import NOT_CALCULATED
from libfiles.reading.sheets.cells import Shown, SparseRow, Worksheet, number_text, shown_by
from libfiles.reading.sheets.parts import PartReader, Tags, local

_ESCAPE: Final = re.compile(r"_x(00[0-9A-Fa-f]{2})_")
_VALUE_AT_ROW_END: Final = re.compile(rb"</(?<=[^>]</)(?:v|t></is)></c></row>")
_TRUE: Final = ("1", "true")


def xlsx_sheets(path: Path) -> list[Worksheet]:
    return _Workbook(path).sheets


class _Workbook:
    def __init__(self, path: Path) -> None:
        self._path = path
        with zipfile.ZipFile(path) as archive:
            self._parts = {_part_key(entry.filename): entry for entry in archive.infolist()}
        self.from_1904 = False
        self.styles = self._styles()
        self.sheets = list(self._sheets())
        self._strings: list[str] = []
        part = self._side_part("xl/sharedStrings.xml")
        self._unread_strings = _Strings().read(path, part) if part else iter(())

    def string(self, index: int) -> str:
        """Shared strings are read only as far as they are used."""
        while (
            len(self._strings) <= index and (text := next(self._unread_strings, None)) is not None
        ):
            self._strings.append(text)
        if not 0 <= index < len(self._strings):
            raise ValueError(f"it has no shared string {index}")
        return self._strings[index]

    def _side_part(self, name: str) -> str | None:
        """One that is held in memory, unlike a sheet."""
        entry = self._parts.get(_part_key(name))
        if entry and entry.file_size > limits.DOCUMENT_BYTES:
            raise limits.too_large(f"{self._path}, {name}", limits.DOCUMENT_BYTES)
        return entry.filename if entry else None

    def _tags(self, name: str) -> Iterator[tuple[str, dict[str, str]]]:
        part = self._side_part(name)
        return Tags().read(self._path, part) if part else iter(())

    def _styles(self) -> dict[str, Shown]:
        """By the number that cells give as `s`."""
        codes: dict[str, str] = {}
        styles: dict[str, Shown] = {}
        of_cells = False
        for tag, attributes in self._tags("xl/styles.xml"):
            format_id = attributes.get("numFmtId", "0")
            if tag == "numFmt":
                codes[format_id] = attributes.get("formatCode", "")
            elif tag in ("cellXfs", "cellStyleXfs"):
                of_cells = tag == "cellXfs"
            elif tag == "xf" and of_cells:
                styles[str(len(styles))] = shown_by(int(format_id), codes.get(format_id))
        return styles

    def _sheets(self) -> Iterator[Worksheet]:
        targets = {
            attributes["Id"]: attributes["Target"]
            for tag, attributes in self._tags("xl/_rels/workbook.xml.rels")
            if tag == "Relationship"
        }
        taken = set()
        for tag, attributes in self._tags("xl/workbook.xml"):
            if tag == "workbookPr" and attributes.get("date1904") in _TRUE:
                self.from_1904 = True
            elif tag == "sheet" and (target := targets.get(attributes.get("id", ""))):
                name = target if target.startswith("xl/") else str(PurePosixPath("xl", target))
                part = self._parts[_part_key(name)].filename
                if part not in taken:
                    taken.add(part)
                    hidden = attributes.get("state", "visible") != "visible"
                    rows, least_rows = partial(self._rows, part), partial(self._least_rows, part)
                    yield Worksheet(attributes.get("name", ""), hidden, rows, least_rows)

    def _rows(self, part: str) -> Iterator[SparseRow]:
        return _Rows(self).read(self._path, part)

    def _least_rows(self, part: str) -> int:
        """Those that end in a value."""
        rows, rest = 0, b""
        with zipfile.ZipFile(self._path) as archive, archive.open(part) as stream:
            while block := stream.read(1 << 20):
                whole, row_end, rest = (rest[-100:] + block).rpartition(b"</row>")
                rows += len(_VALUE_AT_ROW_END.findall(whole + row_end))
        return rows


class _RichText:
    """The runs of a string, without the readings that Japanese Excel keeps beside it."""

    def __init__(self) -> None:
        self.runs: list[str] = []

    def close(self, tag: str, text: list[str]) -> None:
        if tag == "t":
            self.runs.append("".join(text))
        elif tag == "rPh" and self.runs:
            self.runs.pop()

    def take(self) -> str:
        text = "".join(self.runs)
        self.runs.clear()
        return _unescaped(text)


class _Strings(PartReader[str]):
    def __init__(self) -> None:
        super().__init__()
        self._rich = _RichText()

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.text.clear()

    def end(self, tag: str) -> None:
        tag = local(tag)
        if tag == "si":
            self.found.append(self._rich.take())
        else:
            self._rich.close(tag, self.text)


class _Rows(PartReader[SparseRow]):
    def __init__(self, workbook: _Workbook) -> None:
        super().__init__()
        self._workbook = workbook
        self._rich = _RichText()
        self._row = 0
        self._column = -1
        self._cells: dict[int, str] = {}
        self._cell: dict[str, str] = {}  # Its attributes.
        self._value = ""
        self._has_formula = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.text.clear()
        tag = local(tag)
        if tag == "c":
            self._cell, self._value, self._has_formula = attributes, "", False
            letters = attributes.get("r", "").rstrip("0123456789")
            self._column = _column_number(letters) if letters else self._column + 1
        elif tag == "row":
            self._row = int(attributes.get("r", self._row + 1))
            self._column, self._cells = -1, {}

    def end(self, tag: str) -> None:
        tag = local(tag)
        if tag == "v":
            self._value = "".join(self.text)
        elif tag == "c":
            if text := self._cell_text():
                self._cells[self._column] = text
        elif tag == "row":
            if self._cells:
                self.found.append((self._row, self._cells))
        elif tag == "f":
            self._has_formula = True
        else:
            self._rich.close(tag, self.text)

    def _cell_text(self) -> str:
        kind, value, workbook = self._cell.get("t", "n"), self._value, self._workbook
        if self._rich.runs:
            return self._rich.take()
        if not value:
            return NOT_CALCULATED if kind == "e" or (self._has_formula and kind != "str") else ""
        if kind == "n":
            shown = workbook.styles.get(self._cell.get("s", "0"), Shown.PLAIN)
            try:
                return number_text(float(value), shown, workbook.from_1904)
            except ValueError:
                return value
        if kind == "s":
            return workbook.string(int(value))
        if kind == "b":
            return "true" if value in _TRUE else "false"
        return _unescaped(value)


@cache
def _column_number(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(f"{letters[:20]!r} is not a column")
    digits = enumerate(reversed(letters.upper()))
    return sum((ord(letter) - 64) * 26**place for place, letter in digits) - 1


def _unescaped(text: str) -> str:
    """Excel writes a carriage return as _x000D_."""
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


def _part_key(name: str) -> str:
    return name.replace("\\", "/").lstrip("/").casefold()
