"""The alerter. Only the driver resets it, never automation."""

from libdb.events import EventStream
from libdb.settings import ProtectionSettings
from libdb.vocabulary import Alerter, Penalty
from librail.forking import Stateful
from librail.units import ticks
from sim.arbiter import Arbiter
from sim.events import AlarmRaised


class Vigilance(Stateful):
    def __init__(self, settings: ProtectionSettings, arbiter: Arbiter, events: EventStream) -> None:
        self._arbiter = arbiter
        self._events = events
        self.is_fitted = settings.alerter
        self._light_ticks = ticks(settings.alerter_light_s)
        self._sound_ticks = self._light_ticks + ticks(settings.alerter_sound_s)
        self._penalty_ticks = self._sound_ticks + ticks(settings.alerter_penalty_s)
        self.idle_ticks = 0  # Of moving, since the driver last acted.
        self.stage = Alerter.QUIET

    def count(self) -> None:
        """One more tick on the move."""
        self.idle_ticks += 1
        if self.idle_ticks >= self._light_ticks and self.is_fitted:
            self._escalate()

    def reset(self) -> None:
        self.idle_ticks = 0
        if Penalty.ALERTER not in self._arbiter.latches:
            self.stage = Alerter.QUIET

    def _escalate(self) -> None:
        if self.stage is Alerter.QUIET:
            self.stage = Alerter.LIGHT
            if self._events.observed:
                self._events.emit(AlarmRaised("alerter"))
        elif self.stage is Alerter.LIGHT and self.idle_ticks >= self._sound_ticks:
            self.stage = Alerter.SOUND
        elif self.stage is Alerter.SOUND and self.idle_ticks >= self._penalty_ticks:
            self.stage = Alerter.PENALTY
            self._arbiter.latch(Penalty.ALERTER)
