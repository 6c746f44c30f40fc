"""The driver-reliability score beside the risk, and the time spent in each control mode."""

from collections.abc import Mapping, Sequence
from typing import Final

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from librisk.live import RiskTable
from librisk.reliability import ControlMode
from railsim.analysis.methods.reliability import CAUTION, COLUMNS, Scores
from railsim.analysis.report.drives import Drive, Trace, by_condition, by_participant
from railsim.analysis.report.over_time_section import draw_levels, level_name
from railsim.analysis.report.parts import Block, Cell, Chart, Finding, ReportTable, Section
from railsim.analysis.report.showcase import Showcase
from railsim.analysis.report.style import DANGER, INK, colour, legend_above, literal

_SHADES: Final = dict(zip(ControlMode, (colour(2), colour(4), colour(1), DANGER), strict=True))
_BANDS: Final = ((3.5, 9.5), (-1.5, 3.5), (-5.5, -1.5), (-9.5, -5.5))


def reliability_sections(
    drives: Sequence[Drive], showcase: Showcase[Trace], table: RiskTable
) -> list[Section]:
    drives = [drive for drive in drives if any(drive.seconds_by_mode.values())]
    if not drives:
        return []
    shares = dict(zip(ControlMode, _shares(drives), strict=True))
    spent = ", ".join(f"{mode} for {share:.1%}" for mode, share in shares.items() if share >= 5e-4)
    blocks: list[Block] = [
        "Each performance condition counts as improved, not significant or reduced, and the score "
        f"is the improved less the reduced. {CAUTION}"
    ]
    blocks.append(_over_time(showcase, table))
    if len(drives) > 1:
        blocks.append(
            _modes({name: _shares(group) for name, group in by_condition(drives).items()})
        )
    rows: list[Sequence[Cell]] = [
        (*key, *(round(100 * share, 2) for share in _shares(group)))
        for key, group in by_participant(drives).items()
    ]
    header = ["Participant", "Condition", *(f"{mode.capitalize()} (%)" for mode in ControlMode)]
    caption = "The share of time in each control mode, by participant and condition."
    blocks.append(ReportTable("control-modes-by-participant", caption, header, rows, 12))
    return [Section("Driver reliability", [Finding(f"Control was {spent} of the time.")], blocks)]


def _shares(drives: Sequence[Drive]) -> list[float]:
    seconds = [sum(drive.seconds_by_mode[mode] for drive in drives) for mode in ControlMode]
    return [each / sum(seconds) for each in seconds]


def _over_time(showcase: Showcase[Trace], table: RiskTable) -> Chart:
    traces = showcase.items

    def draw(figure: Figure) -> None:
        panels = figure.subplots(len(traces), 2, sharex=True, sharey="col", squeeze=False)
        for (left, right), trace in zip(panels, traces, strict=True):
            _draw_scores(left, trace.scores)
            left.set(title=literal(trace.title), ylabel="Score")
            right.set_ylabel(level_name(table), fontsize=8)
        panels[-1, 0].set_xlabel("Minutes")
        field = "risk" if table.horizon_s is None else "p_horizon"
        draw_levels(list(panels[:, 1]), traces, table, field)
        legend_above(figure)

    rows = [(trace.drive.name, *row) for trace in traces for row in trace.scores.rows()]
    caption = f"The reliability score and its control modes, beside the risk.{showcase.note}"
    return Chart("reliability", caption, ["drive", *COLUMNS], rows, draw, 1.3 + 1.45 * len(traces))


def _draw_scores(axes: Axes, scores: Scores) -> None:
    values = np.subtract(scores.improved, scores.reduced)
    minutes = np.append(scores.times_s, scores.end_s) / 60
    for (mode, shade), band in zip(_SHADES.items(), _BANDS, strict=True):
        axes.axhspan(*band, color=shade, alpha=0.2, linewidth=0, label=mode)
    axes.stairs(values, minutes, baseline=None, color=INK, linewidth=0.7)
    axes.set_yticks([-9, -6, -2, 4, 9])
    axes.margins(0.01, 0)
    axes.grid(False)


def _modes(shares: Mapping[str, list[float]]) -> Chart:
    def draw(figure: Figure) -> None:
        axes, starts = figure.subplots(), np.zeros(len(shares))
        for mode, widths in zip(ControlMode, 100 * np.array(list(shares.values())).T, strict=True):
            axes.barh(range(len(shares)), widths, left=starts, color=_SHADES[mode], label=mode)
            starts += widths
        axes.set_yticks(range(len(shares)), map(literal, shares))
        axes.set(xlabel="Share of the time (%)", xlim=(0, 100), ylim=(len(shares) - 0.4, -0.6))
        legend_above(figure)

    rows: list[Sequence[Cell]] = [(name, *values) for name, values in shares.items()]
    caption = "The share of time in each control mode, by condition."
    header = ["condition", *ControlMode]
    return Chart("control-modes", caption, header, rows, draw, 1.1 + 0.3 * min(len(shares), 16))
