"""A fitted model's figures, state by state, as plain values."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from librisk.intervals import Bounds
from railsim.analysis.risk.fitted import Fitted
from railsim.analysis.risk.wording import state_words

Pair = tuple[float, float]


class StateRow(NamedTuple):
    """Each interval is at 95%, and NaN where the data set no bound."""

    state: int
    conditions: str
    slices: int
    observed: bool
    thin: bool
    mttf_s: float
    risk: float
    p_horizon: float
    mttf_s_interval: Pair
    risk_interval: Pair
    p_horizon_interval: Pair
    failure_chances: list[float]  # Of each failure state, where there are several.
    failure_chance_intervals: list[Pair]

    @property
    def data(self) -> str:
        return "unobserved" if not self.observed else "thin" if self.thin else ""


def state_rows(
    fitted: Fitted, resamples: int, progress: Callable[[float], None] | None = None
) -> list[StateRow]:
    model = fitted.model
    size, kinds = len(model.states), len(model.failures) if len(model.failures) > 1 else 0
    unknown = Bounds(*np.full((2, size), np.nan))
    risk, mttf_s, p_horizon, by_kind = (
        model.intervals(resamples, progress=progress) if resamples else (*[unknown] * 3, None)
    )
    return [
        StateRow(
            int(model.states[at]),
            state_words(fitted.conditions, int(model.states[at])) if fitted.conditions else "",
            int(model.slices[at]),
            bool(model.observed[at]),
            bool(model.thin[at]),
            float(model.mttf_s[at]),
            float(model.risk[at]),
            float(model.p_horizon[at]),
            _pair(mttf_s, at),
            _pair(risk, at),
            _pair(p_horizon, at),
            model.failure_chances[at].tolist() if kinds else [],
            [_pair(by_kind, (at, kind)) for kind in range(kinds)],
        )
        for at in model.listed.tolist()
    ]


def _pair(bounds: Bounds | None, at: int | tuple[int, int]) -> Pair:
    return (np.nan, np.nan) if bounds is None else (float(bounds.low[at]), float(bounds.high[at]))


def cautions(fitted: Fitted, resamples: int) -> list[str]:
    model = fitted.model
    found = model.cautions()
    if model.failure_count and len(model.counts.groups) < 2:
        found.append("There are no intervals: they need two participants or sessions, or more.")
    elif not resamples:
        found.append("There are no intervals. `railsim risk fit --resamples 30` gives them.")
    return found
