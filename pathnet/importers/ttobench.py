"""TTOBench's tracks, in which every quantity names its unit."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Final, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from libdb.reading import Document
from libdb.units import KMH_PER_MS
from pathnet.importers.foreign import Foreign, require_rising
from pathnet.importers.line import Knot, Line, Posted, Site
from pathnet.route import Position

METRES: Final = {"m": 1.0, "km": 1000.0}
KMH: Final = {"km/h": 1.0, "m/s": KMH_PER_MS}
PERMILLE: Final = {"permil": 1.0, "%": 10.0}


def _straight_as_zero(radius: object) -> object:
    return 0.0 if str(radius).lstrip("+-").casefold() in ("infinity", "inf") else radius


Length = Literal["m", "km"]
Radius = Annotated[float, BeforeValidator(_straight_as_zero)]


class Metadata(Foreign):
    id: str
    created_by: str = Field(default="", alias="created by")
    license: str = ""


class Altitude(Foreign):
    unit: Length
    value: float


class Stops(Foreign):
    unit: Length
    values: list[Position] = Field(min_length=2)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        require_rising(self.values)
        return self


class Units(Foreign):
    position: Length
    velocity: Literal["km/h", "m/s"] = "km/h"
    slope: Literal["permil", "%"] = "permil"
    first_radius: Length = Field(default="m", alias="radius at start")
    last_radius: Length = Field(default="m", alias="radius at end")


class Changes(Foreign):
    units: Units
    values: list[tuple[Position, float]] = Field(min_length=1)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        require_rising([row[0] for row in self.values])
        return self

    def scaled(self, factors: Mapping[str, float], unit: str) -> list[tuple[float, float]]:
        metres = METRES[self.units.position]
        return [(at * metres, value * factors[unit]) for at, value in self.values]


class Curvatures(Foreign):
    units: Units
    values: list[tuple[Position, Radius, Radius]]

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        require_rising([row[0] for row in self.values])
        return self

    def knots(self, from_m: float, to_m: float) -> Iterator[Knot]:
        units = self.units
        edges_m = [min(max(row[0] * METRES[units.position], from_m), to_m) for row in self.values]
        for (_, first, last), start_m, end_m in zip(
            self.values, edges_m, [*edges_m[1:], to_m], strict=False
        ):
            yield Knot(start_m, first and -1.0 / (first * METRES[units.first_radius]))
            yield Knot(end_m, last and -1.0 / (last * METRES[units.last_radius]))


class TrackFile(Foreign):
    metadata: Metadata
    altitude: Altitude | None = None
    stops: Stops
    speed_limits: Changes = Field(alias="speed limits")
    gradients: Changes | None = None
    curvatures: Curvatures | None = None


def read_track(document: Document) -> Line:
    track = document.validate(TrackFile)
    stops_m = [at * METRES[track.stops.unit] for at in track.stops.values]
    limits, gradients, about = track.speed_limits, track.gradients, track.metadata
    return Line(
        about.id,
        stops_m[0],
        stops_m[-1],
        [Posted(at_m, kmh, kmh) for at_m, kmh in limits.scaled(KMH, limits.units.velocity)],
        [Site(at_m, f"Stop {number}") for number, at_m in enumerate(stops_m, 1)],
        gradients.scaled(PERMILLE, gradients.units.slope) if gradients else [],
        list(track.curvatures.knots(stops_m[0], stops_m[-1])) if track.curvatures else [],
        height_m=track.altitude.value * METRES[track.altitude.unit] if track.altitude else 0.0,
        credit=", ".join(filter(None, ["TTOBench", about.created_by, about.license])),
        assumed=["The stops are numbered: the source does not name them."],
    )
