"""Messages from rows of a session log. A row that does not hold one raises ValueError."""

from pydantic import TypeAdapter

from libdb.log import Event
from libdb.log_reader import Row
from libnet.messages import (
    Alarm,
    Command,
    CoreInput,
    CrossingState,
    Instruction,
    LineHazard,
    RadioMessage,
    TrainReport,
    TrainRoute,
    TrainState,
    Wayside,
)

_ALARM = TypeAdapter(Alarm)
_COMMAND = TypeAdapter(Command)
_CROSSING = TypeAdapter(CrossingState)
_HAZARD = TypeAdapter(LineHazard)
_INSTRUCTION = TypeAdapter(Instruction)
_MESSAGE = TypeAdapter(RadioMessage)
_REPORT = TypeAdapter(TrainReport)
_ROUTE = TypeAdapter(TrainRoute)
_STATE = TypeAdapter(TrainState)
_WAYSIDE = TypeAdapter(Wayside)
_STATE_LISTS = ("motor_currents_a", "stimuli", "equipment_faults")


def input_of(row: Row) -> CoreInput | None:
    """What a core was given, if that is what the row records."""
    match row.event:
        case Event.COMMAND:
            return command_of(row)
        case Event.REPORT:
            return report_of(row)
        case Event.WAYSIDE:
            return wayside_of(row)
        case Event.LINK:
            return bool(row.value)
    return None


def command_of(row: Row) -> Command:
    return _COMMAND.validate_python({**row.fields, "value": row.value})


def crossing_of(row: Row) -> CrossingState:
    return _CROSSING.validate_python(row.fields)


def hazard_of(row: Row) -> LineHazard:
    return _HAZARD.validate_python({k: v for k, v in row.fields.items() if k in LineHazard._fields})


def message_of(row: Row) -> RadioMessage:
    return _MESSAGE.validate_python({**row.fields, "number": row.value, "time_s": row.time_s})


def alarm_of(row: Row) -> Alarm:
    fields = {key: cell for key, cell in row.fields.items() if key in Alarm._fields}
    return _ALARM.validate_python(
        {**fields, "number": row.value, "time_s": row.fields.get("raised_s")}
    )


def instruction_of(row: Row) -> Instruction:
    return _INSTRUCTION.validate_python(row.fields)


def route_of(row: Row) -> TrainRoute:
    lanes = [lane.split(":") for lane in row.fields.get("lanes", "").split()]
    return _ROUTE.validate_python({**row.fields, "lanes": lanes})


def wayside_of(row: Row) -> Wayside:
    fields = row.fields
    lists = {
        key: [item.split(":") for item in fields.get(key, "").split()]
        for key in ("aspects", "switches", "crossings", "hazards", "conflicts")
    }
    others = {
        "conflicts": [
            [*cells[:1], cells[1:4], *cells[4:6], cells[8:], *cells[6:8]]
            for cells in lists["conflicts"]
        ],
        "weather": fields.get("weather") or None,
        "moving_switches": fields.get("moving_switches", "").split(),
        "train_ahead": fields["train_ahead"].split(":") if "train_ahead" in fields else None,
    }
    return _WAYSIDE.validate_python({**fields, **lists, **others})


def report_of(row: Row) -> TrainReport:
    fields = row.fields
    places = {key: fields.get(key, "").split(":") for key in ("front", "rear")}
    blocks = fields.get("blocks", "").split()
    return _REPORT.validate_python({**fields, **places, "blocks": blocks, "speed_ms": row.value})


def state_of(row: Row, train: str) -> TrainState:
    """The state that a `sample` row holds."""
    fields = row.fields
    lists = {key: fields[key].split() for key in _STATE_LISTS if key in fields}
    return _STATE.validate_python({**fields, **lists, "train": train, "time_s": row.time_s})
