"""The track before and behind a place, unrolled through the switches into one dimension."""

from collections.abc import Sequence
from typing import Final, NamedTuple

from librail.forking import Shared
from librail.geometry import segment_index
from librail.network import (
    UP,
    Lane,
    Network,
    Place,
    Segment,
    block_at,
    connection_ahead,
    exits,
    lane_ahead,
    signal_of,
)
from librail.units import GRAVITY_MS2
from librail.weather import Weather, grip

# A curve of radius R resists like a rise of this many metres in R.
CURVE_RESISTANCE_M: Final = 0.7


class Leg(NamedTuple):
    """The part of a course on one road, where position = origin + direction × offset."""

    road: int
    direction: int
    origin_m: float
    start_m: float
    end_m: float


class Piece(Shared):
    """A segment, or a part of one, as a train on the course meets it."""

    def __init__(self, start_m: float, end_m: float) -> None:
        self.start_m = start_m
        self.end_m = end_m
        self.gradient = 0.0
        self.gradient_change_per_m = 0.0
        self.curvature_per_m = 0.0
        self.banking_rad = 0.0
        self.weather = Weather.DRY
        self.temperature_c = 0.0
        self.grip = 1.0
        self.climb_m = 0.0

    def climb_at(self, position_m: float) -> float:
        """Height gained along the course, with curves counted as the rise that they resist like."""
        along_m = position_m - self.start_m
        slope = self.gradient + CURVE_RESISTANCE_M * abs(self.curvature_per_m)
        return self.climb_m + along_m * (slope + 0.5 * self.gradient_change_per_m * along_m)

    def lateral_ms2(self, speed_ms: float) -> float:
        """The size of the curve force that banking leaves unbalanced."""
        return abs(speed_ms * speed_ms * self.curvature_per_m - GRAVITY_MS2 * self.banking_rad)


class Restriction(NamedTuple):
    start_m: float
    end_m: float
    speed_ms: float


class CourseBlock(NamedTuple):
    start_m: float
    end_m: float
    signal_m: float
    signal: int
    back_signal_m: float  # Where the signal for the other direction stands.


class Landmark(NamedTuple):
    """A station's stop mark, or a crossing, and its index in the network."""

    position_m: float
    number: int


class Course(Shared):
    """Positions grow in the direction of travel, and `place` lies at `at_m`.

    The course stops short where the line does, and `ends_at_buffers` then says so.
    """

    def __init__(
        self,
        network: Network,
        place: Place,
        switches: Sequence[int],
        behind_m: float,
        ahead_m: float,
        at_m: float = 0.0,
    ) -> None:
        self.network = network
        facing_back = Place(place.road, place.offset_m, -place.direction)
        ahead = _walk(network, place, switches, at_m, ahead_m)
        behind = [
            Leg(leg.road, -leg.direction, -leg.origin_m, -leg.end_m, -leg.start_m)
            for leg in _walk(network, facing_back, switches, -at_m, behind_m)
        ]
        here = Leg(
            place.road, place.direction, ahead[0].origin_m, behind[0].start_m, ahead[0].end_m
        )
        self.legs = [*behind[:0:-1], here, *ahead[1:]]
        self.start_m = self.legs[0].start_m
        self.end_m = self.legs[-1].end_m
        self.ends_at_buffers = self.end_m < at_m + ahead_m

    def place(self, position_m: float) -> Place:
        """Beyond the course's ends, the offset runs on along the road at that end."""
        leg = self.leg_at(position_m)
        return Place(leg.road, (position_m - leg.origin_m) * leg.direction, leg.direction)

    def leg_at(self, position_m: float) -> Leg:
        for leg in self.legs:
            if position_m <= leg.end_m:
                return leg
        return self.legs[-1]

    def position_m(self, place: Place) -> float | None:
        """Where a place lies on the course, if its road is part of it."""
        for leg in self.legs:
            if leg.road == place.road:
                return leg.origin_m + leg.direction * place.offset_m
        return None

    def pieces(self, weather: Weather | None = None, temperature_c: float = 15.0) -> list[Piece]:
        """The geometry in order. A weather, if given, replaces the route's own."""
        pieces: list[Piece] = []
        for leg in self.legs:
            road = self.network.roads[leg.road]
            low_m, high_m = _offsets(leg)
            segments = road.segments[segment_index(road, low_m) : segment_index(road, high_m) + 1]
            for segment in segments[:: leg.direction]:
                start_m, end_m = _clip(leg, segment.start_m, segment.start_m + segment.length_m)
                into_m = (start_m - leg.origin_m) * leg.direction - segment.start_m
                piece = Piece(start_m, end_m)
                piece.gradient_change_per_m = segment.gradient_change_per_m
                piece.gradient = leg.direction * (
                    segment.gradient + segment.gradient_change_per_m * into_m
                )
                piece.curvature_per_m = leg.direction * segment.curvature_per_m
                piece.banking_rad = leg.direction * segment.banking_rad
                piece.weather = segment.weather if weather is None else weather
                piece.temperature_c = segment.temperature_c if weather is None else temperature_c
                piece.grip = grip(piece.weather, piece.temperature_c)
                piece.climb_m = pieces[-1].climb_at(start_m) if pieces else 0.0
                pieces.append(piece)
        return pieces

    def steepest_fall(self, from_m: float, to_m: float) -> float:
        """The most height lost in a metre between two positions. 0 if the track never falls."""
        fall = 0.0
        for leg in self.legs:
            if leg.start_m <= to_m and from_m <= leg.end_m:
                road = self.network.roads[leg.road]
                start_m, end_m = max(leg.start_m, from_m), min(leg.end_m, to_m)
                low_m, high_m = _offsets(Leg(leg.road, leg.direction, leg.origin_m, start_m, end_m))
                for index in range(segment_index(road, low_m), segment_index(road, high_m) + 1):
                    for gradient in end_gradients(road.segments[index]):
                        fall = max(fall, -leg.direction * gradient)
        return fall

    def limits(self) -> list[Restriction]:
        """The civil limits in order, as posted."""
        found: list[Restriction] = []
        for leg in self.legs:
            road = self.network.roads[leg.road]
            low_m, high_m = _offsets(leg)
            along: list[Restriction] = []
            until_m = road.length_m
            for limit in reversed(road.limits):
                if limit.start_m <= high_m and until_m >= low_m:
                    start_m, end_m = _clip(leg, limit.start_m, until_m)
                    speed_ms = limit.up_ms if leg.direction == UP else limit.down_ms
                    along.append(Restriction(start_m, end_m, speed_ms))
                until_m = limit.start_m
            found += along[:: -leg.direction]
        return found

    def blocks(self) -> list[CourseBlock]:
        """Every block that the course touches, whole, with its exit signal."""
        found: list[CourseBlock] = []
        for leg in self.legs:
            low_m, high_m = _offsets(leg)
            first = block_at(self.network, leg.road, low_m)
            last = block_at(self.network, leg.road, high_m)
            for number in list(range(first, last + 1))[:: leg.direction]:
                block = self.network.blocks[number]
                one_m = leg.origin_m + leg.direction * block.start_m
                other_m = leg.origin_m + leg.direction * block.end_m
                up_m = leg.origin_m + leg.direction * block.up_signal_m
                down_m = leg.origin_m + leg.direction * block.down_signal_m
                found.append(
                    CourseBlock(
                        min(one_m, other_m),
                        max(one_m, other_m),
                        up_m if leg.direction == UP else down_m,
                        signal_of(number, leg.direction),
                        down_m if leg.direction == UP else up_m,
                    )
                )
        return found

    def marks(self) -> list[Landmark]:
        """The stop marks that face a train on this course."""
        return self._landmarks([station.marks for station in self.network.stations], True)

    def crossings(self) -> list[Landmark]:
        return self._landmarks([crossing.places for crossing in self.network.crossings], False)

    def _landmarks(self, places: list[tuple[Place, ...]], directed: bool) -> list[Landmark]:
        found: list[Landmark] = []
        for leg in self.legs:
            for number, group in enumerate(places):
                for place in group:
                    if place.road == leg.road and (
                        place.direction == leg.direction or not directed
                    ):
                        position_m = leg.origin_m + leg.direction * place.offset_m
                        if leg.start_m <= position_m <= leg.end_m:
                            found.append(Landmark(position_m, number))
        return sorted(found)


def occupied_range(blocks: list[CourseBlock], rear_m: float, front_m: float) -> tuple[int, int]:
    """The first and last of a course's blocks that a train stands in or fouls.

    It fouls a block as soon as any part of it is beyond the signal that guards that block.
    """
    last = 0
    while last + 1 < len(blocks) and blocks[last].signal_m < front_m:
        last += 1
    first = last
    while first > 0 and blocks[first].back_signal_m > rear_m:
        first -= 1
    return first, last


def end_gradients(segment: Segment) -> tuple[float, float]:
    return segment.gradient, segment.gradient + segment.gradient_change_per_m * segment.length_m


def steepest_gradient(network: Network) -> float:
    """Anywhere, in either direction."""
    steepest = 0.0
    for road in network.roads:
        for segment in road.segments:
            first, last = end_gradients(segment)
            steepest = max(steepest, max(abs(first), abs(last)))
    return steepest


def switches_under(
    network: Network, front: Place, rear: Place, switches: Sequence[int]
) -> list[int]:
    """As they lie, but any that a train has run through as if it lay for that train."""
    positions = list(switches)
    lane: Lane | None = Lane(rear.road, rear.direction)
    for _ in network.roads:
        if lane is None or lane.road == front.road:
            break
        ways = exits(network, lane.road, lane.direction)
        if len(ways) == 1:
            positions[connection_ahead(network, lane.road, lane.direction)] = ways[0][1]
        lane = lane_ahead(network, lane.road, lane.direction, positions)
    return positions


def _walk(
    network: Network, place: Place, switches: Sequence[int], at_m: float, distance_m: float
) -> list[Leg]:
    legs: list[Leg] = []
    lane: Lane | None = Lane(place.road, place.direction)
    origin_m = at_m - place.direction * place.offset_m
    start_m, goal_m = at_m, at_m + distance_m
    while lane is not None:
        length_m = network.roads[lane.road].length_m
        if legs:
            origin_m = start_m if lane.direction == UP else start_m + length_m
        end_m = origin_m + length_m if lane.direction == UP else origin_m
        legs.append(Leg(lane.road, lane.direction, origin_m, start_m, min(end_m, goal_m)))
        if end_m >= goal_m:
            break
        start_m = end_m
        lane = lane_ahead(network, lane.road, lane.direction, switches)
    return legs


def _offsets(leg: Leg) -> tuple[float, float]:
    one_m = (leg.start_m - leg.origin_m) * leg.direction
    other_m = (leg.end_m - leg.origin_m) * leg.direction
    return min(one_m, other_m), max(one_m, other_m)


def _clip(leg: Leg, low_m: float, high_m: float) -> tuple[float, float]:
    """The positions that a range of offsets covers within a leg."""
    one_m = leg.origin_m + leg.direction * low_m
    other_m = leg.origin_m + leg.direction * high_m
    return max(min(one_m, other_m), leg.start_m), min(max(one_m, other_m), leg.end_m)
