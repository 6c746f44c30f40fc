"""A what-if changes a setting."""

from typing import Final

from libdb.changes import changed_settings
from libdb.vocabulary import Action, Reason
from libnet.messages import Command
from sim.trainset import Trainset


def change_setting(trainset: Trainset, command: Command) -> Reason | None:
    try:
        settings = changed_settings(trainset.settings, command.target, command.text)
    except ValueError as error:
        return Reason("bad_setting", str(error))
    trainset.adopt(settings)
    return None


COMMANDS: Final = {Action.SET: change_setting}
