"""The session log: its events, and writing its rows. docs/sessions.md gives the format."""

from enum import StrEnum
from typing import Final
from zlib import crc32

from librail.units import KMH_PER_MS, TICK_S, TICKS_PER_S

HEADER: Final = "time_s\tevent\tposition_m\tspeed_kmh\tvalue\tdetail\n"
HASH_TICKS: Final = 10 * TICKS_PER_S


class Event(StrEnum):
    """Each comment gives the row's value, if it has one, and then the keys of its detail."""

    # Inputs, from which a replay recomputes all else.
    COMMAND = "command"  # Its value; action target text train sender at_s.
    WAYSIDE = "wayside"  # The message's fields.
    LINK = "link"  # 1 if the CTC is heard again, 0 if it is lost.
    REPORT = "report"  # In the CTC's log: the message's fields.

    # In both kinds of log.
    APPLIED = "applied"  # The command's value as applied; action target train sender.
    REFUSED = "refused"  # action target train sender reason code.
    HASH = "hash"  # checksum, of every row so far; crc, of those and of the state.
    END = "end"  # The last row of a whole log.

    # A train's.
    SAMPLE = "sample"  # The lever; the fields of TrainState that are not at their defaults.
    SAFETY_STATE = "safety_state"  # The state. A failure state comes just before its accident.
    ACCIDENT = "accident"  # kind, and place (a crossing's name) for a crossing collision.
    MODE = "mode"  # mode cause.
    ASPECT = "aspect"  # This block's aspect; next. In the CTC's log: an aspect; signal.
    PENALTY = "penalty"  # cause.
    RELEASE = "release"  # cause.
    ALARM = "alarm"  # kind: alerter, cab_signal, overspeed, detector or reliability.
    FAILURE = "failure"  # Its number, as in the stimulus "failure:N"; kind.
    RESPONSE = "response"  # The number of the failure that it is taken to answer; kind correct.
    MENDED = "mended"  # The failure's number; kind answered.
    VISIBLE = "visible"  # Metres away; stimulus ("vehicle:N" or "signal:N") and place, its name.
    CLEARED = "cleared"  # stimulus: a stuck vehicle that had been visible is gone.
    STOP = "stop"  # Metres past the mark, or none if missed; station arrival_s delay_s.
    DEPARTURE = "departure"  # Seconds late; station.
    RELIABILITY = "reliability"  # The score, when either count changes; reduced improved.

    # The CTC's.
    ENTERED = "entered"  # train.
    LEFT = "left"  # train.
    OCCUPANCY = "occupancy"  # 1 or 0; block.
    TRAFFIC = "traffic"  # The direction that a road is reserved in, or 0; road.
    SWITCH = "switch"  # The position; connection moving locked_for.
    HOLD = "hold"  # 1 or 0; signal.
    CROSSING = "crossing"  # The fields of CrossingState.
    WEATHER = "weather"  # °C; kind.
    COLLISION = "collision"  # train other.


# Quotes and # would mislead R and spreadsheets; the rest are the log's own punctuation.
_ESCAPES: Final = {
    code: "".join(f"%{byte:02X}" for byte in chr(code).encode())
    for code in (*range(32), *range(127, 160), *b"%|\"'#\\", 0x2028, 0x2029)
}
_NAMES: Final = {event: str(event) for event in Event}
_WHOLES: Final = [str(whole) for whole in range(1000)]
_TENTHS: Final = [f".{rest}" for rest in range(10)]
_HUNDREDTHS: Final = [f".{rest:02}" for rest in range(100)]
_THOUSANDTHS: Final = [f".{rest:03}" for rest in range(1000)]


def escape(text: str) -> str:
    return text if text.isalnum() else text.translate(_ESCAPES)


def fixed(value: float, scale: int) -> str:
    """A number to the decimals of `scale`: 10, 100 or 1000. Faster than Python's formatting."""
    parts = int(abs(value) * scale + 0.5)
    whole, rest = parts // scale, parts % scale
    fractions = _THOUSANDTHS if scale == 1000 else _HUNDREDTHS if scale == 100 else _TENTHS
    text = (_WHOLES[whole] if whole < len(_WHOLES) else str(whole)) + fractions[rest]
    return "-" + text if value < 0.0 and parts else text


class Log:
    """Rows that wait to be stored. The owner keeps the tick, position and speed up to date."""

    def __init__(self) -> None:
        self.tick = 0
        self.position_m = -1.0  # Negative for a log that has none.
        self.speed_ms = 0.0
        self.count = 0  # Of all rows written.
        self.muted: frozenset[Event] = frozenset()  # Those newer than a log that is run again.
        self._folded: list[str] = []
        self._rows: list[str] = []
        self._crc = 0
        self._timed_tick = -1
        self._time = ""

    def write(self, event: Event, value: str = "", detail: str = "") -> None:
        """`detail` is key=value pairs joined by |, with any user's text already escaped."""
        if self.muted and event in self.muted:
            return
        if self.tick != self._timed_tick:
            self._timed_tick, self._time = self.tick, fixed(self.tick * TICK_S, 1000)
        where = "\t"
        if self.position_m >= 0.0:
            where = f"{fixed(self.position_m, 100)}\t{fixed(self.speed_ms * KMH_PER_MS, 10)}"
        self.count += 1
        self._rows.append(f"{self._time}\t{_NAMES[event]}\t{where}\t{value}\t{detail}\n")

    def write_hash(self, state: bytes) -> None:
        self._fold()
        self.write(Event.HASH, "", f"crc={crc32(state, self._crc):08x}|checksum={self._crc:08x}")

    def take(self) -> str:
        """The rows written since the last call."""
        self._fold()
        folded, self._folded = self._folded, []
        return "".join(folded)

    def _fold(self) -> None:
        if self._rows:
            text = "".join(self._rows)
            self._crc = crc32(text.encode(), self._crc)
            self._folded.append(text)
            self._rows = []
