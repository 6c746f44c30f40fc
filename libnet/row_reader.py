"""Messages from rows of a session log. A row that does not hold one raises ValueError."""

from pydantic import TypeAdapter

from libdb.log import Event
from libdb.log_reader import Row
from libnet.messages import Command, CoreInput, CrossingState, TrainReport, TrainState, Wayside

_COMMAND = TypeAdapter(Command)
_CROSSING = TypeAdapter(CrossingState)
_REPORT = TypeAdapter(TrainReport)
_STATE = TypeAdapter(TrainState)
_WAYSIDE = TypeAdapter(Wayside)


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


def wayside_of(row: Row) -> Wayside:
    fields = row.fields
    lists = {
        key: [item.split(":") for item in fields.get(key, "").split()]
        for key in ("aspects", "switches", "crossings")
    }
    return _WAYSIDE.validate_python({**fields, **lists, "weather": fields.get("weather") or None})


def report_of(row: Row) -> TrainReport:
    fields = row.fields
    places = {key: fields.get(key, "").split(":") for key in ("front", "rear")}
    blocks = fields.get("blocks", "").split()
    return _REPORT.validate_python({**fields, **places, "blocks": blocks, "speed_ms": row.value})


def state_of(row: Row, train: str) -> TrainState:
    """The state that a `sample` row holds."""
    fields = row.fields
    lists = {key: fields[key].split() for key in ("motor_currents_a", "stimuli") if key in fields}
    return _STATE.validate_python({**fields, **lists, "train": train, "time_s": row.time_s})
