"""One train's coming to one crossing, and what will go wrong there by chance."""

from random import Random
from typing import Final

from libdb.settings import CrossingSettings
from librail.forking import Stateful
from librail.rare_draws import RareDraws
from librail.units import FAR_M

# How long before the train a vehicle tries to cross.
RUNNER_LEAST_LEAD_S: Final = 5.0
RUNNER_MOST_LEAD_S: Final = 14.0

_STUCK: Final = "stuck vehicle"
_RUNNER: Final = "vehicle running the lights"


class Passage(Stateful):
    def __init__(self, draws: RareDraws) -> None:
        self._draws = draws
        self.warned = False
        self.warned_at_tick = 0
        self.is_drawn = False
        self.met_traffic = False  # Whether it has come to the crossing while that gave no warning.
        self.stuck_for_s = 0.0
        self._stuck_within_m = -FAR_M
        self._runner_lead_s = 0.0
        # How near the train has come with no such vehicle. 0 once there has been one.
        self._clear_to_m = FAR_M
        self._clear_to_s = FAR_M

    def draw(self, settings: CrossingSettings, chance: Random) -> None:
        self.is_drawn = True
        sticks = self._draws.happens(_STUCK, settings.stuck_chance, chance)
        runs = self._draws.happens(_RUNNER, settings.runner_chance, chance)
        within_m = between(settings.stuck_within_m, chance.random())
        self.stuck_for_s = between(settings.stuck_for_s, chance.random())
        lead_s = between((RUNNER_LEAST_LEAD_S, RUNNER_MOST_LEAD_S), chance.random())
        self._stuck_within_m = within_m if sticks else -FAR_M
        self._runner_lead_s = lead_s if runs else 0.0

    def redraw(self, settings: CrossingSettings, chance: Random) -> None:
        """Given what has and has not happened so far, so that no hazard gets two chances."""
        stuck = self._chance_now(_STUCK, settings.stuck_chance, self._stuck_within_m > 0.0)
        runner = self._chance_now(_RUNNER, settings.runner_chance, self._runner_lead_s > 0.0)
        self.stuck_for_s = between(settings.stuck_for_s, chance.random())
        within_m = _below(self._clear_to_m, stuck, settings.stuck_within_m, chance)
        self._stuck_within_m = within_m or -FAR_M
        leads_s = RUNNER_LEAST_LEAD_S, RUNNER_MOST_LEAD_S
        self._runner_lead_s = _below(self._clear_to_s, runner, leads_s, chance)

    def has_forced_vehicle(self, settings: CrossingSettings) -> bool:
        """Whether a steered draw has one in store."""
        sticks, runs, draws = self._stuck_within_m > 0.0, self._runner_lead_s > 0.0, self._draws
        return (sticks and draws.is_steered(_STUCK, settings.stuck_chance)) or (
            runs and draws.is_steered(_RUNNER, settings.runner_chance)
        )

    def sticks_now(self, distance_m: float) -> bool:
        if distance_m <= self._stuck_within_m:
            self._stuck_within_m, self._clear_to_m = -FAR_M, 0.0
            return True
        if self.is_drawn:
            self._clear_to_m = min(self._clear_to_m, distance_m)
        return False

    def runs_now(self, distance_m: float, speed_ms: float) -> bool:
        if distance_m <= self._runner_lead_s * speed_ms:
            self._runner_lead_s = self._clear_to_s = 0.0
            return True
        if self.is_drawn and speed_ms > 0.0:
            self._clear_to_s = min(self._clear_to_s, distance_m / speed_ms)
        return False

    def _chance_now(self, source: str, chance: float, is_in_store: bool) -> float:
        """A steered draw stands as it was decided."""
        if self._draws.is_steered(source, chance):
            return 1.0 if is_in_store else 0.0
        return chance


def between(ends: tuple[float, float], share: float) -> float:
    return ends[0] + share * (ends[1] - ends[0])


def _below(bound: float, probability: float, ends: tuple[float, float], chance: Random) -> float:
    """A value that exists with some chance and is uniform between two ends, or else 0.

    It is drawn given that it is not at or above a bound.
    """
    low, high = min(ends), max(ends)
    if bound <= low:
        return 0.0
    left = 1.0 if bound > high else (bound - low) / (high - low)
    exists = chance.random() * (1.0 - probability + probability * left) < probability * left
    return between((low, high), left * chance.random()) if exists else 0.0
