"""The dispatcher throws a switch."""

from typing import Final

from ctc.infrastructure import Infrastructure
from ctc.names import unknown
from libdb.vocabulary import Action, Reason
from libnet.messages import Command


def throw_switch(infrastructure: Infrastructure, command: Command) -> Reason | None:
    name, known = command.target, infrastructure.names.switches
    if name not in known:
        return unknown("switch", name, known)
    switches, connection = infrastructure.switches, known[name]
    if switches.locks[connection]:
        train = switches.locks[connection][0].train.id
        return Reason("switch_locked", f"Switch {name} is locked for train {train}")
    if connection in switches.called:
        return Reason("switch_locked", f"Switch {name} is locked for a route")
    if switches.is_out_of_order(connection):
        return Reason("switch_failed", f"Switch {name} is out of order")
    if switches.is_moving(connection):
        return Reason("switch_moving", f"Switch {name} is still moving")
    switches.preferred[connection] = 1 - switches.positions[connection]
    switches.throw(connection, switches.preferred[connection])
    infrastructure.interlocking.revision += 1
    return None


COMMANDS: Final = {Action.THROW_SWITCH: throw_switch}
