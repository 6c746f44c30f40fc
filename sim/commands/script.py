"""What only a scenario or an experimenter asks of a train: a distraction, or a look-out."""

from typing import Final

from libdb.vocabulary import Action
from libnet.messages import Command
from sim.equipment import end_tick
from sim.trainset import Trainset


def distract(trainset: Trainset, command: Command) -> None:
    trainset.distracted_until_tick = end_tick(trainset.tick, command.for_s)


def watch_for_trigger(trainset: Trainset, command: Command) -> None:
    trainset.triggers[command.event] = command.value


COMMANDS: Final = {Action.DISTRACT: distract, Action.TRIGGER: watch_for_trigger}
