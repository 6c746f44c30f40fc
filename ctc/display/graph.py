"""The train graph: time against distance, as planned, as run so far, and as predicted."""

from collections.abc import Callable, Iterable
from functools import partial
from math import ceil
from typing import Final, NamedTuple

import numpy as np

from ctc.display import wording
from ctc.display.graph_lines import GraphLines, Trace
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
_CHANGED_M: Final = 100.0  # A proposal's line is drawn only where it strays by more.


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

    def draw_still(self, canvas: Canvas, state: RailwayState, future: Future, lit: str) -> None:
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
        with canvas.clipped(self._box):
            self._draw_lines(canvas, planned, PLANNED, lit)
            predicted = lines.predicted(future.predicted) if future.predicted else {}
            self._draw_lines(canvas, predicted, PREDICTED, lit, state.time_s)
            if future.proposed:
                proposed = lines.predicted(future.proposed)
                changed = {n: t for n, t in proposed.items() if _differ(t, predicted.get(n, []))}
                self._draw_lines(canvas, changed, PROPOSED, lit, state.time_s)
            self._draw_lines(canvas, lines.actual(state, self._from_s), ACTUAL, lit)

    def draw_marks(
        self, canvas: Canvas, state: RailwayState, future: Future, buttons: Buttons,
        choose_train: Callable[[str], None], choose_holdup: Callable[[Holdup], None],
    ) -> None:  # fmt: skip
        labels, axis = LabelPlacer(self._box), self.lines.axis

        def mark(name: str, at: tuple[float, float], text: str, colour: Colour, side: complex,
                 press: Callable[[], None]) -> None:  # fmt: skip
            width = canvas.text_width(text, 12, True) + 8
            if box := labels.room(complex(*at), side, width, 15, 9, insist=True):
                canvas.line(at, xy(nearest_edge(box, complex(*at))), colour)
                canvas.rectangle(box, palette.SURFACE, 3)
                canvas.text(text, box.centre, 12, colour, "centre", True)
                buttons.add(name, box, press)

        rings = {
            holdup: at
            for holdup in sorted(future.holdups, key=lambda each: -each.lost_s)
            if self._box.holds(*(at := self.point(holdup.time_s, axis.metres(holdup.place))))
        }
        for holdup, at in rings.items():
            canvas.arc(at, 5, CONFLICT, 2)
            labels.reserve(ring := Box(at[0] - 6, at[1] - 6, 12, 12))
            buttons.add(f"ring {at}", ring, partial(choose_holdup, holdup))
        for holdup, at in rings.items():
            text = f"{holdup.train} {wording.signed_time(holdup.lost_s)}"
            name, press = f"conflict {holdup.train} {holdup.other}", partial(choose_holdup, holdup)
            mark(name, at, text, CONFLICT, -1j, press)
        for train in state.trains:
            at = self.point(self._now_s, axis.metres(train.front))
            if self._box.holds(*at):
                canvas.disc(at, 2.5, ACTUAL)
                press = partial(choose_train, train.train)
                mark(f"tag {train.train}", at, train.train, ACTUAL, -1, press)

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

    def _draw_lines(
        self, canvas: Canvas, trains: dict[str, list[Trace]], colour: Colour, lit: str,
        after_s: float = -np.inf,
    ) -> None:  # fmt: skip
        span_s = max(self._from_s, after_s), self._from_s + _SPAN_S
        for name, traces in trains.items():
            for trace in _within(traces, *span_s):
                canvas.polyline(self.points(trace), colour, 2.8 if name == lit else 1.3)


def _within(traces: Iterable[Trace], from_s: float, to_s: float) -> Iterable[Trace]:
    for trace in traces:
        times_s = trace[:, 0]
        if times_s[0] < to_s and times_s[-1] > from_s:
            ends_s = max(from_s, times_s[0]), min(to_s, times_s[-1])
            ends = np.column_stack([ends_s, np.interp(ends_s, times_s, trace[:, 1])])
            yield np.vstack(
                [ends[:1], trace[(times_s > ends_s[0]) & (times_s < ends_s[1])], ends[1:]]
            )


def _differ(one: list[Trace], other: list[Trace]) -> bool:
    if not (one and other):
        return True
    first, second = np.concatenate(one), np.concatenate(other)
    return bool(np.abs(np.interp(first[:, 0], *second.T) - first[:, 1]).max() > _CHANGED_M)
