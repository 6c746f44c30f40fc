"""What the agent observes: only what can be known in the cab, scaled to about 1."""

from collections.abc import Callable
from math import copysign, sqrt
from typing import Any, Final, NamedTuple

import numpy as np
from gymnasium.spaces import Box, Space
from numpy.typing import NDArray

from libnet.messages import TrainState
from sim.drivers.outlook import Outlook

Observation = NDArray[np.float32]

_SPEED_MS: Final = 100.0
_MARGIN_MS: Final = 10.0
_ACCELERATION_MS2: Final = 2.0
_DISTANCE_M: Final = 10_000.0
_LATENESS_S: Final = 600.0


class _Reading(NamedTuple):
    low: float
    high: float
    read: Callable[[Outlook, TrainState], float]


def _distance(distance_m: float) -> float:
    """The square root keeps the last metres distinct, and makes a braking curve a straight line."""
    return copysign(sqrt(abs(distance_m) / _DISTANCE_M), distance_m)


_READINGS: Final = {
    "speed": _Reading(0, 2, lambda cab, _: cab.speed_ms / _SPEED_MS),
    "acceleration": _Reading(-1, 1, lambda _, state: state.acceleration_ms2 / _ACCELERATION_MS2),
    "lever": _Reading(-1, 1, lambda cab, _: cab.lever),
    "holding_lever": _Reading(-1, 1, lambda cab, _: cab.lever_for(0.0)),
    "limit": _Reading(0, 2, lambda cab, _: cab.limit_ms / _SPEED_MS),
    "permitted": _Reading(0, 2, lambda cab, _: cab.permitted_ms / _SPEED_MS),
    "speed_margin": _Reading(-1, 1, lambda cab, _: (cab.permitted_ms - cab.speed_ms) / _MARGIN_MS),
    "target_speed": _Reading(0, 2, lambda cab, _: cab.target_ms / _SPEED_MS),
    "target_distance": _Reading(-1, 1, lambda cab, _: _distance(cab.target_m)),
    "signal_distance": _Reading(-1, 1, lambda cab, _: _distance(cab.signal_m)),
    "signal_at_stop": _Reading(0, 1, lambda cab, _: cab.next_aspect == 0),
    "station_distance": _Reading(-1, 1, lambda cab, _: _distance(cab.station_m)),
    "vehicle_distance": _Reading(-1, 1, lambda cab, _: _distance(cab.vehicle_m)),
    "stopping_distance": _Reading(0, 1, lambda cab, _: _distance(cab.stopping_m())),
    "sight_distance": _Reading(0, 1, lambda _, state: _distance(state.sight_m)),
    "lateness": _Reading(-1, 1, lambda _, state: (state.lateness_s or 0.0) / _LATENESS_S),
    "brake_latched": _Reading(0, 1, lambda cab, _: cab.brake_latched),
    "must_wait": _Reading(0, 1, lambda cab, state: cab.must_wait or not state.on_railway),
}
_LOW: Final = np.array([each.low for each in _READINGS.values()], np.float32)
_HIGH: Final = np.array([each.high for each in _READINGS.values()], np.float32)

OBSERVATIONS: Final = tuple(_READINGS)  # The name of each element, in order.


def observation_space() -> Space[Any]:
    return Box(_LOW, _HIGH, dtype=np.float32)


def observe(outlook: Outlook, state: TrainState) -> Observation:
    values = np.array([each.read(outlook, state) for each in _READINGS.values()], np.float32)
    return np.minimum(np.maximum(values, _LOW), _HIGH)
