"""Where a simulated driver's eyes and mind are, and how long it takes to react."""

from random import Random
from typing import Final

from libdb.settings import DriverParameters
from libdb.vocabulary import Mode
from librail.units import TICK_S, TICKS_PER_S, ticks
from sim.drivers.driver import DECIDE_TICKS

_TICKS_PER_HOUR: Final = 3600.0 * TICKS_PER_S


class Attention:
    def __init__(self, parameters: DriverParameters, chance: Random) -> None:
        self._chance = chance
        spread = parameters.spread_between_drivers
        self._reaction_s = parameters.reaction_s * chance.uniform(1.0 - spread, 1.0 + spread)
        proneness = chance.uniform(1.0 - spread, 1.0 + spread)
        self._lapse_rate = proneness * parameters.lapses_per_hour * DECIDE_TICKS / _TICKS_PER_HOUR
        self._lapse_growth = parameters.lapse_growth_per_hour / _TICKS_PER_HOUR
        self._lapse_factors = {mode: parameters.lapse_factor.get(mode, 1.0) for mode in Mode}
        self._lapse_s = parameters.lapse_s
        self._glance_every_s = parameters.panel_glance_every_s
        self._glance_ticks = ticks(parameters.panel_glance_s)
        self._until_lapse = 2.0 * chance.random()  # Used up at the rate of lapses; 1 on average.
        self._lapse_ends_tick = 0
        self._glanced_at_tick = -self._glance_ticks
        self._next_glance_tick = 0

    def is_absent(self, tick: int, mode: Mode, alarm_sounds: bool) -> bool:
        """Call this at each decision. An alarm ends a lapse, after a reaction time."""
        if tick < self._lapse_ends_tick:
            if alarm_sounds:
                woken_tick = tick + self.reaction_ticks()
                self._lapse_ends_tick = min(self._lapse_ends_tick, woken_tick)
            return True
        weariness = 1.0 + self._lapse_growth * tick
        self._until_lapse -= self._lapse_rate * self._lapse_factors[mode] * weariness
        if self._until_lapse > 0.0:
            return False
        self._until_lapse = 2.0 * self._chance.random()
        self._lapse_ends_tick = tick + ticks(self._varied(self._lapse_s))
        return True

    def glances(self, tick: int, busy: bool) -> bool:
        """Whether the eyes go down to the panel now. When busy, every other moment is a glance."""
        due_tick = self._next_glance_tick
        if busy:
            due_tick = min(due_tick, self._glanced_at_tick + 2 * self._glance_ticks)
        if tick < due_tick:
            return False
        self._glanced_at_tick = tick
        self._next_glance_tick = tick + ticks(self._glance_every_s * (0.5 + self._chance.random()))
        return True

    def looks_out(self, tick: int) -> bool:
        return tick >= self._glanced_at_tick + self._glance_ticks

    def reaction_ticks(self) -> int:
        return int(self._varied(self._reaction_s) / TICK_S)

    def _varied(self, typical: float) -> float:
        """From half to three times, skewed as people's times are, with the median at 0.97."""
        return typical * (0.5 + 2.5 * self._chance.random() * self._chance.random())
