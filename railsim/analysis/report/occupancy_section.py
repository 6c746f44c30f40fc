"""The states in which the sessions spent their time."""

from typing import Final

import numpy as np
from matplotlib.figure import Figure

from libdb.conditions import ConditionSet
from librisk.counting import Counts
from railsim.analysis.report.parts import Chart, Section
from railsim.analysis.report.style import MUTED, colour, literal
from railsim.analysis.risk.wording import counted, state_words

_MOST_BARS: Final = 14


def occupancy_section(counts: Counts, slice_s: float, conditions: ConditionSet) -> Section:
    states, which = np.unique(counts.origin, return_inverse=True)
    seconds = np.bincount(which, counts.slices) * slice_s
    rows = [
        (
            int(states[at]),
            state_words(conditions, int(states[at])),
            seconds[at],
            seconds[at] / seconds.sum(),
        )
        for at in np.argsort(-seconds, kind="stable")
    ]
    top = rows[:_MOST_BARS]

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        bars = axes.barh(range(len(top)), [100 * row[3] for row in top], color=colour(0))
        axes.bar_label(bars, [f"{row[3]:.1%}" for row in top], padding=3, color=MUTED)
        axes.set_yticks(range(len(top)), [literal(f"{words[:70]} ({n})") for n, words, *_ in top])
        axes.set(xlabel="Share of the time (%)", ylim=(len(top) - 0.4, -0.6), xmargin=0.1)
        axes.grid(False, axis="y")

    caption = f"Where these sessions spent their time, in {counted(len(rows), 'state')} in all."
    header = ["state", "conditions", "seconds", "share"]
    chart = Chart("occupancy", caption, header, rows, draw, 0.8 + 0.23 * len(top))
    return Section("State occupancy", [], [chart])
