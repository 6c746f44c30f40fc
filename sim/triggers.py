"""Watches a train's odometer and signals for the scripted events that wait on them."""

from libdb.conditions import Condition
from libdb.plan import Plan
from libdb.vocabulary import Action
from libnet.messages import Command
from librail.forking import Stateful
from sim.classifier import Classifier
from sim.sampler import Sampler
from sim.situation import Situation
from sim.trainset import Trainset


class Triggers(Stateful):
    def __init__(self, plan: Plan, trainset: Trainset) -> None:
        self._plan = plan
        self._trainset = trainset
        self._conditions: dict[int, tuple[Classifier, Sampler]] = {}  # By event.

    def update(self) -> None:
        """Tell the railway of each that has been met."""
        trainset = self._trainset
        for event, at_m in list(trainset.triggers.items()):
            if trainset.motion.position_m >= at_m and self._holds(event):
                del trainset.triggers[event]
                trainset.relay(Command(Action.TRIGGER, event=event))

    def _holds(self, event: int) -> bool:
        cues = self._plan.cues
        if not (0 < event <= len(cues) and cues[event - 1].when):
            return True
        if event not in self._conditions:
            classifier = Classifier([Condition(name="trigger", when=cues[event - 1].when)])
            sampler = Sampler(classifier.quantities, Situation(self._trainset, True))
            self._conditions[event] = classifier, sampler
        classifier, sampler = self._conditions[event]
        return classifier.state(sampler) > 0
