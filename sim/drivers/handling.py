"""How a simulated driver handles the train: a coarser, earlier version of what automation does."""

from typing import Final

from librail.units import FAR_M
from sim.automation import HOLDING_LEVER, approach_ms2, curve_to_ms
from sim.drivers.outlook import Outlook

HOLDING_GAIN: Final = 0.12
BRAKING_GAIN: Final = 0.25
CAUTION: Final = 0.85  # The share of the planning rate at which a driver plans to brake.
NOTCHES: Final = 10.0
SHORT_OF_SIGNAL_M: Final = 8.0
NEAR_ENOUGH_M: Final = 15.0
PREPARE_S: Final = 12.0


class Aim:
    """A speed to be down to by some way ahead."""

    def __init__(self, outlook: Outlook, distance_m: float, speed_ms: float) -> None:
        self.distance_m = distance_m
        self.speed_ms = speed_ms
        self._rate_ms2 = CAUTION * outlook.braking_rate_ms2(distance_m)

    def allowed_ms2(self, speed_ms: float) -> float:
        curve_ms = curve_to_ms(self.distance_m, self.speed_ms, self._rate_ms2)
        return approach_ms2(speed_ms, curve_ms, self._rate_ms2, BRAKING_GAIN)

    def is_near(self, speed_ms: float) -> bool:
        soon_m = self.distance_m - PREPARE_S * speed_ms
        return speed_ms >= curve_to_ms(soon_m, self.speed_ms, self._rate_ms2)


def target_aim(outlook: Outlook, margin_ms: float) -> Aim:
    if outlook.target_ms == 0.0:
        return Aim(outlook, outlook.target_m - SHORT_OF_SIGNAL_M, 0.0)
    return Aim(outlook, outlook.target_m, max(outlook.target_ms - margin_ms, 1.0))


def lever_towards(outlook: Outlook, cruising_ms: float, aims: list[Aim]) -> float:
    speed_ms = outlook.speed_ms
    wanted_ms2, stop_m = HOLDING_GAIN * (cruising_ms - speed_ms), FAR_M
    for aim in aims:
        wanted_ms2 = min(wanted_ms2, aim.allowed_ms2(speed_ms))
        if aim.speed_ms == 0.0:
            stop_m = min(stop_m, aim.distance_m)
    if speed_ms == 0.0 and (stop_m < NEAR_ENOUGH_M or outlook.must_wait):
        return HOLDING_LEVER
    lever = outlook.lever_for(wanted_ms2)
    if speed_ms == 0.0:
        lever = max(lever, 1.0 / NOTCHES)
    if abs(lever - outlook.lever) < 0.7 / NOTCHES:  # Not worth moving the hand for.
        return outlook.lever
    return float(round(lever * NOTCHES)) / NOTCHES
