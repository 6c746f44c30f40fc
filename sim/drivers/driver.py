"""What every driver has in common: a seat, a pace of deciding, and the routine of the cab."""

from typing import Final

from libdb.vocabulary import Action, Alerter
from libnet.messages import Command
from sim.drivers.outlook import Outlook
from sim.train import Train

DECIDE_TICKS: Final = 10


class Driver:
    def __init__(self, sender: str) -> None:
        self.sender = sender

    def drive(self, train: Train) -> None:
        """Call this before each step."""
        if train.tick % DECIDE_TICKS == 0 and train.trainset.on_railway:
            self.decide(train, Outlook(train.trainset))

    def decide(self, train: Train, outlook: Outlook) -> None:
        """Give the train whatever commands are due."""

    def send(self, train: Train, action: Action, value: float = 0.0, target: str = "") -> None:
        train.command(Command(action, value, target, "", "", self.sender))


def next_chore(outlook: Outlook) -> tuple[Action, float] | None:
    """The next thing to do that takes no judgement, if there is one."""
    if outlook.acknowledge_due or outlook.alerter in (Alerter.LIGHT, Alerter.SOUND):
        return Action.ACKNOWLEDGE, 0.0
    if outlook.lever > 0.0 and (outlook.brake_latched or outlook.at_mark):
        return Action.LEVER, 0.0
    if outlook.brake_latched and outlook.may_release:
        return Action.ACKNOWLEDGE, 0.0
    if outlook.speed_ms > 0.0:
        return None
    if outlook.at_mark:
        return Action.DOORS, 1.0
    if outlook.must_change_ends:
        return Action.CHANGE_ENDS, 0.0
    if outlook.doors_open and not outlook.must_wait:
        return Action.DOORS, 0.0
    return None
