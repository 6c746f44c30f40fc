"""The light and the air, for each time of day in each weather. Colours run from 0 to 1."""

from functools import lru_cache
from typing import NamedTuple

from librail.weather import Weather

Rgb = tuple[float, float, float]

_CLEAR_AIR_PER_M = 1 / 3800  # Haze halves a contrast within the inverse of this.


class Look(NamedTuple):
    zenith: Rgb
    horizon: Rgb
    haze: Rgb
    cloud: Rgb
    daylight: Rgb
    darkness: float  # From 0 by day to 1, when lamps and headlights give all the light.
    cloud_cover: float = 0.42
    sunshine: float = 1.0  # How much a face's slant to the sun matters.
    snow: float = 0.0
    haze_per_m: float = _CLEAR_AIR_PER_M
    reach_m: float = 3200.0
    wire_frame: bool = False


_BLACK = (0.0, 0.0, 0.0)
_LOOKS = {
    "day": Look(
        (0.25, 0.47, 0.80), (0.78, 0.86, 0.93), (0.62, 0.72, 0.81), (1, 1, 1), (1.04, 1.02, 0.97), 0
    ),
    "dusk": Look(
        (0.13, 0.17, 0.36), (0.96, 0.62, 0.38), (0.40, 0.33, 0.40), (0.72, 0.45, 0.46),
        (0.55, 0.46, 0.47), 0.55,
    ),
    "night": Look(
        (0.01, 0.015, 0.04), (0.07, 0.09, 0.15), (0.035, 0.048, 0.08), (0.07, 0.08, 0.12),
        (0.08, 0.10, 0.16), 1.0, reach_m=2400.0,
    ),
    "classic": Look(_BLACK, _BLACK, _BLACK, _BLACK, (0.8, 0.8, 0.8), 0.0, wire_frame=True),
}  # fmt: skip
# The grey of the sky by day, and how many times the air halves a contrast within the sight.
_WEATHERS = {Weather.RAIN: (0.60, 2.6), Weather.SNOW: (0.82, 3.2), Weather.FOG: (0.78, 4.3)}


@lru_cache(maxsize=16)
def look_for(name: str, weather: Weather, sight_m: float) -> Look:
    look = _LOOKS[name]
    if weather is Weather.DRY:
        return look._replace(reach_m=max(look.reach_m, 1.2 * sight_m))
    grey, halvings = _WEATHERS[weather]
    light = 0.0 if look.wire_frame else grey
    red, green, blue = look.daylight
    air = (0.93 * light * red, 0.98 * light * green, 1.08 * light * blue)
    return look._replace(
        zenith=air if weather is Weather.FOG else _dimmed(air, 0.8),
        horizon=air,
        haze=air,
        cloud=air if weather is Weather.FOG else _dimmed(air, 0.92),
        daylight=_dimmed(look.daylight, 0.72 if weather is Weather.RAIN else 0.9),
        cloud_cover=0.7,
        sunshine=0.3,
        snow=0.93 if weather is Weather.SNOW and not look.wire_frame else 0.0,
        haze_per_m=halvings / sight_m,
        reach_m=min(look.reach_m, 2.4 * sight_m) + 100,
    )


def _dimmed(colour: Rgb, share: float) -> Rgb:
    return colour[0] * share, colour[1] * share, colour[2] * share
