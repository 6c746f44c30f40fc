"""A train that its timetable has overtaken, on a double track where nothing can pass it.

The faster train would follow it all the way. If that costs more time, the slower enters after it.
"""

from ctc.tracked_train import TrackedTrain
from libdb.plan import Call
from librail.network import BOTH
from librail.routing import Router, Step


class _Path:
    """A train's timed calls, until it first changes ends."""

    def __init__(self, train: TrackedTrain) -> None:
        self.train = train
        self.numbers: dict[int, int] = {}  # Of the call at each station, in order.
        self.from_s = self.to_s = _leaves_s(train.plan.calls[0])
        for number, call in enumerate(train.plan.calls):
            if call.arrival_s is not None or call.departure_s is not None:
                self.numbers.setdefault(call.station, number)
                self.to_s = _leaves_s(call)
            if call.reverse:
                break


def held_back_until_s(trains: list[TrackedTrain]) -> dict[str, float]:
    """For each train that should let others go first, when the last of those is due to be ahead."""
    if not trains or all(road.runs == BOTH for road in trains[0].network.roads):
        return {}
    paths = [_Path(train) for train in trains if train.plan.start_ms is None]
    until_s: dict[str, float] = {}
    for slow in paths:
        for fast in [] if slow.train.plan.manned else paths:
            if fast is not slow and fast.from_s < slow.to_s and slow.from_s < fast.to_s:
                ahead_s = _ahead_at_s(slow, fast)
                if ahead_s is not None:
                    until_s[slow.train.id] = max(ahead_s, until_s.get(slow.train.id, 0.0))
    return until_s


def _ahead_at_s(slow: _Path, fast: _Path) -> float | None:
    """When one train leaves the first station of both, if the other should wait for that."""
    own, others = slow.train.plan.calls, fast.train.plan.calls
    shared = [(n, fast.numbers[at]) for at, n in slow.numbers.items() if at in fast.numbers]
    if len(shared) < 2 or shared[1][1] < shared[0][1]:
        return None
    ahead_s = _leaves_s(others[shared[0][1]])
    if ahead_s <= _leaves_s(own[shared[0][0]]):
        return None
    lost_s, passed_by = 0.0, 0  # What the faster would lose, and the call by which it should lead.
    for number, other in shared[1:]:
        behind_s = _leaves_s(own[number]) - _leaves_s(others[other])
        if behind_s > 0.0 and not passed_by:
            passed_by = number
        lost_s = max(lost_s, behind_s)
    if lost_s <= ahead_s - slow.from_s or _can_be_passed(slow.train, passed_by):
        return None
    return ahead_s


def _can_be_passed(train: TrackedTrain, call: int) -> bool:
    """Whether its way to a call leads by a switch at which a second track of its side begins."""
    router, start = train.router, train.plan.start
    road, direction = start.road, start.direction
    for step in router.find_way(start, 1, call + 1) or []:
        choices = router.steps_from(road, direction)
        if len(choices) > 1 and all(_keeps_its_side(router, choice) for choice in choices):
            return True
        road, direction = step.lane
    return False


def _keeps_its_side(router: Router, step: Step) -> bool:
    """A crossover runs both ways, but leads only to the wrong line."""
    onward = router.steps_from(step.lane.road, step.lane.direction)
    return not step.wrong_line_m and any(not each.wrong_line_m for each in onward)


def _leaves_s(call: Call) -> float:
    return (call.arrival_s or 0.0) if call.departure_s is None else call.departure_s
