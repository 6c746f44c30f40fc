"""The faultless attendant of a train on autopilot."""

from collections.abc import Iterator
from typing import Final

from libdb.vocabulary import Action, DriverKind, Mode
from libnet.messages import Command
from sim.drivers.driver import Driver, may_drive, must_drive_by_hand, next_duty
from sim.drivers.handling import Aim, lever_towards, target_aim
from sim.drivers.outlook import Outlook

MARGIN_MS: Final = 1.0  # Under the limit, when driving by hand.


class Attendant(Driver):
    """Answers alarms, failures and the radio at once and works the doors, but never looks out."""

    def __init__(self) -> None:
        super().__init__(str(DriverKind.AUTOPILOT))

    def decide(self, tick: int, outlook: Outlook) -> Iterator[Command]:
        duty = next_duty(outlook)
        if duty is not None:
            yield self.command(duty[0], duty[1], duty[2])
        for failure in outlook.failures:
            yield self.command(Action.RESPOND, target=str(failure))
        if outlook.mode is Mode.AUTOPILOT or not may_drive(outlook):
            return
        if not must_drive_by_hand(outlook):
            yield self.command(Action.MODE, target=str(Mode.AUTOPILOT))
        elif not outlook.doors_open:
            aims = [Aim(outlook, outlook.station_m, 0.0), target_aim(outlook, MARGIN_MS)]
            lever = lever_towards(outlook, MARGIN_MS, aims)
            if lever != outlook.lever:
                yield self.command(Action.LEVER, lever)
