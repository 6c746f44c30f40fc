"""The experimenter makes a system fail, and the driver answers."""

from typing import Final

from libdb.settings import LONGEST_SESSION_S
from libdb.vocabulary import Action, Failure, Reason
from libnet.messages import Command
from sim.trainset import Trainset

_FAILURES: Final = {str(failure): failure for failure in Failure}


def fail(trainset: Trainset, command: Command) -> Reason | None:
    if command.target not in _FAILURES:
        return Reason("unknown_system", f"There is no system {command.target!r}")
    duration_s = min(max(command.value, 0.0), LONGEST_SESSION_S)
    if not trainset.systems.fail(_FAILURES[command.target], duration_s, trainset.tick):
        return Reason("failed_already", f"The {command.target} has failed already")
    return None


def respond(trainset: Trainset, command: Command) -> Reason | None:
    systems, target = trainset.systems, command.target
    if target not in _FAILURES:
        return Reason("unknown_system", f"There is no system {target!r}")
    if not systems.failed:
        return Reason("nothing_failed", "Nothing has failed")
    systems.respond(_FAILURES[target])
    return None


COMMANDS: Final = {Action.FAIL: fail, Action.RESPOND: respond}
