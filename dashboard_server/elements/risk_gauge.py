"""The risk gauge: the chance of an accident, on a scale where each step is a factor of ten."""

import math
from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

from dashboard_server.element import Element, PanelContext
from dashboard_server.instrument import card, clamp
from libdb.plan import Plan
from libdb.settings import CabSettings
from libnet.messages import TrainState
from libui import palette
from libui.canvas import Box, Canvas
from libui.palette import Colour
from libui.risk_levels import risk_level

HISTORY_S = 60.0
DECADES = 5
_CHANCES = ("0.01%", "0.1%", "1%", "10%", "100%")
_RATES = ("0.0001", "0.001", "0.01", "0.1", "1")
_TALL_FROM = 170.0


def share_of_scale(risk: float) -> float:
    return clamp(1 + math.log10(risk) / DECADES) if risk > 0 else 0.0


def leading_risk(state: TrainState, plan: Plan) -> float | None:
    """The chance within the horizon; or 1/M, from a model that gives no chances."""
    if state.gauge_state in plan.conditions.failure_states:
        return 1.0
    return state.gauge_risk_per_s if plan.horizon_s is None else state.gauge_p_horizon


class RiskHistory:
    """Each change of the gauge in the last minute."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._changes: deque[tuple[float, float | None]] = deque()
        self._train, self._latest_s = "", 0.0

    def record(self, state: TrainState) -> None:
        changes = self._changes
        if state.train != self._train or not 0 <= state.time_s - self._latest_s <= HISTORY_S:
            changes.clear()
        self._train, self._latest_s = state.train, state.time_s
        risk = leading_risk(state, self._plan)
        if not changes or changes[-1][1] != risk:
            changes.append((state.time_s, risk))
        while len(changes) > 1 and changes[1][0] < state.time_s - HISTORY_S:
            changes.popleft()

    def spells(self) -> tuple[tuple[float, float, float], ...]:
        """From and to how many seconds ago each known risk held, to the half second."""
        now_s = math.ceil(2 * self._latest_s) / 2
        ages_s = [min(now_s - at_s, HISTORY_S) for at_s, _ in self._changes] + [0.0]
        return tuple(
            (ages_s[index], ages_s[index + 1], risk)
            for index, (_, risk) in enumerate(self._changes)
            if risk is not None
        )


class RiskGauge(NamedTuple):
    title: str
    risk: float | None
    figure: str
    aside: str
    conditions: str
    is_chance: bool
    spells: tuple[tuple[float, float, float], ...]

    def paint(self, canvas: Canvas, box: Box) -> None:
        card(canvas, box, self.title)
        inner = box.inset(10, 0)
        word, ink = (
            ("", palette.MUTED) if self.risk is None else risk_level(self.risk, self.is_chance)[:2]
        )
        canvas.text(word, (inner.right, box.y + 14), 12, ink, "right", bold=True)
        canvas.text(self.figure, (inner.x, box.y + 40), 26, ink, bold=True)
        canvas.text(self.aside, (inner.x, box.y + 63), 12, palette.MUTED)
        self._paint_bar(canvas, bar_of(box), ink)
        at = inner.x, box.bottom - 12
        canvas.text(self.conditions, at, 13, palette.GREY, fit=inner.width)
        if box.height < _TALL_FROM:
            left = inner.x + 0.5 * inner.width
            self._paint_history(canvas, Box(left, box.y + 26, inner.right - left, 43))
        else:
            self._paint_history(canvas, Box(inner.x, box.y + 106, inner.width, box.height - 132))

    def _paint_bar(self, canvas: Canvas, bar: Box, ink: Colour) -> None:
        canvas.rectangle(bar, palette.BACKGROUND)
        if self.risk is not None:
            canvas.rectangle(bar._replace(width=max(bar.width * share_of_scale(self.risk), 3)), ink)
        for decade, mark in enumerate(_CHANCES if self.is_chance else _RATES, 1):
            x = bar.x + bar.width * decade / DECADES
            canvas.rectangle(Box(x - 1, bar.y, 1, bar.height + 11), palette.FAINT)
            canvas.text(mark, (x - 4, bar.bottom + 8), 10, palette.MUTED, "right")

    def _paint_history(self, canvas: Canvas, plot: Box) -> None:
        canvas.rectangle(plot, palette.BACKGROUND)
        for decade in range(1, DECADES):
            y = plot.bottom - plot.height * decade / DECADES
            canvas.rectangle(Box(plot.x, y, plot.width, 0.5), palette.RAISED)
        for from_s, to_s, risk in self.spells:
            height = max(plot.height * share_of_scale(risk), 1.5)
            width = max(plot.width * (from_s - to_s) / HISTORY_S, 1.0)
            x = max(plot.right - plot.width * to_s / HISTORY_S - width, plot.x)
            ink = risk_level(risk, self.is_chance).colour
            canvas.rectangle(Box(x, plot.bottom - height, width, height), ink.faded(0.3))
            canvas.rectangle(Box(x, plot.bottom - height, width, 1.5), ink)
        canvas.text("last minute", (plot.x + 5, plot.bottom - 7), 10, palette.GREY)


def bar_of(box: Box) -> Box:
    return Box(box.x + 10, box.y + 75, box.width - 20, 11)


class RiskElement(Element):
    area = "risk"

    def __init__(self, context: PanelContext) -> None:
        super().__init__(context)
        self._history = RiskHistory(self.plan)

    @staticmethod
    def is_shown(cab: CabSettings) -> bool:
        return cab.risk_display != "none"

    def read(self, state: TrainState) -> RiskGauge:
        self._history.record(state)
        return _gauge(state, self.plan, self._history)

    def recall(self, states: Iterable[TrainState]) -> None:
        self._history = RiskHistory(self.plan)
        for state in states:
            self._history.record(state)


ELEMENTS = {"risk": RiskElement}


def _gauge(state: TrainState, plan: Plan, history: RiskHistory) -> RiskGauge:
    risk, rate = leading_risk(state, plan), state.gauge_risk_per_s
    if state.gauge_state in plan.conditions.failure_states:
        figure, aside = "Accident", ""
    elif risk is None:
        figure, aside = "No data", "The model cannot judge this."
    elif plan.horizon_s is None:
        figure, aside = f"{_two_figures(risk)} /s", _mean_time(risk)
    else:
        figure = "< 0.001%" if risk < 1e-5 else f"{_two_figures(100 * risk)}%"
        aside = "" if rate is None else f"1/M  {_two_figures(rate)} /s"
    chances = plan.horizon_s is not None
    return RiskGauge(
        f"Risk of an accident within {plan.horizon_s:g} s"
        if chances
        else "Risk of an accident, 1/M",
        risk,
        figure,
        aside,
        " · ".join(reversed(plan.conditions.describe(state.gauge_state))),
        chances,
        history.spells(),
    )


def _two_figures(value: float) -> str:
    if value < 1e-7:
        return f"{value:.1g}"
    return f"{value:.{max(1 - math.floor(math.log10(value)), 0)}f}"


def _mean_time(rate_per_s: float) -> str:
    if rate_per_s <= 0:
        return ""
    spans = ((86400.0, "days"), (3600.0, "h"), (60.0, "min"), (1.0, "s"))
    unit_s, name = next((span for span in spans if 2 * span[0] * rate_per_s <= 1), spans[-1])
    return f"mean time to it: {_two_figures(1 / rate_per_s / unit_s)} {name}"
