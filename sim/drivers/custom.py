"""A driver that a user wrote as a function."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, Final

from libdb.vocabulary import DRIVER_ACTIONS, Action
from libfiles.errors import InputError
from libnet.messages import Command
from sim.drivers.driver import Driver
from sim.drivers.outlook import Outlook

DriverFunction = Callable[[Outlook], Command | Iterable[Command] | None]

CUSTOM: Final = "custom"


class CustomDriver(Driver):
    def __init__(self, function: DriverFunction) -> None:
        super().__init__(CUSTOM)
        self._function = function

    def decide(self, tick: int, outlook: Outlook) -> Iterator[Command]:
        answer = self._function(outlook)
        if answer is None:
            return
        many = isinstance(answer, Iterable) and not isinstance(answer, Command | str)
        for command in answer if many else [answer]:
            if isinstance(command, Command):
                yield self._checked(command)
            elif command is not None:
                raise TypeError(f"a driver must return Commands or None, not {command!r}")

    def _checked(self, command: Any) -> Command:
        """Untyped, or compiled code would refuse a plain string or a NumPy number in a field."""
        if command.action not in DRIVER_ACTIONS:
            known = ", ".join(DRIVER_ACTIONS)
            raise InputError("driver", f"it asked for {command.action}; a driver has {known}")
        value = plain_number(command.value, "driver")
        checked = self.command(Action(command.action), value, str(command.target))
        return checked._replace(text=str(command.text)) if command.text else checked


def plain_number(value: Any, place: str) -> float:
    """A command's value, which may be an array with one element, as a policy gives it."""
    try:
        return float(value.item() if hasattr(value, "item") else value)
    except (TypeError, ValueError):
        raise InputError(place, f"expected a number as the value, found {value!r}") from None
