"""A simulated driver's false beliefs: about a signal, its place, the rail and its speed."""

from random import Random
from typing import Final

from libdb.settings import Aid, DriverParameters
from libdb.vocabulary import Mind
from librail.forking import Stateful
from librail.random_streams import varied
from librail.rare_draws import RareDraws
from librail.units import TICKS_PER_S, ticks
from sim.drivers.mind_log import MindLog
from sim.drivers.wait import Wait

WARY_SHARE: Final = 0.7  # Of its usual braking rate, which it plans with after a slide,
WARY_TICKS: Final = 300 * TICKS_PER_S  # and for how long.

# The aids that guard against each mistake. A cab with one aid has those before it too.
_GUARDS: Final = {
    Mind.SIGNAL_MISREAD: (Aid.PREVIEW,),
    Mind.PLACE_LOST: (Aid.PREVIEW, Aid.ADVISOR),
    Mind.SIGNAL_EXPECTED: (Aid.PREDICTOR, Aid.ADVISOR),
    Mind.RAIL_MISJUDGED: (Aid.PREDICTOR,),
}


def share_left(mistake: Mind, aid: Aid, aid_factor: float) -> float:
    """How often a mistake is made in a cab with an aid, as a share of how often without."""
    aids, share = list(Aid), 1.0
    for guard in _GUARDS[mistake]:
        if aids.index(guard) <= aids.index(aid):
            share *= aid_factor
    return share


class Mistakes(Stateful):
    """Each is drawn at the moment when it is made. Only how long it stays lost is drawn ahead."""

    def __init__(
        self, parameters: DriverParameters, aid: Aid, chance: Random, draws: RareDraws, log: MindLog
    ) -> None:
        self._chance = chance
        self._draws = draws
        self._log = log
        factor: float = parameters.aid_factor
        self._misread_chance: float = parameters.misread_signal_chance
        self._misread_chance *= share_left(Mind.SIGNAL_MISREAD, aid, factor)
        self._expect_chance: float = parameters.expect_clear_chance
        self._expect_chance *= share_left(Mind.SIGNAL_EXPECTED, aid, factor)
        self._rail_chance: float = parameters.misjudge_rail_chance
        self._rail_chance *= share_left(Mind.RAIL_MISJUDGED, aid, factor)
        glance_h: float = parameters.panel_glance_every_s / 3600.0
        self._lose_chance: float = parameters.lost_place_per_hour * glance_h
        self._lose_chance *= share_left(Mind.PLACE_LOST, aid, factor)
        self._lost_s: float = parameters.lost_place_s
        self._lost_m: float = parameters.lost_place_m
        self._eye_error: float = parameters.speed_by_eye_error
        self._lost = Wait()
        self._grip = 1.0  # As last judged.
        self._was_sliding = False
        self._wary_until_tick = 0
        self._is_wary = False
        self._by_eye = 0.0  # Its speed by eye, over the true one; 0 while it trusts the dial.
        self.signal = Mind.SIGNAL_READ  # What it makes of the signal at stop ahead.
        self.behind_m = 0.0  # How much further back it takes itself to be.
        self.overrating = 1.0  # Of its brakes.

    def reseed(self, chance: Random, tick: int) -> None:
        self._chance = chance
        self._lost.redraw(tick, self._lost_ticks)

    def update(self, tick: int, sliding: bool) -> None:
        """Call this at each decision. A slide makes it wary, unless it takes that for a one-off."""
        if tick >= self._lost.ends_at_tick:
            self.find_place(False)
        self._is_wary = tick < self._wary_until_tick
        if sliding and not self._was_sliding:
            self.overrating = 1.0
            if self._is_wary or not self._misjudges_rail():
                self._wary_until_tick = tick + WARY_TICKS
        self._was_sliding = sliding

    def are_held(self) -> bool:
        return self.signal is not Mind.SIGNAL_READ or self._lost.is_set() or self.overrating > 1.0

    def put_right(self) -> None:
        """An alarm has told it that it is going too fast."""
        self.signal, self.overrating = Mind.SIGNAL_READ, 1.0
        self.find_place(True)
        if self._by_eye > 0.0:
            self._by_eye = max(self._by_eye, 1.0)

    def judge_signal(self) -> None:
        self.signal = Mind.SIGNAL_READ
        if self._draws.happens("misread signal", self._misread_chance, self._chance):
            self.signal = Mind.SIGNAL_MISREAD
        elif self._draws.happens("signal expected to clear", self._expect_chance, self._chance):
            self.signal = Mind.SIGNAL_EXPECTED
        self._log.note(self.signal)

    def may_lose_place(self, tick: int) -> None:
        """Call this after each glance at which there is little to do."""
        if self._draws.happens("lost place", self._lose_chance, self._chance):
            self.find_place(True)
            self.behind_m = float(round(varied(self._chance, self._lost_m)))
            self._lost.start(tick, self._lost_ticks())
            self._log.note(Mind.PLACE_LOST, self.behind_m)

    def find_place(self, is_prompted: bool) -> None:
        if self._lost.is_set():
            self._lost.cancel()
            self.behind_m = 0.0
            self._log.note(Mind.PLACE_FOUND, 1.0 if is_prompted else 0.0)

    def judge_weather(self, grip: float) -> None:
        """Whenever it changes. In error, it overrates its brakes by what the weather takes away."""
        if grip != self._grip:
            self._grip = grip
            self.overrating = 1.0 / grip if grip < 1.0 and self._misjudges_rail() else 1.0

    def stand(self) -> None:
        """At a stand it takes its bearings, and it judges the weather afresh when it moves."""
        self.signal, self.overrating, self._grip = Mind.SIGNAL_READ, 1.0, 1.0
        self.find_place(True)

    def braking_share(self) -> float:
        """The rate at which it plans to brake, over the one at which it should."""
        return WARY_SHARE if self._is_wary else self.overrating

    def speed_share(self, true_ms: float, shown_ms: float | None) -> float:
        """The speed that it believes, over the true one, which must be above 0.

        It believes a frozen speedometer until that is twice as far out as its eye can be.
        """
        if shown_ms == true_ms:
            self._by_eye = 0.0
            return 1.0
        if self._by_eye == 0.0:
            error = self._eye_error
            if shown_ms is not None and abs(shown_ms - true_ms) < min(2.0 * error, 0.9) * true_ms:
                return shown_ms / true_ms
            self._by_eye = self._chance.uniform(1.0 - error, 1.0 + error)
        return self._by_eye

    def _misjudges_rail(self) -> bool:
        misjudges = self._draws.happens("misjudged rail", self._rail_chance, self._chance)
        self._log.note(Mind.RAIL_MISJUDGED if misjudges else Mind.RAIL_JUDGED)
        return misjudges

    def _lost_ticks(self) -> int:
        return ticks(varied(self._chance, self._lost_s))
