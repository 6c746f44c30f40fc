"""Laying a route's tracks: from lengths and radii to places in space."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest
from math import asin, copysign, pi, radians, sqrt
from typing import Final

from libfiles.errors import InputError, suggest
from libfiles.reading import Where
from libfiles.reading.limits import too_many_segments
from librail.network import FOULING_M, Limit
from librail.network_checks import MAX_ROUTE_M, MAX_SEGMENTS, MIN_ROAD_M
from librail.units import GRAVITY_MS2, KMH_PER_MS
from pathnet.alignment import LEAST_M, Alignment, Bend, Point, between, transition, transition_steps
from pathnet.heights import Heights
from pathnet.route import (
    Junction,
    Origin,
    Route,
    RouteSegment,
    Structure,
    Track,
    WeatherZone,
)

RAIL_SPACING_MM: Final = 1500.0  # Between the rails' centres.
MOST_CANT_MM: Final = 160.0
BALANCED_SHARE: Final = 0.65  # Of the sideways pull at the limit, what the default cant takes.
TURNOUT_KMH: Final = 60.0
TURNOUT_MS2: Final = 0.65
LEAST_TURNOUT_RADIUS_M: Final = 190.0


class Limits:
    """A track's speed limits by position. The first also holds before its own."""

    def __init__(self, limits: Sequence[Limit]) -> None:
        self._limits = list(limits)
        self._starts_m = [limit.start_m for limit in limits]

    def at(self, at_m: float) -> Limit:
        return self._limits[max(bisect_right(self._starts_m, at_m + LEAST_M) - 1, 0)]

    def within(self, from_m: float, to_m: float) -> list[Limit]:
        changes_m = [from_m, *between(self._starts_m, from_m, to_m)]
        return [self.at(at_m)._replace(start_m=at_m) for at_m in changes_m]

    def top_ms(self, from_m: float, to_m: float) -> float:
        return max(max(limit.up_ms, limit.down_ms) for limit in self.within(from_m, to_m))

    def capped(self, from_m: float, to_m: float, speed_ms: float) -> "Limits":
        limits = []
        for at_m in sorted({*self._starts_m, from_m - 1.0, from_m, to_m}):
            cap_ms = speed_ms if from_m <= at_m < to_m else float("inf")
            _, up_ms, down_ms = self.at(at_m)
            limits.append(Limit(at_m, min(up_ms, cap_ms), min(down_ms, cap_ms)))
        return Limits(limits)


@dataclass(frozen=True)
class LaidTrack:
    number: int
    source: Track
    family: str  # The track whose positions it shares.
    plan: Alignment
    heights: Heights
    limits: Limits
    structures: list[Structure]
    weather: list[WeatherZone]

    def holds(self, at_m: float) -> bool:
        return self.plan.from_m - LEAST_M <= at_m <= self.plan.to_m + LEAST_M

    def require(self, at_m: float, place: Where, *keys: str | int) -> None:
        if not self.holds(at_m):
            raise InputError(
                place(*keys),
                f"{at_m:.10g} m is off track {self.source.name!r}, which runs from "
                f"{self.plan.from_m:.1f} to {self.plan.to_m:.1f} m",
            )


class Tracks(dict[str, LaidTrack]):
    def named(self, name: str | None, place: Where, *keys: str | int) -> LaidTrack:
        """No name means the first track."""
        track = next(iter(self.values()), None) if name is None else self.get(name)
        if track is None:
            hint = suggest(name or "", self)
            raise InputError(place(*keys), f"no track named {name!r} comes before this. {hint}")
        return track


def lay_tracks(route: Route, place: Where) -> Tracks:
    _require_size(route, place)
    tracks, pieces = Tracks(), 0
    for number, track in enumerate(route.tracks):

        def within(*keys: str | int, number: int = number) -> object:
            return place("tracks", number, *keys)

        if track.name in tracks:
            raise InputError(within("name"), f"there is already a track named {track.name!r}")
        try:
            laid = (_lay_beside if track.beside else _lay_own)(number, track, tracks, within)
        except InputError:
            raise
        except ValueError as error:
            raise InputError(within("beside" if track.beside else "end"), str(error)) from None
        if laid.plan.to_m - laid.plan.from_m < 2 * MIN_ROAD_M:
            raise InputError(within(), f"a track must be at least {2 * MIN_ROAD_M:g} m long")
        tracks[track.name] = laid
        pieces += len(laid.plan.arcs) + len(laid.heights.slopes) - 1
        require_few_segments(pieces, within)
    return tracks


def require_few_segments(count: int, place: Where) -> None:
    if count > MAX_SEGMENTS:
        raise too_many_segments(place(), MAX_SEGMENTS)


def too_long(place: object, length_m: float) -> InputError:
    limit = f"the limit of {MAX_ROUTE_M / 1000:,.0f} km"
    return InputError(place, f"the route is {length_m / 1000:,.6g} km long, past {limit}")


def turnout_m(junction: Junction | None, offset_m: float) -> float:
    """The length in which a track moves over to its place beside another."""
    if junction is None:
        return 0.0
    speed_ms = (junction.speed_kmh or TURNOUT_KMH) / KMH_PER_MS
    return 2 * sqrt(max(speed_ms**2 / TURNOUT_MS2, LEAST_TURNOUT_RADIUS_M) * abs(offset_m))


def meeting(junction: Junction, tracks: Tracks, place: Where, key: str) -> tuple[Point, float]:
    """The point and the height at which a track is to meet another."""
    other = tracks.named(junction.track, place, key, "track")
    at_m = junction.at_m or 0.0
    other.require(at_m, place, key, "at_m")
    point = other.plan.point_at(at_m)
    if junction.direction == "down":
        point = point._replace(heading_rad=point.heading_rad + pi)
    return point, other.heights.slope_at(at_m).z_m


def _require_size(route: Route, place: Where) -> None:
    require_few_segments(sum(len(track.segments) for track in route.tracks), place)
    length_m = sum(segment.length_m for track in route.tracks for segment in track.segments)
    if length_m > MAX_ROUTE_M:
        raise too_long(place(), length_m)
    starts_m: dict[str, list[float]] = {}
    count = 0
    for track in route.tracks:
        if beside := track.beside:
            from_m = beside.from_m + turnout_m(track.start, beside.offset_m)
            to_m = beside.to_m - turnout_m(track.end, beside.offset_m)
            starts_m[track.name] = between(starts_m.get(beside.track, []), from_m, to_m)
        else:
            starts_m[track.name] = list(islice(_arc_starts_m(track), MAX_SEGMENTS + 1))
        count += len(starts_m[track.name])
        require_few_segments(count, place)


def _arc_starts_m(track: Track) -> Iterator[float]:
    """Where its segments' arcs will begin, at a small part of the cost of laying them."""
    at_m, before = track.start_m, Bend(0.0, 0.0)
    limits = _limits(track)
    for segment, following in zip_longest(track.segments, track.segments[1:]):
        bend = _bend(segment, following, at_m, limits)
        eased_m = segment.transition_m if segment.transition_m >= LEAST_M else 0.0
        if eased_m:
            steps = transition_steps(before, bend, eased_m)
            yield from [at_m + eased_m * step / steps for step in range(steps)]
        if segment.length_m > eased_m:
            yield at_m + eased_m
        at_m, before = at_m + segment.length_m, bend


def _lay_own(number: int, track: Track, tracks: Tracks, place: Where) -> LaidTrack:
    origin = track.origin or Origin()
    start, z_m = Point(origin.x_m, origin.y_m, radians(90 - origin.heading_deg)), origin.height_m
    if track.start:
        start, z_m = meeting(track.start, tracks, place, "start")
    plan, limits = Alignment(track.start_m, start), _limits(track)
    _add_segments(plan, track, limits)
    gradient = 0.0
    if track.end:
        goal, goal_z_m = meeting(track.end, tracks, place, "end")
        if track.end.fit or not track.segments:
            plan.lead_to(goal)
        if not track.gradients:
            gradient = max(min((goal_z_m - z_m) / plan.length_m, 0.2), -0.2)
    gradients = [(plan.from_m, gradient)]
    for change in track.gradients:
        if change.from_m <= plan.from_m + LEAST_M:
            gradients[0] = (plan.from_m, change.permille / 1000)
        elif change.from_m < plan.to_m:
            gradients.append((change.from_m, change.permille / 1000))
    heights = Heights(z_m, gradients, plan.to_m, lambda at_m: limits.top_ms(at_m, at_m))
    if track.start and track.start.speed_kmh:
        speed_ms = track.start.speed_kmh / KMH_PER_MS
        limits = limits.capped(plan.from_m, plan.from_m + FOULING_M, speed_ms)
    if track.end and track.end.speed_kmh:
        limits = limits.capped(plan.to_m - FOULING_M, plan.to_m, track.end.speed_kmh / KMH_PER_MS)
    return LaidTrack(
        number, track, track.name, plan, heights, limits, track.structures, track.weather
    )


def _add_segments(plan: Alignment, track: Track, limits: Limits) -> None:
    before = Bend(0.0, 0.0)
    for segment, following in zip_longest(track.segments, track.segments[1:]):
        bend = _bend(segment, following, plan.to_m, limits)
        if segment.transition_m < LEAST_M:
            plan.add(bend)
        else:
            for step in transition(before, bend, segment.transition_m):
                plan.add(step)
            if segment.length_m > segment.transition_m:
                plan.add(bend._replace(length_m=segment.length_m - segment.transition_m))
        before = bend


def _bend(
    segment: RouteSegment, following: RouteSegment | None, at_m: float, limits: Limits
) -> Bend:
    if not segment.radius_m:
        return Bend(segment.length_m, 0.0)
    cant_mm = segment.cant_mm
    if cant_mm is None:
        curve_m = segment.length_m + (following.transition_m if following else 0.0)
        speed_ms = limits.top_ms(at_m, at_m + curve_m)
        balanced_mm = RAIL_SPACING_MM * speed_ms**2 / abs(segment.radius_m) / GRAVITY_MS2
        cant_mm = min(BALANCED_SHARE * balanced_mm, MOST_CANT_MM)
    banking_rad = copysign(asin(cant_mm / RAIL_SPACING_MM), -segment.radius_m)
    return Bend(segment.length_m, -1.0 / segment.radius_m, banking_rad)


def _lay_beside(number: int, track: Track, tracks: Tracks, place: Where) -> LaidTrack:
    assert track.beside
    from_m, to_m, left_m = track.beside.from_m, track.beside.to_m, -track.beside.offset_m
    other = tracks.named(track.beside.track, place, "beside", "track")
    other.require(from_m, place, "beside", "from_m")
    other.require(to_m, place, "beside", "to_m")
    if abs(left_m) < 3.0:
        raise ValueError("offset_m must be 3 m or more to either side, or trains would touch")
    out_m, in_m = from_m + turnout_m(track.start, left_m), to_m - turnout_m(track.end, left_m)
    if in_m < out_m + 1.0:
        needed_m = out_m - from_m + to_m - in_m + 1.0
        raise ValueError(f"it needs {needed_m:.0f} m for its turnouts: lengthen it, or slow them")
    line = other.plan
    plan = Alignment(from_m, line.point_at(from_m).aside(0.0 if track.start else left_m))
    limits = _limits(track) if track.limits else other.limits
    if track.start:
        plan.lead_to(
            line.point_at(out_m).aside(left_m), out_m, line.arc_at(from_m).bend.banking_rad
        )
        limits = limits.capped(from_m, out_m, (track.start.speed_kmh or TURNOUT_KMH) / KMH_PER_MS)
    plan.follow(line, in_m, left_m)
    if track.end:
        plan.lead_to(line.point_at(to_m), to_m, line.arc_at(to_m).bend.banking_rad)
        limits = limits.capped(in_m, to_m, (track.end.speed_kmh or TURNOUT_KMH) / KMH_PER_MS)
    structures, weather = other.structures + track.structures, other.weather + track.weather
    return LaidTrack(number, track, other.family, plan, other.heights, limits, structures, weather)


def _limits(track: Track) -> Limits:
    return Limits(
        [
            Limit(
                limit.from_m,
                limit.speed_kmh / KMH_PER_MS,
                (limit.down_kmh or limit.speed_kmh) / KMH_PER_MS,
            )
            for limit in track.limits
        ]
    )
