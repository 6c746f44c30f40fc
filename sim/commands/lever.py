"""The combined lever for power and the service brake."""

from typing import Final

from libdb.vocabulary import Action, Mode, Reason
from libnet.messages import Command
from sim.trainset import Trainset


def set_lever(trainset: Trainset, command: Command) -> Reason | float:
    return _move(trainset, command.value)


def step_lever(trainset: Trainset, command: Command) -> Reason | float:
    lever = round(trainset.lever + command.value, 6)
    return _move(trainset, 0.0 if lever * trainset.lever < 0.0 else lever)


def _move(trainset: Trainset, lever: float) -> Reason | float:
    lever = min(max(lever, -1.0), 1.0)
    if lever > max(trainset.lever, 0.0):
        if trainset.arbiter.latched:
            return Reason("brake_latched", "No power until the brake is released")
        if trainset.doors_open:
            return Reason("doors_open", "No power while the doors are open")
        if trainset.calls.finished:
            return Reason("finished", "No power: the run is complete")
        if not trainset.on_railway:
            return Reason("not_admitted", "No power until control gives the train its platform")
        if trainset.automation.mode is not Mode.MANUAL:
            return Reason(
                "automation_on",
                "Automation has the power. Brake, or select manual, to take over",
            )
    trainset.lever = lever
    if lever < 0.0:
        trainset.automation.engage(Mode.MANUAL, "brake")
    return lever


COMMANDS: Final = {Action.LEVER: set_lever, Action.LEVER_STEP: step_lever}
