"""Rain and snow, in a box of air that the train carries through the weather."""

import numpy as np

from librail.weather import Weather
from otw_server.camera import Camera
from otw_server.mesh import Light, Mesh

_BOX_M = np.array([20.0, 9.0, 24.0])  # To the right, up and ahead.
_CORNER_M = np.array([-10.0, -3.0, 3.0])
_SEEDS_M = np.random.default_rng(3).random((350, 3)) * _BOX_M
_EXPOSURE_S = 0.02
# Speed of fall in m/s, width in metres, and colour.
_KINDS = {
    Weather.RAIN: (9.0, 0.005, (0.95, 0.98, 1.0)),
    Weather.SNOW: (1.3, 0.022, (1.1, 1.1, 1.1)),
}


def let_fall(
    mesh: Mesh, camera: Camera, weather: Weather, odometer_m: float, speed_ms: float, now_s: float
) -> None:
    if weather not in _KINDS:
        return
    fall_ms, width_m, colour = _KINDS[weather]
    drift_m = np.array([0.4 * now_s, -fall_ms * now_s, -odometer_m])
    starts_m = camera.eye_m + ((_SEEDS_M + drift_m) % _BOX_M + _CORNER_M) @ camera.axes
    streak_m = _EXPOSURE_S * np.array([-0.4, fall_ms, speed_ms]) @ camera.axes
    light = Light(1.0, 0.15 * mesh.look.darkness, 29.0)
    mesh.strokes(starts_m, starts_m + streak_m, width_m, colour, light)
