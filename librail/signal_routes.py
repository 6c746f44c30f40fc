"""A route as a dispatcher sets it: from the signal at its entrance to the one at its exit."""

from heapq import heappop, heappush
from typing import Final

from librail.network import UP, Lane, Network, block_of, direction_of
from librail.routing import DIVERGING_COST_M, Router, Step

MOST_ROADS: Final = 40


def lane_of(network: Network, signal: int) -> Lane:
    return Lane(network.blocks[block_of(signal)].road, direction_of(signal))


def steps_between(network: Network, entrance: int, exit: int) -> list[Step] | None:
    """The straightest way. It has no steps if no switch or joint lies between the two."""
    start, goal = lane_of(network, entrance), lane_of(network, exit)
    if start == goal and (exit - entrance) * start.direction > 0:
        return []
    router, ways = Router(network, [], 0.0), [list[Step]()]
    frontier, seen = [(0.0, 0)], set[Lane]()
    while frontier:
        cost_m, index = heappop(frontier)
        way = ways[index]
        lane = way[-1].lane if way else start
        if way and lane == goal:
            return way
        if lane not in seen and len(way) < MOST_ROADS:
            seen.add(lane)
            for step in router.steps_from(lane.road, lane.direction):
                if all(step.lane.road != each.road for each in [start, *(s.lane for s in way)]):
                    total_m = cost_m + step.length_m + DIVERGING_COST_M * step.diverges
                    heappush(frontier, (total_m, len(ways)))
                    ways.append([*way, step])
    return None


def blocks_along(network: Network, lane: Lane) -> list[int]:
    """In the order in which a train meets them."""
    road = network.roads[lane.road]
    blocks = list(range(road.first_block, road.last_block + 1))
    return blocks if lane.direction == UP else blocks[::-1]


def blocks_between(network: Network, entrance: int, exit: int) -> list[int]:
    """Those that the route covers. None at all if no route leads there."""
    steps = steps_between(network, entrance, exit)
    if steps is None:
        return []
    lanes = [lane_of(network, entrance), *(step.lane for step in steps)]
    blocks = [block for lane in lanes for block in blocks_along(network, lane)]
    return blocks[blocks.index(block_of(entrance)) + 1 : blocks.index(block_of(exit)) + 1]
