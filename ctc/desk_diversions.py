"""The simulated dispatcher blocks a failed piece of line, for as long as trains can go round it."""

from typing import Final

from ctc.infrastructure import Infrastructure
from ctc.tracked_train import TrackedTrain
from libdb.vocabulary import Action, AlarmKind, HazardKind, Shows
from libnet.hazards import is_known
from libnet.messages import Command, LineHazard
from librail.forking import Stateful
from librail.network import (
    BOTH,
    NONE,
    UP,
    Lane,
    Network,
    block_of,
    direction_of,
    exits,
    first_signal,
)
from librail.routing import NO_ROADS, RoadSet, only

_OF_SIGNALLING: Final = (HazardKind.SIGNAL_FAILURE, HazardKind.SWITCH_FAILURE)


class Diversions(Stateful):
    """It blocks the first block of a road, so that a train that is on the road can still leave."""

    def __init__(self, infrastructure: Infrastructure) -> None:
        self._infrastructure = infrastructure
        self._own: list[int] = []  # Blocks. It lifts no blockage that somebody else made.

    def requests(self, tick: int) -> list[Command]:
        infrastructure = self._infrastructure
        network, blocked = infrastructure.network, infrastructure.signals.blocked
        wanted: list[int] = []
        closed = NO_ROADS
        for hazard in infrastructure.hazards.active.values():
            lane = _lane_spoilt_by(network, hazard)
            if lane is None or closed & only(lane.road) or self._is_unread(hazard, lane):
                continue
            if all(self._can_go_round(each, lane, closed, tick) for each in infrastructure.running):
                wanted.append(block_of(first_signal(network, lane)))
                closed |= only(lane.road)
        new = [block for block in wanted if block not in blocked]
        self._own = [block for block in self._own if block in blocked] + new
        spent = [block for block in self._own if block not in wanted]
        return [Command(Action.UNBLOCK_TRACK, target=network.blocks[b].name) for b in spent] + [
            Command(Action.BLOCK_TRACK, target=network.blocks[b].name) for b in new
        ]

    def _is_unread(self, hazard: LineHazard, lane: Lane) -> bool:
        """Whether it is a failure that comes as an alarm, and that has yet to be acknowledged."""
        blocks = self._infrastructure.network.blocks
        return is_known(hazard) and not any(
            alarm.kind is AlarmKind.FAILURE
            and alarm.acknowledged
            and blocks[alarm.block].road == lane.road
            for alarm in self._infrastructure.alarms.listed.values()
        )

    def _can_go_round(self, train: TrackedTrain, lane: Lane, closed: RoadSet, tick: int) -> bool:
        """Or else is on the road already, and will leave by its far end."""
        if train.report.finished or not train.route:
            return True
        for here in train.lanes():
            if here.road == lane.road:
                return here == lane
        rerouter = self._infrastructure.rerouter
        kept = rerouter.roads_to_keep(train, closed | only(lane.road))
        return kept != NONE and rerouter.can_turn_back(train, kept, tick)


def _lane_spoilt_by(network: Network, hazard: LineHazard) -> Lane | None:
    """None unless the desk shows the failure, and it stops trains that come in the usual way."""
    direction = BOTH
    if hazard.kind is HazardKind.DETECTION_FAILURE and hazard.variant == Shows.OCCUPIED:
        road = network.blocks[hazard.item].road
    elif hazard.kind not in _OF_SIGNALLING or not is_known(hazard):
        return None
    elif hazard.kind is HazardKind.SIGNAL_FAILURE:
        road, direction = network.blocks[block_of(hazard.item)].road, direction_of(hazard.item)
    else:
        road = network.connections[hazard.item].lanes[0].road
    runs = network.roads[road].runs
    if direction != BOTH and runs == -direction:
        return None
    direction = direction or runs or UP
    return Lane(road, direction) if exits(network, road, -direction) else None
