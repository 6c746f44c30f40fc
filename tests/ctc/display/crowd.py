"""A made-up moment on any railway, with trains spread over it."""

from dataclasses import replace
from random import Random

from libdb.plan import Call
from libdb.vocabulary import GaugeLevel, HazardKind, InstructionKind
from libnet.link import Phase, Picture
from libnet.messages import Instruction, LineHazard, RailwayState, TrainMarker, TrainRoute
from librail.network import DOWN, UP, Lane, Place
from librail.tracks import track_extent
from tests.ctc.display.worked import worked_inputs
from tests.still_link import StillLink


def marker(network, name, block, direction=UP, share=0.5, **figures):
    _, road, start_m, end_m, *_ = network.blocks[block]
    place = Place(road, start_m + share * (end_m - start_m), direction)
    return TrainMarker(name, 0.0, place, place, 40.0, **({"p_accident": 0.0} | figures))


def link_on(network, state):
    picture = Picture(Phase.RUNNING, railway=state)
    inputs = worked_inputs(True)
    calls = [Call(station=0), Call(station=len(network.stations) - 1)]
    trains = [train.model_copy(update={"calls": calls}) for train in inputs.plan.trains]
    plan = inputs.plan.model_copy(update={"trains": trains})
    return StillLink(replace(inputs, plan=plan, network=network), picture)


def crowded_link(network, trains=50, seed=1):
    """Some trains are late or at risk. There is a restriction, a blockage and a manual area."""
    chance, count = Random(seed), len(network.blocks)
    long = [number for number, block in enumerate(network.blocks) if not block.is_linked]
    blocks = chance.sample(long * (trains // len(long) + 1), trains)
    markers = [
        marker(
            network, str(101 + index), block, network.roads[network.blocks[block].road].runs
            or chance.choice((UP, DOWN)), lateness_s=chance.choice((0.0, 0.0, 10.0, 130.0, 700.0)),
            **({"p_accident": 0.3, "level": GaugeLevel.DANGER} if index % 25 == 7 else {}),
        )
        for index, block in enumerate(blocks)
    ]  # fmt: skip
    lanes = {each.train: Lane(each.front.road, each.front.direction) for each in markers}
    traffic = dict(lanes.values())
    low_m, high_m = track_extent(network, 0)
    middle_m = (low_m + high_m) / 2
    state = RailwayState(
        0.0,
        tuple(chance.choice((0, 0, 0, 2, 4)) for _ in range(2 * count)),
        held=(count,),
        occupied=tuple(blocks),
        traffic=tuple(traffic.get(road, 0) for road in range(len(network.roads))),
        trains=tuple(markers),
        hazards=(
            LineHazard(1, HazardKind.SPEED_RESTRICTION, 0, "", middle_m, 0.6 * high_m, 80.0),
            LineHazard(2, HazardKind.TRACK_BLOCKED, count // 5),
        ),
        routes=tuple(TrainRoute(train, (lane,)) for train, lane in lanes.items()),
        instructions=(Instruction(InstructionKind.MANUAL, len(network.stations) // 2),),
    )
    return link_on(network, state)
