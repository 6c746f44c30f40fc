"""The experimenter makes a system or the cab's equipment fail, and the driver answers."""

from typing import Final

from libdb.settings import LONGEST_SESSION_S
from libdb.vocabulary import Action, Equipment, Failure, Mode, Reason, Shows
from libnet.messages import Command
from sim.equipment import FOR_GOOD
from sim.trainset import Trainset

_FAILURES: Final = {str(failure): failure for failure in Failure}
_EQUIPMENT: Final = {str(equipment): equipment for equipment in Equipment}
_SHOWS: Final = {"": Shows.FAULT, str(Shows.FAULT): Shows.FAULT, str(Shows.NORMAL): Shows.NORMAL}


def fail(trainset: Trainset, command: Command) -> Reason | None:
    duration_s = command.for_s or min(max(command.value, 0.0), LONGEST_SESSION_S)
    if command.target in _EQUIPMENT:
        return _fail_equipment(trainset, _EQUIPMENT[command.target], command.text, duration_s)
    if command.target not in _FAILURES:
        return Reason("unknown_system", f"There is no system {command.target!r}")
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


def mend_equipment(trainset: Trainset, command: Command) -> None:
    trainset.equipment.mend(FOR_GOOD)
    trainset.reconsider()


def _fail_equipment(
    trainset: Trainset, equipment: Equipment, shows: str, duration_s: float
) -> Reason | None:
    if shows not in _SHOWS:
        return Reason("bad_failure", f"It cannot show {shows!r}. Give one of: fault, normal")
    if equipment in trainset.equipment.faults:
        return Reason("failed_already", f"The {equipment} has failed already")
    trainset.equipment.fail(equipment, _SHOWS[shows], duration_s, trainset.motion.speed_ms)
    trainset.reconsider()
    hands_over = equipment is Equipment.AUTOPILOT and equipment in trainset.equipment.reported
    if hands_over and trainset.automation.mode is not Mode.MANUAL and not trainset.takeover.is_due:
        trainset.takeover.ask(0.0)
    return None


COMMANDS: Final = {Action.FAIL: fail, Action.RESPOND: respond, Action.CLEAR_HAZARD: mend_equipment}
