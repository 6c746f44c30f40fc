"""OpenDocument spreadsheets, as LibreOffice saves them."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Final, NamedTuple

from libfiles.reading.numerals import NOT_CALCULATED, is_error
from libfiles.reading.sheets.cells import Shown, SparseRow, Worksheet, clock_text, number_text
from libfiles.reading.sheets.parts import PartReader

_PART: Final = "content.xml"
_CELLS: Final = ("table:table-cell", "table:covered-table-cell")
_MOST_COLUMNS: Final = 16_384
_TOP_RUNS: Final = 1000
_MOST_REPEATS: Final = 3_000_000  # Of filled cells along their rows.
_SIGNS: Final = {"%": Shown.PERCENT_SIGN, "‰": Shown.PERMILLE_SIGN}
_DURATION: Final = re.compile(r"P(?:(\d+)D)?T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


class _Run(NamedTuple):
    """Rows that are all alike. One with no cells begins a sheet."""

    sheet: str
    hidden: bool
    rows: range
    cells: dict[int, str]


def ods_sheets(path: Path) -> Iterator[Worksheet]:
    """All sheets are in one part, so the top of each is kept to look for a header in."""
    tops: list[list[_Run]] = []
    for run in _Runs().read(path, _PART):
        if not run.cells:
            tops.append([run])
        elif tops and len(tops[-1]) <= _TOP_RUNS:
            tops[-1].append(run)
    for index, (first, *top) in enumerate(tops):
        yield Worksheet(first.sheet, first.hidden, partial(_rows, path, index, top))


def _rows(path: Path, sheet: int, top: list[_Run]) -> Iterator[SparseRow]:
    yield from ((row, run.cells) for run in top for row in run.rows)
    if len(top) < _TOP_RUNS:
        return
    index = -1
    for run in _Runs().read(path, _PART):
        index += not run.cells
        if index > sheet:
            return
        if index == sheet and run.rows.start >= top[-1].rows.stop:
            yield from ((row, run.cells) for row in run.rows)


class _Runs(PartReader[_Run]):
    def __init__(self) -> None:
        super().__init__()
        self._style = ""
        self._hiding_styles: set[str] = set()
        self._sheet = _Run("", False, range(0), {})
        self._rows = range(1, 1)
        self._column = 0
        self._cells: dict[int, str] = {}
        self._cell: dict[str, str] = {}  # Its attributes.
        self._paragraphs: list[str] = []
        self._in_comment = False
        self._repeats = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _CELLS:
            self._cell, self._paragraphs = attributes, []
        elif tag == "text:p":
            self.text.clear()
        elif tag in ("text:s", "text:tab", "text:line-break"):
            self.text.append(" ")
        elif tag == "table:table-row":
            first = self._rows.stop
            self._rows = range(first, first + int(attributes.get("table:number-rows-repeated", 1)))
            self._column, self._cells = 0, {}
        elif tag == "office:annotation":
            self._in_comment = True
        elif tag == "style:style":
            self._style = attributes.get("style:name", "")
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            self._hiding_styles.add(self._style)
        elif tag == "table:table":
            hidden = attributes.get("table:style-name") in self._hiding_styles
            self._sheet = _Run(attributes.get("table:name", ""), hidden, range(0), {})
            self._rows = range(1, 1)
            self.found.append(self._sheet)

    def end(self, tag: str) -> None:
        if tag in _CELLS:
            first = self._column
            self._column += int(self._cell.get("table:number-columns-repeated", 1))
            if text := _cell_text(self._cell, self._paragraphs):
                if not 0 <= first < self._column <= _MOST_COLUMNS:
                    raise ValueError(f"row {self._rows.start} has over {_MOST_COLUMNS:,} columns")
                self._cells |= dict.fromkeys(range(first, self._column), text)
                self._repeats += self._column - first - 1
                if self._repeats > _MOST_REPEATS:
                    raise ValueError("it repeats millions of cells; save it as CSV")
        elif tag == "text:p" and not self._in_comment:
            self._paragraphs.append("".join(self.text))
        elif tag == "table:table-row" and self._cells:
            self.found.append(self._sheet._replace(rows=self._rows, cells=self._cells))
        elif tag == "office:annotation":
            self._in_comment = False


def _cell_text(cell: dict[str, str], paragraphs: list[str]) -> str:
    shown = "\n".join(paragraphs)
    kind = cell.get("office:value-type")
    uncalculated = "table:formula" in cell and kind is None and not paragraphs
    if uncalculated or cell.get("calcext:value-type") == "error":
        return shown or NOT_CALCULATED
    if kind == "percentage":
        return number_text(float(cell["office:value"]), Shown.PERCENT)
    if kind in ("float", "currency") and not is_error(shown.rstrip("#")):  # ### is a narrow column.
        return number_text(float(cell["office:value"]), _SIGNS.get(shown[-1:], Shown.PLAIN))
    if kind == "time" and (duration := _DURATION.fullmatch(cell["office:time-value"])):
        days, hours, minutes, seconds = map(float, duration.groups("0"))
        return clock_text(((24 * days + hours) * 60 + minutes) * 60 + seconds)
    if kind == "date":
        return cell["office:date-value"]
    if kind == "boolean":
        return cell["office:boolean-value"]
    return cell.get("office:string-value") or shown
