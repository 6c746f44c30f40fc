"""The faultless attendant of a train on autopilot."""

from libdb.vocabulary import Action, DriverKind, Mode
from sim.drivers.driver import Driver, next_chore
from sim.drivers.outlook import Outlook
from sim.train import Train


class Attendant(Driver):
    """Answers alarms and failures at once and works the doors, but never looks out."""

    def __init__(self) -> None:
        super().__init__(str(DriverKind.AUTOPILOT))

    def decide(self, train: Train, outlook: Outlook) -> None:
        chore = next_chore(outlook)
        if chore is not None:
            self.send(train, chore[0], chore[1])
        for failure in outlook.failures:
            self.send(train, Action.RESPOND, target=str(failure))
        if outlook.mode is not Mode.AUTOPILOT and not outlook.brake_latched:
            self.send(train, Action.MODE, target=str(Mode.AUTOPILOT))
