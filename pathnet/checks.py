"""Finding what would spoil a drive on a route that can nonetheless be built."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from math import ceil, dist
from typing import Final, NamedTuple

from librail.course import Course
from librail.geometry import pose_at
from librail.network import (
    DOWN,
    NORMAL,
    UP,
    Connection,
    ConnectionKind,
    Lane,
    Network,
    Place,
    SpanKind,
    block_at,
    block_of,
    connection_ahead,
    exits,
    signal_of,
    signal_place,
)
from librail.routing import entry
from librail.signalling import ShortBlock, Signalling, short_blocks
from pathnet.builder import Layout
from pathnet.faults import Fault, Flaw
from pathnet.gradient_checks import RUN_ON_M, RUN_UP_M, GradientCheck
from pathnet.spacing import MARK_TO_END_M
from pathnet.track_checks import (
    kink_deg,
    mark_at_signal,
    mark_name,
    mark_to_signal_m,
    tail_beyond_buffers,
    track_faults,
)

NEAR_MISS_M: Final = 50.0  # Two ends that face each other this closely were meant to meet.
MARK_REACH_M: Final = 200.0  # A mark this near its signal counts as being at the block's end.


class RouteFinding(NamedTuple):
    kind: Flaw
    track: str
    position_m: float
    fault: str
    remedy: str


def check_route(layout: Layout, systems: Sequence[Signalling]) -> list[RouteFinding]:
    """For the layout's train, under every one of the signalling systems."""
    found = [
        *(_at(layout, *fault) for fault in track_faults(layout.network)),
        *_dead_ends(layout),
        *_short_blocks(layout, systems),
        *(_at(layout, *fault) for fault in _gradients(layout)),
        *_stations(layout),
    ]
    return sorted(found, key=lambda one: (layout.tracks[one.track].number, one.position_m))


def _at(layout: Layout, place: Place, kind: Flaw, fault: str, remedy: str) -> RouteFinding:
    return RouteFinding(kind, *layout.position(place), fault, remedy)


def _dead_ends(layout: Layout) -> Iterator[RouteFinding]:
    network = layout.network
    served = {mark.road for station in network.stations for mark in station.marks}
    buffers = [each for each in network.connections if each.kind is ConnectionKind.ENTRY]
    yield from _near_misses(layout, buffers)
    for buffer in buffers:
        place = entry(network, buffer.lanes[0])
        in_yard = any(span.kind is SpanKind.YARD for span in network.roads[place.road].spans)
        if place.road not in served and not in_yard:
            remedy = "Join it to another track, give it a station, or mark it as a yard."
            yield _at(layout, place, Flaw.DEAD_END, "The track leads nowhere.", remedy)
    joined = _joined_roads(layout)
    for station in network.stations:
        if not any(mark.road in joined for mark in station.marks):
            fault = f"No track joins {station.name!r} to {network.stations[0].name!r}."
            remedy = "Give its track a start or an end on another."
            yield _at(layout, station.marks[0], Flaw.DEAD_END, fault, remedy)


def _near_misses(layout: Layout, buffers: Sequence[Connection]) -> Iterator[RouteFinding]:
    places = [entry(layout.network, buffer.lanes[0]) for buffer in buffers]
    ends = [(place, pose_at(layout.network, place)) for place in places]
    for (first, one), (second, other) in combinations(ends, 2):
        gap_m = dist(one[:2], other[:2])
        if gap_m < NEAR_MISS_M and first.road != second.road and kink_deg(one, other) < 45:
            fault = f"It stops {gap_m:.1f} m from the end of {layout.position(first)[0]!r}."
            yield _at(layout, second, Flaw.GAP, fault, "Join them with a start or an end.")


def _joined_roads(layout: Layout) -> set[int]:
    """Those that the first station's are joined to."""
    network = layout.network
    waiting = [mark.road for station in network.stations[:1] for mark in station.marks]
    joined = set(waiting)
    while waiting:
        road = waiting.pop()
        onward = {lane.road for way in (UP, DOWN) for lane, _ in exits(network, road, way)}
        waiting += onward - joined
        joined |= onward
    return joined


def _short_blocks(layout: Layout, systems: Sequence[Signalling]) -> Iterator[RouteFinding]:
    worst: dict[int, tuple[ShortBlock, str]] = {}
    for lane, course in _approaches(layout):
        for system in systems:
            for short in short_blocks(course, layout.stock, system):
                number = block_of(short.signal)
                on_lane = layout.network.blocks[number].road == lane.road
                if on_lane and (number not in worst or short.needed_m > worst[number][0].needed_m):
                    worst[number] = short, system.name
    for number, (short, system_name) in worst.items():
        block = layout.network.blocks[number]
        fault = (
            f"Block {block.name!r} leaves {short.length_m:,.0f} m to brake in; {layout.stock.name} "
            f"needs {ceil(short.needed_m):,} m under {system_name} signalling."
        )
        middle = Place(block.road, (block.start_m + block.end_m) / 2, UP)
        remedy = "Move or remove a block end, or lower the limit."
        yield _at(layout, middle, Flaw.SHORT_BLOCK, fault, remedy)


def _approaches(layout: Layout) -> Iterator[tuple[Lane, Course]]:
    """A course over each lane, from the last signal of each road that leads into it."""
    network = layout.network
    switches = [NORMAL] * len(network.connections)
    for lane in _lanes(network):
        start, ahead_m = entry(network, lane), network.roads[lane.road].length_m + 1.0
        behind = exits(network, lane.road, -lane.direction)
        if not behind:
            yield lane, Course(network, start, switches, 0.0, ahead_m)
        for back, position in behind:
            switches[connection_ahead(network, lane.road, -lane.direction)] = position
            end = entry(network, back)
            signal = signal_of(block_at(network, end.road, end.offset_m), -back.direction)
            behind_m = abs(signal_place(network, signal).offset_m - end.offset_m) + 0.001
            yield lane, Course(network, start, switches, behind_m, ahead_m)


def _gradients(layout: Layout) -> Iterator[Fault]:
    """Over each lane, but for the track between the last station and the buffers."""
    network, stock = layout.network, layout.stock
    switches, stations = [NORMAL] * len(network.connections), set(range(len(network.stations)))
    marks_m: dict[Lane, list[float]] = {}
    for mark in (mark for station in network.stations for mark in station.marks):
        lane = Lane(mark.road, mark.direction)
        marks_m.setdefault(lane, []).append(abs(mark.offset_m - entry(network, lane).offset_m))
    for lane in _lanes(network):
        length_m = network.roads[lane.road].length_m
        from_m, to_m = 0.0, length_m
        if not exits(network, lane.road, -lane.direction):
            from_m = min(marks_m.get(lane, [min(stock.length_m, length_m)]))
        if not exits(network, lane.road, lane.direction):
            to_m = max(marks_m.get(lane, [length_m]))
        behind_m = RUN_UP_M + stock.length_m
        course = Course(network, entry(network, lane), switches, behind_m, length_m + RUN_ON_M)
        yield from GradientCheck(stock, course, course.pieces()).faults(from_m, to_m, stations)


def _lanes(network: Network) -> Iterator[Lane]:
    return (Lane(road, way) for road in range(len(network.roads)) for way in (UP, DOWN))


def _stations(layout: Layout) -> Iterator[RouteFinding]:
    stations = layout.network.stations
    if len(stations) < 2:
        fault, remedy = "A train needs two stations to run between.", "Add a station."
        yield _at(layout, Place(0, 0.0, UP), Flaw.STATION, fault, remedy)
    for station in stations:
        faults: dict[str, RouteFinding] = {}
        for mark in station.marks:
            if found := _misplaced(layout, station.name, mark):
                faults.setdefault(found.track, found)
        yield from faults.values()


def _misplaced(layout: Layout, name: str, mark: Place) -> RouteFinding | None:
    network, (track, at_m) = layout.network, layout.position(mark)
    end_m = at_m + mark.direction * MARK_TO_END_M
    remedy = f"Put a block end at {end_m:.0f} m, or move the station."
    found = tail_beyond_buffers(network, layout.stock, name, mark)
    if found := found or mark_at_signal(network, name, mark, remedy):
        return _at(layout, *found)
    short_m = mark_to_signal_m(network, mark)
    if short_m > MARK_REACH_M and layout.may_end_block(track, end_m):
        fault = f"is off a block end: its signal stands {short_m:,.0f} m on."
        return _at(layout, mark, Flaw.STATION, f"{mark_name(name, mark)} {fault}", remedy)
    return None
