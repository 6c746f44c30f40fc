"""A driver that a user wrote as a function."""

from collections.abc import Callable, Iterable
from typing import Any

from libdb.vocabulary import Action
from libfiles.errors import InputError
from libnet.messages import Command
from libnet.protocol import DRIVER_ACTIONS
from sim.drivers.driver import Driver
from sim.drivers.outlook import Outlook
from sim.train import Train

DriverFunction = Callable[[Outlook], Command | Iterable[Command] | None]


class CustomDriver(Driver):
    def __init__(self, function: DriverFunction) -> None:
        super().__init__("custom")
        self._function = function

    def decide(self, train: Train, outlook: Outlook) -> None:
        answer = self._function(outlook)
        if answer is None:
            return
        many = isinstance(answer, Iterable) and not isinstance(answer, Command | str)
        for command in answer if many else [answer]:
            if not isinstance(command, Command):
                raise TypeError(f"a driver must return Commands or None, not {command!r}")
            self._pass_on(train, command)

    def _pass_on(self, train: Train, command: Any) -> None:
        """Untyped, or compiled code would refuse a plain string or a NumPy number in a field."""
        if command.action not in DRIVER_ACTIONS:
            known = ", ".join(DRIVER_ACTIONS)
            raise InputError("driver", f"it asked for {command.action}; a driver has {known}")
        self.send(train, Action(command.action), float(command.value), str(command.target))
