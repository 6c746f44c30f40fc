"""The plan's blocks, signals, switches and crossings, in their present state."""

from ctc.display.indications import Indications
from libdb.vocabulary import Gates, Vehicle
from librail.network import DOWN, UP
from libui import palette
from libui.palette import Colour
from libui.plan.painter import TRACK_WIDTH, PlanPainter, upper_side
from libui.plan.sheet import xy
from libui.plan.sites import Site, SiteKind

IDLE = palette.FAINT
OCCUPIED_WIDTH = 8.0
_SWITCHES_NAMED_FROM = 0.045  # Canvas units for each metre.
_NAMED_FROM = 90.0  # The least length of a block that has its name beside it.


def draw_wayside(painter: PlanPainter, indications: Indications, chosen: Site | None) -> None:
    if chosen and chosen.kind is SiteKind.BLOCK:
        painter.blocks(lambda block: palette.BLUE if block == chosen.number else None, 19)
        painter.blocks(lambda block: palette.BACKGROUND if block == chosen.number else None, 16)
    for site in painter.sites.crossings:
        _draw_crossing(painter, indications, site)
    _draw_track(painter, indications)
    painter.boundaries()
    _draw_signals(painter, indications)
    for site in painter.sites.switches:
        switch = indications.switch(site.number)
        ring = palette.BLUE if switch.moving else palette.WHITE
        position = None if switch.moving else switch.position
        painter.switch(site, position, ring, bool(switch.locked_for))
    _draw_names(painter, indications)


def _draw_track(painter: PlanPainter, indications: Indications) -> None:
    def colour(aspect: int | None) -> Colour:
        return IDLE if aspect is None else indications.look(aspect).colour

    if painter.sheet.close:
        for block in painter.sites.blocks:
            for direction in (UP, DOWN):
                painter.lane(block, direction, colour(indications.lane_aspect(block, direction)))
    else:
        aspects = {block: indications.block_aspect(block) for block in painter.sites.blocks}
        painter.blocks(lambda block: IDLE if aspects[block] is None else None, TRACK_WIDTH - 1.5)
        painter.blocks(lambda block: None if aspects[block] is None else colour(aspects[block]))
    painter.blocks(
        lambda block: palette.RED if block in indications.occupied else None, OCCUPIED_WIDTH
    )


def _draw_signals(painter: PlanPainter, indications: Indications) -> None:
    for site in painter.sites.signals:
        look = indications.look(indications.aspect(site.number))
        held = site.number in indications.held
        if not held and site.number not in indications.in_use:
            look = look._replace(colour=look.colour.mixed(palette.BACKGROUND, 0.45))
        painter.signal(site, look, held)


def _draw_crossing(painter: PlanPainter, indications: Indications, site: Site) -> None:
    state = indications.crossing(site.number)
    colour = {Gates.OPEN: palette.MUTED, Gates.CLOSED: palette.WHITE}.get(
        state.gates, palette.YELLOW
    )
    if state.vehicle is Vehicle.STUCK:
        painter.canvas.disc(xy(site.point), 19, palette.RED.faded(0.3))
        painter.canvas.arc(xy(site.point), 19, palette.RED, 2)
    painter.crossing(site, colour, state.gates in (Gates.LOWERING, Gates.CLOSED))


def _draw_names(painter: PlanPainter, indications: Indications) -> None:
    network, sites, sheet = indications.network, painter.sites, painter.sheet
    painter.station_names()
    for site in sites.crossings:
        stuck = indications.crossing(site.number).vehicle is Vehicle.STUCK
        name, side = network.crossings[site.number].name, upper_side(site.heading)
        colour = palette.WHITE if stuck else palette.MUTED
        painter.name(name, site.point, side, 12, colour, bold=stuck, insist=stuck)
    if sheet.camera.scale < _SWITCHES_NAMED_FROM:
        return
    for site in sites.switches:
        painter.name(network.connections[site.number].name, site.point, upper_side(site.heading))
    for number in sites.blocks:
        if sites.length(number) >= _NAMED_FROM:
            painter.block_name(number)
