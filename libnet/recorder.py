"""The observer that turns a core's events into the rows of its log."""

from typing import Final

from libdb.events import Checkpoint, CoreEvent, EventStream, Observer
from libdb.log import Event, Log, escape, fixed
from libnet.events import Sampled
from libnet.messages import TrainState

_STATE_KEYS: Final = [f"|{name}=" for name in TrainState._fields]
_STATE_DEFAULTS: Final = [TrainState._field_defaults.get(name, ...) for name in TrainState._fields]
_FIRST_SAMPLED: Final = 2  # The train and the time are known from the file and the row.


class Recorder(Observer):
    """It ignores the events that are newer than a log which is being run again."""

    def __init__(self, ignored: frozenset[Event] = frozenset()) -> None:
        self._ignored = ignored
        self._log = Log()
        self._samples = _SampleText()

    def notice(self, event: CoreEvent, stream: EventStream) -> bool:
        log = self._log
        log.move_to(stream.tick, stream.position_m, stream.speed_ms)
        if isinstance(event, Sampled):
            state = event.state
            log.write(Event.SAMPLE, fixed(state.lever, 1000), self._samples.detail(state))
        elif isinstance(event, Checkpoint):
            log.write_hash(event.dynamic_state)
        else:
            kind, value, detail = event.row()
            if self._ignored and kind in self._ignored:
                return False
            log.write(kind, value, detail)
        return True

    def take(self) -> str:
        """The rows written since the last call."""
        return self._log.take()


class _SampleText:
    """Most fields are the same from one sample to the next, so their text is kept."""

    def __init__(self) -> None:
        self._values: list[object] = list(_STATE_DEFAULTS)
        self._pairs = [""] * len(_STATE_KEYS)

    def detail(self, state: TrainState) -> str:
        values: tuple[object, ...] = state
        for index in range(_FIRST_SAMPLED, len(values)):
            value = values[index]
            if value is not self._values[index] and value != self._values[index]:
                self._values[index] = value
                is_default = value == _STATE_DEFAULTS[index]
                self._pairs[index] = "" if is_default else _STATE_KEYS[index] + _cell(value)
        return "".join(self._pairs)[1:]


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
