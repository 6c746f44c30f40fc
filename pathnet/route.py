"""The route file. docs/routes.md explains each key.

A position is in metres along a track. A track that runs beside another shares its positions.
Radii and offsets are positive to the right, looking up the track.
"""

from itertools import pairwise
from typing import Annotated, Final, Literal, Self

from pydantic import AfterValidator, Field, StringConstraints, model_validator

from libfiles.reading import Schema, UserFile
from librail.network_checks import MIN_RADIUS_M
from librail.weather import Weather
from pathnet.scenery import Scenery

FARTHEST_M: Final = 2e7


def _not_too_tight(radius_m: float) -> float:
    if 0.0 < abs(radius_m) < 2 * MIN_RADIUS_M:
        raise ValueError(
            f"found {radius_m:g}, expected a radius of {2 * MIN_RADIUS_M:g} m or more "
            "(negative to the left), or 0 for straight track"
        )
    return radius_m


Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=100)]
Position = Annotated[float, Field(ge=-FARTHEST_M, le=FARTHEST_M)]
Speed = Annotated[float, Field(ge=1, le=1000)]


class Origin(Schema):
    x_m: Position = 0.0
    y_m: Position = 0.0
    height_m: float = Field(default=0.0, ge=-1e4, le=1e4)
    heading_deg: float = Field(default=90.0, ge=-360, le=360)  # Clockwise from north.


class RouteSegment(Schema):
    length_m: float = Field(ge=0.01)
    radius_m: Annotated[float, AfterValidator(_not_too_tight)] = 0.0
    transition_m: float = Field(default=0.0, ge=0)  # The part that eases from the curve before.
    cant_mm: float | None = Field(default=None, ge=0, le=300)

    @model_validator(mode="after")
    def _holds_its_transition(self) -> Self:
        if self.transition_m > self.length_m:
            raise ValueError("transition_m is a part of length_m, and so cannot be longer")
        return self


class Gradient(Schema):
    from_m: Position
    permille: float = Field(ge=-200, le=200)


class RouteLimit(Schema):
    from_m: Position
    speed_kmh: Speed
    down_kmh: Speed | None = None


class StretchEntry(Schema):
    from_m: Position
    to_m: Position

    @model_validator(mode="after")
    def _runs_up(self) -> Self:
        if self.to_m <= self.from_m:
            raise ValueError(f"to_m ({self.to_m:g}) must lie beyond from_m ({self.from_m:g})")
        return self


class Structure(StretchEntry):
    kind: Literal["bridge", "tunnel", "yard"]


class WeatherZone(StretchEntry):
    kind: Weather
    temperature_c: float = Field(default=15.0, ge=-60, le=60)


class Beside(StretchEntry):
    track: Name
    offset_m: float = Field(default=4.5, ge=-100, le=100)


class Junction(Schema):
    """Where a track's end meets another track: at a switch, or at the other's very end."""

    name: Name
    track: Name | None = None
    at_m: Position | None = None
    direction: Literal["up", "down"] = "up"  # On the other track, of a train going up this one.
    speed_kmh: Speed | None = None
    fit: bool = False  # At a track's end: add the curves that lead there.


class Track(Schema):
    name: Name
    runs: Literal["up", "down", "both"] = "both"  # How trains normally use it.
    beside: Beside | None = None
    origin: Origin | None = None
    start_m: Position = 0.0
    start: Junction | None = None
    end: Junction | None = None
    segments: list[RouteSegment] = Field(default_factory=list)
    gradients: list[Gradient] = Field(default_factory=list)
    limits: list[RouteLimit] = Field(default_factory=list)
    block_ends_m: list[Position] | None = None
    link_short_blocks: bool = False
    structures: list[Structure] = Field(default_factory=list)
    weather: list[WeatherZone] = Field(default_factory=list)

    @model_validator(mode="after")
    def _is_laid_one_way(self) -> Self:
        junctions = [junction for junction in (self.start, self.end) if junction]
        if self.beside:
            own = {"origin", "start_m", "segments", "gradients"} & self.model_fields_set
            for junction in junctions:
                own |= {"track", "at_m", "direction", "fit"} & junction.model_fields_set
            if own:
                raise ValueError(f"a track beside another follows it, and has no {min(own)}")
            return self
        if any(junction.track is None or junction.at_m is None for junction in junctions):
            raise ValueError("start and end must each give the track and at_m that they meet")
        if self.start and self.origin:
            raise ValueError("give start or origin, not both")
        if self.start and self.start.fit:
            raise ValueError("fit belongs to a track's end, not its start")
        if not (self.segments or self.end):
            raise ValueError("a track needs segments, or to run beside another, or an end to reach")
        if not self.limits:
            raise ValueError("it needs limits, such as [{ from_m = 0, speed_kmh = 100 }]")
        return self

    @model_validator(mode="after")
    def _changes_in_order(self) -> Self:
        for key, changes in (("gradients", self.gradients), ("limits", self.limits)):
            for one_m, other_m in pairwise(change.from_m for change in changes):
                if other_m <= one_m:
                    raise ValueError(f"{key} must be in order, but {other_m:g} follows {one_m:g}")
        return self


class RouteStation(Schema):
    name: Name
    at_m: Position  # Where the front of an up train stops.
    down_m: Position | None = None  # Of a down train; by default, across the next block end.
    tracks: list[Name] = Field(default_factory=list)  # By default, the first.
    platform_m: float = Field(default=400.0, ge=10, le=2000)


class RouteCrossing(Schema):
    """It also crosses every track that runs beside its own there."""

    name: Name
    at_m: Position
    track: Name | None = None
    width_m: float = Field(default=8.0, ge=2, le=100)


class Route(UserFile):
    format: Literal[1] = 1
    name: Name
    credit: str = Field(default="", max_length=1000)
    tracks: list[Track] = Field(min_length=1)
    stations: list[RouteStation] = Field(default_factory=list)
    crossings: list[RouteCrossing] = Field(default_factory=list)
    scenery: Scenery = Field(default_factory=Scenery)
