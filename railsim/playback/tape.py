"""Random access to a log. Its rows are in order of time, so a search needs no index."""

import mmap
import re
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import TypeVar

from libdb.log_reader import Row, parse_row, read_lines
from libfiles.errors import InputError

Message = TypeVar("Message")


class Tape:
    """A position is the offset of a row's first byte. A torn last row is left out."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._bytes: mmap.mmap | bytes = b""
        if next(read_lines(path), None):
            with path.open("rb") as file:
                self._bytes = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        self._start = self._bytes.find(b"\n", 0) + 1
        self._end = self._bytes.rfind(b"\n", 0) + 1

    def after(self, time_s: float) -> int:
        """The position of the first row that is later than a time."""
        low, high = self._start, self._end
        while low < high:
            middle = self._row_around((low + high) // 2)
            if self.read(middle, lambda row: row.time_s) <= time_s:
                low = self._bytes.find(b"\n", middle) + 1
            else:
                high = middle
        return low

    def last(self, cell: str, before: int) -> int | None:
        """The last row before a position in which a cell other than the first starts so."""
        found = self._bytes.rfind(f"\t{cell}".encode(), self._start, before)
        return None if found < 0 else self._row_around(found)

    def each(
        self, events: Collection[str], start: int = 0, end: int | None = None
    ) -> Iterator[int]:
        pattern = re.compile(f"\t(?:{'|'.join(events)})\t".encode())
        limits = max(start, self._start), self._end if end is None else end
        return (self._row_around(found.start()) for found in pattern.finditer(self._bytes, *limits))

    def read(self, position: int, message_of: Callable[[Row], Message]) -> Message:
        text = self._bytes[position : self._bytes.find(b"\n", position)].decode(errors="replace")
        try:
            return message_of(parse_row(text))
        except (ArithmeticError, LookupError, ValueError):
            line = self._bytes[:position].count(b"\n") + 1
            cause = f"this row is damaged: {text[:80]!r}"
            raise InputError(f"{self._path}, line {line}", cause) from None

    def _row_around(self, position: int) -> int:
        return self._bytes.rfind(b"\n", 0, position) + 1
