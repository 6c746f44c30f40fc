"""A train's state, field by field: as a message for displays, or as the text of a sample.

A train names each field once, in the order of `TrainState`. For a sample that is several times
faster than building the message, since most fields stay the same and keep their text.
"""

from typing import Final

from libdb.log import escape, fixed
from libnet.messages import TrainState
from librail.forking import Stateful

_NAMES: Final = list(TrainState._fields[2:])  # A sample's file and row give the train and time.


class StateFields:
    def number(self, name: str, value: float) -> None:
        self.other(name, value)

    def whole(self, name: str, value: int) -> None:
        self.other(name, value)

    def other(self, name: str, value: object) -> None:
        """A flag, a word, a tuple, or a number that may be None."""
        raise NotImplementedError


class StateSource(Stateful):
    def describe(self, fields: StateFields) -> None:
        raise NotImplementedError


class StateMessage(StateFields):
    def __init__(self, train: str, time_s: float) -> None:
        self._values: list[object] = [train, time_s]

    def other(self, name: str, value: object) -> None:
        self._values.append(value)

    def of(self, source: StateSource) -> TrainState:
        source.describe(self)
        return TrainState._make(self._values)


class _Field:
    def __init__(self, index: int) -> None:
        self.index = index
        self.name = name = _NAMES[index]
        self.next: _Field = self
        self.key = f"|{name}="
        self.default = TrainState._field_defaults.get(name, ...)
        self.has_number_as_default = isinstance(self.default, int | float)
        self.default_number = float(self.default) if self.has_number_as_default else 0.0
        self.is_written = False
        self.number = 0.0
        self.value: object = None


class SampleText(StateFields):
    """A field at its default is left out."""

    def __init__(self) -> None:
        fields = [_Field(index) for index in range(len(_NAMES))]
        for field in fields:
            fields[field.index - 1].next = field
        self._field = fields[-1]  # The last one that was named. They form a ring.
        self._pairs = [""] * len(_NAMES)

    def of(self, source: StateSource) -> str:
        source.describe(self)
        return "".join(self._pairs)[1:]

    def number(self, name: str, value: float) -> None:
        self._field = field = self._field.next
        if value != field.number or not field.is_written:
            field.number = value
            is_default = field.has_number_as_default and value == field.default_number
            self._write(field, name, "" if is_default else _number(field.key, value))

    def whole(self, name: str, value: int) -> None:
        self.number(name, float(value))

    def other(self, name: str, value: object) -> None:
        self._field = field = self._field.next
        if (value is not field.value and value != field.value) or not field.is_written:
            field.value = value
            self._write(field, name, "" if value == field.default else _cell(field.key, value))

    def _write(self, field: _Field, name: str, pair: str) -> None:
        assert field.is_written or name == field.name, f"{name} is out of order"
        field.is_written = True
        self._pairs[field.index] = pair


def _number(prefix: str, value: float) -> str:
    whole = int(value)
    if value == whole:
        return f"{prefix}{whole}"
    return f"{prefix}{value:.3e}" if abs(value) < 0.01 else fixed(value, 1000, prefix)


def _cell(prefix: str, value: object) -> str:
    if isinstance(value, float):
        return _number(prefix, value)
    if isinstance(value, str):
        return prefix + escape(str(value))
    if isinstance(value, tuple):
        return prefix + " ".join([_cell("", item) for item in value])
    return prefix + (str(int(value)) if isinstance(value, bool) else str(value))
