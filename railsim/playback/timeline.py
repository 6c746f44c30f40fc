"""The bar under a replay: its controls, and the session's risk and events over time."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Final

import numpy as np

from libdb.vocabulary import FORECAST_HORIZON_S
from librail.units import clock, fine_clock
from libui import palette
from libui.buttons import Buttons, Press
from libui.canvas import Box, Canvas
from libui.display import Display, Gesture, Pointer, Viewport
from libui.layer import Layer
from libui.palette import Shape
from libui.risk_levels import DECADES, share_of_scale
from railsim.playback.player import LEAD_IN_S, Player
from railsim.playback.story import Mark, MomentKind

LEAST_SIZE: Final = (1180, 152)
STEP_S: Final = 0.1
_LOOKS: Final = {
    MomentKind.STOP: (Shape.DISC, 3.5, palette.FAINT),
    MomentKind.NOTE: (Shape.RING, 5.0, palette.BLUE),
    MomentKind.PENALTY: (Shape.SQUARE, 3.5, palette.VIOLET),
    MomentKind.OBSTACLE: (Shape.RING, 5.0, palette.WHITE),
    MomentKind.FAILURE: (Shape.DIAMOND, 5.0, palette.YELLOW),
    MomentKind.INCIDENT: (Shape.DIAMOND, 5.5, palette.RED),
    MomentKind.LAST_CHANCE: (Shape.DISC, 4.5, palette.GREEN),
    MomentKind.NEAR_COLLISION: (Shape.TRIANGLE, 5.5, palette.ORANGE),
    MomentKind.NEAR_MISS: (Shape.TRIANGLE, 5.5, palette.ORANGE),
    MomentKind.ACCIDENT: (Shape.SQUARE, 6.0, palette.RED),
}
_TICKS_S: Final = (1, 2, 5, 10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 86400, 259200)
_SHORTEST_SPAN_S: Final = 20.0
_PASSING_S: Final = 1.0  # This near, a last chance is named before any graver event.
_REACH: Final = 7.0  # Of the pointer, to a mark.
_KEYS: Final = "B, S, N: branch with emergency brake, service brake or no action · V: layout"
_GHOST_KEYS: Final = "G: change cabs · Backspace: remove the ghost · B, S, N: branch again"


class TimelineBar(Display):
    """Click or drag to seek. The wheel zooms, and the part shown then follows the cursor."""

    def __init__(self, player: Player, has_controls: bool = True) -> None:
        self._has_controls = has_controls
        self.buttons = Buttons()
        self.plot = Box(0, 0, 1, 1)
        plan = player.inputs.plan
        self.jumps = {  # By key.
            "i": MomentKind.INCIDENT,
            "c": MomentKind.NEAR_MISS if plan.forecast_leads else MomentKind.NEAR_COLLISION,
            "f": MomentKind.FAILURE,
            "a": MomentKind.ACCIDENT,
        }
        self._horizon_s = FORECAST_HORIZON_S if plan.forecast_leads else plan.horizon_s
        self._player = player
        self._canvas = Canvas(Viewport(0, 0, *LEAST_SIZE), *LEAST_SIZE)
        self._chart = Layer()
        self._start_s = 0.0
        self._span_s = self._whole_s = max(player.length_s, 1.0)
        self._pointed: Mark | None = None
        self._scrubbing = False

    def x_of(self, time_s: float) -> float:
        return self.plot.x + self.plot.width * (time_s - self._start_s) / self._span_s

    def frame(self, from_s: float, until_s: float) -> None:
        """Show this stretch, with a little to either side."""
        self._span_s = min(max(1.5 * (until_s - from_s), _SHORTEST_SPAN_S), self._whole_s)
        self._pan((from_s + until_s - self._span_s) / 2)

    def draw(self, viewport: Viewport) -> None:
        player = self._player
        if self._whole_s != (whole_s := max(player.length_s, 1.0)):
            self._span_s = whole_s if self._span_s == self._whole_s else min(self._span_s, whole_s)
            self._whole_s = whole_s
            self._pan(self._start_s)
        if not self._start_s <= player.now_s() <= self._start_s + self._span_s:
            self._pan(player.now_s() - self._span_s / 10)
        self._canvas = Canvas(viewport, *LEAST_SIZE)
        self.plot = Box(54, 56, self._canvas.width - 70, self._canvas.height - 94)
        shown = player.train_id, player.revision, self._start_s, self._span_s
        self._chart.show(viewport, shown, self._draw_chart)
        self.buttons.clear()
        with self._canvas as canvas:
            self._draw_controls(canvas)
            x = self.x_of(player.now_s())
            canvas.line((x, self.plot.y - 18), (x, self.plot.bottom + 3), palette.BLUE, 2)

    def on_pointer(self, pointer: Pointer) -> bool:
        x, y = self._canvas.locate(pointer)
        time_s = self._start_s + self._span_s * (x - self.plot.x) / self.plot.width
        over = self.plot.inset(-8, -18).holds(x, y)
        pointed, self._pointed = self._pointed, self._mark_at(x) if over else None
        if pointer.gesture is Gesture.PRESS:
            self._scrubbing = over
            if self.buttons.click(x, y):
                return True
            if self._pointed and y < self.plot.y:
                self._scrubbing = False
                self._player.seek(self._pointed.time_s - LEAD_IN_S)
                return True
        if self._scrubbing and pointer.gesture in (Gesture.PRESS, Gesture.DRAG):
            self._player.seek(min(max(time_s, self._start_s), self._start_s + self._span_s))
            return True
        if over and pointer.gesture is Gesture.SCROLL:
            self._zoom(pointer.dy)
            return True
        return pointed != self._pointed

    def _zoom(self, notches: float) -> None:
        now_s = self._player.now_s()
        share = (now_s - self._start_s) / self._span_s
        self._span_s = min(max(self._span_s / 1.5**notches, _SHORTEST_SPAN_S), self._whole_s)
        self._pan(now_s - share * self._span_s)

    def _pan(self, start_s: float) -> None:
        self._start_s = max(min(start_s, self._player.length_s - self._span_s), 0.0)

    def _mark_at(self, x: float) -> Mark | None:
        near = [m for m in self._player.story.marks if abs(self.x_of(m.time_s) - x) <= _REACH]
        return min(near, key=lambda mark: abs(self.x_of(mark.time_s) - x), default=None)

    def _draw_controls(self, canvas: Canvas) -> None:
        player, x = self._player, 12.0
        for text, name, width, press in self._controls() if self._has_controls else ():
            box, x = Box(x, 7, width, 26), x + width + 4
            if name:
                self.buttons.draw(canvas, text, box, press, text == "Play", name)
            else:
                canvas.text(text, box.centre, 14, palette.WHITE, "centre", True, width)
        right = canvas.width - 16
        right -= canvas.text(
            f" / {clock(player.length_s)}", (right, 20), 14, palette.MUTED, "right"
        )
        right -= (
            canvas.text(fine_clock(player.now_s()), (right, 20), 18, palette.WHITE, "right", True)
            + 14
        )
        if mark := self._pointed or self._mark_in_play():
            text, ink = f"{fine_clock(mark.time_s)}  {mark.text}", _LOOKS[mark.kind][2]
            ink = ink.mixed(palette.WHITE, 0.3)
            canvas.text(text, (x + 10, 20), 13, ink, fit=max(right - x - 10, 0))

    def _controls(self) -> Iterator[tuple[str, str, float, Press | None]]:
        """Each one's text, its name if it is a button, its width and what it does."""
        player, several = self._player, len(self._player.inputs.plan.trains) > 1
        yield "Pause" if player.playing else "Play", "play", 58, player.toggle
        yield "|◂", "step back", 28, partial(player.step, -STEP_S)
        yield "▸|", "step on", 28, partial(player.step, STEP_S)
        yield "", "", 4, None
        yield "−", "slower", 26, partial(player.change_speed, -1)
        yield f"{player.picture.speed:g}×", "", 46, None
        yield "+", "faster", 26, partial(player.change_speed, 1)
        yield "", "", 4, None
        train = f"Train {player.train_id}{' ▸' * several}"
        yield train, "train", 96, partial(player.change_train, 1) if several else None
        yield "", "", 4, None
        for key, kind in self.jumps.items():
            press = partial(player.jump, [kind]) if player.next_mark([kind]) else None
            text = f"{kind.capitalize()} ({key.upper()})"
            yield text, kind, self._canvas.text_width(text, 13) + 16, press

    def _mark_in_play(self) -> Mark | None:
        now_s, marks = self._player.now_s(), self._player.story.marks
        near = [mark for mark in marks if abs(mark.time_s - now_s) <= LEAD_IN_S + STEP_S]
        chances = [mark for mark in near if mark.kind is MomentKind.LAST_CHANCE]
        if passing := [mark for mark in chances if abs(mark.time_s - now_s) <= _PASSING_S]:
            return min(passing, key=lambda mark: abs(mark.time_s - now_s))
        return max(near, key=lambda mark: list(MomentKind).index(mark.kind), default=None)

    def _draw_chart(self, viewport: Viewport) -> None:
        with Canvas(viewport, *LEAST_SIZE) as canvas:
            canvas.clear(palette.SURFACE)
            canvas.rectangle(self.plot, palette.BACKGROUND)
            self._draw_axes(canvas)
            self._draw_risk(canvas)
            marks = sorted(
                self._player.story.marks, key=lambda mark: list(MomentKind).index(mark.kind)
            )
            for mark in marks:
                if 0.0 <= mark.time_s - self._start_s <= self._span_s:
                    shape, radius, colour = _LOOKS[mark.kind]
                    x = self.x_of(mark.time_s)
                    canvas.symbol(shape, (x, self.plot.y - 9), radius, colour)
                    if mark.kind is MomentKind.LAST_CHANCE:
                        canvas.rectangle(
                            Box(x, self.plot.y, 1, self.plot.height), colour.faded(0.7)
                        )
            self._draw_ghost(canvas)
            self._draw_key(canvas, {mark.kind for mark in marks})

    def _draw_axes(self, canvas: Canvas) -> None:
        plot, chances = self.plot, self._horizon_s is not None
        for decade in range(0, DECADES, 2):
            y, risk = plot.y + plot.height * decade / DECADES, 10.0**-decade
            label = f"{100 * risk:g}%" if chances else f"{risk:g}"
            canvas.rectangle(Box(plot.x, y, plot.width, 0.5), palette.RAISED)
            canvas.text(label, (plot.x - 6, y + 2), 10, palette.MUTED, "right")
        least_s = self._span_s * 90 / plot.width
        every_s = next((step for step in _TICKS_S if step >= least_s), _TICKS_S[-1])
        first, last = self._start_s / every_s, (self._start_s + self._span_s) / every_s
        for count in range(math.ceil(first), math.floor(last) + 1):
            x = self.x_of(count * every_s)
            canvas.rectangle(Box(x, plot.y, 0.5, plot.height + 3), palette.RAISED)
            at = min(x, canvas.width - 26), plot.bottom + 10
            canvas.text(clock(count * every_s), at, 10, palette.MUTED, "centre")

    def _draw_risk(self, canvas: Canvas) -> None:
        plot, columns = self.plot, max(round(self.plot.width * canvas.scale), 1)
        edges_s = np.linspace(self._start_s, self._start_s + self._span_s, columns + 1)
        shares = [share_of_scale(risk) for risk in self._player.story.peaks(edges_s)]
        xs = np.repeat(np.linspace(plot.x, plot.right, columns + 1), 2)[1:-1]
        points = np.column_stack([xs, plot.bottom - plot.height * np.repeat(shares, 2)])
        canvas.area(points, plot.bottom, palette.MUTED.faded(0.75))

    def _draw_ghost(self, canvas: Canvas) -> None:
        plot, ghost = self.plot, self._player.ghost
        with canvas.clipped(plot.inset(0, -5)):
            if ghost:
                times_s, risks, marks = ghost.story
                ys = plot.bottom - plot.height * np.array([share_of_scale(risk) for risk in risks])
                points = np.column_stack([[self.x_of(time_s) for time_s in times_s], ys])
                canvas.polyline(points, palette.VIOLET, 2)
                for mark, (x, y) in zip(marks, points[[0, -1]].tolist(), strict=True):
                    canvas.symbol(_LOOKS[mark.kind][0], (x, y), 5, palette.VIOLET)
            if news := canvas.shortened(self._player.news, 12, plot.width - 20):
                plate = Box(plot.x + 2, plot.y + 2, canvas.text_width(news, 12) + 12, 18)
                canvas.rectangle(plate, palette.BACKGROUND.faded(0.8), 3)
                canvas.text(news, plate.centre, 12, palette.VIOLET, "centre")

    def _draw_key(self, canvas: Canvas, kinds: set[MomentKind]) -> None:
        horizon_s, y = self._horizon_s, canvas.height - 11
        title = "True risk, 1/M a second" if horizon_s is None else f"True risk in {horizon_s:g} s"
        x = self.plot.x + canvas.text(title, (self.plot.x, y), 11, palette.GREY) + 20
        for kind in [kind for kind in reversed(MomentKind) if kind in kinds]:
            shape, radius, colour = _LOOKS[kind]
            canvas.symbol(shape, (x, y), min(radius, 4.5), colour)
            x += canvas.text(kind, (x + 9, y), 11, palette.MUTED) + 26
        if self._has_controls:
            keys, room = _GHOST_KEYS if self._player.ghost else _KEYS, max(self.plot.right - x, 0)
            canvas.text(keys, (self.plot.right, y), 11, palette.MUTED, "right", fit=room)
