"""Live risk in the terminal."""

import math
from typing import Final

from libdb.plan import Plan
from libnet.link import Phase
from libnet.messages import TrainState
from librail.units import KMH_PER_MS
from railsim.live.hosting.hook import Stage
from railsim.live.hosting.pace import Beat
from railsim.live.hosting.terminal import Terminal

_BAR_CELLS: Final = 10
_LEAST_EXPONENT: Final = -5  # Of the figure that leaves the bar empty; 1 fills it.


class Monitor:
    """`discreet`: a participant may see this terminal, so it gives away nothing but the time."""

    def __init__(self, terminal: Terminal, discreet: bool) -> None:
        self._terminal = terminal
        self._discreet = discreet
        self._beat = Beat(0.2 if terminal.interactive else 2.0)
        self._shown = 0.0

    def update(self, stage: Stage, now_s: float) -> None:
        if stage.phase is not Phase.RUNNING or (self._discreet and not self._terminal.interactive):
            return
        plan = stage.session.inputs.plan
        states = [state for train in plan.watched_trains if (state := stage.train_state(train.id))]
        if not states:
            return
        state = max(states, key=lambda state: _figure(state, plan) or 0.0)
        figure = _figure(state, plan) or 0.0
        if self._beat(now_s, anyway=figure > 2 * self._shown):
            self._shown = figure
            minutes, seconds = divmod(int(state.time_s), 60)
            detail = "Ctrl-C ends the session." if self._discreet else _described(state, plan)
            self._terminal.show_status(f"{minutes:3}:{seconds:02}  {detail}")


def _figure(state: TrainState, plan: Plan) -> float | None:
    """The chance of an accident soon, where the model gives one: 1/M moves much less."""
    return state.risk_per_s if plan.horizon_s is None else state.p_horizon


def _described(state: TrainState, plan: Plan) -> str:
    risk = "no data"
    if (figure := _figure(state, plan)) is not None:
        share = 1 - math.log10(min(max(figure, 1e-30), 1.0)) / _LEAST_EXPONENT
        bar = "#" * round(max(share, 0.0) * _BAR_CELLS)
        number = (
            f"{figure:.1e}/s" if plan.horizon_s is None else f"{figure:.3%} in {plan.horizon_s:g} s"
        )
        risk = f"[{bar:.<{_BAR_CELLS}}] {number if math.isfinite(figure) else ''}"
    # The gravest conditions are listed last, and a narrow terminal cuts the line short.
    words = ", ".join(reversed(plan.conditions.describe(state.safety_state)))
    return f"{state.train}  {state.speed_ms * KMH_PER_MS:3.0f} km/h  risk {risk}  {words}"
