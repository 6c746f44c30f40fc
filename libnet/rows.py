"""Messages as rows of a session log. `libnet.row_reader` reads them back."""

from typing import Final

from libdb.log import Event, Log, escape, fixed
from libdb.vocabulary import Reason
from libnet.messages import Command, CrossingState, TrainReport, TrainState, Wayside
from librail.network import Place

_STATE_KEYS: Final = [f"|{name}=" for name in TrainState._fields]
_STATE_DEFAULTS: Final = [TrainState._field_defaults.get(name, ...) for name in TrainState._fields]
_FIRST_SAMPLED: Final = 2  # The train and the time are known from the file and the row.


def write_command(log: Log, command: Command) -> None:
    detail = _naming(command)
    if command.text:
        detail += f"|text={escape(command.text)}"
    if command.at_s is not None:
        detail += f"|at_s={float(command.at_s)!r}"
    log.write(Event.COMMAND, repr(float(command.value)), detail)


def write_outcome(log: Log, command: Command, value: float, refusal: Reason | None) -> None:
    if refusal is not None:
        why = f"reason={escape(refusal.text)}|code={refusal.code}"
        log.write(Event.REFUSED, "", f"{_naming(command)}|{why}")
    else:
        log.write(Event.APPLIED, repr(float(value)), _naming(command))


def write_wayside(log: Log, wayside: Wayside) -> None:
    aspects = " ".join([f"{pair[0]}:{pair[1]}" for pair in wayside.aspects])
    switches = " ".join([f"{pair[0]}:{pair[1]}" for pair in wayside.switches])
    crossings = " ".join([":".join(_crossing_cells(state)) for state in wayside.crossings])
    log.write(
        Event.WAYSIDE,
        "",
        f"admitted={int(wayside.admitted)}|aspects={aspects}|switches={switches}"
        f"|crossings={crossings}|weather={wayside.weather or ''}"
        f"|temperature_c={float(wayside.temperature_c)!r}|collisions={wayside.collisions}",
    )


def write_crossing(log: Log, state: CrossingState) -> None:
    pairs = zip(CrossingState._fields, _crossing_cells(state))  # noqa: B905
    log.write(Event.CROSSING, "", "|".join([f"{key}={cell}" for key, cell in pairs]))


def write_report(log: Log, report: TrainReport) -> None:
    """Offsets and speed go to two decimals, so the CTC must use no more of them."""
    blocks = " ".join([str(block) for block in report.blocks])
    log.write(
        Event.REPORT,
        fixed(report.speed_ms, 100),
        f"train={escape(report.train)}|tick={report.tick}|front={_place(report.front)}"
        f"|rear={_place(report.rear)}|blocks={blocks}|next_call={report.next_call}"
        f"|finished={int(report.finished)}|accidents={report.accidents}"
        f"|at_station={int(report.at_station)}",
    )


class SampleWriter:
    """Most fields are the same from one sample to the next, so their text is kept."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self._values: list[object] = list(_STATE_DEFAULTS)
        self._pairs = [""] * len(_STATE_KEYS)

    def write(self, state: TrainState) -> None:
        values: tuple[object, ...] = state
        for index in range(_FIRST_SAMPLED, len(values)):
            value = values[index]
            if value is not self._values[index] and value != self._values[index]:
                self._values[index] = value
                is_default = value == _STATE_DEFAULTS[index]
                self._pairs[index] = "" if is_default else _STATE_KEYS[index] + _cell(value)
        self._log.write(Event.SAMPLE, fixed(state.lever, 1000), "".join(self._pairs)[1:])


def _cell(value: object) -> str:
    if isinstance(value, float):
        if value == int(value):
            return str(int(value))
        return f"{value:.3e}" if abs(value) < 0.01 else fixed(value, 1000)
    if isinstance(value, str):
        return escape(str(value))
    if isinstance(value, tuple):
        return " ".join([_cell(item) for item in value])
    return str(int(value)) if isinstance(value, bool) else str(value)


def _naming(command: Command) -> str:
    detail = f"action={command.action}"
    if command.target:
        detail += f"|target={escape(command.target)}"
    if command.train:
        detail += f"|train={escape(command.train)}"
    if command.sender:
        detail += f"|sender={escape(command.sender)}"
    return detail


def _crossing_cells(state: CrossingState) -> list[str]:
    return [
        str(state.crossing),
        str(state.gates),
        fixed(state.gates_since_s, 100),
        str(state.vehicle),
        fixed(state.vehicle_since_s, 100),
    ]


def _place(place: Place) -> str:
    return f"{place.road}:{fixed(place.offset_m, 100)}:{place.direction}"
