"""The dispatcher takes a block out of use, or limits the speed through it."""

from typing import Final

from ctc.infrastructure import Infrastructure
from ctc.names import unknown
from ctc.tracked_train import TrackedTrain
from libdb.vocabulary import Action, HazardKind, Reason
from libnet.hazards import desk_restriction, restriction_on
from libnet.messages import Command, LineHazard
from librail.network import DOWN, NONE, UP, signal_of
from librail.routing import only


def block_track(infrastructure: Infrastructure, command: Command) -> Reason | None:
    """A train that is in it may leave. Others are sent round it where they can be."""
    name, known = command.target, infrastructure.names.blocks
    if name not in known:
        return unknown("block", name, known)
    block, tick = known[name], infrastructure.events.tick
    if block in infrastructure.signals.blocked:
        return Reason("blocked_already", f"Block {name} is blocked already")
    for train in infrastructure.running:
        if not all(
            infrastructure.approach.can_keep_out_of(train, signal_of(block, direction), tick)
            for direction in (UP, DOWN)
        ):
            return Reason("train_too_near", f"Train {train.id} is too near to stop short of {name}")
    infrastructure.hazards.begin(LineHazard(0, HazardKind.TRACK_BLOCKED, block), command.for_s)
    road = infrastructure.network.blocks[block].road
    if road in infrastructure.interlocking.called:
        infrastructure.interlocking.end_call(road)
    for train in infrastructure.running:
        _send_round(infrastructure, train, road)
    return None


def unblock_track(infrastructure: Infrastructure, command: Command) -> Reason | None:
    name, known = command.target, infrastructure.names.blocks
    if name not in known:
        return unknown("block", name, known)
    blockage = infrastructure.hazards.failure_of(HazardKind.TRACK_BLOCKED, known[name])
    if blockage is None:
        return Reason("not_blocked", f"Block {name} is not blocked")
    infrastructure.hazards.end(blockage)
    return None


def lay_restriction(infrastructure: Infrastructure, command: Command) -> Reason | None:
    """It takes the place of any that a dispatcher laid on that block before."""
    name, known = command.target, infrastructure.names.blocks
    if name not in known:
        return unknown("block", name, known)
    try:
        restriction = desk_restriction(infrastructure.network, known[name], command.value)
    except ValueError as error:
        return Reason("bad_hazard", f"In block {name}, {error}")
    lift_restriction(infrastructure, command)
    infrastructure.hazards.begin(restriction, command.for_s)
    return None


def lift_restriction(infrastructure: Infrastructure, command: Command) -> Reason | None:
    name, known = command.target, infrastructure.names.blocks
    if name not in known:
        return unknown("block", name, known)
    hazards = infrastructure.hazards
    laid = restriction_on(infrastructure.network, known[name], hazards.active.values())
    if laid is None:
        return Reason("not_restricted", f"No dispatcher has restricted block {name}")
    hazards.end(laid)
    return None


def _send_round(infrastructure: Infrastructure, train: TrackedTrain, road: int) -> None:
    """Failing that, the train keeps at least off the road."""
    rerouter, tick = infrastructure.rerouter, infrastructure.events.tick
    roads = [each.road for each in train.route]
    for kept in [
        rerouter.roads_to_keep(train, only(road)),
        roads.index(road) if road in roads else NONE,
    ]:
        if kept != NONE and rerouter.can_turn_back(train, kept, tick):
            rerouter.turn_back(train, kept, tick)
            return


COMMANDS: Final = {
    Action.BLOCK_TRACK: block_track,
    Action.UNBLOCK_TRACK: unblock_track,
    Action.LAY_RESTRICTION: lay_restriction,
    Action.LIFT_RESTRICTION: lift_restriction,
}
