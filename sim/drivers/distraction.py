"""A simulated driver's own distractions, in which it only acknowledges by habit."""

from random import Random

from libdb.settings import DriverParameters
from librail.forking import Stateful
from librail.random_streams import varied
from librail.rare_draws import RareDraws
from librail.units import ticks
from sim.drivers.wait import Wait


class Distraction(Stateful):
    def __init__(self, parameters: DriverParameters, chance: Random, draws: RareDraws) -> None:
        self._chance = chance
        self._draws = draws
        glance_h: float = parameters.panel_glance_every_s / 3600.0
        self._chance_each_glance: float = parameters.distractions_per_hour * glance_h
        self._typical_s: float = parameters.distraction_s
        self._spell = Wait(0)
        self.is_roused = False  # By an alarm, during the present one.

    def reseed(self, chance: Random, tick: int) -> None:
        self._chance = chance
        if not self.is_roused:
            self._spell.redraw(tick, self._length_ticks)

    def may_begin(self, tick: int) -> None:
        """Call this after each glance at which there is little to do."""
        if self._draws.happens("distraction", self._chance_each_glance, self._chance):
            self.is_roused = False
            self._spell.start(tick, self._length_ticks())

    def lasts(self, tick: int) -> bool:
        return tick < self._spell.ends_at_tick

    def rouse(self, by_tick: int) -> None:
        self.is_roused = True
        self._spell.ends_at_tick = min(self._spell.ends_at_tick, by_tick)

    def _length_ticks(self) -> int:
        return ticks(varied(self._chance, self._typical_s))
