"""The main measures by time on task."""

import math
from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean
from typing import Final

from matplotlib.figure import Figure

from railsim.analysis.report.parts import Chart, Section
from railsim.analysis.report.style import colour, literal
from railsim.analysis.scoring import SessionScore, subject_trains
from railsim.analysis.scoring.record import analysis_of
from railsim.analysis.scoring.results import Measure
from railsim.analysis.statistics.contrasts import Estimate, mean_of
from railsim.engine.session.folder import SessionFolder
from railsim.engine.session.labels import Labels, condition_of

_COLUMNS: Final = 3
_MOST_PANELS: Final = 12
_Curve = dict[float, Estimate]  # By the minute at which each block begins.


class BlocksChapter:
    def __init__(self, labels: Labels) -> None:
        self._labels = labels
        # By measure, condition, minute and participant.
        self._values: dict[Measure, dict[str, dict[float, defaultdict[str, list[float]]]]] = {}

    def add(self, session: SessionFolder, score: SessionScore) -> None:
        blocks = [block for train in subject_trains(session, score) for block in train.blocks]
        chosen = analysis_of(session).measures if blocks else []
        condition, who = condition_of(session), self._labels.participant(session)
        for block in blocks:
            for each, value in block.measures.items():
                if value is not None and (each.name in chosen if chosen else each.leading):
                    curve = self._values.setdefault(each, {}).setdefault(condition, {})
                    curve.setdefault(block.from_s / 60, defaultdict(list))[who].append(value)

    def sections(self) -> Sequence[Section]:
        curves = {
            each: {
                condition: {at: mean_of([*map(fmean, of.values())]) for at, of in sorted(c.items())}
                for condition, c in sorted(conditions.items())
            }
            for each, conditions in self._values.items()
        }
        drawn = [each for each, of in curves.items() if _varies(of)][:_MOST_PANELS]
        if not drawn:
            return []
        rows = [
            (each.heading, condition, minute, *estimate[:4])
            for each, conditions in curves.items()
            for condition, curve in conditions.items()
            for minute, estimate in curve.items()
        ]
        header = ["Measure", "Condition", "From minute", "Participants", "Mean", "Low", "High"]
        caption = (
            "The main measures that varied, in each block of time on task: the mean over "
            "participants, with its 95% interval. The export's table blocks has every measure."
        )
        lines = math.ceil(len(drawn) / _COLUMNS)

        def draw(figure: Figure) -> None:
            _draw(figure, {each: curves[each] for each in drawn}, lines)

        chart = Chart("time-on-task", caption, header, rows, draw, 2.1 * lines + 0.4)
        return [Section("Time on task", [], [chart])]


def _varies(curves: dict[str, _Curve]) -> bool:
    means = {estimate.value for curve in curves.values() for estimate in curve.values()}
    return len(means) > 1 and max(map(len, curves.values())) > 1


def _draw(figure: Figure, panels: dict[Measure, dict[str, _Curve]], lines: int) -> None:
    names, handles = sorted({name for curves in panels.values() for name in curves}), {}
    for index, (each, curves) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(lines, min(_COLUMNS, len(panels)), index)
        axes.set(title=literal(each.heading), xlabel="Block's start (minutes)")
        for name, curve in curves.items():
            ink, minutes = colour(names.index(name)), list(curve)
            (handles[name],) = axes.plot(
                minutes, [e.value for e in curve.values()], "o-", color=ink
            )
            lows = [e.value if e.low is None else e.low for e in curve.values()]
            highs = [e.value if e.high is None else e.high for e in curve.values()]
            axes.fill_between(minutes, lows, highs, color=ink, alpha=0.12, linewidth=0)
    labels = [literal(name) for name in handles]
    figure.legend(handles.values(), labels, loc="outside upper center", ncols=min(len(labels), 6))
