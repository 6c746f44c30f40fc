"""The comparison's two charts."""

import math
from typing import Final

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from railsim.analysis.report.parts import Chart
from railsim.analysis.report.style import FAINT, INK, MUTED, colour, literal
from railsim.analysis.scoring.results import Measure
from railsim.analysis.statistics.contrasts import mean_of
from railsim.analysis.statistics.observations import Grid

_COLUMNS: Final = 3
_MOST_LINES: Final = 60  # Of participants in one panel.
_MOST_ROWS: Final = 40


def conditions_chart(
    grids: dict[Measure, Grid], drawn: list[Measure], conditions: list[str]
) -> Chart:
    lines = math.ceil(len(drawn) / _COLUMNS)

    def draw(figure: Figure) -> None:
        for index, each in enumerate(drawn, 1):
            axes = figure.add_subplot(lines, _COLUMNS, index)
            axes.set_title(literal(each.heading))
            _draw_panel(axes, grids[each], conditions)

    rows = [
        (each.heading, name, *mean_of(list(values.values()))[:4])
        for each, grid in grids.items()
        for name, values in grid.items()
        if values
    ]
    caption = (
        "The main measures that varied, by condition: the mean with its 95% interval, and in "
        "grey each participant. The CSV has every measure."
    )
    header = ["Measure", "Condition", "Participants", "Mean", "Low", "High"]
    return Chart("conditions", caption, header, rows, draw, 2.0 * lines)


def _draw_panel(axes: Axes, grid: Grid, conditions: list[str]) -> None:
    people = list(dict.fromkeys(who for values in grid.values() for who in values))
    for who in people[:_MOST_LINES]:
        own = [grid[name].get(who, math.nan) for name in conditions]
        axes.plot(own, color=MUTED, alpha=0.4, linewidth=0.7, marker="o", markersize=2.5)
    for index, name in enumerate(conditions):
        if grid[name]:
            _, mean, low, high, _ = mean_of(list(grid[name].values()))
            reach = 0.0 if high is None else high - mean
            # An interval may not suggest a count or a time below nothing.
            down = min(reach, mean) if low is not None and min(grid[name].values()) >= 0 else reach
            spans = [[down], [reach]]
            axes.errorbar(index + 0.12, mean, spans, fmt="o", color=colour(index), capsize=3)
    crowded = sum(map(len, conditions)) > 28
    labels = [literal(name if len(name) < 18 else f"{name[:16]}…") for name in conditions]
    turn, side = (30, "right") if crowded else (0, "center")
    axes.set_xticks(range(len(conditions)), labels, rotation=turn, ha=side)
    axes.set_xlim(-0.4, len(conditions) - 0.5)
    axes.grid(axis="x", visible=False)


def standings_chart(scores: dict[Measure, list[float | None]], people: list[str]) -> Chart:
    rows = [(who, *(column[row] for column in scores.values())) for row, who in enumerate(people)]
    shown = rows[:_MOST_ROWS]

    def draw(figure: Figure) -> None:
        axes, values = figure.add_subplot(), np.array([row[1:] for row in shown], dtype=float)
        shades = colormaps["PuOr_r"].with_extremes(bad=FAINT)
        axes.pcolormesh(values, cmap=shades, vmin=-3, vmax=3, edgecolors="white", linewidth=1)
        for (row, column), value in np.ndenumerate(values):
            text = "–" if math.isnan(value) else f"{round(value, 1) + 0:+.1f}".replace("-", "−")
            ink = "white" if abs(value) > 1.7 else INK
            axes.text(column + 0.5, row + 0.5, text, ha="center", va="center", color=ink, size=8)
        labels = [literal(each.label) for each in scores]
        names = [literal(who[-24:]) for who in people[:_MOST_ROWS]]
        axes.set_xticks(np.arange(len(labels)) + 0.5, labels, rotation=30, ha="left")
        axes.set_yticks(np.arange(len(shown)) + 0.5, names)
        axes.xaxis.tick_top()
        axes.invert_yaxis()
        axes.tick_params(length=0)
        axes.grid(visible=False)
        axes.spines[:].set_visible(False)

    caption = (
        "How many standard deviations each participant lies above (+) or below (−) the group's "
        "mean in the same condition, averaged over their conditions."
    )
    caption += f" The first {_MOST_ROWS} are drawn." * (len(rows) > _MOST_ROWS)
    header = ["Participant", *(each.label for each in scores)]
    return Chart("standings", caption, header, rows, draw, 1.4 + 0.25 * len(shown))
