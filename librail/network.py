"""The railway as the road database holds it. All of it is static: live state belongs to the CTC.

Roads meet only at their ends, in connections. Blocks tile each road, so every road's end is also a
block's end. A block has an exit signal in each direction, standing a little short of its end.
Everything refers to everything else by index.
"""

from collections.abc import Sequence
from enum import IntEnum, IntFlag
from typing import Final, NamedTuple

from librail.weather import Weather

UP: Final = 1  # Towards greater offsets.
DOWN: Final = -1
BOTH: Final = 0  # In place of a direction.
NORMAL: Final = 0
REVERSE: Final = 1
NONE: Final = -1  # In place of an index.

OVERLAP_M: Final = 50.0  # From a signal to its block's end.
FOULING_M: Final = 100.0  # The same where the block ends at a switch, to stand clear of it.
STAND_OFF_M: Final = 20.0  # Trains stop this far short of a signal; stop marks lie short of that.
CLEARANCE_M: Final = 40.0  # This near to a switch, trains on its two tracks would touch.


class Place(NamedTuple):
    road: int
    offset_m: float
    direction: int


class Hazard(IntFlag):
    """What could obstruct a segment."""

    NONE = 0
    CROSSING = 1


class Segment(NamedTuple):
    """Track of constant curvature in heading and in pitch, described at its start, looking up."""

    start_m: float
    length_m: float
    x_m: float  # East.
    y_m: float  # North.
    z_m: float
    heading_rad: float  # Anticlockwise from east.
    curvature_per_m: float = 0.0  # Positive to the left.
    gradient: float = 0.0  # Rise per metre.
    gradient_change_per_m: float = 0.0
    banking_rad: float = 0.0  # Positive when leaning to the left.
    hazards: Hazard = Hazard.NONE
    weather: Weather = Weather.DRY
    temperature_c: float = 15.0


class Limit(NamedTuple):
    """A civil speed limit, which holds up to the next one's offset. A road's first is at 0."""

    start_m: float
    up_ms: float
    down_ms: float


class SpanKind(IntEnum):
    BRIDGE = 0
    TUNNEL = 1
    YARD = 2


class Span(NamedTuple):
    kind: SpanKind
    start_m: float
    end_m: float


class Road(NamedTuple):
    name: str
    length_m: float
    start_connection: int
    end_connection: int
    segments: tuple[Segment, ...]
    limits: tuple[Limit, ...]
    first_block: int
    last_block: int
    spans: tuple[Span, ...] = ()
    post_m: float = 0.0  # What the kilometre posts read at offset 0.
    runs: int = BOTH  # The direction in which trains normally use it.


class ConnectionKind(IntEnum):
    ENTRY = 0  # The line ends here, at buffers.
    JOINT = 1
    SWITCH = 2


class Lane(NamedTuple):
    """A road in one direction."""

    road: int
    direction: int


class Connection(NamedTuple):
    """Where roads meet. `lanes` lead away from it; a switch's are trunk, normal and reverse."""

    name: str
    kind: ConnectionKind
    lanes: tuple[Lane, ...]


class Block(NamedTuple):
    name: str
    road: int
    start_m: float
    end_m: float
    up_signal_m: float  # Near end_m.
    down_signal_m: float  # Near start_m.
    is_linked: bool = False  # Too short to stop in: a signal that leads into it repeats the next.


class Station(NamedTuple):
    """A train's front stops at a mark. The platform runs back from each mark."""

    name: str
    marks: tuple[Place, ...]
    platform_m: float = 400.0


class Crossing(NamedTuple):
    """A highway over one or more tracks. The direction of each place is UP and means nothing."""

    name: str
    places: tuple[Place, ...]
    width_m: float = 8.0


class Network(NamedTuple):
    name: str
    identity: bytes  # 16 bytes, shared with the object database built beside it.
    roads: tuple[Road, ...]
    connections: tuple[Connection, ...]
    blocks: tuple[Block, ...]
    stations: tuple[Station, ...]
    crossings: tuple[Crossing, ...]
    credit: str = ""


def signal_of(block: int, direction: int) -> int:
    """The number of a block's exit signal. It also stands for the block in that direction."""
    return 2 * block + (direction == DOWN)


def block_of(signal: int) -> int:
    return signal // 2


def direction_of(signal: int) -> int:
    return DOWN if signal % 2 else UP


def signal_place(network: Network, signal: int) -> Place:
    block = network.blocks[block_of(signal)]
    direction = direction_of(signal)
    offset_m = block.up_signal_m if direction == UP else block.down_signal_m
    return Place(block.road, offset_m, direction)


def signal_name(network: Network, signal: int) -> str:
    return (
        f"{network.blocks[block_of(signal)].name} {'up' if direction_of(signal) == UP else 'down'}"
    )


def block_at(network: Network, road: int, offset_m: float) -> int:
    low, high = network.roads[road].first_block, network.roads[road].last_block
    while low < high:
        middle = (low + high) // 2
        if offset_m > network.blocks[middle].end_m:
            low = middle + 1
        else:
            high = middle
    return low


def connection_ahead(network: Network, road: int, direction: int) -> int:
    ends = network.roads[road]
    return ends.end_connection if direction == UP else ends.start_connection


def exits(network: Network, road: int, direction: int) -> list[tuple[Lane, int]]:
    """Each lane that a train can take at the end of a road, with the switch position it needs."""
    connection = network.connections[connection_ahead(network, road, direction)]
    lanes = connection.lanes
    arrival = lanes.index(Lane(road, -direction))
    if connection.kind is ConnectionKind.ENTRY:
        return []
    if connection.kind is ConnectionKind.JOINT:
        return [(lanes[1 - arrival], NORMAL)]
    if arrival == 0:
        return [(lanes[1], NORMAL), (lanes[2], REVERSE)]
    return [(lanes[0], arrival - 1)]


def lane_ahead(network: Network, road: int, direction: int, switches: Sequence[int]) -> Lane | None:
    """Where the rails lead. `switches` holds a position for every connection."""
    choices = exits(network, road, direction)
    if len(choices) == 2:
        return choices[switches[connection_ahead(network, road, direction)]][0]
    return choices[0][0] if choices else None


def first_signal(network: Network, lane: Lane) -> int:
    road = network.roads[lane.road]
    return signal_of(road.first_block if lane.direction == UP else road.last_block, lane.direction)


def is_last_signal(network: Network, signal: int) -> bool:
    """Whether a signal is the one at its road's end."""
    block = block_of(signal)
    road = network.roads[network.blocks[block].road]
    return block == (road.last_block if direction_of(signal) == UP else road.first_block)


def signal_ahead(network: Network, signal: int, switches: Sequence[int]) -> int:
    """The next signal along the rails, or NONE at the buffers."""
    direction = direction_of(signal)
    if not is_last_signal(network, signal):
        return signal + 2 * direction
    lane = lane_ahead(network, network.blocks[block_of(signal)].road, direction, switches)
    return NONE if lane is None else first_signal(network, lane)
