"""Turns every demand for power and brake into the one that is applied, and remembers why."""

from typing import Final

from libdb.events import EventStream
from libdb.vocabulary import Hold, Penalty, Reason
from librail.forking import Stateful
from sim.events import BrakeLatched, BrakeReleased

_RELEASED_ON_THE_MOVE: Final[tuple[Penalty, ...]] = (
    Penalty.OVERSPEED, Penalty.UNACKNOWLEDGED, Penalty.NO_TAKEOVER, Penalty.REMOTE_LINK,
)  # fmt: skip
_SERVICE: Final[tuple[Penalty, ...]] = (*_RELEASED_ON_THE_MOVE, Penalty.ALERTER)
_WHY: Final = {
    Penalty.OVERSPEED: "Penalty brake: overspeed",
    Penalty.UNACKNOWLEDGED: "Penalty brake: signal not acknowledged",
    Penalty.ALERTER: "Penalty brake: alerter not answered",
    Penalty.GROSS_OVERSPEED: "Emergency brake: overspeed",
    Penalty.SIGNAL_PASSED: "Emergency brake: signal passed at stop",
    Penalty.STOP_FAULT: "Emergency brake: programmed stop fault",
    Penalty.EMERGENCY: "Emergency brake applied",
    Penalty.ACCIDENT: "Accident",
    Penalty.EMERGENCY_CALL: "Emergency brake: emergency call",
    Penalty.NO_TAKEOVER: "Penalty brake: nobody took over",
    Penalty.REMOTE_LINK: "Service brake: the link to the train was lost",
}
_LINK_LOST: Final = Reason("link_lost", "No link to control. Braking until it is heard again")


class Arbiter(Stateful):
    def __init__(self, events: EventStream, accidents_are_final: bool) -> None:
        self._events = events
        self._accidents_are_final = accidents_are_final
        self.latches: list[Penalty] = []
        self.latched = False
        self.emergency = False
        self._service = False
        self.link_lost = False
        self.demand = 0.0
        self.needs_authority = False  # It has passed a signal at stop.
        self.is_ordered_to_stop = False

    def hold(self) -> Hold:
        if self.needs_authority:
            return Hold.SIGNAL_PASSED
        return Hold.ORDER if self.is_ordered_to_stop else Hold.NONE

    def decide(self, request: float, power_allowed: bool) -> float:
        """The lever as applied. The emergency brake is apart from it."""
        self.demand = self.would_apply(request, power_allowed)
        return self.demand

    def would_apply(self, request: float, power_allowed: bool) -> float:
        if self._service or self.link_lost:
            return -1.0
        return 0.0 if request > 0.0 and (self.emergency or not power_allowed) else request

    def latch(self, cause: Penalty) -> None:
        if cause not in self.latches:
            self._keep([*self.latches, cause])
            if self._events.observed:
                self._events.emit(BrakeLatched(cause))

    def obstacle(self, speed_ms: float, permitted_ms: float) -> str:
        """What must happen before the brake can be released, apart from shutting off power."""
        if self._accidents_are_final and Penalty.ACCIDENT in self.latches:
            return "The session is over"
        if speed_ms > 0.0 and any(cause not in _RELEASED_ON_THE_MOVE for cause in self.latches):
            return "Wait until the train stands"
        if self.needs_authority and Penalty.SIGNAL_PASSED in self.latches:
            return "Wait for authority to go on"
        if self.is_ordered_to_stop and Penalty.EMERGENCY_CALL in self.latches:
            return "Wait for word to proceed"
        return "Wait until under the permitted speed" if speed_ms > permitted_ms else ""

    def release(self) -> None:
        if self._events.observed:
            for cause in self.latches:
                self._events.emit(BrakeReleased(cause))
        self._keep([])

    def reason(self, speed_ms: float, permitted_ms: float, lever: float) -> Reason | None:
        """One line for the panel: why the train brakes, and how to release it."""
        if not self.latched:
            return _LINK_LOST if self.link_lost else None
        gravest = self.latches[0]
        for cause in self.latches:
            if cause is Penalty.ACCIDENT or (gravest in _SERVICE and cause not in _SERVICE):
                gravest = cause
        is_tripped = self.needs_authority and Penalty.SIGNAL_PASSED in self.latches
        if is_tripped and gravest is not Penalty.ACCIDENT:
            gravest = Penalty.SIGNAL_PASSED
        step = self.obstacle(speed_ms, permitted_ms) or ("Shut off power" if lever > 0.0 else "")
        if gravest is Penalty.ACCIDENT and self._accidents_are_final:
            return Reason(str(gravest), f"{_WHY[gravest]}. {step}")
        remedy = f"{step}, then acknowledge" if step else "Acknowledge to release"
        return Reason(str(gravest), f"{_WHY[gravest]}. {remedy}")

    def _keep(self, latches: list[Penalty]) -> None:
        self.latches = latches
        self.latched = bool(latches)
        self._service = any(cause in _SERVICE for cause in latches)
        self.emergency = any(cause not in _SERVICE for cause in latches)
