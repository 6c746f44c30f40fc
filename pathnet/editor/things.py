"""The parts of a route that can be chosen, and where each is."""

from collections.abc import Iterator
from enum import StrEnum
from itertools import accumulate
from typing import NamedTuple

from libfiles.reading.outline import Keys
from pathnet.builder import Layout
from pathnet.laying import LaidTrack


class RoutePart(StrEnum):
    SEGMENT = "segment"
    GRADIENT = "gradient"
    LIMIT = "limit"
    SIGNAL = "signal"  # A block's end, with the signal on either side of it.
    SWITCH = "switch"
    STATION = "station"
    CROSSING = "crossing"
    STRUCTURE = "structure"
    OBJECT = "object"
    PRIMITIVE = "primitive"  # Within an object's shape.


class Thing(NamedTuple):
    """`keys` lead to it in the file. An object has a point of the plan in place of a track."""

    part: RoutePart
    keys: Keys
    track: str = ""
    at_m: float = 0.0
    to_m: float = 0.0  # Of a segment or a structure.
    point: complex = 0j
    heading_rad: float = 0.0


def find_things(layout: Layout) -> dict[Keys, Thing]:
    things = [thing for track in layout.tracks.values() for thing in _on_track(layout, track)]
    route, first = layout.route, next(iter(layout.tracks))
    for number, station in enumerate(route.stations):
        track = [*station.tracks, first][0]
        things.append(Thing(RoutePart.STATION, ("stations", number), track, station.at_m))
    for number, crossing in enumerate(route.crossings):
        keys = ("crossings", number)
        things.append(Thing(RoutePart.CROSSING, keys, crossing.track or first, crossing.at_m))
    return {thing.keys: thing for thing in (*things, *_scenery(layout))}


def block_ends_m(layout: Layout, track: LaidTrack) -> list[float]:
    """As the file gives them, or else as they were spaced, without those at switches and ends."""
    if track.source.block_ends_m is not None:
        return list(track.source.block_ends_m)
    nodes_m = {m for s in layout.slices if s.track is track for m in (s.from_m, s.to_m)}
    return [round(m, 2) for m in layout.block_ends_m[track.source.name] if m not in nodes_m]


def _on_track(layout: Layout, track: LaidTrack) -> Iterator[Thing]:
    source, name, keys = track.source, track.source.name, ("tracks", track.number)
    edges_m = list(accumulate((each.length_m for each in source.segments), initial=source.start_m))
    for number in range(len(source.segments)):
        yield Thing(
            RoutePart.SEGMENT, (*keys, "segments", number), name, *edges_m[number : number + 2]
        )
    for part, key, positions_m in (
        (RoutePart.GRADIENT, "gradients", [change.from_m for change in source.gradients]),
        (RoutePart.LIMIT, "limits", [change.from_m for change in source.limits]),
        (RoutePart.SIGNAL, "block_ends_m", block_ends_m(layout, track)),
    ):
        for number, at_m in enumerate(positions_m):
            yield Thing(part, (*keys, key, number), name, at_m)
    for number, work in enumerate(source.structures):
        yield Thing(
            RoutePart.STRUCTURE, (*keys, "structures", number), name, work.from_m, work.to_m
        )
    if source.start:
        yield Thing(RoutePart.SWITCH, (*keys, "start"), name, track.plan.from_m)
    if source.end:
        yield Thing(RoutePart.SWITCH, (*keys, "end"), name, track.plan.to_m)


def _scenery(layout: Layout) -> Iterator[Thing]:
    for number, (x_m, y_m, heading_rad) in enumerate(layout.object_points):
        keys = ("scenery", "objects", number)
        yield Thing(RoutePart.OBJECT, keys, point=complex(x_m, y_m), heading_rad=heading_rad)
    for name, parts in layout.route.scenery.shapes.items():
        for number in range(len(parts)):
            yield Thing(RoutePart.PRIMITIVE, ("scenery", "shapes", name, number))
