"""The hazards on either view: a band along a stretch, and a ring round anything at one place.

An area that is worked by hand has a band too.
"""

from collections.abc import Collection, Iterator, Sequence
from itertools import groupby

from ctc.display import wording
from libdb.plan import Plan
from libdb.vocabulary import HazardKind
from libnet.hazards import ON_A_TRACK
from libnet.messages import LineHazard
from librail.areas import areas_by_block
from librail.network import UP, Network, Place
from librail.routing import entry
from librail.tracks import place_on, tracks_by_road
from libui import palette
from libui.canvas import Canvas
from libui.palette import Colour
from libui.plan.base_sheet import BaseSheet
from libui.plan.sheet import with_gaps, xy

MANUAL = "Manual"
_INKS = {
    HazardKind.SPEED_RESTRICTION: palette.YELLOW,
    HazardKind.NO_PROTECTION: palette.VIOLET,
    HazardKind.LOW_ADHESION: palette.BLUE,
    HazardKind.TRACK_BLOCKED: palette.ORANGE,
}
_MANUAL_BAND = palette.BLUE.mixed(palette.BACKGROUND, 0.8)
_BAND, _RING = 17.0, 16.0


def draw_manual_areas(
    canvas: Canvas, sheet: BaseSheet, areas: Collection[int], size: float
) -> None:
    """Under the hazards."""
    blocks = zip(sheet.network.blocks, areas_by_block(sheet.network), strict=True) if areas else ()
    paths = []
    for (road, is_manual), run in groupby(blocks, lambda each: (each[0].road, each[1] in areas)):
        if is_manual:
            stretch = [block for block, _ in run]
            paths += sheet.paths(road, stretch[0].start_m, stretch[-1].end_m)
    canvas.polyline(with_gaps(paths), _MANUAL_BAND, 2 * _BAND * size)


def draw_hazards(
    canvas: Canvas, sheet: BaseSheet, hazards: Sequence[LineHazard], size: float
) -> None:
    """Under the track."""
    for hazard in hazards:
        if hazard.kind not in _INKS:
            if hazard.kind is HazardKind.SIGNAL_FAILURE:
                point = sheet.lamp(hazard.item)
            else:
                point = sheet.point(_middle(sheet.network, hazard))
            canvas.arc(xy(point), _RING * size, palette.ORANGE, 2.5)
            continue
        colour = _INKS[hazard.kind].mixed(palette.BACKGROUND, 0.6)
        for stretch in _stretches(sheet.network, hazard):
            for path in sheet.paths(*stretch):
                canvas.polyline([xy(point) for point in path], colour, _BAND * size)
                if abs(path[-1] - path[0]) < _BAND * size:  # Too short to be seen as a band.
                    canvas.disc(xy((path[0] + path[-1]) / 2), _BAND * size / 2, colour)


def hazard_names(
    plan: Plan, network: Network, hazards: Sequence[LineHazard]
) -> Iterator[tuple[str, Place, Colour]]:
    for hazard in hazards:
        if hazard.kind is HazardKind.TRACK_BLOCKED:
            yield "Blocked", _middle(network, hazard), _INKS[hazard.kind]
        elif hazard.kind in ON_A_TRACK:
            ink = _INKS.get(hazard.kind, palette.ORANGE)
            yield wording.hazard(plan, network, hazard), _middle(network, hazard), ink


def area_names(network: Network, areas: Collection[int]) -> Iterator[tuple[str, Place, Colour]]:
    for station in (network.stations[area] for area in sorted(areas) if network.stations):
        yield MANUAL, station.marks[0], palette.BLUE


def _stretches(network: Network, hazard: LineHazard) -> Iterator[tuple[int, float, float]]:
    """Each road that it lies on, with the offsets of its ends there."""
    if hazard.kind is HazardKind.TRACK_BLOCKED:
        block = network.blocks[hazard.item]
        yield block.road, block.start_m, block.end_m
        return
    for number, track in enumerate(tracks_by_road(network)):
        road = network.roads[number]
        start_m = max(hazard.from_m - road.post_m, 0.0)
        end_m = min(hazard.to_m - road.post_m, road.length_m)
        if track == hazard.item and start_m < end_m:
            yield number, start_m, end_m


def _middle(network: Network, hazard: LineHazard) -> Place:
    if hazard.kind in ON_A_TRACK:
        return place_on(network, hazard.item, (hazard.from_m + hazard.to_m) / 2)
    if hazard.kind is HazardKind.SWITCH_FAILURE:
        return entry(network, network.connections[hazard.item].lanes[0])
    if hazard.kind is HazardKind.CROSSING_FAILURE:
        return network.crossings[hazard.item].places[0]
    block = network.blocks[hazard.item]
    return Place(block.road, (block.start_m + block.end_m) / 2, UP)
