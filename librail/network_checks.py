"""What must hold of any network, so that no index or number in it can crash a core.

Each test is written so that NaN fails it.
"""

from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from typing import Final

from libfiles.reading import limits
from librail.network import DOWN, UP, Block, ConnectionKind, Lane, Network, Place, Road, Segment

MAX_ROUTE_M: Final = 10_000_000.0
MAX_SEGMENTS: Final = limits.SEGMENTS
MAX_COORDINATE_M: Final = 1e8
MIN_ROAD_M: Final = 1.0
MIN_RADIUS_M: Final = 10.0
MAX_GRADIENT: Final = 0.5
MAX_SPEED_MS: Final = 300.0
_TILING_M: Final = 1e-6
_LANES: Final = {ConnectionKind.ENTRY: 1, ConnectionKind.JOINT: 2, ConnectionKind.SWITCH: 3}


class UnsoundError(ValueError):
    """The first thing found wrong with a network."""


def require_sound(network: Network) -> None:
    _require(bool(network.roads), "it has no roads")
    _require_names("road", (road.name for road in network.roads))
    _require_names("connection", (connection.name for connection in network.connections))
    _require_names("block", (block.name for block in network.blocks))
    _require_names("station", (station.name for station in network.stations))
    _require_names("crossing", (crossing.name for crossing in network.crossings))
    next_block = 0
    for number, road in enumerate(network.roads):
        _require_road(road)
        in_range = next_block == road.first_block <= road.last_block < len(network.blocks)
        _require(in_range, f"road {road.name!r} has the wrong blocks")
        next_block = road.last_block + 1
        _require_blocks(number, road, network.blocks[road.first_block : next_block])
    _require(next_block == len(network.blocks), "a block lies on no road")
    _require_connections(network)
    for name, places, size_m in (*network.stations, *network.crossings):
        on_track = bool(places) and all(is_on_track(network, place) for place in places)
        _require(on_track, f"{name!r} lies off the track")
        _require(0.0 < size_m <= 10_000.0, f"{name!r} has an impossible size")


def _require(holds: bool, fault: str) -> None:
    if not holds:
        raise UnsoundError(fault)


def _require_names(kind: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        _require(bool(name), f"a {kind} has no name")
        _require(count == 1, f"{count} {kind}s are named {name!r}")


def _require_road(road: Road) -> None:
    where = f"road {road.name!r}"
    _require(MIN_ROAD_M <= road.length_m <= 2 * MAX_ROUTE_M, f"{where} has an impossible length")
    _require(abs(road.post_m) <= MAX_COORDINATE_M, f"{where} has impossible kilometre posts")
    end_m = 0.0
    for segment in road.segments:
        if not (abs(segment.start_m - end_m) <= _TILING_M and _is_possible(segment)):
            raise UnsoundError(f"{where} has an impossible segment at {end_m:.0f} m")
        end_m = segment.start_m + segment.length_m
    _require(abs(end_m - road.length_m) <= _TILING_M, f"the segments do not fill {where}")
    starts = [limit.start_m for limit in road.limits]
    in_order = all(one < other for one, other in pairwise([*starts, road.length_m]))
    _require(starts[:1] == [0.0] and in_order, f"the limits of {where} are out of order")
    speeds = (speed for limit in road.limits for speed in (limit.up_ms, limit.down_ms))
    possible = all(0.1 <= speed <= MAX_SPEED_MS for speed in speeds)
    _require(possible, f"{where} has an impossible speed limit")
    inside = all(0.0 <= span.start_m < span.end_m <= road.length_m for span in road.spans)
    _require(inside, f"a bridge, tunnel or yard lies off {where}")


def _is_possible(segment: Segment) -> bool:
    _, length_m, x_m, y_m, z_m, heading, curvature, gradient, change, banking, _, _, heat = segment
    return (
        length_m > 2 * _TILING_M
        and abs(x_m) + abs(y_m) + abs(z_m) + abs(heading) <= MAX_COORDINATE_M
        and abs(curvature) <= 1.0 / MIN_RADIUS_M
        and abs(gradient) <= MAX_GRADIENT
        and abs(gradient + change * length_m) <= MAX_GRADIENT
        and abs(banking) <= 1.0
        and abs(heat) <= 100.0
    )


def _require_blocks(number: int, road: Road, blocks: Iterable[Block]) -> None:
    end_m = 0.0
    for block in blocks:
        tiles = block.road == number and end_m == block.start_m < block.end_m
        _require(tiles, f"block {block.name!r} does not follow the one before it")
        inside = block.start_m < block.down_signal_m <= block.up_signal_m < block.end_m
        _require(inside, f"a signal lies outside block {block.name!r}")
        end_m = block.end_m
    _require(end_m == road.length_m, f"the blocks do not fill road {road.name!r}")


def _require_connections(network: Network) -> None:
    meets: dict[Lane, int] = {}
    for number, connection in enumerate(network.connections):
        whole = len(connection.lanes) == _LANES[connection.kind]
        _require(whole, f"connection {connection.name!r} has the wrong number of roads")
        for lane in connection.lanes:
            _require(lane not in meets, f"a road ends twice at connection {connection.name!r}")
            meets[lane] = number
    for number, road in enumerate(network.roads):
        ends = meets.pop(Lane(number, UP), None), meets.pop(Lane(number, DOWN), None)
        agreed = ends == (road.start_connection, road.end_connection)
        _require(agreed, f"road {road.name!r} and its connections disagree")
    _require(not meets, "a connection leads to no road")


def is_on_track(network: Network, place: Place) -> bool:
    return (
        0 <= place.road < len(network.roads)
        and 0.0 <= place.offset_m <= network.roads[place.road].length_m
        and place.direction in (UP, DOWN)
    )
