"""The map's blocks, signals, switches and crossings, in their present state."""

from ctc.display import looks
from ctc.display.view import Scene
from libdb.vocabulary import Gates, Vehicle
from libnet.messages import CrossingState, SwitchState
from librail.network import DOWN, UP
from libui import palette
from libui.canvas import Stamps
from libui.palette import AspectLook, Colour
from libui.plan.painter import TRACK_WIDTH, PlanPainter, SymbolPainter, upper_side
from libui.plan.sheet import xy
from libui.plan.sites import Site

WIDTHS = {looks.FREE: TRACK_WIDTH - 1.5, looks.ROUTE_SET: TRACK_WIDTH, looks.OCCUPIED: 8.0}
_SWITCHES_NAMED_FROM = 0.045  # Canvas units for each metre.
_NAMED_FROM = 90.0  # The least length of a block that has its name beside it.


def draw_wayside(painter: SymbolPainter, scene: Scene, stamps: Stamps) -> None:
    canvas, sites, shown = painter.canvas, painter.sites, scene.indications
    for colour, width in ((looks.LIT, 19), (palette.BACKGROUND, 16)):
        for block in scene.lit_blocks.intersection(sites.blocks):
            canvas.stamp(stamps, _draw_line, painter, block, colour, width)
    for site in sites.crossings:
        canvas.stamp(stamps, _draw_crossing, painter, site, shown.crossing(site.number))
    colours = {block: looks.track_colour(scene, block) for block in sites.blocks}
    for block in sorted(colours, key=lambda block: WIDTHS[colours[block]]):
        canvas.stamp(stamps, _draw_block, painter, block, colours[block], shown.traffic(block))
    canvas.stamp(stamps, SymbolPainter.boundaries, painter)
    for site in sites.signals:
        marks = site.number in shown.held, site.number in scene.lit_signals
        look = looks.signal_look(scene, site.number)
        canvas.stamp(stamps, _draw_signal, painter, site, look, *marks)
    for site in sites.switches:
        canvas.stamp(stamps, _draw_switch, painter, site, shown.switch(site.number))


def draw_names(painter: PlanPainter, scene: Scene) -> None:
    sites, sheet, stuck_on = painter.sites, painter.sheet, scene.stuck
    for site in sorted(sites.crossings, key=lambda site: site.number not in stuck_on):
        name, stuck = sheet.network.crossings[site.number].name, site.number in stuck_on
        colour = palette.WHITE if stuck else palette.MUTED
        painter.name(name, site.point, upper_side(site.heading), 12, colour, stuck, insist=stuck)
    if sheet.camera.scale < _SWITCHES_NAMED_FROM:
        return
    for site in sites.switches:
        name = sheet.network.connections[site.number].name
        painter.name(name, site.point, upper_side(site.heading))
    for number in sites.blocks:
        if sites.length(number) >= _NAMED_FROM:
            painter.block_name(number)


def _draw_line(painter: SymbolPainter, block: int, colour: Colour, width: float) -> None:
    _, road, start_m, end_m, *_ = painter.sheet.network.blocks[block]
    painter.stretch(road, start_m, end_m, colour, width)


def _draw_block(painter: SymbolPainter, block: int, colour: Colour, traffic: int) -> None:
    """Close up, a route takes the line of its own direction."""
    if not painter.sheet.close or colour == looks.OCCUPIED:
        _draw_line(painter, block, colour, WIDTHS[colour])
        return
    for direction in (UP, DOWN):
        painter.lane(block, direction, looks.FREE if traffic == -direction else colour)


def _draw_signal(
    painter: SymbolPainter, site: Site, look: AspectLook, held: bool, lit: bool
) -> None:
    if lit:
        painter.canvas.disc(xy(site.point), 12 if held else 9.5, palette.WHITE)
    painter.signal(site, look, held)


def _draw_switch(painter: SymbolPainter, site: Site, switch: SwitchState) -> None:
    ring = palette.BLUE if switch.moving else palette.WHITE
    painter.switch(site, None if switch.moving else switch.position, ring, bool(switch.locked_for))


def _draw_crossing(painter: SymbolPainter, site: Site, state: CrossingState) -> None:
    if state.vehicle is Vehicle.STUCK:
        painter.canvas.disc(xy(site.point), 19, palette.RED.faded(0.3))
        painter.canvas.arc(xy(site.point), 19, palette.RED, 2)
    barred = state.gates in (Gates.LOWERING, Gates.CLOSED)
    painter.crossing(site, looks.gates_colour(state.gates), barred)
