"""The one path by which a command reaches the railway."""

from collections.abc import Callable
from math import isfinite
from typing import Final

from ctc.infrastructure import Infrastructure
from libdb.settings import LONGEST_SESSION_S
from libdb.vocabulary import Action, Reason
from libfiles.discovery import gather
from libnet.messages import Command

Handler = Callable[[Infrastructure, Command], Reason | None]  # It gives its refusal, if any.

RAILWAY_COMMANDS: Final[dict[Action, Handler]] = gather("ctc.commands", "COMMANDS")
_ONLY_LOGGED: Final = (
    Action.NOTE, Action.NOTICE, Action.SHOWN, Action.ANSWER, Action.FAIL,
    Action.DISTRACT, Action.REQUEST_TAKEOVER, Action.DROP_LINK, Action.TRIGGER, Action.GO_BACK,
    Action.START, Action.PAUSE, Action.RESUME, Action.STOP,
)  # fmt: skip


def carry_out(infrastructure: Infrastructure, command: Command) -> Reason | None:
    """The reason for refusing it, if any."""
    action = command.action
    if action in _ONLY_LOGGED:
        return None
    if not isfinite(command.value):
        return Reason("not_a_number", "The value is not a number")
    if not 0.0 <= command.for_s <= LONGEST_SESSION_S:
        return Reason("bad_duration", f"Nothing can last {command.for_s:g} s")
    if action not in RAILWAY_COMMANDS:
        return Reason("unknown_action", f"The railway cannot carry out {action}")
    return RAILWAY_COMMANDS[action](infrastructure, command)
