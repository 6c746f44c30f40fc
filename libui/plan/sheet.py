"""A railway laid out on a canvas: where each place falls, and panning and zooming. No OpenGL."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from librail.network import UP, Network, Place, block_of, direction_of, signal_place
from libui.canvas import Box
from libui.plan.base_sheet import BaseSheet
from libui.plan.camera import PlanCamera, fitted
from libui.plan.diagram import Diagram, Points, Reals, project
from libui.steering import ZOOM_STEP

SIGNAL_ASIDE = 14.0
_SIGNAL_SET_BACK = 12.0
_CLOSEST = 12.0  # Canvas units for each metre.
_CLOSE_FROM = 0.09
_FINEST_STEP = 1.5


class Sheet(BaseSheet):
    """It shows the whole railway, whatever its box, until it is panned or zoomed."""

    camera: PlanCamera

    def __init__(self, network: Network, may_turn: bool = True) -> None:
        self.moved = False
        self._may_turn = may_turn
        self._drawn: tuple[PlanCamera, Points] | None = None
        self.network, self.diagram = network, Diagram(network)
        self.camera = self._whole = fitted(Box(0, 0, 800, 450), self.diagram.points, may_turn)

    @property
    def box(self) -> Box:
        return self.camera.box

    def change(self, network: Network) -> None:
        """Show another railway through the same camera."""
        self.network, self.diagram, self._drawn = network, Diagram(network), None
        self.moved = True
        self._fit(self.camera.box)

    def frame(self, box: Box) -> None:
        if box != self.camera.box:
            self._fit(box)

    def show_all(self) -> None:
        self.camera, self.moved = self._whole, False

    def centre_on(self, place: Place, least_scale: float = 0.0) -> None:
        self.camera = self.camera._replace(scale=max(self.camera.scale, least_scale))
        self.pan(complex(*self.camera.box.centre) - self.point(place))

    def pan(self, step: complex) -> None:
        self.camera, self.moved = self.camera.panned(step), True

    def zoom(self, steps: float, about: complex | None = None) -> None:
        about = complex(*self.camera.box.centre) if about is None else about
        scale = min(max(self.camera.scale * ZOOM_STEP**steps, self._whole.scale / 2), _CLOSEST)
        # Spread track moves over the ground as the scale changes, so hold on to the track itself.
        anchor = self.place_near(about, 2 * self.gap)
        before = self.point(anchor) if anchor else about
        self.camera, self.moved = self.camera.zoomed(scale, about), True
        if anchor:
            self.pan(before - self.point(anchor))

    @property
    def close(self) -> bool:
        """Whether there is room to show each direction of a track, and all its signals."""
        return self.camera.scale >= _CLOSE_FROM

    @property
    def gap(self) -> float:
        """The least distance between neighbouring tracks. It grows as more is drawn beside them."""
        return min(max(14 + 10 * math.log2(self.camera.scale / 0.03), 14.0), 44.0)

    @property
    def track(self) -> Points:
        """Every sample of the diagram, on the canvas."""
        if self._drawn is None or self._drawn[0] != self.camera:
            spread = self.diagram.spread(self.camera.scale, self.gap)
            self._drawn = self.camera, self.camera.to_canvas(spread)
        return self._drawn[1]

    def points(self, chainages: Reals) -> Points:
        return np.asarray(np.interp(chainages, self.diagram.chainages, self.track))

    def point(self, place: Place) -> complex:
        return complex(self.points(self._chainage(place)))

    def heading(self, place: Place) -> complex:
        """A unit step on the canvas in the place's direction. Times i, it points to the right."""
        diagram = self.diagram
        tangent = np.interp(self._chainage(place), diagram.chainages, diagram.tangents)
        step = complex(tangent * self.camera.turn * diagram.senses[place.road] * place.direction)
        return step.conjugate() / abs(step)

    def lamp(self, signal: int) -> complex:
        """To the right of the track, and far enough back to clear the block's end."""
        block, direction = self.network.blocks[block_of(signal)], direction_of(signal)
        place = signal_place(self.network, signal)
        end_m = block.end_m if direction == UP else block.start_m
        back_m = min(_SIGNAL_SET_BACK / self.camera.scale, (block.end_m - block.start_m) / 2)
        back_m = max(abs(end_m - place.offset_m), back_m)
        place = place._replace(offset_m=end_m - direction * back_m)
        return self.point(place) + 1j * self.heading(place) * SIGNAL_ASIDE

    def path(self, road: int, start_m: float, end_m: float) -> Points:
        """The line between two offsets of a road, in no more detail than shows."""
        ends = self.diagram.chainage(road, [start_m, end_m])
        low, high = np.sort(ends)
        first, last = np.searchsorted(self.diagram.chainages, [low, high])
        line = np.concatenate(
            [self.points(low)[None], self.track[first:last], self.points(high)[None]]
        )
        travelled = np.concatenate([[0], np.cumsum(np.abs(np.diff(line)))])
        kept = np.diff(travelled // _FINEST_STEP, prepend=-1) > 0
        kept[-1] = True
        return np.asarray(line[kept][:: 1 if ends[0] <= ends[1] else -1])

    def paths(self, road: int, start_m: float, end_m: float) -> list[list[complex]]:
        return [self.path(road, start_m, end_m).tolist()]

    def probes(self, step: float) -> Points:
        """Points along all the track that is in sight."""
        probes = [np.empty(0, np.complex128)]
        for strand in self.diagram.strands:
            line = self.track[strand]
            travelled = np.concatenate([[0], np.cumsum(np.abs(np.diff(line)))])
            near = np.flatnonzero(self.sees(line, 100 * self.camera.scale))
            if len(near):
                stops = np.arange(travelled[near[0]], travelled[near[-1]], step)
                probes.append(np.interp(stops, travelled, line))
        track = np.concatenate(probes)
        return track[self.sees(track)]

    def sees(self, points: Points, margin: float = 20.0) -> NDArray[np.bool_]:
        box = self.camera.box.inset(-margin)
        x, y = points.real, points.imag
        return (box.x <= x) & (x <= box.right) & (box.y <= y) & (y <= box.bottom)

    def visible(self, places: Sequence[Place]) -> list[int]:
        """The indices of the places that are in sight."""
        if not places:
            return []
        roads, offsets_m, _ = zip(*places, strict=True)
        seen = self.sees(self.points(self.diagram.chainage(roads, offsets_m)))
        return [int(index) for index in np.flatnonzero(seen)]

    def visible_blocks(self) -> list[int]:
        _, roads, starts_m, ends_m, *_ = zip(*self.network.blocks, strict=True)
        ends = np.sort([self.diagram.chainage(roads, each) for each in (starts_m, ends_m)], axis=0)
        reach = np.abs(np.diff(self.track))[np.diff(self.diagram.chainages) > 1.5].max(initial=0)
        seen = self.diagram.chainages[self.sees(self.track, 20 + reach)]
        within = np.searchsorted(seen, ends[1] + 100) > np.searchsorted(seen, ends[0] - 100)
        return [int(index) for index in np.flatnonzero(within)]

    def place_near(self, point: complex, reach: float) -> Place | None:
        """The place on the track nearest to a point of the canvas, if one is within reach."""
        diagram, track = self.diagram, self.track
        shares, steps = project(point, track[:-1], track[1:])
        distances = np.abs(steps)
        distances[[strand.stop - 1 for strand in diagram.strands[:-1]]] = np.inf
        best = int(distances.argmin())
        if distances[best] > reach:
            return None
        low, high = diagram.chainages[best : best + 2]
        offsets_m = (low + shares[best] * (high - low) - diagram.origins_m) * diagram.senses
        lengths_m = np.array([road.length_m for road in self.network.roads])
        within_m = np.clip(offsets_m, 0, lengths_m)
        road = int(np.abs(offsets_m - within_m).argmin())
        return Place(road, float(within_m[road]), UP)

    def _chainage(self, place: Place) -> Reals:
        offset_m = min(max(place.offset_m, 0.0), self.network.roads[place.road].length_m)
        return self.diagram.chainage(place.road, offset_m)

    def _fit(self, box: Box) -> None:
        self._whole = fitted(box, self.diagram.points, self._may_turn)
        self.camera = self.camera._replace(box=box) if self.moved else self._whole


def xy(point: complex) -> tuple[float, float]:
    """A point as a canvas takes it."""
    return point.real, point.imag


def pairs(points: Points) -> Reals:
    return np.column_stack([points.real, points.imag])


def with_gaps(lines: Iterable[ArrayLike]) -> Reals:
    """Many lines as one, which is far quicker to draw."""
    gap = np.array([np.nan], np.complex128)
    return pairs(np.concatenate([gap, *(part for line in lines for part in (line, gap))]))
