"""The train graph: time against distance, as planned, as run so far, and as predicted."""

from collections.abc import Callable
from functools import partial
from math import ceil
from typing import Final, NamedTuple

import numpy as np

from ctc.display import wording
from ctc.display.graph_lines import GAP, GraphLines, Trace
from libdb.inputs import Inputs
from libnet.messages import RailwayState
from libnet.prediction import HORIZON_S, Holdup, Prediction
from libui import palette
from libui.buttons import Buttons
from libui.canvas import Box, Canvas
from libui.palette import Colour
from libui.plan.labels import LabelPlacer, nearest_edge
from libui.plan.sheet import xy
from libui.steering import ZOOM_STEP, Steered
from libui.units import time_of_day

PLANNED: Final = palette.RULE.mixed(palette.FAINT, 0.45)
ACTUAL: Final = palette.WHITE
PREDICTED: Final = palette.BLUE
PROPOSED: Final = palette.VIOLET
CONFLICT: Final = palette.ORANGE

_SPAN_S: Final = HORIZON_S + 900.0
_MOVES_EVERY_S: Final = 2.0
_LEAST_SPAN_M: Final = 3000.0
_NAMES_WIDTH: Final = 112.0
_NUMBERED_AT_S: Final = np.array([*range(-60, -600, -60), *range(60, 1200, 60)])  # From now.
_MOST_NAMED: Final = 10  # Of the conflicts in sight, the costliest have a label.
_CHANGED_M: Final = 100.0  # A proposal's line is drawn only where it strays by more.
_THINNINGS: Final = 4  # Each may halve the points of a line.
_STRAY: Final = 0.08  # By how many units each may move it.


class Future(NamedTuple):
    predicted: Prediction | None = None
    proposed: Prediction | None = None  # With the request that the dispatcher is weighing.

    @property
    def holdups(self) -> list[Holdup]:
        shown = self.proposed or self.predicted
        return shown.holdups if shown else []


class TrainGraph(Steered):
    def __init__(self, inputs: Inputs) -> None:
        self.lines = GraphLines(inputs)
        self._inputs = inputs
        self._area = self._box = Box(0, 0, 1, 1)
        self._now_s = 0.0
        self._holdup_marks: dict[str, tuple[Box, Holdup]] = {}
        self._numbers: dict[str, Box] = {}
        self.show_all()

    @property
    def box(self) -> Box:
        return self._box

    @property
    def camera(self) -> object:
        return self._box, self._now_s, self._ahead_s, self._range_m

    def frame(self, area: Box, time_s: float) -> None:
        self._area, self._now_s = area, time_s - time_s % _MOVES_EVERY_S
        self._box = Box(
            area.x + _NAMES_WIDTH, area.y + 28, area.width - _NAMES_WIDTH - 14, area.height - 48
        )

    def show_all(self) -> None:
        self._ahead_s, self._range_m = HORIZON_S, self.lines.axis.extent_m

    def pan(self, step: complex) -> None:
        low_m, high_m = self._range_m
        self._ahead_s -= step.real * _SPAN_S / self._box.width
        self._show(low_m - step.imag * (high_m - low_m) / self._box.height, high_m - low_m)

    def zoom(self, steps: float, about: complex | None = None) -> None:
        """In distance alone."""
        low_m, high_m = self._range_m
        share = 0.5 if about is None else (about.imag - self._box.y) / self._box.height
        span_m = max((high_m - low_m) / ZOOM_STEP**steps, _LEAST_SPAN_M)
        self._show(low_m + share * (high_m - low_m - span_m), span_m)

    def points(self, trace: Trace) -> Trace:
        box, (low_m, high_m) = self._box, self._range_m
        scale = box.width / _SPAN_S, box.height / (high_m - low_m)
        return np.asarray((trace - (self._from_s, low_m)) * scale + (box.x, box.y))

    def point(self, time_s: float, at_m: float) -> tuple[float, float]:
        x, y = self.points(np.array([time_s, at_m]))
        return float(x), float(y)

    def draw(self, canvas: Canvas, state: RailwayState, future: Future, lit: str) -> None:
        """The lines of the train that is `lit` are thicker."""
        canvas.rectangle(self._area, palette.BACKGROUND)
        self._draw_axes(canvas)
        self._draw_legend(canvas, future)
        plan, lines = self._inputs.plan, self.lines
        planned = {
            train.id: lines.planned(number)
            for number, train in enumerate(plan.trains)
            if (train.calls[0].departure_s or 0.0) < self._from_s + _SPAN_S
        }
        actual = lines.actual(state, self._from_s)
        predicted = lines.predicted(future.predicted) if future.predicted else {}
        self._draw_lines(canvas, planned, PLANNED, lit)
        self._draw_lines(canvas, predicted, PREDICTED, lit, state.time_s)
        if future.proposed:
            proposed = lines.predicted(future.proposed)
            changed = {n: t for n, t in proposed.items() if _differ(t, predicted.get(n, GAP))}
            self._draw_lines(canvas, changed, PROPOSED, lit, state.time_s)
        self._draw_lines(canvas, actual, ACTUAL, lit)
        for train in state.trains:
            if self._box.holds(*(at := self.point(state.time_s, lines.axis.metres(train.front)))):
                canvas.disc(at, 2.5, ACTUAL)
        labels = LabelPlacer(self._box)
        self._mark_holdups(canvas, labels, future.holdups)
        self._number_trains(canvas, labels, state.time_s, lit, actual, predicted)

    def offer(
        self, buttons: Buttons, choose_train: Callable[[str], None],
        choose_holdup: Callable[[Holdup], None],
    ) -> None:  # fmt: skip
        """Make the marks that were drawn last into buttons."""
        for name, (box, holdup) in self._holdup_marks.items():
            buttons.add(name, box, partial(choose_holdup, holdup))
        for train, box in self._numbers.items():
            buttons.add(f"tag {train}", box, partial(choose_train, train))

    @property
    def _from_s(self) -> float:
        return self._now_s + self._ahead_s - _SPAN_S

    def _show(self, low_m: float, span_m: float) -> None:
        first_m, last_m = self.lines.axis.extent_m
        span_m = min(span_m, last_m - first_m)
        low_m = min(max(low_m, first_m), last_m - span_m)
        self._range_m = low_m, low_m + span_m

    def _draw_axes(self, canvas: Canvas) -> None:
        box, clock_s = self._box, self._inputs.plan.clock_s
        step_s = 300 if box.width > 500 else 600
        first_s = step_s * ceil((clock_s + self._from_s) / step_s)
        for time_s in range(first_s, int(clock_s + self._from_s + _SPAN_S), step_s):
            x, _ = self.point(time_s - clock_s, 0.0)
            canvas.line((x, box.y), (x, box.bottom), palette.SURFACE)
            text = time_of_day(time_s % 86_400)[:-3]
            canvas.text(text, (x, box.bottom + 11), 11, palette.MUTED, "centre")
        free_y = -np.inf
        for at_m, station in sorted(
            zip(self.lines.axis.stations_m, self._inputs.network.stations, strict=True)
        ):
            _, y = self.point(0.0, at_m)
            if box.y <= y <= box.bottom:
                canvas.line((box.x, y), (box.right, y), palette.RAISED)
                if y >= free_y:
                    at, free_y = (box.x - 8, y), y + 15
                    canvas.text(station.name, at, 11, palette.GREY, "right", fit=_NAMES_WIDTH - 14)
        x, _ = self.point(self._now_s, 0.0)
        if box.x <= x <= box.right:
            canvas.line((x, box.y), (x, box.bottom), palette.FAINT)

    def _draw_legend(self, canvas: Canvas, future: Future) -> None:
        entries = [("planned", PLANNED), ("actual", ACTUAL)]
        entries += [("predicted", PREDICTED)] * bool(future.predicted)
        entries += [("proposed", PROPOSED)] * bool(future.proposed)
        x, y = self._area.x + 14, self._area.y + 13
        for text, colour in entries:
            canvas.line((x, y), (x + 16, y), colour, 2)
            x += canvas.text(text, (x + 21, y), 12, palette.MUTED) + 36
        if future.predicted:
            canvas.arc((x + 8, y), 5, CONFLICT, 2)
            canvas.text("conflict", (x + 21, y), 12, palette.MUTED)

    def _mark_holdups(self, canvas: Canvas, labels: LabelPlacer, holdups: list[Holdup]) -> None:
        self._holdup_marks, metres = {}, self.lines.axis.metres
        rings = {
            holdup: at
            for holdup in sorted(holdups, key=lambda each: -each.lost_s)
            if self._box.holds(*(at := self.point(holdup.time_s, metres(holdup.place))))
        }
        for holdup, at in rings.items():
            canvas.arc(at, 5, CONFLICT, 2)
            labels.reserve(ring := Box(*at, 0, 0).inset(-6))
            self._holdup_marks[f"ring {at}"] = ring, holdup
        for holdup, at in list(rings.items())[:_MOST_NAMED]:
            text = f"{holdup.train} {wording.signed_time(holdup.lost_s)}"
            if box := labels.room(complex(*at), -1j, *_label_size(canvas, text), 9, insist=True):
                canvas.line(at, xy(nearest_edge(box, complex(*at))), CONFLICT)
                _draw_label(canvas, box, text, CONFLICT)
                self._holdup_marks[f"conflict {holdup.train} {holdup.other}"] = box, holdup

    def _number_trains(
        self, canvas: Canvas, labels: LabelPlacer, now_s: float, lit: str,
        actual: dict[str, Trace], predicted: dict[str, Trace],
    ) -> None:  # fmt: skip
        """Each number lies on its train's own line, as near to the present as there is room."""
        self._numbers = {}
        for name in sorted(actual | predicted, key=lambda name: name != lit):
            past, ahead = _solid(actual.get(name, GAP)), predicted.get(name, GAP)
            if not len(line := np.vstack([past, ahead[ahead[:, 0] > now_s]])):
                continue
            times_s, (first_s, last_s) = now_s + _NUMBERED_AT_S, line[[0, -1], 0]
            times_s = np.append(times_s[(first_s < times_s) & (times_s < last_s)], last_s)
            places = self.points(np.column_stack([times_s, np.interp(times_s, *line.T)]))
            width, height = _label_size(canvas, name)
            seen = (place for place in places.tolist() if self._box.holds(*place))
            boxes = (Box(x - width / 2, y - height / 2, width, height) for x, y in seen)
            if box := labels.first_free(boxes, over_track=True):
                self._numbers[name] = box
        for name, box in self._numbers.items():
            _draw_label(canvas, box, name, ACTUAL)

    def _draw_lines(
        self, canvas: Canvas, trains: dict[str, Trace], colour: Colour, lit: str,
        after_s: float = -np.inf,
    ) -> None:  # fmt: skip
        box = self._box
        left = max(box.x, self.point(after_s, 0.0)[0])
        others = [part for name, trace in trains.items() if name != lit for part in (trace, GAP)]
        with canvas.clipped(box._replace(x=left, width=box.right - left)):
            for trace, width in (np.vstack([GAP, *others]), 1.3), (trains.get(lit, GAP), 2.8):
                canvas.polyline(_thinned(self.points(trace), box), colour, width)


def _label_size(canvas: Canvas, text: str) -> tuple[float, float]:
    return canvas.text_width(text, 11, True) + 6, 13


def _draw_label(canvas: Canvas, box: Box, text: str, colour: Colour) -> None:
    canvas.rectangle(box, palette.SURFACE, 3)
    canvas.text(text, box.centre, 11, colour, "centre", True)


def _thinned(points: Trace, box: Box) -> Trace:
    """Without points that lie in line with both neighbours, or with them beside the box."""
    for _ in range(_THINNINGS):
        before, own, after = points[:-2:2], points[1:-1:2], points[2::2]
        (dx, dy), (own_dx, own_dy) = (after - before).T, (own - before).T
        is_in_line = np.abs(dx * own_dy - dy * own_dx) <= _STRAY * np.hypot(dx, dy)
        is_unseen = (after[:, 0] < box.x) | (before[:, 0] > box.right)
        is_needless = (is_in_line | is_unseen) & ~np.isnan(dx + own_dx)
        points = np.delete(points, 2 * np.flatnonzero(is_needless) + 1, axis=0)
    return points


def _solid(trace: Trace) -> Trace:
    """Without its gaps."""
    return np.asarray(trace[~np.isnan(trace[:, 0])])


def _differ(one: Trace, other: Trace) -> bool:
    one, other = _solid(one), _solid(other)
    if not (len(one) and len(other)):
        return True
    return bool(np.abs(np.interp(one[:, 0], *other.T) - one[:, 1]).max() > _CHANGED_M)
