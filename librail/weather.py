"""Weather, and what it does to grip and sight."""

from enum import StrEnum
from typing import Final


class Weather(StrEnum):
    DRY = "dry"
    RAIN = "rain"
    SNOW = "snow"
    FOG = "fog"


ROUTE_WEATHER: Final = "route"  # In a command: back to each segment's own.

_GRIP: Final = {Weather.DRY: 1.0, Weather.FOG: 0.9, Weather.RAIN: 0.7, Weather.SNOW: 0.55}
_SIGHT: Final = {Weather.DRY: 1.0, Weather.RAIN: 0.6, Weather.SNOW: 0.4, Weather.FOG: 0.15}
_ICE: Final = 0.85


def grip(weather: Weather, temperature_c: float) -> float:
    """Adhesion as a share of that on dry rail."""
    frozen = temperature_c <= 0.0 and weather is not Weather.DRY
    return _GRIP[weather] * (_ICE if frozen else 1.0)


def sight_m(weather: Weather, clear_sight_m: float) -> float:
    return clear_sight_m * _SIGHT[weather]
