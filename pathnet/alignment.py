"""A track in plan: a chain of circular arcs."""

from bisect import bisect_right
from collections.abc import Iterator
from math import atan2, ceil, cos, hypot, remainder, sin, sqrt, tau
from typing import Final, NamedTuple

from librail.network_checks import MIN_RADIUS_M

LEAST_M: Final = 0.001  # Positions closer than this are the same.
_STEP_BANKING_RAD: Final = 0.005
_STEP_ERROR_M: Final = 0.02
_LEAST_STEP_M: Final = 10.0


class Point(NamedTuple):
    """A place in plan with a heading, anticlockwise from east."""

    x_m: float
    y_m: float
    heading_rad: float

    def along(self, length_m: float, curvature_per_m: float) -> "Point":
        half_turn = curvature_per_m * length_m / 2
        chord_m = length_m * sin(half_turn) / half_turn if half_turn else length_m
        return Point(
            self.x_m + chord_m * cos(self.heading_rad + half_turn),
            self.y_m + chord_m * sin(self.heading_rad + half_turn),
            self.heading_rad + 2 * half_turn,
        )

    def aside(self, left_m: float) -> "Point":
        heading = self.heading_rad
        return Point(self.x_m - left_m * sin(heading), self.y_m + left_m * cos(heading), heading)


class Bend(NamedTuple):
    """Curvature and banking are positive to the left."""

    length_m: float
    curvature_per_m: float
    banking_rad: float = 0.0


class Arc(NamedTuple):
    """Beside another track, a metre of position is `scale` metres of this one."""

    from_m: float
    distance_m: float  # From the track's start.
    start: Point
    bend: Bend
    scale: float


class Alignment:
    def __init__(self, from_m: float, start: Point) -> None:
        self.arcs: list[Arc] = []
        self.starts_m: list[float] = []
        self.from_m = self.to_m = from_m
        self.end = start
        self.length_m = 0.0

    def add(self, bend: Bend, scale: float = 1.0) -> None:
        self.arcs.append(Arc(self.to_m, self.length_m, self.end, bend, scale))
        self.starts_m.append(self.to_m)
        self.end = self.end.along(bend.length_m, bend.curvature_per_m)
        self.to_m += bend.length_m / scale
        self.length_m += bend.length_m

    def arc_at(self, at_m: float) -> Arc:
        return self.arcs[max(bisect_right(self.starts_m, at_m) - 1, 0)]

    def point_at(self, at_m: float) -> Point:
        arc = self.arc_at(at_m)
        return arc.start.along((at_m - arc.from_m) * arc.scale, arc.bend.curvature_per_m)

    def distance_at(self, at_m: float) -> float:
        arc = self.arc_at(at_m)
        return arc.distance_m + (at_m - arc.from_m) * arc.scale

    def follow(self, other: "Alignment", to_m: float, left_m: float) -> None:
        """Go on parallel to another track."""
        for edge_m in [*between(other.starts_m, self.to_m, to_m), to_m]:
            arc = other.arc_at((self.to_m + edge_m) / 2)
            stretch = 1.0 - arc.bend.curvature_per_m * left_m
            if abs(arc.bend.curvature_per_m) * MIN_RADIUS_M >= stretch:
                raise ValueError(f"the curve at {arc.from_m:.0f} m is too tight to run beside")
            scale = arc.scale * stretch
            length_m = (edge_m - self.to_m) * scale
            self.add(
                Bend(length_m, arc.bend.curvature_per_m / stretch, arc.bend.banking_rad), scale
            )

    def lead_to(self, goal: Point, to_m: float | None = None, banking_rad: float = 0.0) -> None:
        """Reach a point in two arcs. `to_m` is the position that it is to have."""
        arcs = _biarc(self.end, goal)
        length_m = arcs[0].length_m + arcs[1].length_m
        scale = 1.0 if to_m is None else length_m / (to_m - self.to_m)
        for bend in arcs:
            self.add(bend._replace(banking_rad=banking_rad), scale)


def between(positions_m: list[float], from_m: float, to_m: float) -> list[float]:
    """Those of some sorted positions that lie well inside a range."""
    first, last = bisect_right(positions_m, from_m + LEAST_M), bisect_right(positions_m, to_m)
    return [at_m for at_m in positions_m[first:last] if at_m < to_m - LEAST_M]


def transition(before: Bend, after: Bend, length_m: float) -> Iterator[Bend]:
    """A clothoid, in steps too small to be seen or felt."""
    curving = after.curvature_per_m - before.curvature_per_m
    leaning = after.banking_rad - before.banking_rad
    steps = transition_steps(before, after, length_m)
    for step in range(steps):
        share = (step + 0.5) / steps
        yield Bend(
            length_m / steps,
            before.curvature_per_m + share * curving,
            before.banking_rad + share * leaning,
        )


def transition_steps(before: Bend, after: Bend, length_m: float) -> int:
    curving = abs(after.curvature_per_m - before.curvature_per_m)
    leaning = abs(after.banking_rad - before.banking_rad)
    needed = max(leaning / _STEP_BANKING_RAD, length_m * sqrt(curving / 12 / _STEP_ERROR_M))
    return max(ceil(min(needed, length_m / _LEAST_STEP_M, 100)), 1)


def _biarc(start: Point, goal: Point) -> tuple[Bend, Bend]:
    """The two tangent arcs whose four tangents are equally long."""
    east_m, north_m = goal.x_m - start.x_m, goal.y_m - start.y_m
    out_x, out_y = cos(start.heading_rad), sin(start.heading_rad)
    in_x, in_y = cos(goal.heading_rad), sin(goal.heading_rad)
    square = east_m**2 + north_m**2
    ahead_m = east_m * (out_x + in_x) + north_m * (out_y + in_y)
    spread = 2 * (1 - cos(goal.heading_rad - start.heading_rad))
    divisor_m = ahead_m + sqrt(ahead_m**2 + spread * square)
    if square < 1.0 or divisor_m <= 0.01 * sqrt(square):
        raise ValueError("no smooth curve leads there: the place lies behind the track's end")
    tangent_m = square / divisor_m
    first = _arc_to(
        start,
        (start.x_m + goal.x_m + tangent_m * (out_x - in_x)) / 2,
        (start.y_m + goal.y_m + tangent_m * (out_y - in_y)) / 2,
    )
    return first, _arc_to(start.along(first.length_m, first.curvature_per_m), goal.x_m, goal.y_m)


def _arc_to(start: Point, x_m: float, y_m: float) -> Bend:
    chord_m = hypot(x_m - start.x_m, y_m - start.y_m)
    half_turn = remainder(atan2(y_m - start.y_m, x_m - start.x_m) - start.heading_rad, tau)
    if 2 * abs(sin(half_turn)) * MIN_RADIUS_M >= chord_m or abs(half_turn) > 3.0:
        raise ValueError("no smooth curve leads there: it would be far too tight")
    length_m = chord_m * half_turn / sin(half_turn) if half_turn else chord_m
    return Bend(length_m, 2 * half_turn / length_m)
