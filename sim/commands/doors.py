"""The doors."""

from typing import Final

from libdb.vocabulary import Action, Mode, Reason
from libnet.messages import Command
from sim.calls import PLATFORM_SHORT_M
from sim.trainset import Trainset


def work_doors(trainset: Trainset, command: Command) -> Reason | None:
    opening = command.value > 0.0
    front_m = trainset.motion.position_m
    if opening:
        if trainset.motion.speed_ms > 0.0:
            return Reason("moving", "The doors stay shut while the train moves")
        if trainset.lever > 0.0:
            return Reason("power_on", "Shut off power before opening the doors")
        if not trainset.calls.at_platform(front_m):
            return Reason("no_platform", "The doors stay shut away from a platform")
        if trainset.automation.mode is not Mode.AUTOPILOT:
            trainset.automation.engage(Mode.MANUAL, "doors")
        if trainset.calls.due_at(front_m, PLATFORM_SHORT_M):
            trainset.calls.arrive(front_m)
    trainset.doors_open = opening
    return None


COMMANDS: Final = {Action.DOORS: work_doors}
