"""One row of a table, and where it stands."""

import math
from typing import NamedTuple

from libdb.errors import InputError
from libdb.reading.numerals import MISSING, Numerals
from libdb.reading.text import shown


class Layout(NamedTuple):
    """What a table's rows share."""

    name: str
    line_word: str  # A sheet has rows, where a text file has lines.
    indices: dict[str, int]
    numerals: Numerals

    def place(self, line: int, column: str | None = None) -> str:
        place = f"{self.name}, {self.line_word} {line}"
        return f"{place}, column {column}" if column else place

    def error(self, line: int, column: str, cell: str, expected: str) -> InputError:
        cause = f"found {shown(cell.strip())}, expected {expected}"
        return InputError(self.place(line, column), cause)

    def number(self, line: int, column: str, cell: str, may_be_infinite: bool = False) -> float:
        try:
            number = self.numerals.read(cell)
        except ValueError as error:
            raise self.error(line, column, cell, str(error)) from None
        if math.isinf(number) and not may_be_infinite:
            raise self.error(line, column, cell, "a finite number")
        return number


class TableRow:
    __slots__ = ("_cells", "_layout", "line")

    def __init__(self, layout: Layout, line: int, cells: list[str]) -> None:
        self.line = line
        self._layout = layout
        self._cells = cells

    def text(self, column: str) -> str:
        """Empty for an optional column that the table lacks."""
        index = self._layout.indices.get(column)
        return "" if index is None else self._cells[index].strip()

    def name(self, column: str) -> str:
        """Text on one line, with plain single spaces."""
        return " ".join(self.text(column).split())

    def number(self, column: str) -> float:
        return self._layout.number(self.line, column, self.text(column))

    def optional_number(self, column: str) -> float | None:
        return None if self.text(column).casefold() in MISSING else self.number(column)

    def place(self, column: str | None = None) -> str:
        return self._layout.place(self.line, column)

    def error(self, column: str, expected: str) -> InputError:
        return self._layout.error(self.line, column, self.text(column), expected)
