"""Finding what would spoil a drive on a route that can nonetheless be built."""

from collections.abc import Iterator, Sequence
from enum import StrEnum
from itertools import combinations
from math import ceil, degrees, dist, pi, remainder, sqrt, tau
from typing import Final, NamedTuple

from libdb.course import Course
from libdb.geometry import Pose, pose_at
from libdb.network import (
    DOWN,
    NORMAL,
    STAND_OFF_M,
    UP,
    Connection,
    ConnectionKind,
    Lane,
    Place,
    SpanKind,
    block_at,
    block_of,
    connection_ahead,
    exits,
    signal_of,
    signal_place,
)
from libdb.routing import entry
from libdb.signalling import ShortBlock, Signalling, short_blocks
from libdb.units import GRAVITY_MS2, KMH_PER_MS, METRES_PER_MILE
from pathnet.builder import Layout
from pathnet.spacing import MARK_TO_END_M

GAP_M: Final = 0.5
KINK_DEG: Final = 0.5
NEAR_MISS_M: Final = 50.0  # Two ends that face each other this closely were meant to meet.
UNBALANCED_MS2: Final = 1.2  # 180 mm of missing cant.
CROSSING_KMH: Final = 125 * METRES_PER_MILE / 1000
MARK_REACH_M: Final = 200.0  # A mark this near its signal counts as being at the block's end.


class Flaw(StrEnum):
    GAP = "gap"
    KINK = "kink"
    DEAD_END = "dead_end"
    SHORT_BLOCK = "short_block"
    TIGHT_CURVE = "tight_curve"
    FAST_CROSSING = "fast_crossing"
    STATION = "station"


class Finding(NamedTuple):
    kind: Flaw
    track: str
    position_m: float
    fault: str
    remedy: str


def check_route(layout: Layout, systems: Sequence[Signalling]) -> list[Finding]:
    """For the layout's train, under every one of the signalling systems."""
    found = [
        *_joints(layout),
        *_dead_ends(layout),
        *_short_blocks(layout, systems),
        *_tight_curves(layout),
        *_fast_crossings(layout),
        *_stations(layout),
    ]
    return sorted(found, key=lambda one: (layout.tracks[one.track].number, one.position_m))


def _at(layout: Layout, place: Place, kind: Flaw, fault: str, remedy: str) -> Finding:
    return Finding(kind, *layout.position(place), fault, remedy)


def _joints(layout: Layout) -> Iterator[Finding]:
    network, remedy = layout.network, "Change the last segments, or add fit = true to the end."
    for name, _, lanes in network.connections:
        trunk, *others = (entry(network, lane) for lane in lanes)
        for place in others:
            one, other = pose_at(network, trunk), pose_at(network, place)
            gap_m, step_m = dist(one[:2], other[:2]), abs(one.z_m - other.z_m)
            if gap_m > GAP_M:
                fault = f"The rails at {name!r} miss each other by {gap_m:.1f} m."
                yield _at(layout, place, Flaw.GAP, fault, remedy)
            if step_m > GAP_M:
                fault = f"The rails at {name!r} differ in height by {step_m:.1f} m."
                yield _at(layout, place, Flaw.GAP, fault, "Change the track's gradients.")
            if (kink_deg := _kink_deg(one, other)) > KINK_DEG:
                fault = f"The rails at {name!r} meet at an angle of {kink_deg:.1f}°."
                yield _at(layout, place, Flaw.KINK, fault, remedy)


def _kink_deg(one: Pose, other: Pose) -> float:
    """Between two tracks that lead away from each other."""
    return abs(degrees(remainder(one.heading_rad - other.heading_rad - pi, tau)))


def _dead_ends(layout: Layout) -> Iterator[Finding]:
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


def _near_misses(layout: Layout, buffers: Sequence[Connection]) -> Iterator[Finding]:
    places = [entry(layout.network, buffer.lanes[0]) for buffer in buffers]
    ends = [(place, pose_at(layout.network, place)) for place in places]
    for (first, one), (second, other) in combinations(ends, 2):
        gap_m = dist(one[:2], other[:2])
        if gap_m < NEAR_MISS_M and first.road != second.road and _kink_deg(one, other) < 45:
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


def _short_blocks(layout: Layout, systems: Sequence[Signalling]) -> Iterator[Finding]:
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
    for lane in (Lane(road, way) for road in range(len(network.roads)) for way in (UP, DOWN)):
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


def _tight_curves(layout: Layout) -> Iterator[Finding]:
    for number, part in enumerate(layout.slices):
        runs: list[list[tuple[float, float, float, float]]] = [[]]
        for segment in layout.network.roads[number].segments:
            curvature = abs(segment.curvature_per_m)
            if curvature == 0.0:
                runs.append([])
                continue
            ends_m = (segment.start_m, segment.start_m + segment.length_m)
            from_m, to_m = (layout.position(Place(number, end_m, UP))[1] for end_m in ends_m)
            limit_ms = part.track.limits.top_ms(from_m, to_m)
            cant_ms2 = GRAVITY_MS2 * segment.banking_rad * segment.curvature_per_m / curvature
            safe_ms = sqrt(max(UNBALANCED_MS2 + cant_ms2, 0.0) / curvature)
            if limit_ms > safe_ms:
                runs[-1].append((safe_ms, from_m, 1 / curvature, limit_ms))
            else:
                runs.append([])
        for safe_ms, from_m, radius_m, limit_ms in map(min, filter(None, runs)):
            fault = (
                f"A curve of {radius_m:,.0f} m is too tight for {limit_ms * KMH_PER_MS:.0f} km/h."
            )
            remedy = (
                f"Lower the limit to {safe_ms * KMH_PER_MS // 5 * 5:.0f} km/h, or ease the curve."
            )
            yield Finding(Flaw.TIGHT_CURVE, part.track.source.name, from_m, fault, remedy)


def _fast_crossings(layout: Layout) -> Iterator[Finding]:
    for crossing in layout.network.crossings:
        spots = map(layout.position, crossing.places)
        speed_kmh = KMH_PER_MS * max(layout.tracks[n].limits.top_ms(m, m) for n, m in spots)
        if speed_kmh > CROSSING_KMH + 0.01:
            fault = f"Crossing {crossing.name!r} is on a line of {speed_kmh:.0f} km/h."
            remedy = "Lower the limit there to 200 km/h (125 mph) or less, or remove the crossing."
            yield _at(layout, crossing.places[0], Flaw.FAST_CROSSING, fault, remedy)


def _stations(layout: Layout) -> Iterator[Finding]:
    stations = layout.network.stations
    if len(stations) < 2:
        fault, remedy = "A train needs two stations to run between.", "Add a station."
        yield _at(layout, Place(0, 0.0, UP), Flaw.STATION, fault, remedy)
    for station in stations:
        faults: dict[str, Finding] = {}
        for mark in station.marks:
            if found := _misplaced(layout, station.name, mark):
                faults.setdefault(found.track, found)
        yield from faults.values()


def _misplaced(layout: Layout, name: str, mark: Place) -> Finding | None:
    network, (track, at_m) = layout.network, layout.position(mark)
    what = f"The {'up' if mark.direction == UP else 'down'} stop mark of {name!r}"
    behind_m = abs(mark.offset_m - entry(network, Lane(mark.road, mark.direction)).offset_m)
    if behind_m < layout.stock.length_m and not exits(network, mark.road, -mark.direction):
        fault = f"{what} has {behind_m:.0f} m of track behind it, too little for the train."
        return Finding(Flaw.STATION, track, at_m, fault, "Lengthen the track, or move the station.")
    signal = signal_of(block_at(network, mark.road, mark.offset_m), mark.direction)
    short_m = (signal_place(network, signal).offset_m - mark.offset_m) * mark.direction
    end_m = at_m + mark.direction * MARK_TO_END_M
    if short_m < STAND_OFF_M:
        fault = f"{what} is not {STAND_OFF_M:g} m short of its signal."
    elif short_m > MARK_REACH_M and layout.may_end_block(track, end_m):
        fault = f"{what} is off a block end: its signal stands {short_m:,.0f} m on."
    else:
        return None
    remedy = f"Put a block end at {end_m:.0f} m, or move the station."
    return Finding(Flaw.STATION, track, at_m, fault, remedy)
