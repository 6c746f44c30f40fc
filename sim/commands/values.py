"""A value that a plug-in logs. It changes nothing in the train."""

from typing import Final

from libdb.vocabulary import Action
from libnet.messages import Command
from sim.trainset import Trainset

_ROWS: Final = 2  # `command` and `applied`.


def log_value(trainset: Trainset, command: Command) -> None:
    """Its rows are not counted as events, or each would bring a sample and so change the scores."""
    if trainset.events.observed:
        trainset.events.count -= _ROWS


COMMANDS: Final = {Action.VALUE: log_value}
