"""An event's target, and the place that it stands at, which `within_m` and `within_s` count to."""

from typing import Any

from librail.network import UP, Network, Place, signal_place
from librail.routing import entry
from librail.tracks import track_position
from railsim.engine.scenario.event_entry import EventContext


def find_with_site(context: EventContext, name: str, noun: str) -> tuple[str, dict[str, Any]]:
    """The known name of a signal, block, switch or crossing, and a scripted event's place."""
    names = context.names
    known = {"signal": names.signals, "block": names.blocks, "switch": names.switches}
    if noun not in known:
        return context.find("target", name, noun, names.crossings), {}
    name = context.find("target", name, noun, known[noun])
    ends = [track_position(context.network, end) for end in _ends(context, name, noun)]
    return name, {"track": ends[0][0], "from_m": ends[0][1], "to_m": ends[-1][1]}


def _ends(context: EventContext, name: str, noun: str) -> list[Place]:
    network: Network = context.network
    if noun == "signal":
        return [signal_place(network, context.names.signals.index(name))]
    if noun == "block":
        block = network.blocks[context.names.blocks.index(name)]
        return [Place(block.road, block.start_m, UP), Place(block.road, block.end_m, UP)]
    switch = next(each for each in network.connections if each.name == name)
    return [entry(network, switch.lanes[0])]
