"""One quick pass over a log's rows, which takes from each only the figures that analyses need."""

from math import isinf, nan
from typing import Final

from libdb.log import Event
from libdb.log_reader import parse_row
from libdb.vocabulary import GaugeLevel
from libfiles.errors import InputError

EVENT_CODES: Final = {str(event): code for code, event in enumerate(Event, 1)}  # 0 is any other.
_SAMPLE: Final = str(Event.SAMPLE)
_REPORT: Final = f"\t{Event.REPORT}\t"
_LIMIT: Final = "|limit_ms="
_CERTAIN: Final = "|p_accident=1|"  # As it is after an accident.
_LEVELS: Final = {str(level): float(index) for index, level in enumerate(GaugeLevel)}


class _Column:
    """A figure that repeats the one before is not converted again."""

    def __init__(self, key: str, default: float) -> None:
        self.values: list[object] = []
        self._key = key
        self._default = default
        self._text = ""
        self._value: object = default

    def add(self, text: str) -> None:
        if text != self._text:
            self._text, self._value = text, float(text) if text else self._default
        self.values.append(self._value)

    def add_from(self, row: str, start: int, end: int) -> int:
        """From its key, if that lies between two places in a row. Gives where to go on."""
        found = row.find(self._key, start, end)
        if found < 0:
            self.add("")
            return start
        first = found + len(self._key)
        last = row.find("|", first)
        self.add(row[first:last] if last >= 0 else row[first:])
        return last if last >= 0 else len(row)


class LogScanner:
    """Its lines, events and cells are of every row but the CTC's reports; the rest, of samples."""

    def __init__(self, first_line: int, place: object) -> None:
        self.line = first_line - 1
        self.texts: dict[str, list[tuple[int, str]]] = {}  # By event, of all but those two kinds.
        self.last_line, self.last_text = 0, ""  # Of the last sample.
        self.lines: list[int] = []
        self.events: list[int] = []
        self._place = place
        self._cells = [_Column("", nan), _Column("", 0.0), _Column("", 0.0)]
        self._motion = [_Column(key, nan) for key in ("road=", "|offset_m=", "|direction=")]
        self._motion.append(_Column("|acceleration_ms2=", 0.0))
        self._demand = _Column("|demand=", 0.0)
        self._limits = [_Column(key, 0.0) for key in (_LIMIT, "|permitted_ms=", "|energy_kwh=")]
        self._forecast_text = ""
        self._forecast = _read_forecast("")
        self.forecasts: list[object] = []  # Five figures for each sample.

    def cells(self) -> list[list[object]]:
        return [column.values for column in self._cells]

    def fields(self) -> list[list[object]]:
        return [column.values for column in [*self._motion, self._demand, *self._limits]]

    def scan(self, rows: str) -> None:
        texts = rows.split("\n")
        texts.pop()
        for text in texts:
            self.line += 1
            try:
                if text.find(_REPORT, 0, 24) < 0:
                    self._take(text)
            except (KeyError, ValueError) as error:
                event = parse_row(text, self.line, self._place).event
                cause = f"this {event} row is damaged ({error})"
                raise InputError(f"{self._place}, line {self.line}", cause) from None

    def _take(self, text: str) -> None:
        cells = text.split("\t", 5)
        if len(cells) != 6:
            raise ValueError("it does not have six columns")
        event = cells[1]
        self.lines.append(self.line)
        self.events.append(EVENT_CODES.get(event, 0))
        self._cells[0].add(cells[0])
        self._cells[1].add(cells[2])
        self._cells[2].add(cells[3])
        if event == _SAMPLE:
            self.last_line, self.last_text = self.line, text
            self._take_sample(cells[5])
        elif event in self.texts:
            self.texts[event].append((self.line, text))
        else:
            self.texts[event] = [(self.line, text)]

    def _take_sample(self, detail: str) -> None:
        """Its keys are in the order of `TrainState`, so each search goes on from the last."""
        limit = detail.find(_LIMIT)
        start, end = 0, limit if limit >= 0 else len(detail)
        for column in self._motion:
            start = column.add_from(detail, start, end)
        is_apart = detail.find("|on_railway=", start, end) >= 0
        self._demand.add_from(detail, start, end)
        start = end
        for column in self._limits:
            start = column.add_from(detail, start, len(detail))
        forecast = detail.rfind("|p_accident=")
        text = "" if forecast < 0 or is_apart else detail[forecast:]
        if text.startswith(_CERTAIN) and detail.find("|accident=") >= 0:
            text = ""
        if text != self._forecast_text:
            self._forecast_text, self._forecast = text, _read_forecast(text)
        self.forecasts.extend(self._forecast)


def _field(detail: str, key: str) -> str:
    start = detail.find(key)
    if start < 0:
        return ""
    end = detail.find("|", start + 1)
    return detail[start + len(key) : end if end >= 0 else len(detail)]


def _read_forecast(text: str) -> list[float]:
    """Both chances, the margin and both levels."""
    if not text:
        return [nan, nan, nan, 0.0, 0.0]
    true, shown = float(_field(text, "|p_accident=")), float(_field(text, "|p_shown="))
    margin = _field(text, "|margin_s=")
    margin_s = float(margin) if margin else nan
    if not (0.0 <= true <= 1.0 and 0.0 <= shown <= 1.0) or isinf(margin_s):
        raise ValueError("its forecast is out of range")
    level, shown_level = _field(text, "|level="), _field(text, "|shown_level=")
    return [true, shown, margin_s, _LEVELS[level or "low"], _LEVELS[shown_level or "low"]]
