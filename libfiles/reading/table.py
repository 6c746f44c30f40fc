"""Tables with a header row: delimited text, packed or not, and workbooks."""

import csv
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, chain, compress, count, dropwhile, islice
from pathlib import Path
from typing import TYPE_CHECKING, Final

from libfiles.errors import InputError
from libfiles.reading import limits
from libfiles.reading.header import Header, Wanted, folded, parts_in, stays_small
from libfiles.reading.numerals import Numerals
from libfiles.reading.row import TableLayout, TableRow
from libfiles.reading.sheets.cells import Worksheet
from libfiles.reading.unpacking import text_pieces
from libfiles.reading.workbook import is_workbook, least_rows, sheet_records, sheets

if TYPE_CHECKING:
    from libfiles.reading.block import RowBlock

Record = tuple[int, list[str]]
_Batch = tuple[Sequence[int], dict[str, Sequence[str]]]

_DELIMITERS: Final = ",;\t|"
_TITLE_LINES: Final = 200
_SAMPLE_ROWS: Final = 500
_BATCH_ROWS: Final = 8192
_TOTALS: Final = frozenset({"total", "totals", "grandtotal", "sum", "summe", "gesamt", "合計"})
_WITH_POINT: Final = re.compile(r"[-+]?\d+\.\d+")
_LAST_LINE: Final = "\0"  # No text holds it. An unclosed quote is known by swallowing it.


class Table:
    """Read afresh, as a stream, each time that its rows or blocks are asked for."""

    def __init__(self, path: Path, member: str | None, wanted: Wanted) -> None:
        in_feed = member is not None
        if member and path.is_dir():
            path, member = path / member, None
        self.name = f"{path}, {member}" if member else str(path)
        self._path = path
        self._member = member
        self._sheet: Worksheet | None = None
        in_workbook = member is None and is_workbook(path)
        self._sheets = sheets(path) if in_workbook else []
        candidates = self._sheet_headers() if in_workbook else self._text_headers()
        self._header = wanted.choose(candidates, self.name)
        self._indices = wanted.indices(self._header, self.name)
        self._line_word = "row" if in_workbook else "line"
        self.header = [cell.strip() for cell in self._header.cells]
        self.columns = list(self._indices)
        numerals = Numerals(self._sample(), self._header.delimiter == ";")
        parts = {column: parts_in(self.heading(column)) for column in self.columns}
        self._layout = TableLayout(
            self.name, self._line_word, self._indices, numerals, parts, in_feed
        )

    def __iter__(self) -> Iterator[TableRow]:
        line, cells = 0, [""] * len(self.header)
        for line, cells in self._records():
            yield TableRow(self._layout, line, cells)
        self._refuse_totals(line, (cells[index] for index in self._indices.values()))

    def heading(self, column: str) -> str:
        """A column's name as the file spells it."""
        return self.header[self._indices[column]]

    def has_more_rows(self, most: int) -> bool:
        """Much quicker than reading them."""
        if self._sheet and least_rows(self._path, self._sheet) - self._header.line > most:
            return True
        return any(rows > most for rows in accumulate(len(lines) for lines, _ in self._batches()))

    def unread_columns(self) -> dict[int, str]:
        """The heading, by index, of each column that was not asked for and is not all empty."""
        found = set(compress(count(), self.header))
        for _, cells in self._records():
            found.update(compress(count(), map(str.strip, cells)))
        headings = dict(enumerate(self.header))
        return {at: headings.get(at, "") for at in sorted(found - set(self._indices.values()))}

    def unread_sheets(self) -> list[str]:
        return [sheet.name for sheet in self._sheets if sheet is not self._sheet]

    def blocks(
        self,
        numbers: Sequence[str] = (),
        texts: Sequence[str] = (),
        may_be_empty: Collection[str] = (),
        may_be_infinite: Collection[str] = (),
    ) -> Iterator["RowBlock"]:
        """Some thousands of rows at a time, as arrays. An empty number is NaN."""
        from libfiles.reading.block import RowBlock

        last_line, last_cells = 0, []
        for lines, cells in self._batches():
            last_line, last_cells = lines[-1], [column[-1] for column in cells.values()]
            block = RowBlock(self._layout, lines, cells)
            for column in filter(cells.__contains__, numbers):
                block.read_numbers(column, column in may_be_empty, column in may_be_infinite)
            for column in filter(cells.__contains__, texts):
                block.read_labels(column)
            yield block
        self._refuse_totals(last_line, last_cells)

    def _refuse_totals(self, line: int, last_row: Iterable[str]) -> None:
        if not self._layout.in_feed and _TOTALS.intersection(map(folded, last_row)):
            raise InputError(self._layout.place(line), "this is a row of totals; delete it")

    def _sample(self) -> Iterator[str]:
        """The cells that settle how numbers are written. 0.5 stands for any sign of points."""
        if self._sheet:  # Its own numbers arrive with points, whatever its text cells hold.
            yield "0.5"
        small = {at for at in self._indices.values() if stays_small(self.header[at])}
        for _, cells in islice(self._records(), _SAMPLE_ROWS):
            for at in self._indices.values():
                cell = cells[at]
                has_point = _WITH_POINT.fullmatch(cell.strip())
                yield "0.5" if has_point and (at in small or len(self.header) == 1) else cell

    def _sheet_headers(self) -> Iterator[Header]:
        for sheet in self._sheets:
            self._sheet = sheet
            for line, cells in islice(sheet_records(self._path, sheet), _TITLE_LINES):
                yield Header(line, cells, "")

    def _text_headers(self) -> Iterator[Header]:
        lines = _lines(text_pieces(self._path, self._member, self.name))
        for line, text in enumerate(islice(lines, _TITLE_LINES), 1):
            text = text[: csv.field_size_limit()]
            for delimiter in sorted(_DELIMITERS, key=text.count, reverse=True):
                cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
                yield Header(line, cells, delimiter if len(cells) > 1 else ";")

    def _body(self) -> Iterator[str]:
        """The pieces of text below the header."""
        above = self._header.line
        for piece in text_pieces(self._path, self._member, self.name):
            if above:
                *passed, piece = piece.split("\n", above)
                above -= len(passed)
            if piece:
                yield piece

    def _records(self) -> Iterator[Record]:
        if self._sheet:
            records = sheet_records(self._path, self._sheet)
            body = dropwhile(lambda record: record[0] <= self._header.line, records)
            return self._filled(body, count(1))
        return self._filled(self._parsed(self._body(), self._header.line + 1), count(1))

    def _parsed(self, pieces: Iterable[str], first_line: int) -> Iterator[Record]:
        lines = chain(_lines(pieces), [_LAST_LINE])
        reader = csv.reader(lines, delimiter=self._header.delimiter, skipinitialspace=True)
        line = first_line
        try:
            for cells in reader:
                if cells and cells[-1].endswith(_LAST_LINE):
                    if cells == [_LAST_LINE]:
                        return
                    break
                yield line, cells
                line = first_line + reader.line_num
        except csv.Error:
            pass
        raise InputError(
            f"{self.name}, line {line}", "a quote is not closed, or a cell is too long"
        )

    def _filled(self, records: Iterable[Record], blanks: Iterator[int]) -> Iterator[Record]:
        """The rows that are not blank, each at least as wide as the header.

        `blanks` counts the others.
        """
        width = len(self._header.cells)
        for line, cells in records:
            if not "".join(cells).strip():
                if next(blanks) > max(limits.BLANK_ROWS, 0.9 * line):
                    cause = f"it has more than the limit of {limits.BLANK_ROWS:,} blank rows"
                    raise InputError(f"{self.name}, {self._line_word} {line}", cause)
                continue
            if len(cells) < width:
                cells += [""] * (width - len(cells))
            elif len(cells) > width and not self._sheet and "".join(cells[width:]).strip():
                raise InputError(
                    f"{self.name}, {self._line_word} {line}",
                    f"found {len(cells)} cells, expected the header's {width}. "
                    f"A cell with {self._header.delimiter!r} in it needs quotes.",
                )
            yield line, cells

    def _batches(self) -> Iterator[_Batch]:
        if self._sheet:
            yield from self._batched(self._records())
            return
        line = self._header.line + 1
        pieces, blanks = self._body(), count(1)
        for piece in pieces:
            if '"' in piece:  # A quoted cell may run on into the next piece.
                records = self._parsed(chain([piece], pieces), line)
                yield from self._batched(self._filled(records, blanks))
                return
            rows = piece.count("\n")
            cells = self._split_evenly(piece, rows)
            if cells:
                yield range(line, line + rows), cells
            else:
                yield from self._batched(self._filled(self._parsed([piece], line), blanks))
            line += rows

    def _split_evenly(self, piece: str, rows: int) -> dict[str, Sequence[str]] | None:
        """The columns, cut out all at once; None if some row may be blank or of another width."""
        delimiter, step = self._header.delimiter, len(self._header.cells) + 1
        cells = piece.replace("\n", f"{delimiter}\n{delimiter}").split(delimiter)
        if len(cells) != rows * step + 1 or cells[step - 1 :: step].count("\n") != rows:
            return None
        if not all(map(str.strip, cells[:-1:step])):
            return None
        return {column: cells[index:-1:step] for column, index in self._indices.items()}

    def _batched(self, records: Iterator[Record]) -> Iterator[_Batch]:
        while batch := list(islice(records, _BATCH_ROWS)):
            lines, rows = zip(*batch, strict=True)
            yield lines, {name: [row[at] for row in rows] for name, at in self._indices.items()}


def read_table(
    path: str | Path,
    required: Sequence[str],
    optional: Sequence[str] = (),
    *,
    aliases: Mapping[str, Sequence[str]] | None = None,
    member: str | None = None,
) -> Table:
    """Other columns are ignored. `member` names the table within a zip or a folder."""
    return Table(Path(path), member, Wanted(required, optional, aliases or {}))


def _lines(pieces: Iterable[str]) -> Iterator[str]:
    for piece in pieces:
        for line in piece[:-1].split("\n"):
            yield line + "\n"
