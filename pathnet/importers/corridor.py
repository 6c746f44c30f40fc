"""The tracks that a source shows along a line, by their positions on it."""

from dataclasses import dataclass, field
from typing import Final, NamedTuple

from pathnet.importers.line import ImportedLine, ImportedSite, Posted

LEFT: Final = -1  # Looking up the line.
RIGHT: Final = 1
AT_PLACE_M: Final = 2500.0  # What lies this near to a station is named after it.


class MappedSignal(NamedTuple):
    at_m: float
    direction: int


@dataclass(eq=False)
class MappedTrack:
    """An infinite end lies beyond an end station, at buffers."""

    from_m: float
    to_m: float
    side: int = 0
    is_running_line: bool = False
    runs: int = 0  # UP, DOWN, or 0 for both.
    limits: list[Posted] = field(default_factory=list)  # Infinite where it has the line's own.
    turnout_kmh: float = 60.0
    platforms: set[ImportedSite] = field(default_factory=set)
    signals: list[MappedSignal] = field(default_factory=list)
    loose_ends_m: list[float] = field(default_factory=list)  # Where it joins no other track.

    def shared_m(self, other: "MappedTrack") -> float:
        """For how long the two run side by side. Negative if they lie apart."""
        return min(self.to_m, other.to_m) - max(self.from_m, other.from_m)


class MappedCrossover(NamedTuple):
    """A train going up leaves `start` for `end`."""

    start: MappedTrack
    end: MappedTrack
    at_m: float  # Its middle.
    speed_kmh: float


@dataclass
class Corridor:
    main: MappedTrack
    seconds: list[MappedTrack]  # The stretches of the running line for the other direction.
    others: list[MappedTrack]  # Further running lines, loops and platform tracks.
    crossovers: list[MappedCrossover]
    stations: list[ImportedSite]
    places: list[ImportedSite]  # Named, but with no platforms.
    notes: list[str] = field(default_factory=list)

    def place_near(self, at_m: float) -> ImportedSite | None:
        nearest = min(self.stations + self.places, key=lambda place: abs(place.at_m - at_m))
        return nearest if abs(nearest.at_m - at_m) <= AT_PLACE_M else None

    def place_name(self, at_m: float) -> str:
        place = self.place_near(at_m)
        return place.name if place else f"{at_m / 1000:.1f} km"


@dataclass
class MappedLine(ImportedLine):
    corridor: Corridor | None = None  # If all tracks were asked for.
