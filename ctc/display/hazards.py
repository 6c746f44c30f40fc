"""The hazards on the plan: a band along a stretch, and a ring round anything at one place."""

import numpy as np

from ctc.display import wording
from libdb.plan import Plan
from libdb.vocabulary import HazardKind
from libnet.hazards import ON_A_TRACK
from libnet.messages import LineHazard
from librail.network import UP, Network, Place, signal_place
from librail.routing import entry
from librail.tracks import place_on
from libui import palette
from libui.plan.painter import PlanPainter, upper_side
from libui.plan.sheet import pairs, xy

_INKS = {
    HazardKind.SPEED_RESTRICTION: palette.YELLOW,
    HazardKind.NO_PROTECTION: palette.VIOLET,
    HazardKind.LOW_ADHESION: palette.BLUE,
}


def draw_bands(painter: PlanPainter, hazards: list[LineHazard]) -> None:
    """Under the track."""
    sheet = painter.sheet
    for hazard in hazards:
        places = _places(sheet.network, hazard)
        points = np.array([sheet.point(place) for place in places])
        if hazard.kind in _INKS:
            painter.canvas.polyline(
                pairs(points), _INKS[hazard.kind].mixed(palette.BACKGROUND, 0.6), 17
            )
        else:
            painter.canvas.arc(xy(points[0]), 16, palette.ORANGE, 2.5)


def name_hazards(painter: PlanPainter, plan: Plan, hazards: list[LineHazard]) -> None:
    sheet = painter.sheet
    for hazard in hazards:
        places = _places(sheet.network, hazard)
        if hazard.kind in ON_A_TRACK:
            middle, text = places[len(places) // 2], wording.hazard(plan, sheet.network, hazard)
            side, ink = -upper_side(sheet.heading(middle)), _INKS.get(hazard.kind, palette.ORANGE)
            painter.name(text, sheet.point(middle), side, 12, ink)


def _places(network: Network, hazard: LineHazard) -> list[Place]:
    if hazard.kind in ON_A_TRACK:
        posts_m = np.linspace(hazard.from_m, hazard.to_m, 48)
        return [place_on(network, hazard.item, float(post_m)) for post_m in posts_m]
    if hazard.kind is HazardKind.SIGNAL_FAILURE:
        return [signal_place(network, hazard.item)]
    if hazard.kind is HazardKind.SWITCH_FAILURE:
        return [entry(network, network.connections[hazard.item].lanes[0])]
    if hazard.kind is HazardKind.CROSSING_FAILURE:
        return [network.crossings[hazard.item].places[0]]
    block = network.blocks[hazard.item]
    return [Place(block.road, (block.start_m + block.end_m) / 2, UP)]
