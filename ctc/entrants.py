"""The trains that have yet to enter the railway, in the order in which they may try."""

from ctc.entry_order import entry_times_s
from ctc.tracked_train import TrackedTrain
from librail.forking import Stateful
from librail.units import ticks


class Entrant(Stateful):
    def __init__(self, train: TrackedTrain, kind: int, due_tick: int) -> None:
        self.train = train
        self.kind = kind  # Trains of one kind differ in nothing that decides their admission.
        self.due_tick = due_tick


def entrants(trains: list[TrackedTrain]) -> list[Entrant]:
    """A participant's train is there from the start, and has first claim to its platform."""
    kinds: dict[object, int] = {}
    queue: list[Entrant] = []
    for train, entry_s in zip(trains, entry_times_s(trains), strict=True):
        plan = train.plan
        calls = tuple([(call.station, call.reverse) for call in plan.calls])
        kind = kinds.setdefault((plan.manned, plan.start, train.length_m, calls), len(kinds))
        queue.append(Entrant(train, kind, ticks(entry_s)))
    return sorted(queue, key=lambda each: (each.due_tick, not each.train.plan.manned))
