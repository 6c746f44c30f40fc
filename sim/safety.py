"""Follows a train's safety state, logs each change and feeds it to the live risk estimator."""

from typing import Final

from libdb.conditions import ConditionSet
from libdb.log import Event, escape
from librail.units import FAR_M, TICK_S
from librisk.live import LiveRisk, RiskTable
from sim.classifier import Classifier
from sim.situation import Situation
from sim.trainset import Trainset

UNKNOWN: Final = -1


class SafetyMonitor:
    """`state` is the true one. `gauge_state` leaves out a vehicle that nobody could know of."""

    def __init__(
        self, conditions: ConditionSet, table: RiskTable, trainset: Trainset, foresight: bool
    ) -> None:
        self._conditions = conditions
        self._classifier = Classifier(conditions)
        self._trainset = trainset
        self._truth = Situation(trainset, True)
        self._known = Situation(trainset, foresight)
        self._failure_state: int | None = None
        self.accidents = 0
        self.risk = LiveRisk(table)
        self.state = UNKNOWN
        self.gauge_state = UNKNOWN

    def update(self) -> None:
        trainset = self._trainset
        accident = trainset.accident
        if accident is None:
            self._failure_state = None
        elif trainset.accidents > self.accidents:
            self._failure_state = self._conditions.failure_state(accident)
        self._classify()
        if accident is not None and trainset.accidents > self.accidents:
            self.accidents = trainset.accidents
            place = f"|place={escape(trainset.accident_place)}" if trainset.accident_place else ""
            trainset.log.write(Event.ACCIDENT, "", f"kind={accident}{place}")

    def _classify(self) -> None:
        trainset, failure_state = self._trainset, self._failure_state
        state = self._classifier.state(self._truth) if failure_state is None else failure_state
        self.gauge_state = state
        if failure_state is None and trainset.visibility.vehicle_m < FAR_M:
            self.gauge_state = self._classifier.state(self._known)
        if state != self.state:
            self.state = state
            self.risk.enter(trainset.tick * TICK_S, state)
            trainset.log.write(Event.SAFETY_STATE, str(state))
