"""What every driver has in common: a pace of deciding, and the routine of the cab."""

from collections.abc import Iterator
from typing import Final

from libdb.vocabulary import Action, Alerter
from libnet.messages import Command
from librail.forking import Stateful
from librail.random_streams import Seed
from sim.drivers.outlook import Outlook

DECIDE_TICKS: Final = 10


class Driver(Stateful):
    def __init__(self, sender: str) -> None:
        self.sender = sender

    def decide(self, tick: int, outlook: Outlook) -> Iterator[Command]:
        """The commands that are due. Each may be carried out before the next is asked for."""
        raise NotImplementedError

    def reseed(self, seed: Seed, tick: int) -> None:
        """Draw again whatever has been drawn, but has not happened by this tick."""

    def command(self, action: Action, value: float = 0.0, target: str = "") -> Command:
        return Command(action, value, target, "", "", self.sender)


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
