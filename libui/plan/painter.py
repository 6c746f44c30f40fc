"""The symbols of a plan. The caller chooses their colours."""

from collections.abc import Callable
from itertools import groupby

import numpy as np

from librail.network import UP, Place, SpanKind
from librail.routing import entry
from libui import palette
from libui.canvas import Box, Canvas
from libui.palette import AspectLook, Colour
from libui.plan.diagram import Points
from libui.plan.ground import draw_grid, draw_scale
from libui.plan.labels import LabelPlacer, nearest_edge
from libui.plan.sheet import SIGNAL_ASIDE, Sheet, pairs, with_gaps, xy
from libui.plan.sites import Site, Sites

TRACK_WIDTH = 4.5
_LANE_WIDTH, _LANE_ASIDE = 3.2, 2.7
_CHEVRON_EVERY = 130.0
_TRACK_CLEARANCE = 8.0
_LEAST_PLATFORM = 24.0
_PLATFORM = palette.RAISED.mixed(palette.BLUE, 0.2)


class SymbolPainter:
    def __init__(self, canvas: Canvas, sheet: Sheet, sites: Sites) -> None:
        self.canvas, self.sheet, self.sites = canvas, sheet, sites

    def stretch(
        self, road: int, start_m: float, end_m: float, colour: Colour, width: float = TRACK_WIDTH
    ) -> None:
        self.canvas.polyline(pairs(self.sheet.path(road, start_m, end_m)), colour, width)

    def blocks(self, colour_of: Callable[[int], Colour | None], width: float = TRACK_WIDTH) -> None:
        """Each block in sight as one line, unless its colour is None."""
        blocks = self.sheet.network.blocks
        for (road, colour, _), run in groupby(
            enumerate(self.sites.blocks),
            lambda each: (blocks[each[1]].road, colour_of(each[1]), each[1] - each[0]),
        ):
            if colour is not None:
                numbers = [number for _, number in run]
                start_m, end_m = blocks[numbers[0]].start_m, blocks[numbers[-1]].end_m
                self.stretch(road, start_m, end_m, colour, width)

    def lane(self, block: int, direction: int, colour: Colour) -> None:
        """One direction of a block: the right-hand line of two, with barbs that point the way."""
        _, road, start_m, end_m, *_ = self.sheet.network.blocks[block]
        line = self.sheet.path(road, start_m, end_m)[::direction]
        self.canvas.polyline(pairs(_aside(line, _LANE_ASIDE)), colour, _LANE_WIDTH)
        count = int(self.sites.length(block) // _CHEVRON_EVERY)
        places = [
            Place(road, start_m + (end_m - start_m) * (index + 0.5) / count, direction)
            for index in range(count)
        ]
        for index in self.sheet.visible(places):
            at, heading = self.sheet.point(places[index]), self.sheet.heading(places[index])
            self.canvas.polygon([xy(at + heading * z) for z in (6 + 4j, -4 + 9j, -4 + 4j)], colour)

    def boundaries(self) -> None:
        """Marks between blocks, where there is room for them, and the buffers."""
        network = self.sheet.network
        reach = 8 if self.sheet.close else 5
        for number in self.sites.blocks:
            block = network.blocks[number]
            if block.start_m > 0 and min(map(self.sites.length, (number - 1, number))) >= 8:
                place = Place(block.road, block.start_m, UP)
                self._bar(self.sheet.point(place), self.sheet.heading(place), reach, 1.6)
        for site in self.sites.buffers:
            self._bar(site.point, site.heading, reach, 3)

    def signal(self, site: Site, look: AspectLook, held: bool = False) -> None:
        """A lamp on a post that bends the way that its trains run."""
        canvas, lamp = self.canvas, site.point
        corner = lamp - (10 if self.sheet.close else 0) * site.heading
        foot = corner - 1j * site.heading * (SIGNAL_ASIDE - 4)
        canvas.polyline([xy(foot), xy(corner), xy(lamp)], palette.FAINT, 1.4)
        canvas.disc(xy(lamp), 9.5 if held else 6.5, palette.BACKGROUND)
        canvas.symbol(look.shape, xy(lamp), 5.2 if self.sheet.close else 4.2, look.colour)
        if held:
            canvas.arc(xy(lamp), 9, palette.BLUE, 2.4)

    def switch(self, site: Site, position: int | None, ring: Colour, locked: bool = False) -> None:
        """A ring, filled when locked, with its blade towards the leg that is set, if one is."""
        canvas, centre = self.canvas, xy(site.point)
        radius = 9.0 if self.sheet.close else 5.5
        canvas.disc(centre, radius + 1.5, palette.BACKGROUND)
        canvas.disc(centre, radius, ring)
        if not locked:
            canvas.disc(centre, radius - 1.4, palette.BACKGROUND)
        if position is not None:
            trunk = 0.8 * radius * site.heading
            leg = -trunk * (np.exp(0.9j * self._side(site)) if position else 1)
            blade = [xy(site.point + trunk), centre, xy(site.point + leg)]
            canvas.polyline(blade, palette.BACKGROUND if locked else ring, 0.32 * radius)

    def crossing(self, site: Site, colour: Colour, barred: bool = False) -> None:
        """The highway's two edges across every track, with the gates across it when barred."""
        places = self.sheet.network.crossings[site.number].places
        across = 1j * site.heading
        offsets = [((self.sheet.point(place) - site.point) / across).real for place in places]
        ends = [site.point + across * reach for reach in (min(offsets) - 10, max(offsets) + 10)]
        for edge in (-2.5 * site.heading, 2.5 * site.heading):
            self.canvas.line(xy(ends[0] + edge), xy(ends[1] + edge), colour, 1.4)
        for end in ends if barred else ():
            self.canvas.line(xy(end - 6 * site.heading), xy(end + 6 * site.heading), colour, 3)

    def _bar(self, point: complex, heading: complex, reach: float, width: float) -> None:
        ends = xy(point - 1j * heading * reach), xy(point + 1j * heading * reach)
        self.canvas.line(*ends, palette.BACKGROUND, width + 3)
        self.canvas.line(*ends, palette.GREY, width)

    def _side(self, site: Site) -> int:
        """1 if a switch's reverse leg turns to the right of its normal one, or else -1."""
        network, legs = self.sheet.network, []
        lanes = network.connections[site.number].lanes[1:]
        along_m = min(150.0, *(network.roads[lane.road].length_m / 2 for lane in lanes))
        for lane in lanes:
            start = entry(network, lane)
            offset_m = start.offset_m + lane.direction * along_m
            legs.append(self.sheet.point(start._replace(offset_m=offset_m)))
        return 1 if ((legs[1] - legs[0]) / -site.heading).imag > 0 else -1


class PlanPainter(SymbolPainter):
    """Starts with the ground. Its names keep clear of the track, signals and switches."""

    def __init__(self, canvas: Canvas, sheet: Sheet, sites: Sites) -> None:
        super().__init__(canvas, sheet, sites)
        self.labels = LabelPlacer(sheet.box)
        for point in sheet.probes(_TRACK_CLEARANCE).tolist():
            self.labels.avoid(Box(*xy(point), 0, 0).inset(-_TRACK_CLEARANCE))
        for site in (*sites.signals, *sites.switches):
            self.labels.avoid(Box(*xy(site.point), 0, 0).inset(-_TRACK_CLEARANCE))
        draw_grid(canvas, sheet.camera)
        self.labels.reserve(draw_scale(canvas, sheet.camera))
        self._spans()
        self._platforms()

    def station_names(self) -> None:
        network = self.sheet.network
        places = [_platform_middle(each.marks[0], each.platform_m) for each in network.stations]
        seen = self.sheet.visible(places)
        few = len(seen) < 12
        for number in seen:
            point, heading = self.sheet.point(places[number]), self.sheet.heading(places[number])
            name = network.stations[number].name
            self.name(name, point, upper_side(heading), 16 if few else 13, palette.WHITE, True, few)

    def block_name(self, number: int) -> None:
        """Beside the middle of as much of the block as is in sight."""
        name, road, start_m, end_m, *_ = self.sheet.network.blocks[number]
        places = [Place(road, float(offset_m), UP) for offset_m in np.linspace(start_m, end_m, 41)]
        if seen := self.sheet.visible(places):
            middle = places[seen[len(seen) // 2]]
            side = -upper_side(self.sheet.heading(middle))
            self.name(
                name, self.sheet.point(middle), side, 11, palette.FAINT.mixed(palette.MUTED, 0.5)
            )

    def name(
        self, text: str, point: complex, side: complex, size: float = 12,
        colour: Colour = palette.MUTED, bold: bool = False, insist: bool = False,
    ) -> None:  # fmt: skip
        """A name beside a point, where there is room."""
        text = self.canvas.shortened(text, size, 220, bold)
        width = self.canvas.text_width(text, size, bold)
        if box := self.labels.room(point, side, width + 4, size + 3, 20, insist):
            edge = nearest_edge(box, point)
            if abs(edge - point) > 26:
                start = point + (edge - point) * 12 / abs(edge - point)
                self.canvas.line(xy(start), xy(edge), palette.RULE)
            self.canvas.text(text, box.centre, size, colour, "centre", bold)

    def _platforms(self) -> None:
        """Along each track; or, where they would be too short to see, one plate for them all."""
        sheet, scale = self.sheet, self.sheet.camera.scale
        for _, marks, length_m in sheet.network.stations:
            middles = list(dict.fromkeys(_platform_middle(mark, length_m) for mark in marks))
            points = np.array([sheet.point(middle) for middle in middles])
            if not sheet.sees(points, 20 + length_m * scale).any():
                continue
            if length_m * scale < _LEAST_PLATFORM:
                across = 1j * sheet.heading(middles[0])
                offsets = ((points - points.mean()) / across).real
                ends = points.mean() + across * np.array([offsets.min() - 5, offsets.max() + 5])
                self.canvas.line(xy(ends[0]), xy(ends[1]), _PLATFORM, 16, rounded=True)
                continue
            for road, middle_m, _ in middles:
                end_m = min(middle_m + length_m / 2, sheet.network.roads[road].length_m)
                self.stretch(road, max(middle_m - length_m / 2, 0.0), end_m, _PLATFORM, 24)

    def _spans(self) -> None:
        """A bridge has parapets, and a tunnel is a dark band."""
        scale, blocks = self.sheet.camera.scale, self.sheet.network.blocks
        parapets = []
        for road in sorted({blocks[number].road for number in self.sites.blocks}):
            for kind, start_m, end_m in self.sheet.network.roads[road].spans:
                if kind is SpanKind.YARD or (end_m - start_m) * scale < 5:
                    continue
                if kind is SpanKind.TUNNEL:
                    self.stretch(road, start_m, end_m, palette.RAISED, 20)
                    continue
                line = self.sheet.path(road, start_m, end_m)
                parapets += [_aside(line, -9), _aside(line, 9)]
        self.canvas.polyline(with_gaps(parapets), palette.FAINT, 1.2)


def upper_side(heading: complex) -> complex:
    """Across the track: upwards, or to the left where the track itself runs up the canvas."""
    across = 1j * heading
    return across if across.imag + 0.4 * across.real < 0 else -across


def _platform_middle(mark: Place, length_m: float) -> Place:
    return Place(mark.road, mark.offset_m - mark.direction * length_m / 2, UP)


def _aside(line: Points, distance: float) -> Points:
    steps = np.gradient(line)
    return np.asarray(line + 1j * distance * steps / np.maximum(np.abs(steps), 1e-9))
