"""The track round a train, as a cab display works it out from the wayside."""

import math

from libdb.inputs import Inputs
from libdb.vocabulary import HazardKind
from libnet.messages import LineHazard, TrainState, Wayside
from librail.course import Course, Restriction
from librail.network import NORMAL, Network, Place
from librail.tracks import CourseSpan, spans_on
from librail.units import KMH_PER_MS


def place_of(state: TrainState) -> Place:
    return Place(state.road, state.offset_m, state.direction)


def switch_positions(network: Network, wayside: Wayside) -> list[int]:
    positions = [NORMAL] * len(network.connections)
    for connection, position in wayside.switches:
        positions[connection] = position
    return positions


def course_round(
    network: Network, state: TrainState, wayside: Wayside, behind_m: float, ahead_m: float
) -> Course:
    """Positions on it are what the train's odometer will read there."""
    switches = switch_positions(network, wayside)
    return Course(network, place_of(state), switches, behind_m, ahead_m, state.odometer_m)


def from_leading_end(inputs: Inputs, state: TrainState, wayside: Wayside) -> TrainState:
    """In reverse, with the place of the other end, so that the odometer counts up its course."""
    if not state.reversing:
        return state
    length_m = inputs.plan.train(state.train).stock.length_m
    course = course_round(inputs.network, state, wayside, length_m, 1.0)
    road, offset_m, direction = course.place(state.odometer_m - length_m)
    return state._replace(road=road, offset_m=offset_m, direction=-direction)


def restrictions_on(course: Course, wayside: Wayside) -> list[Restriction]:
    """The temporary ones, supervised or not."""
    return [
        Restriction(*span, hazard.value / KMH_PER_MS)
        for hazard, span in hazards_on(course, wayside, HazardKind.SPEED_RESTRICTION)
    ]


def hazards_on(
    course: Course, wayside: Wayside, kind: HazardKind
) -> list[tuple[LineHazard, CourseSpan]]:
    return [
        (hazard, span)
        for hazard in wayside.hazards
        if hazard.kind is kind
        for span in spans_on(course, hazard.item, hazard.from_m, hazard.to_m)
    ]


def is_on(course: Course, state: TrainState) -> bool:
    """False once the train has changed ends or taken another way, or a replay has jumped."""
    return any(
        (leg.road, leg.direction) == (state.road, state.direction)
        and abs(leg.origin_m + leg.direction * state.offset_m - state.odometer_m) < 1.0
        for leg in course.legs
    )


def posts(course: Course, from_m: float, to_m: float, every_m: float) -> list[tuple[float, float]]:
    """The positions of the line's distance posts, each with what it reads, in metres."""
    found = []
    for leg in course.legs:
        start_m, end_m = max(leg.start_m, from_m), min(leg.end_m, to_m)
        if start_m < end_m:
            post_m = course.network.roads[leg.road].post_m
            low, high = sorted(
                post_m + (at - leg.origin_m) * leg.direction for at in (start_m, end_m)
            )
            for count in range(math.ceil(low / every_m), math.floor(high / every_m) + 1):
                reading_m = count * every_m
                found.append((leg.origin_m + leg.direction * (reading_m - post_m), reading_m))
    return found
