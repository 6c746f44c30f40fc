"""The track round a train, as a cab display works it out from the wayside."""

import math

from libnet.messages import TrainState, Wayside
from librail.course import Course
from librail.network import NORMAL, Network, Place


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
