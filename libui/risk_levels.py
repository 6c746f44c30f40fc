"""How grave a risk is, in the same words and colours on every display."""

from typing import NamedTuple

from libui import palette
from libui.palette import Colour


class RiskLevel(NamedTuple):
    word: str
    colour: Colour
    least_chance: float  # Of an accident within the horizon.
    least_rate_per_s: float  # 1/M, for a model that gives no chances.


_LOW = RiskLevel("LOW", palette.GREY, 0.0, 0.0)
_ABOVE_LOW = (
    RiskLevel("DANGER", palette.RED, 0.5, 0.1),
    RiskLevel("HIGH", palette.ORANGE, 0.1, 0.01),
    RiskLevel("RAISED", palette.YELLOW, 0.01, 0.001),
)


def risk_level(risk: float, is_chance: bool) -> RiskLevel:
    for level in _ABOVE_LOW:
        if risk >= (level.least_chance if is_chance else level.least_rate_per_s):
            return level
    return _LOW
