"""The results of risk fit and validate, as text and as JSON."""

from collections.abc import Sequence
from typing import Final

from librisk.model import Model
from librisk.validation import Validation
from railsim.analysis.risk.figures import StateRow
from railsim.analysis.risk.fitted import Fitted
from railsim.analysis.risk.wording import (
    NO_DATA,
    OUTCOMES,
    between,
    counted,
    digits,
    span,
    state_words,
)
from railsim.cli.output import paragraph, show, show_table

_MOST_STATES: Final = 64


def fit_json(fitted: Fitted, rows: Sequence[StateRow], warnings: list[str]) -> dict[str, object]:
    model = fitted.model
    return {
        "slices": int(model.slices.sum()),
        "failures": model.failure_count,
        "failure_states": model.failures,
        "failure_counts": model.failure_counts.tolist(),
        "unlisted_accidents": fitted.unlisted_accidents,
        "no_data_s": _no_data_s(model),
        "slice_s": model.slice_s,
        "horizon_s": model.horizon_s,
        "fitted_on": fitted.fitted_on,
        "system_average": model.system_average,
        "warnings": warnings,
        "states": [_state_json(row, model) for row in rows],
    }


def _state_json(row: StateRow, model: Model) -> dict[str, object]:
    """With no time in a state and no prior, its figures would be zeros that nothing supports."""
    if row.slices or model.terms.prior or not model.failure_count:
        return row._asdict()
    chances = [None] * len(row.failure_chances)
    return {**row._asdict(), "risk": None, "p_horizon": None, "failure_chances": chances}


def _no_data_s(model: Model) -> float:
    return float(model.slices[~model.observed].sum()) * model.slice_s


def show_fit(fitted: Fitted, rows: Sequence[StateRow]) -> None:
    model = fitted.model
    show_basis(fitted)
    show(f"The system average of 1/M is {digits(model.system_average)} a second.\n")
    visited = [row for row in rows if row.slices]
    shown = sorted(sorted(visited, key=lambda row: -row.p_horizon)[:_MOST_STATES])
    kinds = [f"Ends in {state}" for state in model.failures] if len(model.failures) > 1 else []
    within = f"P({model.horizon_s:g} s)"
    show_table(
        ["State", "Slices", "M (s)", "1/M", "95% interval", within, "95% interval", *kinds, "Data"],
        [
            [
                f"{row.state:<4}{row.conditions}", f"{row.slices:,}", *_figures(row, model),
                row.data,
            ]
            for row in shown
        ],
    )  # fmt: skip
    if kinds:
        _show_failures(fitted)
    if len(shown) < len(visited):
        show(f"\nThese are the riskiest of {len(visited):,} states visited; --json gives them all.")
    unvisited = len(model.states) - len(model.failures) - len(visited)
    if unvisited:
        show(f"\nNever visited, and so unobserved: {counted(unvisited, 'state')}.")


def _show_failures(fitted: Fitted) -> None:
    model, conditions = fitted.model, fitted.conditions
    names = [f"{s:<4}{state_words(conditions, s) if conditions else ''}" for s in model.failures]
    show()
    show_table(
        ["Failure state", "Accidents"], zip(names, model.failure_counts.tolist(), strict=True)
    )


def _figures(row: StateRow, model: Model) -> list[str]:
    if not row.observed:
        return [NO_DATA, NO_DATA, "–", NO_DATA, "–", *[NO_DATA] * len(row.failure_chances)]
    by_kind = zip(row.failure_chances, model.failure_counts, strict=False)
    return [
        digits(row.mttf_s),
        digits(row.risk),
        between(*row.risk_interval),
        digits(row.p_horizon),
        between(*row.p_horizon_interval),
        *(digits(chance) if count else NO_DATA for chance, count in by_kind),
    ]


def validation_json(
    fitted: Fitted, validation: Validation, warnings: list[str]
) -> dict[str, object]:
    forecasts = validation.forecasts
    return {
        "passed": validation.passed,
        "conclusion": validation.conclusion,
        "forecasts_only": validation.forecasts_only,
        "unlisted_accidents": fitted.unlisted_accidents,
        "warnings": warnings,
        "checks": [check._asdict() for check in validation.checks],
        "forecasts": forecasts
        and {**forecasts._asdict(), "calibration": [b._asdict() for b in forecasts.calibration]},
        "failure_curve": [point._asdict() for point in validation.failure_curve],
    }


def show_validation(fitted: Fitted, validation: Validation) -> None:
    show_basis(fitted)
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


def show_basis(fitted: Fitted) -> None:
    model = fitted.model
    unlisted = sum(fitted.unlisted_accidents.values())
    others = f", and {counted(unlisted, 'accident')} that the conditions do not list"
    show(
        f"Counted {fitted.fitted_on}: {span(model.observed_s)} in "
        f"{int(model.slices.sum()):,} slices of {model.slice_s:g} s, "
        f"with {counted(model.failure_count, 'failure')}{others if unlisted else ''}."
    )
