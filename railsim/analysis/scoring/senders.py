"""Whose a command was, by the sender that the log gives."""

from libdb.vocabulary import SIMULATED_DESK
from libnet.protocol import Role
from sim.drivers.custom import CUSTOM


def is_dispatcher(sender: str) -> bool:
    """For one of a dispatcher's actions. A program that sends those stands in for a dispatcher."""
    return sender in (SIMULATED_DESK, CUSTOM) or sender.partition(" ")[0] == Role.DISPATCHER.word
