"""The simulated dispatcher sets a train's route where automatic route setting is off."""

from ctc.infrastructure import Infrastructure
from ctc.route_setting import draft
from ctc.tracked_train import Reservation, TrackedTrain, last_signal
from libdb.vocabulary import Action, InstructionKind
from libnet.messages import Command, Instruction
from librail.areas import areas_by_connection
from librail.network import signal_name


def way_ahead(infrastructure: Infrastructure, train: TrackedTrain) -> list[Reservation]:
    """A train's route, and then drafts of its best way on, until it changes ends."""
    way = train.route.copy()
    for lane in infrastructure.rerouter.way_of(train)[len(way) :]:
        tip = way[-1]
        if tip.turns or tip.is_last:
            break
        steps = train.router.steps_from(tip.road, tip.direction)
        way += [draft(tip, step) for step in steps if step.lane == lane]
    return way


def route_for(infrastructure: Infrastructure, train: TrackedTrain) -> list[Command]:
    """As far as the next place where it could stand in nobody's way, if the panel shows that free.

    There is a request for each road that it could stop on, so that each has only one way.
    """
    instructions, network = infrastructure.setter.instructions, infrastructure.network
    manual = instructions.of_kind(InstructionKind.MANUAL)
    if not (manual and train.route):
        return []
    onward = way_ahead(infrastructure, train)[len(train.route) :]
    if not onward or infrastructure.interlocking.is_called(onward[0]):
        return []
    area = areas_by_connection(network)[onward[0].connection]
    if Instruction(InstructionKind.MANUAL, area) not in manual:
        return []
    commands: list[Command] = []
    entrance = last_signal(train.route[-1])
    for drafted in onward:
        if not _is_free(infrastructure, drafted):
            return []
        road, signal = network.roads[drafted.road], last_signal(drafted)
        if network.blocks[road.first_block].is_linked and drafted is not onward[-1]:
            continue
        start, end = signal_name(network, entrance), signal_name(network, signal)
        commands.append(Command(Action.SET_ROUTE, target=start, text=end))
        if road.runs != -drafted.direction or drafted.visit_after > train.route[-1].visit_after:
            break
        if infrastructure.interlocking.queues[drafted.road]:
            break  # It follows another train on the wrong line, and the rest is set for that one.
        entrance = signal
    return commands


def _is_free(infrastructure: Infrastructure, drafted: Reservation) -> bool:
    instructions = infrastructure.setter.instructions
    gives_way = any(
        each.second == drafted.train.id and each.item == drafted.road
        for each in instructions.of_kind(InstructionKind.ORDER)
    )
    if gives_way or instructions.is_blocked(drafted.road):
        return False
    locks = infrastructure.interlocking.locks_on(drafted.connection)
    is_crossed = any(lock.road != drafted.road for lock in locks)
    return not is_crossed and infrastructure.interlocking.is_available(drafted)
