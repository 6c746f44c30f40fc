"""A log that has been read once: its samples as columns, and its other rows ready to be parsed."""

from collections.abc import Collection, Iterable, Iterator
from itertools import chain
from typing import Any, Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from libdb.log import Event
from libdb.log_reader import Row, parse_row
from libdb.log_scanner import EVENT_CODES, LogScanner
from libfiles.errors import InputError

Indexes = NDArray[np.intp]
Numbers = NDArray[np.float64]

BULKY: Final = frozenset({Event.SAMPLE, Event.REPORT})  # A table does not keep their text.


class Samples(NamedTuple):
    """The figures that analyses need from every sample of a train. Each holds until the next."""

    line: Indexes
    time_s: Numbers
    position_m: Numbers
    speed_kmh: Numbers
    road: Numbers  # These three are NaN where a row lacks them.
    offset_m: Numbers
    direction: Numbers
    acceleration_ms2: Numbers
    demand: Numbers  # The lever as applied.
    limit_ms: Numbers
    permitted_ms: Numbers
    energy_kwh: Numbers
    p_accident: Numbers  # NaN off the railway, in an accident, and where there is no forecast.
    p_shown: Numbers
    margin_s: Numbers
    level: NDArray[np.int8]  # An index into GaugeLevel.
    shown_level: NDArray[np.int8]

    def pick(self, which: Any) -> "Samples":
        return Samples(*(column[which] for column in self))

    def between(self, from_s: float, to_s: float = np.inf) -> "Samples":
        """The first is the one that held at `from_s`, and gets that time."""
        first, last = np.searchsorted(self.time_s, [from_s, to_s], side="right").tolist()
        part = self.pick(slice(max(first - 1, 0) if from_s else 0, last))
        return part._replace(time_s=np.maximum(part.time_s, from_s))


class Outline(NamedTuple):
    """Every row but the CTC's reports. An empty position or speed is 0."""

    line: Indexes
    event: NDArray[np.uint8]  # One of `EVENT_CODES`.
    time_s: Numbers
    position_m: Numbers
    speed_kmh: Numbers

    def pick(self, which: Any) -> "Outline":
        return Outline(*(column[which] for column in self))

    def of(self, events: Collection[str]) -> NDArray[np.bool_]:
        return np.isin(self.event, [EVENT_CODES[event] for event in events])


class LogTable:
    def __init__(self, blocks: Iterable[bytes], place: object = "log") -> None:
        """Each block is whole rows. The first follows the header."""
        self.place = place
        self.last_line = 1
        self.last_sample: Row | None = None
        self._texts: dict[str, list[tuple[int, str]]] = {}  # By event, with their lines.
        outlines, samples = zip(*map(self._take, chain([b""], blocks)), strict=True)
        self.outline = Outline(*map(np.concatenate, zip(*outlines, strict=True)))
        self.samples = Samples(*map(np.concatenate, zip(*samples, strict=True)))
        for line in self.outline.line[~np.isfinite(self.outline.time_s)][:1]:
            raise InputError(f"{place}, line {line}", "this row has no time")

    def rows(self, events: Collection[str]) -> Iterator[Row]:
        """In order. They cannot be of the `BULKY` events."""
        return (parse_row(text, line, self.place) for line, text in self.texts(events))

    def texts(self, events: Collection[str]) -> list[tuple[int, str]]:
        """The same rows, each as its line and its text."""
        return sorted(chain.from_iterable(self._texts.get(event, ()) for event in set(events)))

    def _take(self, block: bytes) -> tuple[Outline, Samples]:
        scanner = LogScanner(self.last_line + 1, self.place)
        try:
            scanner.scan(block.decode())
        except UnicodeDecodeError as error:
            line = self.last_line + 1 + block.count(b"\n", 0, error.start)
            raise InputError(f"{self.place}, line {line}", "it is not UTF-8 text") from None
        self.last_line = scanner.line
        for event, texts in scanner.texts.items():
            self._texts.setdefault(event, []).extend(texts)
        if scanner.last_line:
            self.last_sample = parse_row(scanner.last_text, scanner.last_line, self.place)
        columns = np.array(scanner.lines, np.intp), np.array(scanner.events, np.uint8)
        outline = Outline(*columns, *map(_numbers, scanner.cells()))
        own = outline.pick(outline.of([Event.SAMPLE]))
        forecast = _numbers(scanner.forecasts).reshape(-1, 5).T
        figures: list[Any] = [*own[2:], *map(_numbers, scanner.fields()), *forecast[:3]]
        return outline, Samples(own.line, *figures, *forecast[3:].astype(np.int8))


def _numbers(values: list[object]) -> Numbers:
    return np.fromiter(values, np.float64, len(values))
