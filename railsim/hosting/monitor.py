"""Live risk in the terminal."""

import math
from typing import Final

from libdb.units import KMH_PER_MS
from libnet.link import Phase
from libnet.messages import TrainState
from railsim.hosting.hook import Stage
from railsim.hosting.pace import Beat
from railsim.hosting.terminal import Terminal

_BAR_CELLS: Final = 10
_LEAST_EXPONENT: Final = -5  # Of the risk that leaves the bar empty; 1 a second fills it.


class Monitor:
    """`discreet`: a participant may see this terminal, so it gives away nothing but the time."""

    def __init__(self, terminal: Terminal, discreet: bool) -> None:
        self._terminal = terminal
        self._discreet = discreet
        self._beat = Beat(0.2 if terminal.interactive else 2.0)
        self._shown_risk_per_s = 0.0

    def update(self, stage: Stage, now_s: float) -> None:
        if stage.phase is not Phase.RUNNING or (self._discreet and not self._terminal.interactive):
            return
        trains = stage.session.inputs.plan.trains
        watched = [train for train in trains if train.manned] or trains[:1]
        states = [state for train in watched if (state := stage.train_state(train.id))]
        if not states:
            return
        state = max(states, key=lambda state: state.risk_per_s or 0.0)
        risk_per_s = state.risk_per_s or 0.0
        if self._beat(now_s, anyway=risk_per_s > 2 * self._shown_risk_per_s):
            self._shown_risk_per_s = risk_per_s
            minutes, seconds = divmod(int(state.time_s), 60)
            detail = "Ctrl-C ends the session." if self._discreet else _described(state)
            self._terminal.show_status(f"{minutes:3}:{seconds:02}  {detail}")


def _described(state: TrainState) -> str:
    risk = "no data"
    if state.risk_per_s is not None:
        share = 1 - math.log10(min(max(state.risk_per_s, 1e-30), 1.0)) / _LEAST_EXPONENT
        bar = "#" * round(max(share, 0.0) * _BAR_CELLS)
        figure = "accident" if math.isinf(state.risk_per_s) else f"{state.risk_per_s:.1e}/s"
        risk = f"[{bar:.<{_BAR_CELLS}}] {figure}"
    return (
        f"{state.train}  {state.odometer_m / 1000:6.2f} km  {state.speed_ms * KMH_PER_MS:3.0f} km/h"
        f"  state {state.safety_state:3}  risk {risk}"
    )
