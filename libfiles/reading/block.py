"""Many rows of a table at once, column by column."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from libfiles.errors import InputError
from libfiles.reading.numerals import MISSING, is_error
from libfiles.reading.row import TableLayout


class TextColumn(NamedTuple):
    """A column of text: row `i` holds `names[codes[i]]`. Names are in order of first use."""

    codes: NDArray[np.intp]
    names: list[str]


class RowBlock:
    def __init__(
        self, layout: TableLayout, lines: Sequence[int], cells: Mapping[str, Sequence[str]]
    ) -> None:
        self.numbers: dict[str, NDArray[np.float64]] = {}
        self.texts: dict[str, TextColumn] = {}
        self._layout = layout
        self._lines = lines
        self._cells = cells

    def __len__(self) -> int:
        return len(self._lines)

    @property
    def lines(self) -> NDArray[np.int64]:
        if isinstance(self._lines, range):
            return np.arange(self._lines.start, self._lines.stop)
        return np.array(self._lines)

    def place(self, index: int, column: str | None = None) -> str:
        return self._layout.place(self._lines[index], column)

    def error(self, index: int, column: str, expected: str) -> InputError:
        return self._layout.error(self._lines[index], column, self._cells[column][index], expected)

    def read_numbers(self, column: str, may_be_empty: bool, may_be_infinite: bool) -> None:
        cells = self._cells[column]
        numbers = self._plain_numbers([cell or "nan" for cell in cells] if may_be_empty else cells)
        for index in np.flatnonzero(~np.isfinite(numbers)).tolist():
            cell = cells[index]
            if not (may_be_empty and cell.strip().casefold() in MISSING):
                line = self._lines[index]
                numbers[index] = self._layout.number(line, column, cell, may_be_infinite)
        self.numbers[column] = numbers

    def read_labels(self, column: str) -> None:
        cells = self._cells[column]
        names: dict[str, int] = {}
        codes = {cell: names.setdefault(cell.strip(), len(names)) for cell in dict.fromkeys(cells)}
        coded = np.fromiter(map(codes.__getitem__, cells), np.intp, len(cells))
        for name in filter(is_error, names):
            self._layout.checked_text(
                self._lines[int(np.argmax(coded == names[name]))], column, name
            )
        self.texts[column] = TextColumn(coded, list(names))

    def _plain_numbers(self, cells: Sequence[str]) -> NDArray[np.float64]:
        """All at once, or else all NaN, which leaves each cell to be read by itself."""
        numerals = self._layout.numerals
        if numerals.takes_commas:
            text = "\0".join(cells)
            if "." in text and not numerals.trusts_points:
                return np.full(len(cells), math.nan)
            cells = text.replace(",", ".").split("\0")
        try:
            return np.fromiter(map(float, cells), np.float64, len(cells))
        except ValueError:
            return np.full(len(cells), math.nan)
