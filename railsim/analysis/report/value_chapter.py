"""The values that plug-ins logged, against time."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean
from typing import Final, NamedTuple

from matplotlib.figure import Figure

from libdb.plan import Meaning
from railsim.analysis.report.drives import title_of
from railsim.analysis.report.parts import Chart, Section
from railsim.analysis.report.style import colour, legend_above, literal
from railsim.analysis.scoring import SessionScore
from railsim.analysis.scoring.results import Measure
from railsim.engine.plugins.scores import Series, logged_meanings, logged_values
from railsim.engine.session.folder import SessionFolder
from railsim.engine.session.labels import Labels, condition_of

_MOST_POINTS: Final = 600  # Of one line.
_MOST_LINES: Final = 8  # In one condition.
_GAP_STEPS: Final = 3  # A line breaks where so many points are missing.


class _Line(NamedTuple):
    title: str
    condition: str
    points: Series


class ValueChapter:
    def __init__(self, labels: Labels) -> None:
        self._labels = labels
        self._meanings: dict[str, Meaning] = {}
        self._lines: defaultdict[str, list[_Line]] = defaultdict(list)
        self._drives: Counter[tuple[str, str]] = Counter()  # By value and condition.

    def add(self, session: SessionFolder, score: SessionScore) -> None:
        self._meanings |= logged_meanings(session)
        condition = condition_of(session)
        for train_id in session.subject_ids:
            for name, series in logged_values(session, train_id).items():
                self._drives[name, condition] += bool(series)
                if series and self._drives[name, condition] <= _MOST_LINES:
                    title = title_of(session, train_id, self._labels)
                    self._lines[name].append(_Line(title, condition, _thinned(series)))

    def sections(self) -> Sequence[Section]:
        charts = [self._chart(name, lines) for name, lines in self._lines.items()]
        return [Section("Logged values", [], charts)] if charts else []

    def _chart(self, name: str, lines: list[_Line]) -> Chart:
        meaning = self._meanings[name]
        heading = Measure(name, meaning.label, meaning.unit, meaning.description).heading
        conditions = list(dict.fromkeys(line.condition for line in lines))

        def draw(figure: Figure) -> None:
            axes = figure.add_subplot(xlabel="Time (min)", title=literal(heading))
            for _, condition, points in lines:
                times_s, values = zip(*_with_gaps(points), strict=True)
                axes.plot(
                    [time_s / 60 for time_s in times_s], values, label=literal(condition),
                    color=colour(conditions.index(condition)), alpha=0.8, linewidth=1.0,
                    marker=".", markersize=1.5,
                )  # fmt: skip
            if len(conditions) > 1:
                legend_above(figure)

        caption = f"{meaning.description} Each line is one drive.".strip()
        if any(count > _MOST_LINES for (value, _), count in self._drives.items() if value == name):
            caption += f" The first {_MOST_LINES} of each condition are drawn."
        caption += " Long drives are averaged; railsim export gives every logged value."
        rows = [(*line[:2], *point) for line in lines for point in line.points]
        return Chart(
            f"value-{name}", caption, ["Drive", "Condition", "Time (s)", heading], rows, draw, 2.8
        )


def _thinned(series: Series) -> Series:
    """The means over equal stretches of time."""
    if len(series) <= _MOST_POINTS:
        return series
    step_s = (series[-1][0] - series[0][0]) / _MOST_POINTS or 1.0
    stretches: defaultdict[float, Series] = defaultdict(list)
    for point in series:
        stretches[(point[0] - series[0][0]) // step_s].append(point)
    return [
        (round(fmean(t for t, _ in points), 2), fmean(value for _, value in points))
        for points in stretches.values()
    ]


def _with_gaps(points: Series) -> Series:
    steps_s = sorted(b[0] - a[0] for a, b in pairwise(points))
    drawn = points[:1]
    for before, point in pairwise(points):
        if point[0] - before[0] > _GAP_STEPS * steps_s[len(steps_s) // 2]:
            drawn.append((before[0], math.nan))
        drawn.append(point)
    return drawn
