"""The automation's request that the driver take over."""

from typing import Final

from libdb.events import EventStream
from libdb.vocabulary import Mode, Penalty
from librail.forking import Stateful
from librail.units import TICK_S, ticks
from sim.arbiter import Arbiter
from sim.events import AlarmRaised, TakeoverEnded

TAKEOVER_S: Final = 10.0  # Unless the request gives a time.
_LONG_AGO: Final = -(1 << 40)


class Takeover(Stateful):
    def __init__(self, arbiter: Arbiter, events: EventStream) -> None:
        self._arbiter = arbiter
        self._events = events
        self._deadline_tick = 0
        self.asked_at_tick = _LONG_AGO
        self.is_due = False

    def ask(self, for_s: float) -> None:
        self.asked_at_tick, self.is_due = self._events.tick, True
        self._deadline_tick = self.asked_at_tick + ticks(for_s or TAKEOVER_S)
        if self._events.observed:
            self._events.emit(AlarmRaised("takeover"))

    def update(self, mode: Mode) -> None:
        """While it is due. Any return to manual driving answers it."""
        tick, taken = self._events.tick, mode is Mode.MANUAL
        if taken or tick >= self._deadline_tick:
            self.is_due = False
            if self._events.observed:
                self._events.emit(TakeoverEnded((tick - self.asked_at_tick) * TICK_S, taken))
            if not taken:
                self._arbiter.latch(Penalty.NO_TAKEOVER)

    def left_s(self) -> float | None:
        return (self._deadline_tick - self._events.tick) * TICK_S if self.is_due else None
