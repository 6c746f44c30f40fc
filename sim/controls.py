"""The one path by which a command reaches a train."""

from collections.abc import Callable
from math import isfinite
from typing import Final

from libdb.settings import LONGEST_SESSION_S
from libdb.vocabulary import DRIVER_ACTIONS, Action, Reason
from libfiles.discovery import gather
from libnet.messages import Command
from sim.trainset import Trainset

# It gives a refusal in the panel's words, or the value as applied if that is not the command's.
Handler = Callable[[Trainset, Command], Reason | float | None]

TRAIN_COMMANDS: Final[dict[Action, Handler]] = gather("sim.commands", "COMMANDS")
_ONLY_LOGGED: Final = (Action.SHOWN, Action.NOTICE, Action.NOTE, Action.ANSWER)


def carry_out(trainset: Trainset, command: Command) -> Reason | float:
    """The reason for refusing it, or else its value as applied."""
    action = command.action
    if action in _ONLY_LOGGED:
        return command.value
    if not isfinite(command.value):
        return Reason("not_a_number", "The value is not a number")
    if not 0.0 <= command.for_s <= LONGEST_SESSION_S:
        return Reason("bad_duration", f"Nothing can last {command.for_s:g} s")
    handler = TRAIN_COMMANDS.get(action, _refuse)
    outcome = handler(trainset, command)
    if (action in DRIVER_ACTIONS and not command.relayed) or action not in TRAIN_COMMANDS:
        trainset.vigilance.reset()
        if isinstance(outcome, Reason):
            trainset.tell_driver(outcome)
    return command.value if outcome is None else outcome


def _refuse(trainset: Trainset, command: Command) -> Reason:
    return Reason("unknown_action", f"A train cannot carry out {command.action}")
