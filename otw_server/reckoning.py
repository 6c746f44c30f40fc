"""Dead reckoning: where a train is now, from where it last said that it was."""

import math

from libnet.messages import TrainState

LONGEST_S = 1.5  # With no news for longer, the picture stands still rather than guess.
_SETTLE_S = 0.3
_JUMP_M = 25.0  # A greater error is a seek or a crash, and is not smoothed.


def travelled_m(speed_ms: float, acceleration_ms2: float, since_s: float) -> float:
    since_s = min(max(since_s, -LONGEST_S), LONGEST_S)
    if acceleration_ms2 < 0:
        since_s = min(since_s, -speed_ms / acceleration_ms2)
    return since_s * (speed_ms + 0.5 * acceleration_ms2 * since_s)


class Reckoner:
    """Each new state's correction is spread over the next frames, and never runs backwards."""

    def __init__(self) -> None:
        self._state: TrainState | None = None
        self._time_s = self._odometer_m = self._error_m = 0.0

    def odometer_m(self, state: TrainState, now_s: float) -> float:
        reckoned_m, before = _reckon(state, now_s), self._state
        step_s = now_s - self._time_s
        if before is not None and before.train == state.train and 0 <= step_s <= LONGEST_S:
            self._error_m += _reckon(before, now_s) - reckoned_m
            self._error_m *= math.exp(-step_s / _SETTLE_S)
            self._error_m = max(self._error_m, self._odometer_m - reckoned_m)
        else:
            self._error_m = 0.0
        if abs(self._error_m) > _JUMP_M:
            self._error_m = 0.0
        self._state, self._time_s, self._odometer_m = state, now_s, reckoned_m + self._error_m
        return self._odometer_m


def _reckon(state: TrainState, now_s: float) -> float:
    since_s = now_s - state.time_s
    return state.odometer_m + travelled_m(state.speed_ms, state.acceleration_ms2, since_s)
