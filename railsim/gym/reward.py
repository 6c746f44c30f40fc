"""The default reward.

Standing still scores 0, and time alone costs nothing. So an agent never gains by ending an episode
with an accident: it could always have stopped instead.
"""

from typing import Final

from railsim.gym.outcome import Arrival, StepOutcome

_PER_KM: Final = 1.0
_ARRIVAL: Final = 10.0
_ON_THE_MARK: Final = 5.0
_ON_TIME: Final = 10.0
_WORST_ERROR_M: Final = 25.0
_WORST_DELAY_S: Final = 600.0
_EMERGENCY_BRAKE: Final = -2.0
_PENALTY_BRAKE: Final = -5.0
_STOP_MISSED: Final = -25.0
_SIGNAL_PASSED: Final = -50.0
_ACCIDENT: Final = -100.0


def default_reward(outcome: StepOutcome) -> float:
    """Distance within the permitted speed, and good stops, less each kind of fault."""
    within_m = outcome.distance_m - outcome.overspeed_m
    return (
        _PER_KM * (within_m - outcome.overspeed_m) / 1000
        + sum(map(_for_arrival, outcome.arrivals))
        + _EMERGENCY_BRAKE * outcome.emergency_brakes
        + _PENALTY_BRAKE * outcome.penalty_brakes
        + _STOP_MISSED * outcome.stops_missed
        + _SIGNAL_PASSED * outcome.signals_passed
        + _ACCIDENT * len(outcome.accidents)
    )


def _for_arrival(arrival: Arrival) -> float:
    accuracy = 1 - min(abs(arrival.error_m) / _WORST_ERROR_M, 1.0)
    punctuality = 1 - min(max(arrival.delay_s, 0.0) / _WORST_DELAY_S, 1.0)
    return _ARRIVAL + _ON_THE_MARK * accuracy + _ON_TIME * punctuality
