"""Scores the driver's situation live, and where the scenario asks, warns or takes over."""

from typing import Final

from libdb.plan import Plan
from libdb.quantities import Quantity
from libdb.vocabulary import Mode, Reason
from librail.forking import Shared, Stateful
from librail.units import TICKS_PER_S
from librisk.reliability import ControlMode, ReliabilityScorer, control_mode
from sim.events import AlarmRaised, ReliabilityChanged
from sim.sampler import Sampler
from sim.situation import Situation
from sim.trainset import Trainset

SCORE_TICKS: Final = TICKS_PER_S
RECOVERY_TICKS: Final = 5 * TICKS_PER_S  # Of tactical or better, before a warning goes off.
TAKEOVER_NOTICE: Final = Reason(
    "taken_over", "The autopilot has taken over. Brake, or select manual, to take control"
)


class _Conditions(Shared):
    def __init__(self, plan: Plan) -> None:
        self.scorer = ReliabilityScorer(plan.reliability.rules(plan.reliability.signals))


class ReliabilityMonitor(Stateful):
    def __init__(self, plan: Plan, trainset: Trainset) -> None:
        self._conditions = _Conditions(plan)
        known = Situation(trainset, False)  # A warning must not betray a hidden vehicle.
        self._sampler = Sampler([Quantity(name) for name in plan.reliability.signals], known)
        self._trainset = trainset
        self._warns = plan.settings.cab.reliability_warning
        self._takes_over = plan.settings.cab.reliability_takeover
        self._counts = (-1, -1)
        self._poor_at_tick = 0
        self._armed = True
        self._took_over = False
        self.acts = self._warns or self._takes_over  # Then it must run even with no observer.
        self.score = 0
        self.warning = False

    def taken_over(self) -> bool:
        return self._took_over and self._trainset.automation.mode is Mode.AUTOPILOT

    def update(self) -> None:
        """Call this every `SCORE_TICKS`."""
        trainset = self._trainset
        reduced, improved, self.score = self._conditions.scorer.score(self._sampler)
        if (reduced, improved) != self._counts:
            self._counts = (reduced, improved)
            if trainset.events.observed:
                trainset.events.emit(ReliabilityChanged(self.score, reduced, improved))
        self._took_over = self.taken_over()
        mode = control_mode(self.score)
        if mode is ControlMode.OPPORTUNISTIC or mode is ControlMode.SCRAMBLED:
            self._poor_at_tick = trainset.tick
            self._warn()
            if mode is ControlMode.SCRAMBLED:
                self._take_over()
        elif trainset.tick >= self._poor_at_tick + RECOVERY_TICKS:
            self.warning, self._armed = False, True

    def _warn(self) -> None:
        if self._warns and not self.warning:
            self.warning = True
            if self._trainset.events.observed:
                self._trainset.events.emit(AlarmRaised("reliability"))

    def _take_over(self) -> None:
        """Once for each spell, and never from a braking driver: the autopilot sees no obstacle."""
        trainset = self._trainset
        braking = trainset.lever < 0.0 or trainset.arbiter.latched
        needed = trainset.motion.speed_ms > 0.0 and trainset.automation.mode is not Mode.AUTOPILOT
        if self._takes_over and self._armed and needed and not braking:
            self._armed, self._took_over = False, True
            trainset.lever = 0.0
            trainset.automation.engage(Mode.AUTOPILOT, "takeover")
            trainset.tell_driver(TAKEOVER_NOTICE)
