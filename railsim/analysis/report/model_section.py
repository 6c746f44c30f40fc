"""The model itself: risk and mean time by state, its matrix, and how it settles."""

from collections.abc import Sequence
from math import nan
from typing import Final

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from libdb.conditions import ConditionSet
from librisk.live import RiskTable
from librisk.model import Model
from railsim.analysis.report.parts import Block, Cell, Chart, Finding, ReportTable, Section
from railsim.analysis.report.style import colour, legend_above, log_scale
from railsim.analysis.risk.figures import StateRow, cautions, state_rows
from railsim.analysis.risk.fitted import Fitted
from railsim.analysis.risk.wording import between, counted, digits, state_words

_MOST_STATES: Final = 64
_SETTLING_STEPS: Final = 24
_SETTLING_STATES: Final = 5


def model_section(fitted: Fitted, is_own: bool) -> Section:
    """A model that was not fitted to the report's own sessions gives no findings on them."""
    origin = "fitted to the sessions in this report" if is_own else "the one in use, not a new fit"
    model, resamples = fitted.model, fitted.usual_resamples
    rows = sorted(state_rows(fitted, resamples), key=lambda row: (not row.observed, -row.p_horizon))
    shown = sorted([row for row in rows if row.observed][:_MOST_STATES])
    blocks: list[Block] = [
        f"This model is {origin}. It rests on {fitted.fitted_on}, "
        f"with {counted(model.failure_count, 'accident')}. "
        "M is the mean time to an accident. Intervals are at 95%, from resampling whole "
        "participants or sessions. A thin state was left fewer than ten times, or by fewer than "
        "three of them; an unobserved one was never seen to leave, and its figures are made up.",
        _state_table(model, rows),
    ]
    findings = [Finding(text, caution=True) for text in cautions(fitted, resamples)]
    if shown and model.failure_count:
        blocks += [_by_state(model, shown), _matrix(model, [row.state for row in shown])]
        findings.insert(0, _riskiest(model, max(shown, key=_surely_risky)))
        if len(model.counts.groups) > 2 and resamples:
            blocks.append(_settling(model, shown))
    return Section("Risk by state", findings if is_own else [], blocks)


def printed_section(table: RiskTable, conditions: ConditionSet, fitted_on: str) -> Section:
    """For a model with no counts, such as the published one."""
    rows = [
        (state, state_words(conditions, state), figures.risk, 1 / (figures.risk or nan))
        for state, figures in sorted(table.states.items(), key=lambda item: -item[1].risk)
        if figures.observed
    ]
    text = (
        f"The model in use rests on {fitted_on}. It holds no counts, so it has no intervals and "
        "no matrix. A report on two participants or more, with an accident, fits its own."
    )
    header = ["State", "Conditions", "1/M (per s)", "M (s)"]
    return Section(
        "Risk by state", [], [text, ReportTable("states", "Riskiest first.", header, rows, 12)]
    )


def _surely_risky(row: StateRow) -> tuple[float, float]:
    low, _ = row.p_horizon_interval
    return low if low > 0.0 else 0.0, row.p_horizon


def _riskiest(model: Model, row: StateRow) -> Finding:
    interval = between(*row.p_horizon_interval)
    note = "" if interval == "–" else f" (95% interval {interval})"
    return Finding(
        f"Risk is most clearly high in {'the thinly observed ' if row.thin else ''}state "
        f"{row.state} ({row.conditions}): the chance of an accident within "
        f"{model.horizon_s:g} s is {digits(row.p_horizon)}{note}."
    )


def _state_table(model: Model, rows: Sequence[StateRow]) -> ReportTable:
    kinds = [f"Ends in {state}" for state in model.failures] if len(model.failures) > 1 else []
    header = [
        "State", "Conditions", "Slices", f"P({model.horizon_s:g} s)", "Low", "High", "1/M", "M (s)",
        "M low", "M high", *kinds, "Data",
    ]  # fmt: skip
    cells: list[Sequence[Cell]] = [
        (
            *row[:3],
            row.p_horizon,
            *row.p_horizon_interval,
            row.risk,
            row.mttf_s,
            *row.mttf_s_interval,
            *row.failure_chances,
            row.data,
        )
        for row in rows
    ]
    return ReportTable("states", "The states, riskiest first.", header, cells, 12)


def _by_state(model: Model, rows: Sequence[StateRow]) -> Chart:
    names = {
        "p_horizon": f"P(accident in {model.horizon_s:g} s)",
        "risk": "1/M (per s)",
        "mttf_s": "M (s)",
    }

    def draw(figure: Figure) -> None:
        panels = figure.subplots(len(names), sharex=True)
        for axes, (field, name) in zip(panels, names.items(), strict=True):
            _draw_figures(axes, rows, field)
            axes.set_title(name)
        panels[-1].set_xticks(
            range(len(rows)), [row.state for row in rows], fontsize=7, rotation=90
        )
        panels[-1].set(xlabel="State", xlim=(-1, len(rows)))
        legend_above(figure)

    header = [f"{field}{end}" for field in names for end in ("", "_low", "_high")]
    cells: list[Sequence[Cell]] = [
        (row.state, row.data, *(x for field in names for x in _with_interval(row, field)))
        for row in rows
    ]
    caption = "Risk and mean time to failure in each observed state, with 95% intervals."
    return Chart("risk-by-state", caption, ["state", "data", *header], cells, draw, 6.0)


def _with_interval(row: StateRow, field: str) -> tuple[float, ...]:
    return (getattr(row, field), *getattr(row, f"{field}_interval"))


def _draw_figures(axes: Axes, rows: Sequence[StateRow], field: str) -> None:
    figures = np.array([_with_interval(row, field) for row in rows])
    values, low, high = np.where(np.isfinite(figures) & (figures > 0), figures, nan).T
    places, thin = np.arange(len(rows)), np.array([row.thin for row in rows])
    if np.isnan(values).all():
        return
    axes.plot(places[~thin], values[~thin], "o", color=colour(0), ms=4, label="well observed")
    axes.plot(places[thin], values[thin], "o", color=colour(0), mfc="white", ms=4, label="thin")
    axes.vlines(places, low, high, color=colour(0), linewidth=0.8, zorder=1)
    least, most = np.nanmin(values), np.nanmax(values)
    bottom, top = np.nanmin([*low, least]), np.nanmax([*high, most])
    axes.set_ylim(max(bottom, least / 10) / 1.3, min(top, most * 10) * 1.3)
    log_scale(axes)


def _matrix(model: Model, states: list[int]) -> Chart:
    targets = [*states, *model.failures]
    chances = model.matrix[model.index(np.array(states))][
        :, model.index(np.array(targets))
    ].toarray()

    def draw(figure: Figure) -> None:
        axes, least = figure.subplots(), min(chances[chances > 0].min(), 0.1)
        image = axes.imshow(
            np.ma.masked_equal(chances, 0),
            cmap="viridis_r",
            norm=LogNorm(least, 1),
            interpolation="nearest",
        )
        figure.colorbar(image, label="Chance in one slice", pad=0.02, aspect=30)
        size = 7 if len(states) < 40 else 5.5
        axes.set_xticks(range(len(targets)), map(str, targets), fontsize=size, rotation=90)
        axes.set_yticks(range(len(states)), map(str, states), fontsize=size)
        axes.set(xlabel="To state", ylabel="From state")
        axes.grid(False)

    rows = [(states[i], targets[j], chances[i, j]) for i, j in np.argwhere(chances)]
    caption = "The transition matrix among the observed states. Failure is at the right."
    return Chart(
        "matrix", caption, ["from", "to", "chance"], rows, draw, min(2.6 + 0.1 * len(states), 6.5)
    )


def _settling(model: Model, observed: Sequence[StateRow]) -> Chart:
    """The states that carry most of the risk, as groups are added in their order."""
    carriers = sorted(observed, key=lambda row: -row.p_horizon * row.slices)
    states = [row.state for row in carriers[:_SETTLING_STATES]]
    groups, places = len(model.counts.groups), model.index(np.array(states))
    sizes = np.unique(np.linspace(1, groups, _SETTLING_STEPS).round().astype(int)).tolist()
    models = (model.weighted((np.arange(groups) < size).astype(np.float64)) for size in sizes)
    figures = np.array(
        [np.where(m.observed[places], [m.p_horizon[places], m.risk[places]], nan) for m in models]
    )

    def draw(figure: Figure) -> None:
        titles = (f"P(accident in {model.horizon_s:g} s)", "1/M (per s)")
        for column, axes in enumerate(figure.subplots(1, 2)):
            values = np.where(figures[:, column] > 0, figures[:, column], nan)
            for number, state in enumerate(states):
                axes.plot(sizes, values[:, number], ".-", markersize=3, label=f"state {state}")
            axes.set(title=titles[column], xlabel="Participants or sessions counted")
            axes.locator_params("x", integer=True)
            if np.isfinite(values).any():
                log_scale(axes)
        legend_above(figure)

    rows = [
        (size, s, *figures[n, :, k]) for n, size in enumerate(sizes) for k, s in enumerate(states)
    ]
    caption = (
        "How the risk function settles as data are added, for the states that carry most "
        "of the risk. Once the lines run level, more data will change little."
    )
    return Chart("settling", caption, ["groups", "state", "p_horizon", "risk"], rows, draw)
