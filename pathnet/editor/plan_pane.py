"""The editor's plan: the track with a handle on each thing that stands along it."""

from math import radians
from typing import Final

import numpy as np

from librail.network import DOWN, UP, Place, block_of, signal_place
from libui import palette
from libui.canvas import Box, Canvas
from libui.plan.diagram import Points, Reals, project
from libui.plan.labels import LabelPlacer
from libui.plan.painter import PlanPainter, upper_side
from libui.plan.sheet import Sheet, pairs, xy
from libui.plan.sites import REACH, SiteKind, Sites
from pathnet.editor.draft import Draft
from pathnet.editor.things import RoutePart, Thing
from pathnet.laying import LaidTrack

_HANDLED: Final = (
    RoutePart.SWITCH,
    RoutePart.STATION,
    RoutePart.CROSSING,
    RoutePart.SIGNAL,
    RoutePart.OBJECT,
)
_SAMPLES: Final = 400
_LEAST_OBJECT: Final = 5.0
_CORNERS: Final = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])
_OCTAGON: Final = np.exp(1j * np.radians(np.arange(22.5, 360, 45))) / np.cos(np.pi / 8)


class PlanPane:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._sheet = Sheet(draft.layout.network)

    @property
    def sheet(self) -> Sheet:
        if self._sheet.network is not self._draft.layout.network:
            self._sheet.change(self._draft.layout.network)
        return self._sheet

    def point(self, track: str, at_m: float) -> complex:
        return self.sheet.point(self._draft.layout.place(track, at_m))

    def handle(self, thing: Thing) -> complex:
        if thing.part is RoutePart.OBJECT:
            return complex(self.sheet.camera.to_canvas(np.array([thing.point]))[0])
        return self.point(thing.track, thing.at_m)

    def spot(self, point: complex) -> tuple[str, float] | None:
        """The track and the position under a point."""
        place = self.sheet.place_near(point, REACH)
        return place and self._draft.layout.position(place)

    def position_on(self, track: LaidTrack, point: complex) -> float:
        """The position nearest to a point, however far from the track that is."""
        at_m = np.linspace(*self.range_in_sight(track), _SAMPLES)
        line = self._points(track, at_m)
        shares, steps = project(point, line[:-1], line[1:])
        best = int(np.abs(steps).argmin())
        return float(at_m[best] + shares[best] * (at_m[1] - at_m[0]))

    def range_in_sight(self, track: LaidTrack) -> tuple[float, float]:
        """The whole track, if none of it is in sight."""
        ends_m = track.plan.from_m, track.plan.to_m
        count = min((ends_m[1] - ends_m[0]) * self.sheet.camera.scale / 20, 200_000)
        at_m = np.linspace(*ends_m, int(count) + 50)
        seen = np.flatnonzero(self.sheet.sees(self._points(track, at_m), 0))
        return ends_m if len(seen) < 2 else (float(at_m[seen[0]]), float(at_m[seen[-1]]))

    def thing_at(self, point: complex) -> Thing | None:
        """The nearest handle, or else the segment under the point."""
        things = self._draft.things.values()
        handled = [thing for thing in things if thing.part in _HANDLED]
        nearest = min(handled, key=lambda thing: abs(self.handle(thing) - point), default=None)
        if nearest and abs(self.handle(nearest) - point) <= REACH:
            return nearest
        site = Sites(self.sheet).at(point)
        if site and site.kind is SiteKind.SIGNAL:
            return self._block_end_of(site.number)
        track, at_m = self.spot(point) or ("", 0.0)
        own = [thing for thing in things if track and thing.track == track]
        under = (t for t in own if t.part is RoutePart.SEGMENT and t.at_m <= at_m <= t.to_m)
        return next(under, None) or next((t for t in own if t.part is RoutePart.SWITCH), None)

    def draw(self, canvas: Canvas, chosen: Thing | None) -> None:
        sheet, network = self.sheet, self._draft.layout.network
        painter = PlanPainter(canvas, sheet, Sites(sheet))
        if chosen and chosen.part in (RoutePart.SEGMENT, RoutePart.STRUCTURE):
            at_m = np.linspace(chosen.at_m, chosen.to_m, 100)
            line = self._points(self._draft.layout.tracks[chosen.track], at_m)
            canvas.polyline(pairs(line), palette.BLUE, 12)
        for site in painter.sites.crossings:
            painter.crossing(site, palette.GREY)
        painter.blocks(lambda block: palette.MUTED, 3.5)
        painter.boundaries()
        for site in painter.sites.signals:
            painter.signal(site, palette.AspectLook(palette.MUTED, palette.Shape.DISC))
        for site in painter.sites.switches:
            painter.switch(site, 0, palette.WHITE)
        self._draw_marks(canvas)
        self._draw_objects(canvas)
        self._draw_findings(canvas, painter.labels)
        painter.station_names()
        for sites, named in (
            (painter.sites.switches, network.connections),
            (painter.sites.crossings, network.crossings),
        ):
            for site in sites:
                painter.name(named[site.number].name, site.point, upper_side(site.heading))
        if chosen and chosen.part not in (
            RoutePart.SEGMENT,
            RoutePart.STRUCTURE,
            RoutePart.PRIMITIVE,
        ):
            canvas.arc(xy(self.handle(chosen)), 13, palette.BLUE, 2.5)

    def _block_end_of(self, signal: int) -> Thing | None:
        """Or the switch, where that is what the signal guards."""
        place = signal_place(self.sheet.network, signal)
        block = self.sheet.network.blocks[block_of(signal)]
        end_m = block.end_m if place.direction == UP else block.start_m
        point = self.sheet.point(place._replace(offset_m=end_m))
        ends = (
            t for t in self._draft.things.values() if t.part in (RoutePart.SIGNAL, RoutePart.SWITCH)
        )
        return next((thing for thing in ends if abs(self.handle(thing) - point) < 1.0), None)

    def _points(self, track: LaidTrack, at_m: Reals) -> Points:
        slices = self._draft.layout.slices
        roads = [road for road, part in enumerate(slices) if part.track is track]
        starts_m = np.array([slices[road].from_m for road in roads])
        index = np.clip(np.searchsorted(starts_m, at_m, "right") - 1, 0, None)
        lengths_m = np.array([slices[road].length_m for road in roads])[index]
        offsets_m = np.clip(at_m - starts_m[index], 0, lengths_m)
        return self.sheet.points(self.sheet.diagram.chainage(roads[0] + index, offsets_m))

    def _draw_marks(self, canvas: Canvas) -> None:
        """An arrow at each stop mark. From afar, only the up ones, which are the handles."""
        sheet = self.sheet
        marks: list[Place] = [m for station in sheet.network.stations for m in station.marks]
        for mark in (marks[index] for index in sheet.visible(marks)):
            if sheet.close or mark.direction != DOWN:
                corners = sheet.point(mark) + sheet.heading(mark) * np.array([5, -5 + 5j, -5 - 5j])
                colour = palette.WHITE if mark.direction == UP else palette.MUTED
                canvas.polygon([xy(corner) for corner in corners], colour)

    def _draw_objects(self, canvas: Canvas) -> None:
        camera, scenery = self.sheet.camera, self._draft.layout.route.scenery
        for thing in self._draft.things.values():
            if thing.part is RoutePart.OBJECT and camera.box.holds(
                *xy(centre := self.handle(thing))
            ):
                placed = scenery.objects[int(thing.keys[-1])]
                sizes_m = [part.size_m for part in scenery.shapes.get(placed.shape, ())]
                size_m = placed.size_m or max(sizes_m, default=(10.0, 10.0, 10.0))
                half = np.maximum(np.array(size_m[:2]) * camera.scale / 2, _LEAST_OBJECT)
                unit = _OCTAGON if placed.shape == "column" else _CORNERS
                turn = camera.turn * np.exp(1j * (thing.heading_rad + radians(placed.turn_deg)))
                corners = centre + ((unit.real * half[0] + 1j * unit.imag * half[1]) * turn).conj()
                canvas.polygon([xy(corner) for corner in corners], palette.VIOLET)
                for corner in corners[: 2 * (placed.shape == "pyramid")]:
                    canvas.line(xy(corner), xy(2 * centre - corner), palette.BACKGROUND)

    def _draw_findings(self, canvas: Canvas, labels: LabelPlacer) -> None:
        for finding in self._draft.findings:
            point = self.point(finding.track, finding.position_m)
            canvas.line(xy(point), xy(point - 16j), palette.ORANGE, 1.5)
            labels.reserve(Box(*xy(point - 22j), 0, 0).inset(-8))
            canvas.disc(xy(point - 22j), 8, palette.ORANGE)
            canvas.text("!", xy(point - 22j), 13, palette.BACKGROUND, "centre", True)
