"""Where a simulated driver's eyes and mind are, and how long it takes to react."""

from random import Random
from typing import Final

from libdb.settings import DriverParameters
from libdb.vocabulary import Mode
from librail.forking import Stateful
from librail.random_streams import varied
from librail.rare_draws import RareDraws
from librail.units import TICK_S, TICKS_PER_S, ticks
from sim.drivers.driver import DECIDE_TICKS
from sim.drivers.wait import Wait

_TICKS_PER_HOUR: Final = 3600.0 * TICKS_PER_S
_LAPSE: Final = "lapse"


class Attention(Stateful):
    def __init__(self, parameters: DriverParameters, chance: Random, draws: RareDraws) -> None:
        self._chance = chance
        self._draws = draws
        spread = parameters.spread_between_drivers
        self._reaction_s: float = parameters.reaction_s * chance.uniform(1.0 - spread, 1.0 + spread)
        proneness = chance.uniform(1.0 - spread, 1.0 + spread)
        per_hour = proneness * parameters.lapses_per_hour
        self._lapse_rate: float = per_hour * DECIDE_TICKS / _TICKS_PER_HOUR
        self._is_steered = draws.is_steered(_LAPSE, self._lapse_rate)
        self._lapse_growth: float = parameters.lapse_growth_per_hour / _TICKS_PER_HOUR
        self._lapse_factors = {mode: parameters.lapse_factor.get(mode, 1.0) for mode in Mode}
        self._mode = Mode.MANUAL
        self._lapse_factor: float = self._lapse_factors[Mode.MANUAL]
        self._lapse_s: float = parameters.lapse_s
        self._glance_every_s: float = parameters.panel_glance_every_s
        self._glance_ticks = ticks(parameters.panel_glance_s)
        self._allowance = 2.0 * chance.random()  # Used up at the rate of lapses; 1 on average.
        self._until_lapse = self._allowance
        self._lapse = Wait(0)
        self.is_roused = False  # By an alarm, during the present lapse.
        self._glanced_at_tick = -self._glance_ticks
        self._next_glance = Wait(0)

    def reseed(self, chance: Random, tick: int) -> None:
        """The driver stays the same person, with the same past."""
        self._chance = chance
        used = self._allowance - self._until_lapse
        self._until_lapse = (2.0 - used) * chance.random()
        self._allowance = used + self._until_lapse
        if not self.is_roused:
            self._lapse.redraw(tick, self._lapse_ticks)
        self._next_glance.redraw(tick, self._between_glances_ticks)

    def is_absent(self, tick: int, mode: Mode, alarm_sounds: bool) -> bool:
        """Call this at each decision. An alarm ends a lapse, after a reaction time."""
        lapse = self._lapse
        if tick < lapse.ends_at_tick:
            if alarm_sounds:
                self.is_roused = True
                lapse.ends_at_tick = min(lapse.ends_at_tick, tick + self.reaction_ticks())
            return True
        if mode is not self._mode:
            self._mode, self._lapse_factor = mode, self._lapse_factors[mode]
        weariness = 1.0 + self._lapse_growth * tick
        if not self._uses_up_allowance(self._lapse_rate * self._lapse_factor * weariness):
            return False
        self._until_lapse = self._allowance = 2.0 * self._chance.random()
        self.is_roused = False
        lapse.start(tick, self._lapse_ticks())
        return True

    def lapses(self, tick: int) -> bool:
        return tick < self._lapse.ends_at_tick

    def glances(self, tick: int, busy: bool) -> bool:
        """Whether the eyes go down to the panel now. When busy, every other moment is a glance."""
        due_tick = self._next_glance.ends_at_tick
        if busy:
            due_tick = min(due_tick, self._glanced_at_tick + 2 * self._glance_ticks)
        if tick < due_tick:
            return False
        self._glanced_at_tick = tick
        self._next_glance.start(tick, self._between_glances_ticks())
        return True

    def looks_out(self, tick: int) -> bool:
        return tick >= self._glanced_at_tick + self._glance_ticks

    def reaction_ticks(self) -> int:
        return int(varied(self._chance, self._reaction_s) / TICK_S)

    def choice_ticks(self) -> int:
        """To choose among several responses, and then to give one."""
        return self.reaction_ticks() + self.reaction_ticks()

    def _uses_up_allowance(self, step: float) -> bool:
        """When steered, it gives the chance of that, knowing only how much has been used."""
        self._until_lapse -= step
        if not self._is_steered:
            return self._until_lapse <= 0.0
        most_left = 2.0 - (self._allowance - self._until_lapse)
        return self._draws.is_forced(_LAPSE, step / (step + max(most_left, 0.0)))

    def _lapse_ticks(self) -> int:
        return ticks(varied(self._chance, self._lapse_s))

    def _between_glances_ticks(self) -> int:
        return ticks(self._glance_every_s * (0.5 + self._chance.random()))
