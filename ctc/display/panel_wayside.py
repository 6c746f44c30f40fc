"""The panel's blocks, signals, switches and crossings, in their present state."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from ctc.display import looks
from ctc.display.view import Scene
from libdb.vocabulary import Gates, Vehicle
from libnet.messages import CrossingState
from librail.network import NORMAL, REVERSE, UP
from libui import palette
from libui.canvas import Box, Canvas
from libui.palette import AspectLook, Colour
from libui.plan.sheet import xy
from libui.plan.sites import Site
from libui.schematic.layout import Path
from libui.schematic.sites import PanelSites

LAMP_RADIUS, _MINOR_RADIUS = 3.3, 1.8
_WIDTHS = {looks.FREE: 2.6, looks.ROUTE_SET: 3.8, looks.OCCUPIED: 5.0}
_JOINT_GAP, _SWITCH_GAP = 1.1, 8.0
_POST = 6.5
_POST_COLOUR = palette.RULE.mixed(palette.FAINT, 0.6)


class _Pen(NamedTuple):
    canvas: Canvas
    sites: PanelSites


def draw_wayside(canvas: Canvas, sites: PanelSites, scene: Scene) -> None:
    pen, shown, stamps = _Pen(canvas, sites), scene.indications, sites.stamps
    for block in scene.lit_blocks.intersection(sites.blocks):
        canvas.stamp(stamps, _draw_halo, pen, block)
    for site in sites.crossings:
        canvas.stamp(stamps, _draw_crossing, pen, site, shown.crossing(site.number))
    open_at = _open_legs(sites, scene)
    colours = {block: looks.track_colour(scene, block) for block in sites.blocks}
    for block in sorted(colours, key=lambda block: _WIDTHS[colours[block]]):
        canvas.stamp(stamps, _draw_block, pen, block, colours[block], open_at.get(block, ()))
    for site in sites.switches:
        switch = shown.switch(site.number)
        canvas.stamp(stamps, _draw_switch, pen, site, switch.moving, bool(switch.locked_for))
    for site in sites.signals:
        marks = site.number in shown.held, site.number in scene.lit_signals
        canvas.stamp(stamps, _draw_signal, pen, site, looks.signal_look(scene, site.number), *marks)


def _open_legs(sites: PanelSites, scene: Scene) -> dict[int, tuple[complex, ...]]:
    """For each block, the points of the switches that do not lead into it."""
    network, found = sites.schematic.network, defaultdict[int, tuple[complex, ...]](tuple)
    for site in sites.switches:
        switch = scene.indications.switch(site.number)
        for position in (NORMAL, REVERSE):
            if switch.moving or position != switch.position:
                road, direction = network.connections[site.number].lanes[1 + position]
                leg = network.roads[road]
                found[leg.first_block if direction == UP else leg.last_block] += (site.point,)
    return found


def _draw_block(pen: _Pen, block: int, colour: Colour, open_at: tuple[complex, ...]) -> None:
    """There is a hairline between two blocks, and a wide gap at a switch that lies away."""
    canvas, sites = pen

    def gap(end: complex) -> float:
        if any(abs(end - point) < 0.1 for point in open_at):
            return _SWITCH_GAP
        return 0.0 if sites.is_switch(end) else _JOINT_GAP

    for whole in sites.blocks[block]:
        path = _shortened(whole, gap(whole[0]) * sites.size)
        path = _shortened(path[::-1], gap(whole[-1]) * sites.size)
        width = _WIDTHS[colour] * sites.size
        for start, end in pairwise(path):
            _draw_bar(canvas, start, end, colour, width)
        for corner in path[1:-1]:
            canvas.disc(xy(corner), width / 2, colour)


def _draw_bar(canvas: Canvas, start: complex, end: complex, colour: Colour, width: float) -> None:
    """A level one lies on whole pixels, so that it is sharp."""
    if start.imag == end.imag:
        left = min(start.real, end.real)
        canvas.rectangle(Box(left, start.imag - width / 2, abs(end - start), width), colour)
    else:
        canvas.line(xy(start), xy(end), colour, width)


def _shortened(path: Path, by: float) -> Path:
    step = path[1] - path[0]
    return [path[0] + step * min(by / abs(step), 0.6), *path[1:]]


def _draw_halo(pen: _Pen, block: int) -> None:
    for colour, width in ((looks.LIT, 11.0), (palette.BACKGROUND, 8.0)):
        for path in pen.sites.blocks[block]:
            pen.canvas.polyline([xy(point) for point in path], colour, width * pen.sites.size)


def _draw_switch(pen: _Pen, site: Site, moving: bool, locked: bool) -> None:
    canvas, radius = pen.canvas, 2.9 * pen.sites.size
    colour = palette.BLUE if moving else palette.WHITE if locked else palette.MUTED
    canvas.disc(xy(site.point), radius, colour)
    if not (moving or locked):
        canvas.disc(xy(site.point), 0.55 * radius, palette.BACKGROUND)


def _draw_signal(pen: _Pen, site: Site, look: AspectLook, held: bool, lit: bool) -> None:
    """A lamp on a post that bends the way that its trains run. A minor one is only a dot."""
    canvas, lamp, size = pen.canvas, site.point, pen.sites.size
    if pen.sites.schematic.is_minor(site.number) and not (held or lit):
        canvas.symbol(look.shape, xy(lamp), _MINOR_RADIUS * size, look.colour)
        return
    corner = lamp - site.heading * _POST * size
    foot = corner - 0.7 * pen.sites.schematic.lamps[site.number].aside * size
    _draw_bar(canvas, corner, lamp, _POST_COLOUR, 1.1 * size)
    canvas.line(xy(foot), xy(corner), _POST_COLOUR, 1.1 * size)
    if held or lit:
        size = max(size, 0.9)
    for shows, radius, colour in (
        (lit, 8.4 if held else 7.0, palette.WHITE),
        (held, 6.8, looks.LIT),
    ):
        if shows:
            canvas.disc(xy(lamp), radius * size, colour)
    canvas.disc(xy(lamp), (5.0 if held or lit else LAMP_RADIUS) * size, palette.BACKGROUND)
    canvas.symbol(look.shape, xy(lamp), LAMP_RADIUS * size, look.colour)


def _draw_crossing(pen: _Pen, site: Site, state: CrossingState) -> None:
    """The highway's two edges across every track, with the gates across it when they are down."""
    canvas, size, colour = pen.canvas, pen.sites.size, looks.gates_colour(state.gates)
    box = pen.sites.highway(site.number)
    if state.vehicle is Vehicle.STUCK:
        radius = box.height / 2 + 4 * size
        canvas.disc(box.centre, radius, palette.RED.faded(0.3))
        canvas.arc(box.centre, radius, palette.RED, 2)
    for x in (box.x, box.right):
        canvas.rectangle(Box(x - size / 2, box.y, size, box.height), colour)
    for y in (box.y, box.bottom) if state.gates in (Gates.LOWERING, Gates.CLOSED) else ():
        canvas.rectangle(Box(box.x, y, box.width, 0).inset(-2 * size, -size), colour)
