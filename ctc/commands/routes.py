"""The dispatcher sets and cancels a route, and switches automatic route setting off and on."""

from typing import Final

from ctc.infrastructure import Infrastructure
from ctc.names import unknown
from ctc.route_setting import draft
from ctc.tracked_train import Reservation, TrackedTrain
from libdb.vocabulary import Action, InstructionKind, Reason
from libnet.messages import Command, Instruction
from librail.network import Lane, block_of, signal_of
from librail.routing import Router, Step
from librail.signal_routes import blocks_along, blocks_between, lane_of, steps_between


def set_route(infrastructure: Infrastructure, command: Command) -> Reason | None:
    """It is locked at once, and its signals clear for the next train to come."""
    network, known = infrastructure.network, infrastructure.names.signals
    for name in (command.target, command.text):
        if name not in known:
            return unknown("signal", name, known)
    entrance, exit = known[command.target], known[command.text]
    steps = steps_between(network, entrance, exit)
    if steps is None:
        return Reason("no_route", f"No route leads from signal {command.target} to {command.text}")
    blocks = blocks_between(network, entrance, exit)
    for block in sorted(infrastructure.signals.blocked.intersection(blocks)):
        return Reason("track_blocked", f"Block {network.blocks[block].name} is blocked")
    train = _next_train(infrastructure, entrance)
    held = [Lane(each.road, each.direction) for each in train.route] if train else []
    new = [step for step in steps if step.lane not in held]
    for step in new:
        if refusal := _conflict(infrastructure, step):
            return refusal
    if train and new and (refusal := _misroutes(infrastructure, train, new)):
        return refusal
    for step in new:
        if step.lane.road not in infrastructure.interlocking.called:
            infrastructure.interlocking.call(step)
    lanes = [lane_of(network, entrance), *(step.lane for step in steps)]
    directions = {lane.road: lane.direction for lane in lanes}
    for block in [block_of(entrance), *blocks[:-1]]:
        signal = signal_of(block, directions[network.blocks[block].road])
        if signal in infrastructure.signals.held:
            infrastructure.signals.hold(signal, False)
    infrastructure.interlocking.revision += 1
    return None


def cancel_route(infrastructure: Infrastructure, command: Command) -> Reason | None:
    """The signal stays held, or else the same route would be set again automatically."""
    name, known = command.target, infrastructure.names.signals
    if name not in known:
        return unknown("signal", name, known)
    signal, interlocking = known[name], infrastructure.interlocking
    lane, train = lane_of(infrastructure.network, signal), _next_train(infrastructure, signal)
    held = [Lane(each.road, each.direction) for each in train.route] if train else [lane]
    is_set = held[-1] != lane or infrastructure.signals.aspects[signal] > 0
    called = _called_beyond(infrastructure, held[-1])
    if not (called or (train and is_set)):
        return Reason("not_set", f"No route is set from signal {name}")
    for road in called:
        interlocking.end_call(road)
    if train and (is_set or not train.route[-1].is_last):
        infrastructure.rerouter.hold(signal, infrastructure.events.tick)
    return None


def set_automatic(infrastructure: Infrastructure, command: Command) -> Reason | None:
    name, known = command.target, infrastructure.names.stations
    if name and name not in known:
        return unknown("area", name, known)
    instructions = infrastructure.setter.instructions
    for area in [known[name]] if name else known.values():
        change = instructions.end if command.value > 0.0 else instructions.give
        change(Instruction(InstructionKind.MANUAL, area))
    return None


def _next_train(infrastructure: Infrastructure, signal: int) -> TrackedTrain | None:
    """The first of those that hold a signal's road, and have yet to pass it."""
    network = infrastructure.network
    lane = lane_of(network, signal)
    blocks = blocks_along(network, lane)
    beyond = blocks[blocks.index(block_of(signal)) + 1 :]
    for holder in infrastructure.interlocking.queues[lane.road]:
        train = holder.train
        is_on_later_road = train.route.index(holder) < len(train.lanes()) - 1
        has_passed = is_on_later_road or train.blocks[-1] in beyond
        if holder.direction == lane.direction and not has_passed:
            return train
    return None


def _called_beyond(infrastructure: Infrastructure, lane: Lane) -> list[int]:
    router, called = Router(infrastructure.network, [], 0.0), infrastructure.interlocking.called
    roads: list[int] = []
    while True:
        onward = [s.lane for s in router.steps_from(*lane) if _is_same(called.get(s.lane.road), s)]
        if not onward or onward[0].road in roads:
            return roads
        lane = onward[0]
        roads.append(lane.road)


def _is_same(one: Step | None, other: Step) -> bool:
    return one is not None and (one.lane, one.position) == (other.lane, other.position)


def _conflict(infrastructure: Infrastructure, step: Step) -> Reason | None:
    network, switches = infrastructure.network, infrastructure.switches
    road, connection = step.lane.road, step.connection
    switch, track = network.connections[connection].name, network.roads[road].name
    if infrastructure.setter.instructions.is_blocked(road):
        return Reason("track_blocked", f"Track {track} is blocked")
    if switches.is_out_of_order(connection) and not switches.is_free_for(connection, step.position):
        return Reason("switch_failed", f"Switch {switch} is out of order")
    for lock in switches.locks[connection]:
        if lock.road != road or switches.positions[connection] != step.position:
            return Reason("route_conflict", f"Switch {switch} is locked for train {lock.train.id}")
    for holder in infrastructure.interlocking.queues[road]:
        if holder.direction != step.lane.direction or holder.turns:
            return Reason("route_conflict", f"Track {track} is held for train {holder.train.id}")
    called = infrastructure.interlocking.called.get(road)
    if not _is_same(called, step) and (called or connection in switches.called):
        return Reason("route_conflict", f"Another route is set at switch {switch}")
    return None


def _misroutes(
    infrastructure: Infrastructure, train: TrackedTrain, steps: list[Step]
) -> Reason | None:
    """Only a train whose route ends just there is sure to be the one that takes them."""
    setter, interlocking, tip = infrastructure.setter, infrastructure.interlocking, train.route[-1]
    if tip.turns or tip.is_last or steps[0] not in train.router.steps_from(tip.road, tip.direction):
        return None
    drafts: list[Reservation] = []
    for step in steps:
        if not (tip.turns or tip.is_last):
            tip = draft(tip, step)
            drafts.append(tip)
    onward = setter.ways.beyond(tip)
    if onward.reach(onward.horizon) is None:
        return Reason("misrouted", f"Train {train.id} could not make its calls that way")
    before = setter.stuck()
    for drafted in drafts:
        interlocking.pencil_in(drafted, len(interlocking.queues[drafted.road]))
    is_harmless = setter.stuck() <= before
    for _ in drafts:
        interlocking.rub_out(train)
    if is_harmless:
        return None
    return Reason("deadlock", f"Train {train.id} would block other trains there")


COMMANDS: Final = {
    Action.SET_ROUTE: set_route,
    Action.CANCEL_ROUTE: cancel_route,
    Action.SET_AUTOMATIC: set_automatic,
}
