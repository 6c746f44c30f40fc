"""Which of a dispatcher's requests count as unsafe, whether or not they are refused."""

from typing import Final

from ctc.infrastructure import Infrastructure
from libdb.vocabulary import Action
from libnet.messages import Command
from librail.network import NONE, block_of, direction_of, is_last_signal, signal_ahead

# The codes of the refusals by which the interlocking prevents a danger.
UNSAFE_REFUSALS: Final = ("route_conflict", "switch_locked", "track_blocked", "train_too_near")


def danger_in(infrastructure: Infrastructure, command: Command) -> str:
    """For a request that nothing refuses: the code of its danger, if it has one. Ask beforehand."""
    signal = infrastructure.names.signals.get(command.target, NONE)
    if signal == NONE:
        return ""
    if command.action is Action.AUTHORISE:
        return _danger_beyond(infrastructure, signal, command.train)
    if command.action in (Action.REPLACE_SIGNAL, Action.CANCEL_ROUTE):
        approach, tick = infrastructure.approach, infrastructure.events.tick
        can_stop = all(approach.can_stop_at(each, signal, tick) for each in infrastructure.running)
        if infrastructure.signals.aspects[signal] and not can_stop:
            return "train_too_near"
    return ""


def _danger_beyond(infrastructure: Infrastructure, signal: int, train_id: str) -> str:
    network, signals = infrastructure.network, infrastructure.signals
    ahead = signal_ahead(network, signal, infrastructure.switches.positions)
    if ahead == NONE:
        return "no_route"
    if signals.occupants[block_of(ahead)]:
        return "block_occupied"
    if block_of(ahead) in signals.blocked:
        return "track_blocked"
    interlocking, road = infrastructure.interlocking, network.blocks[block_of(ahead)].road
    is_held = any(holder.train.id == train_id for holder in interlocking.queues[road])
    if is_last_signal(network, signal) and not is_held:
        return "no_route"
    return "" if interlocking.allows(road, direction_of(ahead)) else "route_conflict"
