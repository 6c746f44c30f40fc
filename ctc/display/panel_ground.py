"""What lies still on the panel: platforms, buffers, marks of continuation, hazards and names."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from string import ascii_uppercase
from typing import NamedTuple

import numpy as np

from ctc.display.hazards import MANUAL, draw_hazards, draw_manual_areas, hazard_names
from ctc.display.panel_wayside import LAMP_RADIUS
from ctc.display.view import Scene
from libdb.plan import Plan
from libui import palette
from libui.canvas import Box, Canvas
from libui.language import Verbatim
from libui.palette import Colour
from libui.plan.labels import LabelPlacer, nearest_edge
from libui.plan.sheet import xy
from libui.schematic.layout import PLATFORM_ASIDE, point_on
from libui.schematic.sheet import PanelSheet
from libui.schematic.sites import PanelSites
from libui.schematic.strips import Strip

_PLATFORM = palette.RAISED.mixed(palette.BLUE, 0.42)
_QUIET = palette.FAINT.mixed(palette.MUTED, 0.4)
_BERTH_ROOM = 6.5  # On each side of a track.
_DETAILS_FROM, _BLOCKS_NAMED_FROM = 1.0, 1.7  # Scales.
_WIDEST_NAME = 170.0


class _NameSite(NamedTuple):
    strip: Strip
    x: float
    y: float  # Of the station's outer track.
    side: int
    depth: float  # From there to the outermost track on that side.
    station: int


def draw_ground(canvas: Canvas, sheet: PanelSheet, plan: Plan, scene: Scene) -> LabelPlacer:
    sites = sheet.sites
    painter = _GroundPainter(canvas, sites)
    manual = scene.indications.manual_areas
    draw_manual_areas(canvas, sheet, manual, 0.85 * sites.size)
    draw_hazards(canvas, sheet, scene.hazards, 0.75 * sites.size)
    painter.ends()
    painter.stations(manual)
    for text, place, ink in hazard_names(plan, sheet.network, scene.hazards):
        painter.notice(text, sheet.point(place), ink)
    for site in sites.crossings:
        if site.number in scene.stuck:
            painter.notice(sheet.network.crossings[site.number].name, site.point, palette.WHITE)
    painter.details(scene.stuck)
    return painter.labels


class _GroundPainter:
    def __init__(self, canvas: Canvas, sites: PanelSites) -> None:
        self._canvas, self._sites, self._schematic = canvas, sites, sites.schematic
        self._size = sites.size
        self.labels = LabelPlacer(sites.camera.box)
        self._avoid_wayside()

    def ends(self) -> None:
        """Buffers; and where a track goes on elsewhere, a letter that is repeated there."""
        canvas, sites, size = self._canvas, self._sites, self._size
        for site in sites.buffers:
            canvas.rectangle(_round(site.point, 1.2 * size, 5.5 * size), palette.GREY)
        for index, (before, after) in enumerate(pairwise(sites.strips)):
            x = after.left
            spans = (
                each for each in self._schematic.tracks if each[0].real < x + 1 < each[-1].real
            )
            points = [point_on(track, x) for track in spans]
            for strip, outwards in ((before, 1), (after, -1)):
                self._continuation(_letter(index), [strip.to_page(p) for p in points], outwards)
        line = self._schematic.line
        lefts = {piece.nodes[0] for piece in line.pieces}
        for index, nodes in enumerate(line.cuts, len(sites.strips) - 1):
            for node in nodes:
                point = sites.to_canvas(self._schematic.nodes[node])
                self._continuation(_letter(index), [point], -1 if node in lefts else 1)

    def stations(self, manual: frozenset[int]) -> None:
        sites, size = self._sites, self._size
        covered: dict[int, list[complex]] = {}
        for station, left, right, side in self._schematic.platforms:
            for start, end in sites.wrapped([left, right]):
                middle = (start + end) / 2 + 1j * side * PLATFORM_ASIDE * size
                box = _round(middle, abs(end - start) / 2, 2.3 * size)
                self._canvas.rectangle(box, _PLATFORM, size)
                self.labels.avoid(box)
            covered.setdefault(station, []).append((left + right) / 2)
        names = sorted(
            (self._name_site(*each) for each in covered.items()), key=lambda site: site.x
        )
        boxes = {}
        for site in names:
            rivals = [
                abs(other.x - site.x)
                for other in names
                if other is not site and (other.strip, other.side) == (site.strip, site.side)
            ]
            if sites.sees(complex(site.x, site.y)):
                ink = palette.BLUE if site.station in manual else palette.WHITE
                room = min(rivals, default=_WIDEST_NAME)
                boxes[site.station] = self._station_name(site, room, ink)
        for box in filter(None, map(boxes.get, sorted(manual))):
            self._mark_manual(box)

    def notice(self, text: str, point: complex, colour: Colour) -> None:
        """A label that matters, with a line to its point if it must stand far off."""
        canvas, size = self._canvas, self._lettering(10)
        text = canvas.shortened(text, size, _WIDEST_NAME, True)
        width = canvas.text_width(text, size, True) + 2
        if self._sites.sees(point) and (
            box := self.labels.room(point, 1j, width, size + 1, 9 * self._size, True)
        ):
            if abs((edge := nearest_edge(box, point)) - point) > 12 * self._size:
                canvas.line(xy(point), xy(edge), colour.mixed(palette.BACKGROUND, 0.5))
            canvas.text(text, box.centre, size, colour, "centre", True)

    def details(self, named_crossings: frozenset[int]) -> None:
        """The names of small things, where there is room right beside them."""
        sites, network = self._sites, self._schematic.network
        if sites.scale < _DETAILS_FROM:
            return
        for site in sites.switches:
            self._small(network.connections[site.number].name, site.point, 0.0)
        for site in sites.crossings:
            if site.number not in named_crossings:
                box = sites.highway(site.number)
                name = network.crossings[site.number].name
                self._small(name, complex(*box.centre), box.height / 2)
        for number in sites.blocks if sites.scale >= _BLOCKS_NAMED_FROM else ():
            berth = self._schematic.berths[number]
            side = 1 if berth.imag > self._schematic.top_at(berth.real) else -1
            self._small(network.blocks[number].name, sites.to_canvas(berth), 0.0, side)

    def _avoid_wayside(self) -> None:
        sites, size, avoid = self._sites, self._size, self.labels.avoid
        for path in (path for paths in sites.blocks.values() for path in paths):
            for start, end in pairwise(path):
                if start.imag == end.imag:
                    avoid(_round((start + end) / 2, abs(end - start) / 2, _BERTH_ROOM * size))
                    continue
                for point in np.linspace(start, end, int(abs(end - start) / 4 / size) + 2).tolist():
                    avoid(_round(point, 2 * size, 2 * size))
        for site in sites.signals:
            avoid(_round(site.point - 1.5 * size * site.heading, 5 * size, LAMP_RADIUS * size))
        for site in sites.crossings:
            avoid(sites.highway(site.number))

    def _continuation(self, letter: str, ends: list[complex], outwards: int) -> None:
        canvas, size = self._canvas, min(self._size, 1.1)
        for end in ends:
            tip = end + outwards * 7.5 * size
            corners = (tip, *(tip + size * (-outwards * 5.5 + 3.6j * side) for side in (1, -1)))
            canvas.polygon([xy(corner) for corner in corners], palette.MUTED)
        middle = sum(ends) / max(len(ends), 1) + outwards * 15 * size
        is_seen = ends and self._sites.sees(middle, 0.0)
        if is_seen and (box := self.labels.first_free([_round(middle, 5.5, 6)], over_track=True)):
            canvas.text(Verbatim(letter), box.centre, 11, palette.MUTED, "centre", True)

    def _name_site(self, station: int, platforms: list[complex]) -> _NameSite:
        """Over a station, unless it lies on a branch under the main line."""
        x = float(np.mean(platforms).real)
        top, bottom = min(p.imag for p in platforms), max(p.imag for p in platforms)
        is_under = top > max(self._schematic.top_at(x), 0.0)
        strip = self._sites.strip_at(x)
        depth = 0.0 if is_under else (top - self._schematic.top_at(x)) * strip.down
        point = strip.to_page(complex(x, bottom if is_under else top))
        return _NameSite(strip, point.real, point.imag, 1 if is_under else -1, depth, station)

    def _station_name(self, site: _NameSite, room: float, ink: Colour) -> Box | None:
        """It is made smaller, and then shorter, to leave `room` for the next station's."""
        canvas, name = self._canvas, self._schematic.station_names[site.station]
        size = self._lettering(11.5)
        if canvas.text_width(name, size, True) > room - 8:
            size = self._lettering(10)
        for widest in (min(1.25 * room, _WIDEST_NAME), 70.0, 50.0, 34.0):
            text = canvas.shortened(name, size, widest, True)
            width = canvas.text_width(text, size, True) + 2
            if box := self.labels.first_free(self._round_station(site, width, size)):
                canvas.text(text, box.centre, size, ink, "centre", True)
                return box
        return None

    def _mark_manual(self, name: Box) -> None:
        """Next to a station's name, if there is room. The band under the track always shows."""
        size = self._lettering(10)
        width = self._canvas.text_width(MANUAL, size, True) + 2
        choices = [Box(x, name.y, width, name.height) for x in (name.right + 5, name.x - 5 - width)]
        choices.append(Box(name.centre[0] - width / 2, name.y - size - 4, width, size))
        if box := self.labels.first_free(choices):
            self._canvas.text(MANUAL, box.centre, size, palette.BLUE, "centre", True)

    def _round_station(self, site: _NameSite, width: float, height: float) -> Iterator[Box]:
        """Straight out from it, short of the next strip; or else next to its outer track."""
        size, side, point = self._size, site.side, complex(site.x, site.y)
        steps = np.arange(12 * size, site.depth + 19 * size, 2.0).tolist()
        shifts = [share * width for share in (0, 0.1, -0.1, 0.2, -0.2, 0.35, -0.35)]
        yield from _stacked(point, side, width, height, steps, shifts)
        aside = [way * (width / 2 + step * size) for step in (26, 38, 50) for way in (1, -1)]
        yield from _stacked(point, side, width, height, [-height / 2, 0.0], aside)

    def _small(self, name: str, point: complex, clear: float, side: int = 1) -> None:
        if not self._sites.sees(point, 0.0):
            return
        size, step = self._lettering(7.5), clear + _BERTH_ROOM * self._size + 2.1
        width = self._canvas.text_width(name, size)
        choices = (
            box
            for way in (side, -side)
            for box in _stacked(point, way, width, size, [step], [0.0, 4.0, -4.0])
        )
        if box := self.labels.first_free(choices):
            self._canvas.text(name, box.centre, size, _QUIET, "centre")

    def _lettering(self, size: float) -> float:
        """Text shrinks and grows less than the drawing does."""
        return size * min(max(self._size, 0.85), 1.25)


def _stacked(
    point: complex, side: int, width: float, height: float, steps: Iterable[float],
    shifts: list[float],
) -> Iterator[Box]:  # fmt: skip
    """Boxes ever further above or below a point, each shifted to the left and right."""
    for step in steps:
        for shift in shifts:
            yield _round(point + shift + 1j * side * (step + height / 2), width / 2, height / 2)


def _round(point: complex, across: float, down: float) -> Box:
    return Box(point.real - across, point.imag - down, 2 * across, 2 * down)


def _letter(index: int) -> str:
    laps, letter = divmod(index, len(ascii_uppercase))
    return ascii_uppercase[letter] + "′" * laps
