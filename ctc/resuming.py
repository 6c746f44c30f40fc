"""Sets up a new railway as a desk sees a running one."""

from ctc.infrastructure import Infrastructure
from ctc.route_setting import draft
from ctc.tracked_train import Reservation, TrackedTrain
from libdb.vocabulary import HazardKind, InstructionKind
from libnet.messages import RailwayState, TrainRoute
from librail.network import UP, Lane
from librail.routing import Router


def resume(infrastructure: Infrastructure, state: RailwayState) -> None:
    """The plan must start each train that has a route where the state has it."""
    interlocking = infrastructure.interlocking
    infrastructure.weather = state.weather
    for switch in state.switches:
        infrastructure.switches.positions[switch.connection] = switch.position
    for route in state.routes:
        train = infrastructure.trains[route.train]
        for reservation in _reservations(train, route):
            interlocking.grant(reservation, len(interlocking.queues[reservation.road]))
        infrastructure.put_on(train)
    for queue in interlocking.queues:
        queue.sort(key=_to_its_end_m)
    for hazard in state.hazards:
        if hazard.kind is not HazardKind.NO_PROTECTION:
            infrastructure.hazards.begin(hazard)
    for signal in state.held:
        infrastructure.rerouter.hold(signal, 0)
    router = Router(infrastructure.network, [], 0.0)
    for instruction in state.instructions:
        if instruction.kind is not InstructionKind.ROUTE:
            infrastructure.setter.instructions.give(instruction)
            continue
        lane = Lane(instruction.item, instruction.detail)
        for behind in router.steps_from(lane.road, -lane.direction):
            for step in router.steps_from(behind.lane.road, -behind.lane.direction):
                lies_so = infrastructure.switches.positions[step.connection] == step.position
                if step.lane == lane and lies_so:
                    interlocking.call(step)


def _reservations(train: TrackedTrain, route: TrainRoute) -> list[Reservation]:
    reservations, lanes = train.reservations_here(), list(route.lanes)
    here = train.lanes()[-1]
    for lane in lanes[lanes.index(here) + 1 :] if here in lanes else []:
        tip = reservations[-1]
        for step in train.router.steps_from(tip.road, tip.direction):
            if step.lane == lane:
                reservations.append(draft(tip, step))
    return reservations


def _to_its_end_m(holder: Reservation) -> float:
    """From a train's front to the end of a road that it holds: below 0 if it is beyond that."""
    route, front, roads = holder.train.route, holder.train.report.front, holder.train.network.roads
    here, there = [each.road for each in route].index(front.road), route.index(holder)
    if there < here:
        return -1.0
    left_m = (
        roads[front.road].length_m - front.offset_m if front.direction == UP else front.offset_m
    )
    return left_m + sum([roads[each.road].length_m for each in route[here + 1 : there + 1]])
