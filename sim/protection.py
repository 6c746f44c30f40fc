"""Automatic train protection: it watches the speed, and that cab signals are acknowledged."""

from typing import Final

from libdb.events import EventStream
from libdb.settings import Margin, ProtectionSettings
from libdb.vocabulary import Penalty, Supervision
from librail.forking import Shared, Stateful
from librail.profile import Stretch
from librail.units import FAR_M, KMH_PER_MS, ticks
from sim.arbiter import Arbiter
from sim.events import AlarmRaised

INDICATION_S: Final = 8.0  # The panel turns yellow this long before a braking curve is met.


class Tolerance(Shared):
    """How far over the permitted speed one level of supervision lets a train go."""

    def __init__(self, margin: Margin) -> None:
        self._low_ms: float = margin.low_kmh / KMH_PER_MS
        self._high_ms: float = margin.high_kmh / KMH_PER_MS
        self._from_ms: float = margin.rises_from_kmh / KMH_PER_MS
        rise_kmh = margin.high_kmh - margin.low_kmh
        self._slope: float = rise_kmh / (margin.rises_to_kmh - margin.rises_from_kmh)

    def at(self, permitted_ms: float) -> float:
        risen_ms = self._slope * max(permitted_ms - self._from_ms, 0.0)
        return min(self._low_ms + risen_ms, self._high_ms)


class Protection(Stateful):
    def __init__(self, settings: ProtectionSettings, arbiter: Arbiter, events: EventStream) -> None:
        self._arbiter = arbiter
        self._events = events
        self.is_fitted = settings.atp
        self._works = settings.atp
        self._board_ms = FAR_M
        self._warning = Tolerance(settings.warning)
        self._service = Tolerance(settings.service)
        self._emergency = Tolerance(settings.emergency)
        self._acknowledge_ticks = ticks(settings.acknowledge_s)
        self._deadline_tick = 0
        self.acknowledge_due = False
        self.warning = False
        self.max_overspeed_ms = 0.0

    def reckon_with(self, is_cut_out: bool, board_ms: float) -> None:
        """A stretch with no protection or a fault cuts it out. It only measures against boards."""
        self._works, self._board_ms = self.is_fitted and not is_cut_out, board_ms
        if not self._works:
            self.acknowledge_due = self.warning = False

    def supervise(self, stretch: Stretch, position_m: float, speed_ms: float, tick: int) -> None:
        if self.acknowledge_due and tick >= self._deadline_tick:
            self.acknowledge_due = False
            self._arbiter.latch(Penalty.UNACKNOWLEDGED)
        if speed_ms > self._board_ms:
            self.max_overspeed_ms = max(self.max_overspeed_ms, speed_ms - self._board_ms)
        permitted_ms = stretch.permitted_ms(position_m)
        excess_ms = speed_ms - permitted_ms
        if excess_ms <= 0.0:
            self.warning = False
            return
        self.max_overspeed_ms = max(self.max_overspeed_ms, speed_ms - stretch.ceiling_ms)
        if not self._works:
            return
        if not self.warning and excess_ms > self._warning.at(permitted_ms):
            self.warning = True
            if self._events.observed:
                self._events.emit(AlarmRaised("overspeed"))
        if excess_ms > self._service.at(permitted_ms):
            self._arbiter.latch(Penalty.OVERSPEED)
        if excess_ms > self._emergency.at(permitted_ms):
            self._arbiter.latch(Penalty.GROSS_OVERSPEED)

    def intervention_ms(self, permitted_ms: float, emergency: bool) -> float:
        """The speed above which it applies the service brake, or the emergency brake."""
        return permitted_ms + (self._emergency if emergency else self._service).at(permitted_ms)

    def signal_passed_at_stop(self) -> None:
        if self._works:
            self._arbiter.latch(Penalty.SIGNAL_PASSED)

    def aspect_restricted(self, tick: int) -> None:
        if self._works and not self.acknowledge_due:
            self.acknowledge_due = True
            self._deadline_tick = tick + self._acknowledge_ticks
            if self._events.observed:
                self._events.emit(AlarmRaised("cab_signal"))

    def supervision(self, stretch: Stretch, position_m: float, speed_ms: float) -> Supervision:
        latches = self._arbiter.latches
        if Penalty.OVERSPEED in latches or Penalty.GROSS_OVERSPEED in latches:
            return Supervision.INTERVENTION
        if self.warning:
            return Supervision.WARNING
        soon_m = min(position_m + INDICATION_S * speed_ms, stretch.target_m)
        if speed_ms > stretch.target_ms and speed_ms > stretch.curve_ms(soon_m):
            return Supervision.BRAKING_NEEDED
        return Supervision.NORMAL
