"""Whether a model fitted to these sessions deserves belief."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from librisk.validation import Validation
from librisk.validation.assumptions import CurvePoint
from librisk.validation.forecasts import CalibrationBin
from railsim.analysis.report.parts import Block, Chart, Finding, ReportTable, Section
from railsim.analysis.report.style import INK, MUTED, colour, legend_above, log_scale
from railsim.analysis.risk.wording import OUTCOMES


def validation_section(validation: Validation, horizon_s: float) -> Section:
    rows = [(c.name.capitalize(), OUTCOMES[c.passed], c.finding) for c in validation.checks]
    caption = "Checks on a model fitted to these sessions. Forecasts are for participants left out."
    blocks: list[Block] = [
        validation.conclusion,
        ReportTable("validation", caption, ["Check", "Result", "Finding"], rows),
    ]
    forecasts = validation.forecasts
    if forecasts and any(each.predicted for each in forecasts.calibration):
        blocks += [
            _calibration(forecasts.calibration, horizon_s),
            _warnings(forecasts.warning_times_s),
        ]
    if validation.failure_curve:
        blocks.append(_curve(validation.failure_curve))
    findings = [Finding(validation.conclusion, caution=not validation.passed)]
    return Section("Validation", findings if forecasts else [], blocks)


def _calibration(bins: Sequence[CalibrationBin], horizon_s: float) -> Chart:
    predicted, observed, low, high, _ = np.array(bins).T
    shares = np.append(predicted, observed)
    floor = max(shares[shares > 0].min() / 3, 1e-6)

    def draw(figure: Figure) -> None:
        axes, across, none = figure.subplots(), np.maximum(predicted, floor), observed == 0
        axes.plot([floor, 1], [floor, 1], color=MUTED, linewidth=0.8, label="perfect")
        axes.vlines(across, np.maximum(low, floor), high, color=colour(0), linewidth=0.8)
        axes.plot(across[~none], observed[~none], "o", color=colour(0), label="held-out data")
        if none.any():
            heights = np.full(none.sum(), floor)
            axes.plot(
                across[none], heights, "v", color=colour(0), clip_on=False, label="none followed"
            )
        axes.set(xlim=(floor, 1.1), ylim=(floor, 1.1), ylabel="Observed share")
        axes.set_xlabel(f"Predicted chance of an accident within {horizon_s:g} s")
        log_scale(axes, "x")
        log_scale(axes, "y")
        legend_above(figure)

    caption = (
        "Calibration: how often an accident followed each level of forecast, with 95% intervals."
    )
    return Chart("calibration", caption, CalibrationBin._fields, bins, draw, 3.8)


def _warnings(times_s: Sequence[float]) -> Chart:
    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        axes.hist(times_s, bins=20, range=(0, max(*times_s, 1.0)), rwidth=0.9, color=colour(0))
        axes.set(xlabel="Warning time (s)", ylabel="Accidents")
        axes.locator_params("y", integer=True)

    caption = "For how long p_horizon had stood at 0.1 or more when each held-out accident came."
    return Chart(
        "warning-times", caption, ["warning_s"], [[time_s] for time_s in times_s], draw, 2.0
    )


def _curve(points: Sequence[CurvePoint]) -> Chart:
    seconds, predicted, observed, error = np.array(points).T

    def draw(figure: Figure) -> None:
        axes, minutes = figure.subplots(), seconds / 60
        low, high = np.clip([observed - 1.96 * error, observed + 1.96 * error], 0, 1)
        axes.fill_between(minutes, low, high, color=colour(0), alpha=0.15, linewidth=0)
        axes.plot(minutes, observed, color=colour(0), label="observed (Kaplan–Meier, 95% band)")
        axes.plot(minutes, predicted, "--", color=INK, label="model")
        axes.set(
            xlabel="Minutes from the start", ylabel="Share failed", xlim=(0, None), ylim=(0, None)
        )
        legend_above(figure)

    caption = "The share of trajectories that had ended in an accident, by the model and in fact."
    return Chart("failure-curve", caption, CurvePoint._fields, points, draw, 2.8)
