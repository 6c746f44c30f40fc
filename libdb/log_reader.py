"""Reading a session log."""

import math
import warnings
from collections.abc import Collection, Iterator
from math import isfinite
from pathlib import Path
from typing import Final, NamedTuple
from urllib.parse import unquote

from libdb.log import HEADER
from libfiles.errors import InputError

LONGEST_ROW: Final = 1 << 20
_USUAL_ROW: Final = 1 << 11


class TornLogWarning(UserWarning):
    """A log's last line was cut short, as by a power failure."""


class Row(NamedTuple):
    time_s: float
    event: str
    position_m: float | None  # The train's odometer.
    speed_kmh: float | None
    value: float | None
    detail: str
    line: int = 0

    @property
    def fields(self) -> dict[str, str]:
        fields = {}
        for pair in self.detail.split("|"):
            if pair:
                key, _, text = pair.partition("=")
                fields[key] = unquote(text) if "%" in text else text
        return fields


def parse_row(text: str, line: int = 0, place: object = "log") -> Row:
    cells = text.rstrip("\r\n").split("\t")
    try:
        time_s, event, position_m, speed_kmh, value, detail = cells
        row = Row(
            float(time_s),
            event,
            float(position_m) if position_m else None,
            float(speed_kmh) if speed_kmh else None,
            float(value) if value else None,
            detail,
            line,
        )
        if 0.0 <= row.time_s < math.inf:
            return row
    except ValueError:
        pass
    raise InputError(
        f"{place}, line {line}" if line else place,
        f"expected the six columns of a session log, found {text.rstrip()[:80]!r}",
    )


def read_lines(path: Path) -> Iterator[tuple[int, str]]:
    """Each whole line after the header, with its number. A torn last one gives a warning."""
    with path.open("rb") as file:
        for number, raw in enumerate(iter(lambda: file.readline(LONGEST_ROW), b""), 1):
            if not raw.endswith(b"\n"):
                if file.read(1):
                    raise InputError(f"{path}, line {number}", "the line is too long for a log's")
                warn_if_torn(path, number)
                return
            try:
                text = raw.decode().removesuffix("\n").removesuffix("\r") + "\n"
            except UnicodeDecodeError:
                raise InputError(f"{path}, line {number}", "it is not UTF-8 text") from None
            if number > 1:
                yield number, text
            elif text.removeprefix("\ufeff") != HEADER:
                raise InputError(f"{path}, line 1", "it does not have a session log's header")


def warn_if_torn(path: Path, line: int) -> None:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 1, 0))
        if file.read(1) not in (b"", b"\n"):
            warnings.warn(f"{path}: ignoring the torn last line, {line}", TornLogWarning, 2)


def read_log(path: Path, events: Collection[str] | None = None) -> Iterator[Row]:
    """The rows in order, streamed. Naming the events wanted makes it much faster."""
    for number, text in read_lines(path):
        start = text.find("\t") + 1
        if events is None or not start or text[start : text.find("\t", start)] in events:
            yield parse_row(text, number, path)


def last_time_s(path: Path) -> float:
    """The time of the last whole row, found without reading the rest. 0 if there is none."""
    with path.open("rb") as file:
        for reach in (_USUAL_ROW, LONGEST_ROW):
            file.seek(max(path.stat().st_size - 2 * reach, 0))
            *before, _torn = file.read().rsplit(b"\n", 2)
            if len(before) == 2:
                text = before[1].decode(errors="replace")
                return parse_row(text, place=f"{path}, last line").time_s
    return 0.0


def pressed_s(row: Row) -> float:
    """When a command's key was pressed or its frame shown: its stamp, if it has a usable one."""
    try:
        stamp_s = float(row.fields["at_s"])
    except (KeyError, ValueError):
        return row.time_s
    return stamp_s if isfinite(stamp_s) else row.time_s


def sampled(sample: Row | None, key: str) -> float:
    """One number of a sample whose default is 0, without the cost of reading all the others."""
    text = sample.detail.partition(f"|{key}=")[2] if sample else ""
    return float(text.partition("|")[0] or 0.0)
