"""The horn."""

from typing import Final

from libdb.vocabulary import Action
from libnet.messages import Command
from librail.units import TICKS_PER_S
from sim.trainset import Trainset

HORN_TICKS: Final = TICKS_PER_S


def sound_horn(trainset: Trainset, command: Command) -> None:
    trainset.horn_until_tick = trainset.tick + HORN_TICKS


COMMANDS: Final = {Action.HORN: sound_horn}
