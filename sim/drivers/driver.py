"""What every driver has in common: a pace of deciding, and the routine of the cab."""

from collections.abc import Iterator
from typing import Final

from libdb.vocabulary import Action, Alerter, Equipment, Mode, RadioKind
from libnet.messages import Command
from librail.forking import Stateful
from librail.random_streams import Seed
from sim.drivers.outlook import Outlook

DECIDE_TICKS: Final = 10
SAND_S: Final = 20.0  # The least time for which a driver lays it.
BY_HAND_S: Final = 60.0  # After a request to take over.

Chore = tuple[Action, float, str]  # A command's action, value and target.


class Driver(Stateful):
    def __init__(self, sender: str) -> None:
        self.sender = sender

    def decide(self, tick: int, outlook: Outlook) -> Iterator[Command]:
        """The commands that are due. Each may be carried out before the next is asked for."""
        raise NotImplementedError

    def reseed(self, seed: Seed, tick: int) -> None:
        """Draw again whatever has been drawn, but has not happened by this tick."""

    def is_astray(self, tick: int) -> bool:
        """Whether its mind is elsewhere, or holds a false belief."""
        return False

    def command(self, action: Action, value: float = 0.0, target: str = "") -> Command:
        return Command(action, value, target, "", "", self.sender)


def next_chore(outlook: Outlook) -> Chore | None:
    """The next thing to do that takes no judgement, if there is one."""
    if outlook.acknowledge_due or outlook.alerter in (Alerter.LIGHT, Alerter.SOUND):
        return Action.ACKNOWLEDGE, 0.0, ""
    if outlook.lever > 0.0 and (outlook.brake_latched or outlook.at_mark):
        return Action.LEVER, 0.0, ""
    if outlook.brake_latched and outlook.may_release:
        return Action.ACKNOWLEDGE, 0.0, ""
    if outlook.speed_ms > 0.0:
        return None
    if outlook.at_mark:
        return Action.DOORS, 1.0, ""
    if outlook.must_change_ends:
        return Action.CHANGE_ENDS, 0.0, ""
    if outlook.doors_open and not outlook.must_wait:
        return Action.DOORS, 0.0, ""
    return None


def next_duty(outlook: Outlook) -> Chore | None:
    """The same, with what the rules ask for when something has gone wrong."""
    if (outlook.must_stop or outlook.reversing) and outlook.lever > -1.0:
        return Action.LEVER, -1.0, ""
    if outlook.reversing and outlook.speed_ms == 0.0:
        return Action.REVERSER, 1.0, ""
    sanding_s = outlook.sanding_s
    if sanding_s is None and outlook.sliding and outlook.has_sand:
        return Action.SAND, 1.0, ""
    if outlook.takeover_s is not None:
        return Action.MODE, 0.0, str(Mode.MANUAL)
    chore = next_chore(outlook)
    if chore is not None:
        return chore
    if outlook.read_back_due:
        return Action.RADIO, 0.0, str(RadioKind.READ_BACK)
    if sanding_s is not None and sanding_s > SAND_S and not (outlook.sliding or outlook.braking):
        return Action.SAND, 0.0, ""
    return None


def must_drive_by_hand(outlook: Outlook) -> bool:
    return outlook.since_takeover_s < BY_HAND_S or Equipment.AUTOPILOT in outlook.equipment_faults


def may_drive(outlook: Outlook) -> bool:
    """A built-in driver never drives in reverse."""
    return not (outlook.brake_latched or outlook.must_stop or outlook.reversing)
