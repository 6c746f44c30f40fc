"""One stretch of a laid track, as the road database holds it."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise

from librail.network import Hazard, Limit, Segment, Span, SpanKind
from librail.weather import Weather
from pathnet.alignment import LEAST_M, between
from pathnet.laying import LaidTrack


class TrackSlice:
    """The part of a track between two positions. Offsets count from the first."""

    def __init__(self, track: LaidTrack, from_m: float, to_m: float) -> None:
        self.track = track
        self.from_m = from_m
        self.to_m = to_m
        self._before_m = track.plan.distance_at(from_m)
        self.length_m = track.plan.distance_at(to_m) - self._before_m

    def offset_m(self, at_m: float) -> float:
        return min(max(self.track.plan.distance_at(at_m) - self._before_m, 0.0), self.length_m)

    def segments(self, crossing_edges_m: list[float]) -> tuple[Segment, ...]:
        """`crossing_edges_m` are in order, and by turns begin and end a crossing."""
        track = self.track
        zones_m = sorted(edge_m for zone in track.weather for edge_m in (zone.from_m, zone.to_m))
        lists = (track.plan.starts_m, track.heights.starts_m, crossing_edges_m, zones_m)
        edges_m = [self.from_m]
        for at_m in sorted(at for each in lists for at in between(each, self.from_m, self.to_m)):
            if at_m - edges_m[-1] > LEAST_M:
                edges_m.append(at_m)
        return tuple(
            self._segment(from_m, to_m, crossing_edges_m)
            for from_m, to_m in pairwise([*edges_m, self.to_m])
        )

    def limits(self) -> tuple[Limit, ...]:
        limits: list[Limit] = []
        for limit in self.track.limits.within(self.from_m, self.to_m):
            if not limits or limits[-1][1:] != limit[1:]:
                limits.append(limit._replace(start_m=self.offset_m(limit.start_m)))
        return tuple(limits)

    def spans(self) -> Iterator[Span]:
        for structure in sorted(self.track.structures, key=lambda structure: structure.from_m):
            start_m, end_m = self.offset_m(structure.from_m), self.offset_m(structure.to_m)
            if end_m - start_m > LEAST_M:
                yield Span(SpanKind[structure.kind.upper()], start_m, end_m)

    def _segment(self, from_m: float, to_m: float, crossing_edges_m: Sequence[float]) -> Segment:
        middle_m = (from_m + to_m) / 2
        arc = self.track.plan.arc_at(middle_m)
        point = arc.start.along((from_m - arc.from_m) * arc.scale, arc.bend.curvature_per_m)
        slope = self.track.heights.slope_at(middle_m).at(from_m)
        weather, temperature_c = Weather.DRY, 15.0
        for zone in self.track.weather:
            if zone.from_m <= middle_m < zone.to_m:
                weather, temperature_c = zone.kind, zone.temperature_c
        start_m = self.offset_m(from_m)
        return Segment(
            start_m,
            self.offset_m(to_m) - start_m,
            point.x_m,
            point.y_m,
            slope.z_m,
            point.heading_rad,
            arc.bend.curvature_per_m,
            slope.gradient / arc.scale,
            slope.change_per_m / arc.scale**2,
            arc.bend.banking_rad,
            Hazard.CROSSING if bisect_right(crossing_edges_m, middle_m) % 2 else Hazard.NONE,
            weather,
            temperature_c,
        )
