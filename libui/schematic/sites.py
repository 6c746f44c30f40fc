"""Where the wrapped diagram shows each thing, through one camera."""

import copy
from bisect import bisect
from collections.abc import Collection
from itertools import pairwise
from typing import NamedTuple

from librail.network import DOWN, UP, ConnectionKind, Place, block_at, block_of, signal_of
from libui.canvas import Box, Stamps
from libui.plan.sites import Site, SiteKind, connection_place
from libui.schematic.lamps import distance, nearest
from libui.schematic.layout import Path, Schematic, clipped
from libui.schematic.strips import Page, Strip

_LARGEST_SYMBOLS = 1.6
_SIGNALS_FROM = 0.4  # At a smaller scale they would hide the track.
_REACH = 7.0
_MARGIN = 20.0
_SLIVER = 3.0  # So little of a block is not drawn on the far side of a cut.


class PanelCamera(NamedTuple):
    box: Box
    zoom: float = 1.0
    shift: complex = 0j  # Of the page's corner, from the box's.


class PanelSites:
    """The diagram through one camera. Its blocks and symbols are those that are in sight."""

    def __init__(self, schematic: Schematic, page: Page, camera: PanelCamera) -> None:
        self.schematic, self.camera = schematic, camera
        box, zoom, shift = camera
        corner = complex(box.x, box.y) + shift
        self.strips = [
            each._replace(
                corner=corner + each.corner * zoom,
                across=each.across * zoom,
                down=each.down * zoom,
            )
            for each in page.strips
        ]
        self.scale = page.scale * zoom
        self.size = min(self.scale, _LARGEST_SYMBOLS)  # Of symbols.
        self._cuts = [strip.left for strip in self.strips[1:]]
        self.stamps: Stamps = {}  # For what is drawn through this camera.
        self.blocks = self._blocks()
        shown = self.blocks if self.scale >= _SIGNALS_FROM else ()
        self.signals = [self.signal(signal_of(block, way)) for block in shown for way in (UP, DOWN)]
        self.switches = self._connections(ConnectionKind.SWITCH)
        self.buffers = self._connections(ConnectionKind.ENTRY)
        self._switch_points = {_rounded(site.point) for site in self.switches}
        crossings = map(self.crossing, range(len(schematic.network.crossings)))
        self.crossings = [site for site in crossings if self.sees(site.point)]

    def with_signals(self, insisted: Collection[int]) -> "PanelSites":
        """With these, even at a scale that is too small for signals."""
        if self.signals:
            return self
        other = copy.copy(self)
        other.signals = [self.signal(each) for each in insisted if block_of(each) in self.blocks]
        return other

    def strip_at(self, x: float) -> Strip:
        return self.strips[bisect(self._cuts, x)]

    def to_canvas(self, point: complex) -> complex:
        return self.strip_at(point.real).to_page(point)

    def wrapped(self, path: Path) -> list[Path]:
        """Its part in each strip."""
        first, last = (bisect(self._cuts, path[end].real) for end in (0, -1))
        parts = (
            (each, clipped(path, each.left, each.right)) for each in self.strips[first : last + 1]
        )
        return [
            [strip.to_page(point) for point in part]
            for strip, part in parts
            if part and (first == last or abs(part[-1] - part[0]) > _SLIVER)
        ]

    def sees(self, point: complex, margin: float = _MARGIN) -> bool:
        return self.camera.box.inset(-margin).holds(point.real, point.imag)

    def signal(self, number: int) -> Site:
        foot, aside, heading = self.schematic.lamps[number]
        return Site(SiteKind.SIGNAL, number, self.to_canvas(foot) + aside * self.size, heading)

    def connection(self, number: int) -> Site:
        """Looking along its first lane."""
        network = self.schematic.network
        place = connection_place(network, network.connections[number])
        heading = 1 + 0j if self.schematic.line.rightwards(place) else -1 + 0j
        return Site(SiteKind.SWITCH, number, self.to_canvas(self.schematic.nodes[number]), heading)

    def crossing(self, number: int) -> Site:
        place = self.schematic.network.crossings[number].places[0]
        return Site(SiteKind.CROSSING, number, self.to_canvas(self.schematic.point(place)), 1 + 0j)

    def highway(self, crossing: int) -> Box:
        """A crossing, over all its tracks."""
        points = [
            self.schematic.point(p) for p in self.schematic.network.crossings[crossing].places
        ]
        strip = self.strip_at(points[0].real)
        x, ys = strip.to_page(points[0]).real, [strip.to_page(point).imag for point in points]
        return Box(x, min(ys), 0, max(ys) - min(ys)).inset(-1.8 * self.size, -7 * self.size)

    def berth(self, place: Place) -> complex:
        """Where the number of a train stands while its front is in a place's block."""
        block = block_at(self.schematic.network, place.road, place.offset_m)
        return self.to_canvas(self.schematic.berths[block])

    def at(self, point: complex) -> Site | None:
        """What a click at a point means: the nearest symbol, or else the block under it."""
        reach = _REACH * max(self.size, 1.0)
        chords = (
            (distance(point, chord), number, chord)
            for number, parts in self.blocks.items()
            for part in parts
            if part[0].real - reach <= point.real <= part[-1].real + reach
            for chord in pairwise(part)
        )
        track = min(chords, key=lambda each: each[0], default=None)
        symbols = [*self.switches, *self.signals, *self.crossings]
        symbol = min(symbols, key=lambda site: abs(site.point - point), default=None)
        if symbol and (away := abs(symbol.point - point)) <= reach:
            is_beside = symbol.kind is SiteKind.SIGNAL
            if not (is_beside and track and track[0] < min(away, 3 * self.size)):
                return symbol
        if track is None or track[0] > reach:
            return None
        _, number, chord = track
        block = self.schematic.network.blocks[number]
        is_right = self.schematic.line.rightwards(Place(block.road, block.end_m, UP))
        return Site(SiteKind.BLOCK, number, nearest(point, chord), 1 + 0j if is_right else -1 + 0j)

    def is_switch(self, point: complex) -> bool:
        return _rounded(point) in self._switch_points

    def is_crowded(self, switch: Site) -> bool:
        """Whether another switch lies so near that a click could mean either."""
        return any(
            other.number != switch.number and abs(other.point - switch.point) < _REACH
            for other in self.switches
        )

    def _blocks(self) -> dict[int, list[Path]]:
        sight, found = self.camera.box.inset(-_MARGIN), {}
        for number, paths in enumerate(self.schematic.blocks):
            parts = [part for path in paths for part in self.wrapped(path)]
            if any(
                part[0].real < sight.right
                and part[-1].real > sight.x
                and any(sight.y < point.imag < sight.bottom for point in part)
                for part in parts
            ):
                found[number] = parts
        return found

    def _connections(self, kind: ConnectionKind) -> list[Site]:
        connections = enumerate(self.schematic.network.connections)
        sites = (self.connection(number) for number, each in connections if each.kind is kind)
        return [site for site in sites if self.sees(site.point)]


def _rounded(point: complex) -> tuple[int, int]:
    return round(point.real), round(point.imag)
