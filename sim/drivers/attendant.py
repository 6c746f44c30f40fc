"""The faultless attendant of a train on autopilot."""

from collections.abc import Iterator

from libdb.vocabulary import Action, DriverKind, Mode
from libnet.messages import Command
from sim.drivers.driver import Driver, next_chore
from sim.drivers.outlook import Outlook


class Attendant(Driver):
    """Answers alarms and failures at once and works the doors, but never looks out."""

    def __init__(self) -> None:
        super().__init__(str(DriverKind.AUTOPILOT))

    def decide(self, tick: int, outlook: Outlook) -> Iterator[Command]:
        chore = next_chore(outlook)
        if chore is not None:
            yield self.command(chore[0], chore[1])
        for failure in outlook.failures:
            yield self.command(Action.RESPOND, target=str(failure))
        if outlook.mode is not Mode.AUTOPILOT and not outlook.brake_latched:
            yield self.command(Action.MODE, target=str(Mode.AUTOPILOT))
