"""What an importer found, and the route that is made of it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from math import degrees
from typing import Any, Final, NamedTuple
from zlib import crc32

from libfiles.names import distinct
from pathnet.alignment import Point

RUN_ON_M: Final = 1000.0  # Beyond the first and last stations: room for a train, and to overshoot.
STRAIGHT_PER_M: Final = 1e-8
_LEAST_SEGMENT_M: Final = 0.01

Table = dict[str, Any]


class Knot(NamedTuple):
    """Curvature, positive to the left, changes evenly between knots. Two in one place jump."""

    at_m: float
    curvature_per_m: float


class ImportedSite(NamedTuple):
    at_m: float
    name: str


class Posted(NamedTuple):
    from_m: float
    up_kmh: float
    down_kmh: float


class Work(NamedTuple):
    kind: str
    from_m: float
    to_m: float


@dataclass
class ImportedLine:
    """A single track. Every list is in order of position, and a change holds until the next."""

    name: str
    from_m: float
    to_m: float
    limits: list[Posted]
    stations: list[ImportedSite]
    gradients: list[tuple[float, float]] = field(default_factory=list)  # Position and per mille.
    curvature: list[Knot] = field(default_factory=list)
    crossings: list[ImportedSite] = field(default_factory=list)
    works: list[Work] = field(default_factory=list)
    start: Point = field(default_factory=lambda: Point(0.0, 0.0, 0.0))  # At from_m.
    height_m: float = 0.0
    credit: str = ""
    assumed: list[str] = field(default_factory=list)

    def assumptions(self, train_length_m: float = 0.0, is_single: bool = True) -> list[str]:
        """All that the source left unsaid, as sentences."""
        run_on_m = _run_on_m(train_length_m)
        track = "One track, which" if is_single else "The line"
        return [
            *self.assumed,
            *["The line is level: the source gives no gradients."] * (not self.gradients),
            *["The line is straight: the source gives no curves."] * (not self.curvature),
            f"{track} runs on for {run_on_m:g} m beyond the end stations.",
            "Blocks are spaced for the train's braking, and end just beyond the stations.",
            "Terrain and scenery are made up from the seed.",
        ]

    def route(self, train_length_m: float = 0.0) -> Table:
        """The content of a route file."""
        run_on_m = _run_on_m(train_length_m)
        from_m = round(min(self.from_m, self.stations[0].at_m - run_on_m), 2)
        to_m = round(max(self.to_m, self.stations[-1].at_m + run_on_m), 2)
        route = {
            "format": 1,
            "name": self.name.strip()[:100] or "Imported line",
            "credit": self.credit[:1000],
            "tracks": [self._track(from_m, to_m)],
            "stations": _sites(self.stations),
            "crossings": _sites(self.crossings),
            "scenery": {"seed": crc32(repr(round(to_m)).encode()) % 1000},
        }
        return {key: value for key, value in route.items() if value}

    def _track(self, from_m: float, to_m: float) -> Table:
        before_m = self.from_m - from_m
        start = self.start.along(-before_m, 0.0)
        first_permille = self.gradients[0][1] if self.gradients else 0.0
        edges = [Knot(from_m, 0.0), Knot(self.from_m, 0.0)], [Knot(self.to_m, 0.0), Knot(to_m, 0.0)]
        track = {
            "name": "main",
            "origin": {
                "x_m": round(start.x_m, 1),
                "y_m": round(start.y_m, 1),
                "height_m": round(self.height_m - before_m * first_permille / 1000, 2),
                "heading_deg": round((90.0 - degrees(start.heading_rad)) % 360.0, 4),
            },
            "start_m": from_m,
            "segments": list(_segments([*edges[0], *self.curvature, *edges[1]])),
            "gradients": [
                {"from_m": at_m, "permille": permille}
                for at_m, permille in _changes(self.gradients, from_m, self.to_m)
            ],
            "limits": [
                {"from_m": at_m, "speed_kmh": up} | ({} if down == up else {"down_kmh": down})
                for at_m, up, down in _changes(self.limits, from_m, self.to_m)
            ],
            "structures": [
                {"kind": kind, "from_m": round(start_m, 1), "to_m": round(end_m, 1)}
                for kind, start_m, end_m in self.works
                if end_m - start_m >= 1.0
            ],
        }
        return {key: value for key, value in track.items() if value != []}


def _run_on_m(train_length_m: float) -> float:
    return max(RUN_ON_M, train_length_m + 400.0)


def _sites(sites: Sequence[ImportedSite]) -> list[Table]:
    names = distinct(site.name.strip()[:90] for site in sites)
    return [
        {"name": name, "at_m": round(site.at_m, 2)} for site, name in zip(sites, names, strict=True)
    ]


def _changes(rows: Iterable[Sequence[float]], from_m: float, to_m: float) -> list[list[float]]:
    """Those rows that change something short of `to_m`, with the first moved back to `from_m`."""
    by_position = {round(row[0], 2): [round(value, 4) for value in row[1:]] for row in rows}
    changes: list[list[float]] = []
    for at_m, values in by_position.items():
        if not changes or at_m <= from_m:
            changes = [[from_m, *values]]
        elif at_m < to_m and values != changes[-1][1:]:
            changes.append([at_m, *values])
    return changes


def _segments(knots: Sequence[Knot]) -> Iterator[Table]:
    """A transition and the even curve that follows it make one segment."""
    pieces: list[list[float]] = []  # Length, radius, and how much of the length is transition.
    for start, end in pairwise(knots):
        length_m = round(end.at_m, 2) - round(start.at_m, 2)
        if length_m < _LEAST_SEGMENT_M / 2:
            continue
        first_m, last_m = _radius_m(start.curvature_per_m), _radius_m(end.curvature_per_m)
        if not pieces or pieces[-1][1] != first_m:
            pieces.append([0.0, first_m, 0.0])
        if first_m == last_m:
            pieces[-1][0] += length_m
            continue
        if pieces[-1][0] == 0.0:  # A transition can only begin from a curve that has some length.
            pieces[-1][0] = _LEAST_SEGMENT_M
            length_m = max(length_m - _LEAST_SEGMENT_M, _LEAST_SEGMENT_M)
        pieces.append([length_m, last_m, length_m])
    for length_m, radius_m, transition_m in pieces:
        keys = {"length_m": length_m, "radius_m": radius_m, "transition_m": transition_m}
        yield {key: round(value, 2) for key, value in keys.items() if value}


def _radius_m(curvature_per_m: float) -> float:
    return 0.0 if abs(curvature_per_m) < STRAIGHT_PER_M else round(-1.0 / curvature_per_m, 1)
