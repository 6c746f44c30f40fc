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
            if not isinstance(command, Command):
                raise TypeError(f"a driver must return Commands or None, not {command!r}")
            yield self._checked(command)

    def _checked(self, command: Any) -> Command:
        """Untyped, or compiled code would refuse a plain string or a NumPy number in a field."""
        if command.action not in DRIVER_ACTIONS:
            known = ", ".join(DRIVER_ACTIONS)
            raise InputError("driver", f"it asked for {command.action}; a driver has {known}")
        return self.command(Action(command.action), float(command.value), str(command.target))
