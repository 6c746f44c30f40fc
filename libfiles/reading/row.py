"""One row of a table, and where it stands."""

import math
from typing import NamedTuple

from libfiles.errors import InputError
from libfiles.reading.numerals import MISSING, NOT_CALCULATED, PARTS, Numerals, is_error
from libfiles.reading.text import shown


class TableLayout(NamedTuple):
    """What a table's rows share."""

    name: str
    line_word: str  # A sheet has rows, where a text file has lines.
    indices: dict[str, int]
    numerals: Numerals
    parts: dict[str, float]  # For each column, how many of its units make 100%.
    in_feed: bool  # A feed is somebody else's work, and most of its rows are passed over.

    def place(self, line: int, column: str | None = None) -> str:
        place = f"{self.name}, {self.line_word} {line}"
        return f"{place}, column {column}" if column else place

    def error(self, line: int, column: str, cell: str, expected: str) -> InputError:
        cause = f"found {shown(cell.strip())}, expected {expected}"
        if cell == NOT_CALCULATED:
            cause = "this formula has no result. Open the file in a spreadsheet, and save it again"
        return InputError(self.place(line, column), cause)

    def number(self, line: int, column: str, cell: str, may_be_infinite: bool = False) -> float:
        text = cell.strip()
        try:
            if text[-1:] in PARTS:
                number = self.numerals.read(text[:-1]) * self.parts[column] / PARTS[text[-1]]
                number = float(f"{number:.15g}")
            else:
                number = self.numerals.read(text)
        except ValueError as error:
            raise self.error(line, column, cell, str(error)) from None
        if math.isinf(number) and not may_be_infinite:
            raise self.error(line, column, cell, "a finite number")
        return number

    def checked_text(self, line: int, column: str, text: str) -> str:
        if is_error(text):
            raise self.error(line, column, text, "a value in place of this spreadsheet error")
        return text


class TableRow:
    __slots__ = ("_cells", "_layout", "line")

    def __init__(self, layout: TableLayout, line: int, cells: list[str]) -> None:
        self.line = line
        self._layout = layout
        self._cells = cells

    def text(self, column: str) -> str:
        """Empty for an optional column that the table lacks."""
        text = self._cell(column)
        return text if self._layout.in_feed else self._layout.checked_text(self.line, column, text)

    def name(self, column: str) -> str:
        """Text on one line, with plain single spaces."""
        return " ".join(self._layout.checked_text(self.line, column, self._cell(column)).split())

    def number(self, column: str) -> float:
        return self._layout.number(self.line, column, self._cell(column))

    def optional_number(self, column: str) -> float | None:
        return None if self._cell(column).casefold() in MISSING else self.number(column)

    def place(self, column: str | None = None) -> str:
        return self._layout.place(self.line, column)

    def error(self, column: str, expected: str) -> InputError:
        return self._layout.error(self.line, column, self._cell(column), expected)

    def _cell(self, column: str) -> str:
        index = self._layout.indices.get(column)
        return "" if index is None else self._cells[index].strip()
