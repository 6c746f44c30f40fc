"""The trains that have yet to enter the railway, in the order in which they may try."""

from typing import Final

from ctc.overtaking import held_back_until_s
from ctc.tracked_train import TrackedTrain
from librail.forking import Stateful
from librail.units import ticks

ENTER_BEFORE_S: Final = 60.0  # An unmanned train comes to its platform this long before it leaves.


class Entrant(Stateful):
    def __init__(self, train: TrackedTrain, kind: int, not_before_s: float) -> None:
        plan = train.plan
        self.train = train
        self.kind = kind  # Trains of one kind differ in nothing that decides their admission.
        departure_s = plan.calls[0].departure_s or 0.0
        self.due_tick = 0 if plan.manned else ticks(max(departure_s - ENTER_BEFORE_S, not_before_s))
        if plan.start_ms is not None:
            self.due_tick = ticks(departure_s)


def entrants(trains: list[TrackedTrain]) -> list[Entrant]:
    """A participant's train is there from the start, and has first claim to its platform."""
    kinds: dict[object, int] = {}
    queue: list[Entrant] = []
    held_s = held_back_until_s(trains)
    for train in trains:
        plan = train.plan
        calls = tuple([(call.station, call.reverse) for call in plan.calls])
        kind = kinds.setdefault((plan.manned, plan.start, train.length_m, calls), len(kinds))
        queue.append(Entrant(train, kind, held_s.get(train.id, 0.0)))
    return sorted(queue, key=lambda each: (each.due_tick, not each.train.plan.manned))
