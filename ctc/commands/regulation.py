"""The dispatcher changes a train's platform, or which of two trains goes first."""

from typing import Final

from ctc.infrastructure import Infrastructure
from ctc.instructions import other_platforms
from ctc.names import unknown
from ctc.tracked_train import TrackedTrain
from libdb.vocabulary import Action, InstructionKind, Reason
from libnet.messages import Command, Instruction
from librail.network import NONE, Lane, connection_ahead
from librail.tracks import track_position


def change_platform(infrastructure: Infrastructure, command: Command) -> Reason | None:
    """For its next call at that station."""
    network, stations = infrastructure.network, infrastructure.names.stations
    if refusal := _not_running(infrastructure, command.train):
        return refusal
    if command.target not in stations:
        return unknown("station", command.target, stations)
    train, station = infrastructure.trains[command.train], stations[command.target]
    first = train.report.next_call + int(train.report.at_station)
    calls = [n for n, call in enumerate(train.plan.calls) if n >= first and call.station == station]
    if not calls:
        return Reason("no_call", f"Train {train.id} has no call to come at {command.target}")
    roads = {track_position(network, m)[0]: m.road for m in network.stations[station].marks}
    if command.track and command.track not in roads:
        return unknown("platform", command.track, roads)
    platform = Instruction(
        InstructionKind.PLATFORM, roads.get(command.track, NONE), calls[0], train.id
    )
    if command.track and (refusal := _divert(infrastructure, train, platform, command.track)):
        return refusal
    instructions = infrastructure.setter.instructions
    for earlier in instructions.of_kind(InstructionKind.PLATFORM):
        if (earlier.train, earlier.detail) == (train.id, calls[0]):
            instructions.end(earlier)
    if command.track:
        instructions.give(platform)
    return None


def change_order(infrastructure: Infrastructure, command: Command) -> Reason | None:
    """The second train waits where it would come into the first one's way."""
    for name in (command.train, command.target):
        if refusal := _not_running(infrastructure, name):
            return refusal
    switches, rerouter = infrastructure.names.switches, infrastructure.rerouter
    if command.text and command.text not in switches:
        return unknown("switch", command.text, switches)
    first, second = infrastructure.trains[command.train], infrastructure.trains[command.target]
    network, tick = infrastructure.network, infrastructure.events.tick
    way = rerouter.way_of(second)
    meetings = [
        index
        for index in _meetings(rerouter.way_of(first), way, len(second.lanes()))
        if not command.text
        or connection_ahead(network, way[index].road, -way[index].direction)
        == switches[command.text]
    ]
    if not meetings:
        return Reason("no_junction", f"Train {second.id} has no place to give way to {first.id}")
    in_time = [index for index in meetings if rerouter.can_turn_back(second, index, tick)]
    if not in_time:
        return Reason("too_late", f"Train {second.id} is too near to be sent another way")
    instructions = infrastructure.setter.instructions
    for earlier in instructions.of_kind(InstructionKind.ORDER):
        if {earlier.train, earlier.second} == {first.id, second.id}:
            instructions.end(earlier)
    rerouter.turn_back(second, in_time[0], tick)
    road = way[in_time[0]].road
    instructions.give(Instruction(InstructionKind.ORDER, road, 0, first.id, second.id))
    return None


def _not_running(infrastructure: Infrastructure, name: str) -> Reason | None:
    if name not in infrastructure.trains:
        return unknown("train", name, infrastructure.trains)
    train = infrastructure.trains[name]
    if train.report.finished or train.has_left:
        return Reason("train_finished", f"Train {name} has finished its run")
    return None


def _divert(
    infrastructure: Infrastructure, train: TrackedTrain, platform: Instruction, track: str
) -> Reason | None:
    rerouter, tick = infrastructure.rerouter, infrastructure.events.tick
    closed, here = other_platforms(train, platform), train.reservations_here()[-1]
    is_there = here.visit_after > platform.detail and here.road != platform.item
    if is_there or not infrastructure.setter.ways.beyond(here).exist(closed):
        return Reason("no_route", f"No route leads train {train.id} to platform {track}")
    if train.on_railway:
        kept = rerouter.roads_to_keep(train, closed)
        if kept == NONE or not rerouter.can_turn_back(train, kept, tick):
            return Reason("too_late", f"Train {train.id} is too near to be sent another way")
        rerouter.turn_back(train, kept, tick)
    return None


def _meetings(first: list[Lane], second: list[Lane], start: int) -> list[int]:
    """The places in the second way, from `start` on, at which it comes on to the first."""
    roads = {lane.road for lane in first}
    return [
        index
        for index in range(start, len(second))
        if second[index].road in roads and second[index - 1].road not in roads
    ]


COMMANDS: Final = {Action.CHANGE_PLATFORM: change_platform, Action.CHANGE_ORDER: change_order}
