"""Which blocks have a route set through them, as a desk is told."""

from libdb.vocabulary import InstructionKind
from libnet.messages import RailwayState
from librail.network import Lane, Network, block_at
from librail.signal_routes import blocks_along


def blocks_set(network: Network, state: RailwayState) -> dict[int, int]:
    """With the direction of each. They lie ahead of a train, or are called for the next one."""
    lanes = [
        Lane(each.item, each.detail)
        for each in state.instructions
        if each.kind is InstructionKind.ROUTE
    ]
    if not state.routes:
        lanes += [
            Lane(road, direction) for road, direction in enumerate(state.traffic) if direction
        ]
    found = {block: lane.direction for lane in lanes for block in blocks_along(network, lane)}
    fronts = {train.train: train.front for train in state.trains}
    for route in state.routes:
        held = [(b, lane.direction) for lane in route.lanes for b in blocks_along(network, lane)]
        blocks = [block for block, _ in held]
        front = fronts.get(route.train)
        here = None if front is None else block_at(network, front.road, front.offset_m)
        found.update(held[blocks.index(here) + 1 :] if here in blocks else [])
    return found
