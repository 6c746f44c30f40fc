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
    COMMAND = "command"  # Its value; action target text train sender at_s, and any others.
    WAYSIDE = "wayside"  # The message's fields.
    LINK = "link"  # 1 if the CTC is heard again, 0 if it is lost.
    REPORT = "report"  # In the CTC's log: the message's fields.

    # In both kinds of log.
    APPLIED = "applied"  # The command's value as applied; action target train sender.
    REFUSED = "refused"  # action target train sender reason code.
    HASH = "hash"  # checksum, of every row so far; crc, of those and of the state.
    RADIO = "radio"  # The message's number; its other fields.
    # In a train's: kind place. In the CTC's, where it is the dispatcher's alarm: train too.
    INCIDENT = "incident"
    END = "end"  # The last row of a whole log.

    # A train's.
    SAMPLE = "sample"  # The lever; the fields of TrainState that are not at their defaults.
    SAFETY_STATE = "safety_state"  # The state. A failure state comes just before its accident.
    ACCIDENT = "accident"  # kind, and place: a crossing, a switch or an obstacle, if any.
    MODE = "mode"  # mode cause.
    ASPECT = "aspect"  # This block's aspect; next. In the CTC's log: an aspect; signal.
    PENALTY = "penalty"  # cause.
    RELEASE = "release"  # cause.
    ALARM = "alarm"  # kind: alerter, cab_signal, overspeed, detector, reliability or takeover.
    FAILURE = "failure"  # Its number, as in the stimulus "failure:N"; kind.
    RESPONSE = "response"  # The number of the failure that it is taken to answer; kind correct.
    MENDED = "mended"  # The failure's number; kind answered.
    VISIBLE = "visible"  # Metres away; stimulus, as in TrainState, and place, its name.
    CLEARED = "cleared"  # stimulus: a vehicle or obstruction that had been visible is gone.
    STOP = "stop"  # Metres past the mark, or none if missed; station arrival_s delay_s.
    DEPARTURE = "departure"  # Seconds late; station.
    RELIABILITY = "reliability"  # The score, when either count changes; reduced improved.
    OVERRUN = "overrun"  # Metres beyond a signal passed at stop, once the train stands; place.
    SLIDE = "slide"  # 1 when the wheels begin to slide or slip, 0 when they grip again.
    EQUIPMENT = "equipment"  # 1 when it fails, 0 when it works again; kind shows.
    TAKEOVER = "takeover"  # Seconds since the request; taken: 1, or 0 if the time ran out.
    # When it ends: its least margin in seconds, if it had one; danger hazard place, at_s and
    # speed_kmh at its gravest moment, and gap_m if the train stopped short.
    NEAR_MISS = "near_miss"
    STIMULUS = "stimulus"  # A secondary task's: its number; kind symbol, and target: 1 or 0.
    REMOTE_LINK = "remote_link"  # 0 when the link to a remote driver drops, 1 when it is back.
    DELIVERED = "delivered"  # A remote driver's command arrives: when it was given; action.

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
    HAZARD = "hazard"  # 1 when it begins, 0 when it ends; the fields of LineHazard; name.
    ROUTE = "route"  # train; lanes, each a road and a direction; turns.
    INSTRUCTION = "instruction"  # 1 when it is given, 0 when it ends; the fields of Instruction.
    # Its number; change: raised, acknowledged or cleared; priority, and the fields of Alarm.
    DESK_ALARM = "desk_alarm"
    UNSAFE = "unsafe"  # A request that was, or would have been; action target train sender code.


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


def fixed(value: float, scale: int, prefix: str = "") -> str:
    """A number to the decimals of `scale`: 10, 100 or 1000. Faster than Python's formatting."""
    parts = int(abs(value) * scale + 0.5)
    whole, rest = parts // scale, parts % scale
    fractions = _THOUSANDTHS if scale == 1000 else _HUNDREDTHS if scale == 100 else _TENTHS
    sign = "-" if value < 0.0 and parts else ""
    return f"{prefix}{sign}{_WHOLES[whole] if whole < 1000 else str(whole)}{fractions[rest]}"


class Log:
    """Rows that wait to be stored."""

    def __init__(self) -> None:
        self._folded: list[str] = []
        self._rows: list[str] = []
        self._crc = 0
        self._tick = -1
        self._time = ""
        self._position_m, self._speed_ms = -1.0, 0.0
        self._where = "\t"

    def move_to(self, tick: int, position_m: float, speed_ms: float) -> None:
        """The time and place of the rows that follow. A position of -1 is left out."""
        if tick != self._tick:
            self._tick, self._time = tick, fixed(tick * TICK_S, 1000)
        if position_m != self._position_m or speed_ms != self._speed_ms:
            self._position_m, self._speed_ms = position_m, speed_ms
            self._where = f"{fixed(position_m, 100)}\t{fixed(speed_ms * KMH_PER_MS, 10)}"

    def write(self, event: Event, value: str, detail: str) -> None:
        self._rows.append(f"{self._time}\t{_NAMES[event]}\t{self._where}\t{value}\t{detail}\n")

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
