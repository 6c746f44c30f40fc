"""The session clock, and when it starts, stands and ends."""

import math
from collections.abc import Callable
from typing import Final

from libdb.vocabulary import Action
from libnet.link import Phase
from libnet.messages import Command
from libnet.protocol import Timeline
from librail.units import TICK_S
from railsim.live.hosting.pace import LEAD_TICKS
from railsim.live.hosting.setup import Setup
from railsim.live.hosting.traffic import Traffic

_WARNING_S: Final = 2.0  # Between the end of a fault and moving again, for the driver's sake.
_HOPELESS_S: Final = 5.0  # Real seconds behind a hurried clock: more than a stall or a timeout.


class SessionClock:
    def __init__(self, setup: Setup, traffic: Traffic, say: Callable[[str], None]) -> None:
        start_s = traffic.lead_in.from_s if traffic.lead_in else 0.0
        self.timeline = Timeline(session_s=start_s, speed=setup.speed)
        self._traffic = traffic
        self._say = say
        self._announcing = setup.listen is not None
        self._order = "The experimenter will start the session." if setup.wait else ""
        self._excused: set[str] = set()  # Whom the experimenter has chosen to do without.
        self._faulted_s = -math.inf
        self._overtaxed = False

    def missing(self, absences: list[str]) -> list[str]:
        return [absence for absence in absences if absence not in self._excused]

    def obey(self, command: Command, absences: list[str]) -> str:
        """The experimenter's start, pause or resume. Gives the reason if it is refused."""
        if command.action is Action.PAUSE:
            self._order = command.text or "The experimenter has paused the session."
        elif self.timeline.phase is Phase.RUNNING and not self._order:
            return "The session is running already"
        else:
            self._order, self._excused = "", set(absences)
        return ""

    def update(self, now_s: float, fault: str, absences: list[str], hold: str) -> None:
        reason = self._hindrance(now_s, fault, absences, hold)
        running = self.timeline.phase is Phase.RUNNING
        if reason and running:
            self._set(now_s, Phase.PAUSED, self._standing_s(now_s))
            self._traffic.command(Command(Action.PAUSE, text=reason, sender="host"))
        elif running:
            self._ease_off(now_s)
        elif not reason:
            self._move(now_s)
        if self.explain(reason):
            if self.timeline.phase is Phase.PAUSED:
                self._say(f"Paused. {reason}")
            elif self._announcing:
                self._say(reason)

    def end(self, now_s: float, reason: str) -> None:
        self._set(now_s, Phase.ENDED, self._traffic.time_s)
        self.explain(reason)

    def explain(self, reason: str) -> bool:
        """Says whether the reason is a new one."""
        if reason == self.timeline.reason:
            return False
        self.timeline = self.timeline._replace(revision=self.timeline.revision + 1, reason=reason)
        return True

    def _hindrance(self, now_s: float, fault: str, absences: list[str], hold: str) -> str:
        self._excused.intersection_update(absences)
        if missing := self.missing(absences):
            fault = fault or f"Waiting for {', '.join(missing)}."
        if fault and self.timeline.phase is not Phase.WAITING:
            self._faulted_s = now_s
        warning = "It goes on in a moment." if now_s - self._faulted_s < _WARNING_S else ""
        return fault or self._order or hold or warning

    def _move(self, now_s: float) -> None:
        starting = self.timeline.phase is Phase.WAITING
        # A driver who was cut off drove on, and should not have to wait for the clock.
        self._set(now_s, Phase.RUNNING, max(self.timeline.session_s, self._traffic.driven_to_s()))
        self._traffic.command(Command(Action.START if starting else Action.RESUME, sender="host"))
        self._say("The session has started." if starting else "The session goes on.")

    def _ease_off(self, now_s: float) -> None:
        speed = self.timeline.speed
        if speed > 1 and self.timeline.at(now_s) - self._traffic.time_s > _HOPELESS_S * speed:
            self._set(now_s, Phase.RUNNING, self._standing_s(now_s))
            if not self._overtaxed:
                self._say(f"The session cannot keep up {speed:g} times real time, and runs slower.")
            self._overtaxed = True

    def _standing_s(self, now_s: float) -> float:
        """Where the clock would stop. A hurried one may be far ahead of the railway."""
        session_s = self.timeline.at(now_s)
        if self.timeline.speed <= 1:
            return session_s
        return min(session_s, (self._traffic.tick + LEAD_TICKS) * TICK_S)

    def _set(self, now_s: float, phase: Phase, session_s: float) -> None:
        revision, speed = self.timeline.revision + 1, self.timeline.speed
        self.timeline = Timeline(revision, phase, "", session_s, now_s, speed)
