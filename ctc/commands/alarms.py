"""The dispatcher acknowledges an alarm."""

from typing import Final

from ctc.infrastructure import Infrastructure
from libdb.vocabulary import Action
from libnet.messages import Command


def acknowledge_alarm(infrastructure: Infrastructure, command: Command) -> None:
    """One that has gone from the list, perhaps at another desk, needs nothing more."""
    infrastructure.alarms.acknowledge(int(command.value))


COMMANDS: Final = {Action.ACKNOWLEDGE_ALARM: acknowledge_alarm}
