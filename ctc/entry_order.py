"""When trains enter a double track, so that they run in the best order where none can pass.

A train enters early if one that is to follow it could otherwise take its platform. A train that its
timetable has overtaken goes second from the start, if that costs less time than being followed.
"""

from math import inf
from typing import Final

from ctc.approach import CAUTION
from ctc.tracked_train import TrackedTrain
from libdb.plan import Call
from librail.network import BOTH, Network
from librail.routing import Router, Step

ENTER_BEFORE_S: Final = 60.0  # An unmanned train comes to its platform this long before it leaves.
APPROACH_M: Final = 3000.0  # From a platform back to its signal, at the most.


class _Path:
    """A train's timed calls, until it first changes ends."""

    def __init__(self, train: TrackedTrain) -> None:
        self.train = train
        self.calls = train.plan.calls
        self.numbers: dict[int, int] = {}  # Of the call at each station, in order.
        self.from_s = self.to_s = _leaves_s(self.calls[0])
        for number, call in enumerate(self.calls):
            if call.arrival_s is not None or call.departure_s is not None:
                self.numbers.setdefault(call.station, number)
                self.to_s = _leaves_s(call)
            if call.reverse:
                break
        self.enters_by_s = inf  # To be ahead of those that follow it,
        self.platform_free_s = 0.0  # but not before those ahead have left its platform.
        self.held_until_s = 0.0


def entry_times_s(trains: list[TrackedTrain]) -> list[float]:
    """For each train. A participant's is there from the start."""
    paths = [_Path(train) for train in trains]
    if trains and any(road.runs != BOTH for road in trains[0].network.roads):
        top_ms = _top_ms(trains[0].network)
        for one in paths:
            for other in paths:
                if one is not other and one.from_s < other.to_s and other.from_s < one.to_s:
                    _put_in_order(one, other, top_ms)
    return [_entry_s(path) for path in paths]


def _entry_s(path: _Path) -> float:
    departure_s: float = path.calls[0].departure_s or 0.0
    if path.train.plan.start_ms is not None:
        return departure_s
    if path.train.plan.manned:
        return 0.0
    early_s = max(path.enters_by_s, path.platform_free_s)
    return max(min(departure_s - ENTER_BEFORE_S, early_s), path.held_until_s)


def _put_in_order(one: _Path, other: _Path, top_ms: float) -> None:
    """See to it that one train leads another, if it should. Each pair is given both ways round."""
    shared = [(n, other.numbers[at]) for at, n in one.numbers.items() if at in other.numbers]
    if len(shared) < 2 or shared[1][1] < shared[0][1]:
        return
    own, others = shared[0]
    leaves_s, other_leaves_s = _leaves_s(one.calls[own]), _leaves_s(other.calls[others])
    lost_s = _lost_by_following_s(one, other, shared) if leaves_s > other_leaves_s else inf
    may_wait = not other.train.plan.manned and other.train.plan.start_ms is None
    if may_wait and leaves_s - other.from_s < lost_s < inf:
        other.held_until_s = max(other.held_until_s, leaves_s)
    elif own == 0 and others > 0 and leaves_s - other_leaves_s < lost_s:
        one.enters_by_s = min(one.enters_by_s, _comes_near_s(other, others, top_ms))
    elif own == 0 and other_leaves_s < leaves_s:
        one.platform_free_s = max(one.platform_free_s, other_leaves_s)


def _lost_by_following_s(one: _Path, other: _Path, shared: list[tuple[int, int]]) -> float:
    """How late one train would become behind another. Nothing, if it can pass where it should."""
    lost_s = 0.0
    for own, others in shared[1:]:
        behind_s = _leaves_s(other.calls[others]) - _leaves_s(one.calls[own])
        if behind_s > 0.0 and lost_s == 0.0 and _can_be_passed(other.train, others):
            break
        lost_s = max(lost_s, behind_s)
    return lost_s


def _comes_near_s(path: _Path, call: int, top_ms: float) -> float:
    """The soonest that a train could be too near to stop short of a call's platform."""
    stock, pace_m = path.train.plan.stock, path.calls[call].pace_m
    speed_ms = min(top_ms, stock.max_speed_ms)
    near_m = APPROACH_M + speed_ms * speed_ms / (2.0 * CAUTION * stock.planned_braking_ms2)
    run_m = max((pace_m[-1] if pace_m else 0.0) - near_m, 0.0)
    return max(_leaves_s(path.calls[call - 1]), path.from_s) + run_m / speed_ms


def _can_be_passed(train: TrackedTrain, call: int) -> bool:
    """Whether its way to a call leads by a switch at which a second track of its side begins."""
    router, start = train.router, train.plan.start
    road, direction = start.road, start.direction
    for step in router.find_way(start, 1, call + 1) or []:
        choices = router.steps_from(road, direction)
        if len(choices) > 1 and all(_keeps_its_side(router, choice) for choice in choices):
            return True
        road, direction = step.lane.road, step.lane.direction
    return False


def _keeps_its_side(router: Router, step: Step) -> bool:
    """A crossover runs both ways, but leads only to the wrong line."""
    onward = router.steps_from(step.lane.road, step.lane.direction)
    return not step.wrong_line_m and any(not each.wrong_line_m for each in onward)


def _top_ms(network: Network) -> float:
    return max([max(each.up_ms, each.down_ms) for road in network.roads for each in road.limits])


def _leaves_s(call: Call) -> float:
    return (call.arrival_s or 0.0) if call.departure_s is None else call.departure_s
