"""Finding a table's header below any title, and the wanted columns within it."""

import re
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import Final, NamedTuple

from libfiles.errors import InputError
from libfiles.reading.text import shown

_SIGNS: Final = str.maketrans({"²": "2", "%": "percent", "‰": "permille"})


class Header(NamedTuple):
    line: int
    cells: list[str]
    delimiter: str  # Empty for a sheet.

    def place(self, name: str) -> str:
        return f"{name}, {'line' if self.delimiter else 'row'} {self.line}"


class Wanted:
    def __init__(
        self, required: Sequence[str], optional: Sequence[str], aliases: Mapping[str, Sequence[str]]
    ) -> None:
        self._required = required
        self._spellings = {
            column: [folded(name) for name in (column, *aliases.get(column, ()))]
            for column in (*required, *optional)
        }

    def choose(self, candidates: Iterable[Header], name: str) -> Header:
        """The first that has every required column."""
        best, best_fit = None, (0, 0)
        for header in candidates:
            present = self._matches(header)
            if present and all(column in present for column in self._required):
                return header
            fit = (len(present), sum(bool(cell.strip()) for cell in header.cells))
            if fit > best_fit:
                best, best_fit = header, fit
        if best is None:
            expected = ", ".join(self._required or self._spellings)
            raise InputError(name, f"it is empty; expected a table with the columns {expected}")
        raise InputError(best.place(name), self._lack(best))

    def indices(self, header: Header, name: str) -> dict[str, int]:
        matches = self._matches(header)
        for column, found in matches.items():
            if len(found) > 1:
                raise InputError(header.place(name), f"the column {column} is given twice")
        return {column: found[0] for column, found in matches.items()}

    def _matches(self, header: Header) -> dict[str, list[int]]:
        """A column's own name is preferred to its aliases, and those are taken in order."""
        cells = [folded(cell) for cell in header.cells]
        matches = {}
        for column, spellings in self._spellings.items():
            spelling = next((each for each in spellings if each in cells), None)
            if spelling is not None:
                matches[column] = [index for index, cell in enumerate(cells) if cell == spelling]
        return matches

    def _lack(self, header: Header) -> str:
        present = self._matches(header)
        missing = [column for column in self._required or self._spellings if column not in present]
        taken = {index for found in present.values() for index in found}
        spare = {
            folded(cell): cell for index, cell in enumerate(header.cells) if index not in taken
        }
        found = ", ".join(shown(cell.strip()) for cell in header.cells[:20] if cell.strip())
        cause = f"there is no column {', '.join(missing)}; found {found}."
        for column in missing:
            for near in get_close_matches(folded(column), spare, n=1):
                cause += f" Is {shown(spare[near].strip())} meant to be {column}?"
        return cause


def parts_in(heading: str) -> float:
    """How many of a column's units make a whole: 100 if its heading says per cent."""
    name = folded(heading)
    if re.search("permil|promil", name):
        return 1000.0
    return 100.0 if re.search("percent|pct$", name) else 1.0


def stays_small(heading: str) -> bool:
    """Whether a column's unit makes 1.500 one and a half, whatever the country."""
    return parts_in(heading) > 1 or bool(re.search("km|kilomet|mile|^m[ip]$", folded(heading)))


def folded(name: str) -> str:
    """Without case, spaces or punctuation, so that "Speed (km/h)" is speed_kmh."""
    return re.sub(r"[\W_]+", "", name[:200].translate(_SIGNS)).casefold()
