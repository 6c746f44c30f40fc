"""The results of risk fit, validate and causes, as text and as JSON."""

from collections.abc import Sequence
from textwrap import fill
from typing import Final

from librisk.causes import Branch
from librisk.validation import Validation
from railsim.analysis.risk.causes import Causes, Incident
from railsim.analysis.risk.figures import StateRow
from railsim.analysis.risk.fitted import Fitted
from railsim.analysis.risk.wording import (
    OUTCOMES,
    between,
    counted,
    digits,
    span,
    state_words,
    tree_rows,
)
from railsim.cli.output import show, show_table
from railsim.engine.session.model_file import ModelFile

_MOST_STATES: Final = 64
_MOST_INCIDENTS: Final = 10
_WIDTH: Final = 100


def paragraph(text: str, indent: str = "") -> None:
    show(
        fill(text, _WIDTH, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False)
    )


def fit_json(fitted: Fitted, rows: Sequence[StateRow], warnings: list[str]) -> dict[str, object]:
    model = fitted.model
    return {
        "slices": int(model.slices.sum()),
        "failures": model.failure_count,
        "failure_states": model.failures,
        "slice_s": model.slice_s,
        "horizon_s": model.horizon_s,
        "fitted_on": fitted.fitted_on,
        "system_average": model.system_average,
        "warnings": warnings,
        "states": [row._asdict() for row in rows],
    }


def show_fit(fitted: Fitted, rows: Sequence[StateRow]) -> None:
    model = fitted.model
    _show_basis(fitted)
    show(f"The system average of 1/M is {digits(model.system_average)} a second.\n")
    visited = [row for row in rows if row.slices]
    shown = sorted(sorted(visited, key=lambda row: -row.p_horizon)[:_MOST_STATES])
    kinds = [f"Ends in {state}" for state in model.failures] if len(model.failures) > 1 else []
    within = f"P({model.horizon_s:g} s)"
    show_table(
        ["State", "Slices", "M (s)", "1/M", "95% interval", within, "95% interval", *kinds, "Data"],
        [
            [
                f"{row.state:<4}{row.conditions}", f"{row.slices:,}", digits(row.mttf_s),
                digits(row.risk), between(*row.risk_interval), digits(row.p_horizon),
                between(*row.p_horizon_interval), *map(digits, row.failure_chances), row.data,
            ]
            for row in shown
        ],
    )  # fmt: skip
    if len(shown) < len(visited):
        show(f"\nThese are the riskiest of {len(visited):,} states visited; --json gives them all.")
    unvisited = len(model.states) - len(model.failures) - len(visited)
    if unvisited:
        show(f"\nNever visited, and so unobserved: {counted(unvisited, 'state')}.")


def validation_json(validation: Validation) -> dict[str, object]:
    forecasts = validation.forecasts
    return {
        "passed": validation.passed,
        "conclusion": validation.conclusion,
        "checks": [check._asdict() for check in validation.checks],
        "forecasts": forecasts
        and {**forecasts._asdict(), "calibration": [b._asdict() for b in forecasts.calibration]},
        "failure_curve": [point._asdict() for point in validation.failure_curve],
    }


def show_validation(fitted: Fitted, validation: Validation) -> None:
    _show_basis(fitted)
    for check in validation.checks:
        show(f"\n{check.name.capitalize()}: {OUTCOMES[check.passed]}")
        paragraph(check.finding, "  ")
    if validation.forecasts and validation.forecasts.observed_failures:
        show(f"\nCalibration: the chance of failure within {fitted.model.horizon_s:g} s")
        show_table(
            ["Predicted", "Observed", "95% interval", "Slices"],
            [
                [
                    digits(b.predicted),
                    digits(b.observed),
                    between(b.low, b.high),
                    f"{b.slices:,.0f}",
                ]
                for b in validation.forecasts.calibration
            ],
        )
    show()
    paragraph(validation.conclusion)


def causes_json(causes: Causes, tree: Branch | None) -> dict[str, object]:
    lists = {name: [row._asdict() for row in rows] for name, rows in causes._asdict().items()}
    return {**lists, "tree": tree and _branch_json(tree)}


def _branch_json(branch: Branch) -> dict[str, object]:
    return {**branch._asdict(), "branches": [_branch_json(each) for each in branch.branches]}


def near_collision_basis(judge: ModelFile | None, threshold: float) -> str:
    rule = f"A near collision is a spell with p_horizon of {threshold:g} or more, judged by"
    if judge:
        return f"{rule} the model given, which was fitted on {judge.fitted_on}."
    return (
        f"{rule} a model fitted to these inputs. The report uses the model that the sessions ran "
        "with, so its count can differ; give that model with --model to judge by it."
    )


def show_causes(fitted: Fitted, causes: Causes, tree: Branch | None, basis: str) -> None:
    _show_basis(fitted)
    if causes.smallest_sets:
        show()
        show_table(
            ["Smallest sets of conditions before an accident", "Accidents"],
            [[found.conditions, found.accidents] for found in causes.smallest_sets],
        )
    _show_incidents("accident", "the first", causes.accidents)
    _show_incidents("near collision", "the gravest", causes.near_collisions)
    show()
    paragraph(basis)
    if tree:
        show()
        show_table(
            [f"From {state_words(fitted.conditions, tree.state)}", "State", "Next", "Whole path"],
            [
                ["  " * depth + words, each.state, digits(each.chance), digits(each.path_chance)]
                for depth, words, each in tree_rows(fitted.conditions, tree)
            ],
        )


def _show_incidents(noun: str, which: str, incidents: Sequence[Incident]) -> None:
    cut = f"; {which} {_MOST_INCIDENTS} follow" if len(incidents) > _MOST_INCIDENTS else ""
    show(f"\n{counted(len(incidents), noun)}{cut}")
    for incident in incidents[:_MOST_INCIDENTS]:
        peak = digits(incident.peak_p_horizon)
        show(f"  {incident.record}, at {incident.time_s:,.1f} s, with p_horizon up to {peak}")
        paragraph(incident.chain, "    ")


def _show_basis(fitted: Fitted) -> None:
    model = fitted.model
    show(
        f"Counted {fitted.fitted_on}: {span(model.observed_s)} in "
        f"{int(model.slices.sum()):,} slices of {model.slice_s:g} s, "
        f"with {counted(model.failure_count, 'failure')}."
    )
