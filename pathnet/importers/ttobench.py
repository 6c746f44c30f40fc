"""TTOBench's tracks, in which every quantity names its unit."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Final, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from libfiles.errors import InputError
from libfiles.reading import Document
from librail.units import KMH_PER_MS
from pathnet.importers.foreign import Foreign, require_in_order, unused_keys
from pathnet.importers.line import ImportedLine, ImportedSite, Knot, Posted, Work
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
        require_in_order(self.values)
        return self


class TrackUnits(Foreign):
    position: Length
    velocity: Literal["km/h", "m/s"] = "km/h"
    slope: Literal["permil", "%"] = "permil"
    first_radius: Length = Field(default="m", alias="radius at start")
    last_radius: Length = Field(default="m", alias="radius at end")


class Changes(Foreign):
    units: TrackUnits
    values: list[tuple[Position, float]] = Field(min_length=1)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        require_in_order([row[0] for row in self.values])
        return self

    def scaled(self, factors: Mapping[str, float], unit: str) -> list[tuple[float, float]]:
        metres = METRES[self.units.position]
        return [(at * metres, value * factors[unit]) for at, value in self.values]


class Curvatures(Foreign):
    units: TrackUnits
    values: list[tuple[Position, Radius, Radius]]

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        require_in_order([row[0] for row in self.values])
        return self

    def knots(self, from_m: float, to_m: float) -> Iterator[Knot]:
        units = self.units
        edges_m = [min(max(row[0] * METRES[units.position], from_m), to_m) for row in self.values]
        if edges_m and edges_m[0] > from_m:
            yield Knot(edges_m[0], 0.0)
        for (_, first, last), start_m, end_m in zip(
            self.values, edges_m, [*edges_m[1:], to_m], strict=False
        ):
            yield Knot(start_m, first and -1.0 / (first * METRES[units.first_radius]))
            yield Knot(end_m, last and -1.0 / (last * METRES[units.last_radius]))


class TunnelUnits(Foreign):
    position: Length
    length: Length


class Tunnels(Foreign):
    """The third of each row's values is the cross section."""

    units: TunnelUnits
    values: list[tuple[Position, Annotated[float, Field(ge=0)], float]]

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        require_in_order([row[0] for row in self.values])
        return self

    def works(self, from_m: float, to_m: float) -> Iterator[Work]:
        """Those that overlap are cut short, so that the track is in one at a time."""
        for position, length, _ in self.values:
            start_m = position * METRES[self.units.position]
            end_m = min(start_m + length * METRES[self.units.length], to_m)
            yield Work("tunnel", max(start_m, from_m), end_m)
            from_m = max(from_m, end_m)


class TrackFile(Foreign):
    metadata: Metadata
    altitude: Altitude | None = None
    stops: Stops
    speed_limits: Changes = Field(alias="speed limits")
    gradients: Changes | None = None
    curvatures: Curvatures | None = None
    tunnels: Tunnels | None = None


def read_track(document: Document) -> ImportedLine:
    if "timing points" in document.data and "stops" not in document.data:
        raise InputError(document.path, "this is a TTOBench journey; give its associated track")
    track = document.validate(TrackFile)
    stops_m = [at * METRES[track.stops.unit] for at in track.stops.values]
    limits, gradients, about = track.speed_limits, track.gradients, track.metadata
    posted = [Posted(at_m, kmh, kmh) for at_m, kmh in limits.scaled(KMH, limits.units.velocity)]
    slopes = gradients.scaled(PERMILLE, gradients.units.slope) if gradients else []
    assumed = ["The stops are numbered: the source does not name them."]
    if posted[0].from_m > stops_m[0]:
        assumed.append("The first speed limit holds from the first stop, though it begins later.")
    if slopes and slopes[0][0] > stops_m[0]:
        slopes.insert(0, (stops_m[0], 0.0))
        assumed.append("The line is level before its first gradient.")
    if any(rows[-1][0] > stops_m[-1] for rows in (posted, slopes) if rows):
        assumed.append("Limits and gradients that begin beyond the last stop are left out.")
    if track.tunnels and track.tunnels.values:
        assumed.append("Tunnels add no air resistance.")
    return ImportedLine(
        about.id,
        stops_m[0],
        stops_m[-1],
        posted,
        [ImportedSite(at_m, f"Stop {number}") for number, at_m in enumerate(stops_m, 1)],
        slopes,
        list(track.curvatures.knots(stops_m[0], stops_m[-1])) if track.curvatures else [],
        works=list(track.tunnels.works(stops_m[0], stops_m[-1])) if track.tunnels else [],
        height_m=track.altitude.value * METRES[track.altitude.unit] if track.altitude else 0.0,
        credit=", ".join(filter(None, ["TTOBench", about.created_by, about.license])),
        assumed=[*assumed, *unused_keys(document.data, track)],
    )
