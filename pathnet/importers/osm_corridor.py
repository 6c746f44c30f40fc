"""Telling running lines, loops, platform tracks and crossovers apart in an extract."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain
from math import inf, isinf
from statistics import median
from typing import Final

import numpy as np

from libfiles.names import listed
from librail.network import DOWN, UP
from pathnet.importers.corridor import (
    AT_PLACE_M,
    LEFT,
    RIGHT,
    Corridor,
    MappedCrossover,
    MappedSignal,
    MappedTrack,
)
from pathnet.importers.line import ImportedSite, Posted
from pathnet.importers.osm_alongside import PLATFORM_REACH_M, RAGGED_M, STATION_WIDTH_M, Alongside
from pathnet.importers.osm_search import SAME_STATION_M
from pathnet.importers.osm_signals import signalled_direction, signals_along, tagged_direction
from pathnet.importers.osm_speeds import posted_kmh
from pathnet.importers.osm_stations import MappedStation
from pathnet.importers.osm_strands import (
    FURTHER_LINE_M,
    LEAST_LINK_M,
    LEAST_LOOP_M,
    RunningLines,
    Strands,
    service_share,
)
from pathnet.importers.osm_tracks import Edge, TrackGraph, length_of
from pathnet.laying import TURNOUT_KMH

LONGEST_CROSSOVER_M: Final = 800.0
PARTED_M: Final = 15.0
SLOWEST_TURNOUT_KMH: Final = 40.0
FASTEST_TURNOUT_KMH: Final = 100.0
_NAMED_PLACES: Final = ("service_station", "yard", "junction", "crossover")


def survey_corridor(
    graph: TrackGraph,
    alongside: Alongside,
    sites: Sequence[ImportedSite],
    stations: Sequence[MappedStation],
) -> Corridor:
    """`sites` are the line's stations, and `stations` all that are mapped."""
    return _Survey(graph, alongside, sites, stations).corridor


class _Survey:
    def __init__(
        self,
        graph: TrackGraph,
        alongside: Alongside,
        sites: Sequence[ImportedSite],
        stations: Sequence[MappedStation],
    ) -> None:
        self._graph = graph
        self._at_m, self._right_m = alongside.at_m, alongside.right_m
        self._length_m = sites[-1].at_m
        self._lines = RunningLines(self._at_m, self._length_m)
        self._ends = sites[0], sites[-1]
        self._stops = {site: self._stop_nodes(site, stations) for site in sites}
        stops = set[int]().union(*self._stops.values())
        self._find_further_stops(stations)
        self._edges: dict[MappedTrack, Sequence[Edge]] = {}
        self._owners: dict[int, MappedTrack] = {}
        main = self._track(alongside.line, -inf, inf)
        main.is_running_line, main.limits = True, []
        self.corridor = Corridor(main, [], [], [], list(sites), list(self._named_places()))
        self._own(main)
        stretches = alongside.second_line(self._length_m)
        strands = alongside.strands(self._length_m, chain(*stretches), stops)
        seconds, strands = self._lines.sort_out(stretches, strands)
        self._add_seconds(seconds)
        links = self._find_others(strands)
        self.corridor.crossovers += self._crossovers(links)
        self._add_further_stations()
        self._find_loose_ends(links)

    def _stop_nodes(self, site: ImportedSite, stations: Sequence[MappedStation]) -> set[int]:
        return {
            node
            for station in stations
            if station.name == site.name
            for node in station.nodes
            if abs(self._at_m.get(node, inf) - site.at_m) < 2 * SAME_STATION_M
        }

    def _find_further_stops(self, stations: Sequence[MappedStation]) -> None:
        """Those of stations at which the line itself has no platform."""
        for station in stations:
            nodes = {node for node in station.nodes if node in self._at_m}
            if station.name and nodes:
                at_m = float(round(median(self._at_m[node] for node in nodes)))
                is_apart = all(abs(at_m - site.at_m) >= SAME_STATION_M for site in self._stops)
                is_near = min(abs(self._right_m[node]) for node in nodes) < STATION_WIDTH_M
                if is_apart and is_near and 0.0 < at_m < self._length_m:
                    self._stops[ImportedSite(at_m, station.name)] = nodes

    def _add_further_stations(self) -> None:
        corridor = self.corridor
        served = (track.platforms for track in (*corridor.seconds, *corridor.others))
        corridor.stations = sorted(set(corridor.stations).union(*served))
        corridor.main.platforms &= set(corridor.stations)

    def _find_loose_ends(self, links: Strands) -> None:
        tracks = [self.corridor.main, *self.corridor.seconds, *self.corridor.others]
        uses = Counter(
            node
            for edges in (*map(self._edges.__getitem__, tracks), *links)
            for node in _nodes(edges)
        )
        for track in tracks:
            edges = self._edges[track]
            ends = (track.from_m, edges[0].start), (track.to_m, edges[-1].end)
            track.loose_ends_m = [at_m for at_m, node in ends if uses[node] < 2 and not isinf(at_m)]

    def _named_places(self) -> Iterator[ImportedSite]:
        for node, tags in self._graph.tags.items():
            is_near = abs(self._right_m.get(node, inf)) < STATION_WIDTH_M
            if is_near and tags.get("railway") in _NAMED_PLACES and tags.get("name", "").strip():
                yield ImportedSite(self._at_m[node], " ".join(tags["name"].split()))

    def _track(self, edges: Sequence[Edge], from_m: float, to_m: float) -> MappedTrack:
        nodes = _nodes(edges)
        track = MappedTrack(
            from_m,
            to_m,
            limits=list(self._limits(edges)),
            turnout_kmh=_turnout_kmh(edges),
            platforms={site for site, stops in self._stops.items() if stops & nodes},
            signals=[
                MappedSignal(self._at_m[node], direction)
                for node, direction in signals_along(self._graph, edges)
            ],
        )
        self._edges[track] = edges
        return track

    def _own(self, track: MappedTrack) -> None:
        for edge in self._edges[track]:
            self._owners.setdefault(edge.start, track)
            self._owners.setdefault(edge.end, track)

    def _limits(self, edges: Sequence[Edge]) -> Iterator[Posted]:
        reached_m = -inf
        for edge in edges:
            if (at_m := round(self._at_m[edge.start])) > reached_m:
                up, down = (posted_kmh(edge.tags, way) for way in (edge.forward, not edge.forward))
                yield Posted(at_m, up or down or inf, down or up or inf)
                reached_m = at_m

    def _extent(self, edges: Sequence[Edge], margin_m: float) -> tuple[float, float]:
        """Within the margin of an end station, a track runs on to the buffers."""
        from_m, to_m = self._lines.span(edges)
        margin_m = min(margin_m, self._length_m / 4)
        return -inf if from_m < margin_m else from_m, (
            inf if to_m > self._length_m - margin_m else to_m
        )

    def _add_seconds(self, stretches: Strands) -> None:
        corridor = self.corridor
        for edges in stretches:
            from_m, to_m = self._extent(edges, AT_PLACE_M)
            if edges[0].start not in self._owners:  # It is cut off, and does not join the line.
                from_m = self._extent(edges, RAGGED_M)[0]
            if edges[-1].end not in self._owners:
                to_m = self._extent(edges, RAGGED_M)[1]
            corridor.seconds.append(self._track(edges, from_m, to_m))
        if corridor.seconds:
            self._direct_running_lines()
        for second in corridor.seconds:
            second.is_running_line = True
            self._own(second)
            self._note_parting(second)

    def _direct_running_lines(self) -> None:
        corridor = self.corridor
        seconds = [edge for second in corridor.seconds for edge in self._edges[second]]
        paired = [
            edge
            for edge in self._edges[corridor.main]
            if any(each.from_m < self._at_m[edge.end] < each.to_m for each in corridor.seconds)
        ]
        side = RIGHT if median(self._right_m[edge.end] for edge in seconds) > 0 else LEFT
        runs, reason = tagged_direction(paired, seconds), "as the tracks are tagged"
        if not runs:
            runs, reason = signalled_direction(self._graph, paired, seconds), "as the signals face"
        if not runs:
            runs = UP if side == LEFT else DOWN
            reason = "since the map does not say. To change that, swap the values of runs"
        corridor.main.runs = runs
        for second in corridor.seconds:
            second.side, second.runs = side, -runs
        hand = "right" if (runs == UP) == (side == LEFT) else "left"
        corridor.notes.append(f"On double track, trains keep to the {hand}, {reason}.")

    def _note_parting(self, second: MappedTrack) -> None:
        apart_m, at_m = max(
            (abs(self._right_m[edge.end]), self._at_m[edge.end]) for edge in self._edges[second]
        )
        if apart_m > PARTED_M:
            self.corridor.notes.append(
                f"The running lines part by up to {apart_m:.0f} m, at "
                f"{self.corridor.place_name(at_m)}, but are laid side by side."
            )

    def _find_others(self, strands: Strands) -> Strands:
        """Gives the strands that only connect tracks."""
        links, unused = [], []
        for edges in sorted(strands, key=length_of, reverse=True):
            track = self._track(edges, *self._extent(edges, PLATFORM_REACH_M))
            from_m, to_m = self._lines.span(edges)
            if to_m < 0.0 or from_m > self._length_m:
                continue
            if self._is_link(track, to_m - from_m):
                links.append(edges)
            elif self._is_wanted(track, from_m, to_m):
                track.side = self._side(edges)
                self.corridor.others.append(track)
                self._own(track)
            else:
                unused.append(min(max((from_m + to_m) / 2, 0.0), self._length_m))
        if unused:
            places = listed(map(self.corridor.place_name, sorted(unused)), 8)
            self.corridor.notes.append(
                "Yard tracks, and tracks that pass an end station with no platform, are left out "
                f"at {places}."
            )
        return links

    def _is_link(self, track: MappedTrack, span_m: float) -> bool:
        edges = self._edges[track]
        start, end = self._owners.get(edges[0].start), self._owners.get(edges[-1].end)
        is_bay = bool(track.platforms) and not (start and end)
        if (span_m < LEAST_LOOP_M and not is_bay) or service_share(edges, "crossover") > 0.8:
            return True
        if start and end and start is not end:
            between_lines = start.is_running_line and end.is_running_line
            longest_m = LONGEST_CROSSOVER_M if between_lines else LEAST_LINK_M
            return span_m < (LEAST_LINK_M if track.platforms else longest_m)
        return span_m < LEAST_LINK_M and not (start and end) and not track.platforms

    def _is_wanted(self, track: MappedTrack, from_m: float, to_m: float) -> bool:
        """It also settles what kind of track it is."""
        edges, (first, last) = self._edges[track], self._ends
        if self._lines.is_line(edges, FURTHER_LINE_M):
            track.is_running_line = True
            track.runs = tagged_direction(edges) or signalled_direction(self._graph, edges)
            return True
        if (track.from_m == -inf and first not in track.platforms) or (
            track.to_m == inf and last not in track.platforms
        ):
            if not (edges[0].start in self._owners and edges[-1].end in self._owners):
                return False
            track.from_m, track.to_m = max(track.from_m, from_m), min(track.to_m, to_m)
        is_near = median(abs(self._right_m[edge.end]) for edge in edges) < STATION_WIDTH_M
        return bool(track.platforms) or (is_near and service_share(edges, "yard", "spur") < 0.5)

    def _side(self, edges: Sequence[Edge]) -> int:
        """Of the middle between the running lines."""
        stops = [
            edge.end for edge in edges if any(edge.end in stops for stops in self._stops.values())
        ]
        nodes = stops or [edge.end for edge in edges]
        at_m = median(self._at_m[node] for node in nodes)
        middle_m = 0.0
        for second in self.corridor.seconds:
            if second.from_m < at_m < second.to_m:
                along = [edge.end for edge in self._edges[second]]
                nearest = int(np.argmin([abs(self._at_m[node] - at_m) for node in along]))
                middle_m = self._right_m[along[nearest]] / 2
        return RIGHT if median(self._right_m[node] for node in nodes) > middle_m else LEFT

    def _crossovers(self, links: Strands) -> Iterator[MappedCrossover]:
        """A link that crosses several tracks, as over slips, is a crossover between each pair."""
        for edges in links:
            start, first = self._owners.get(edges[0].start), 0
            for index, edge in enumerate(edges):
                if end := self._owners.get(edge.end):
                    if start and start is not end:
                        at_m = (self._at_m[edges[first].start] + self._at_m[edge.end]) / 2
                        speed_kmh = _turnout_kmh(edges[first : index + 1])
                        yield MappedCrossover(start, end, at_m, speed_kmh)
                    start, first = end, index + 1


def _nodes(edges: Sequence[Edge]) -> set[int]:
    return {edges[0].start, *(edge.end for edge in edges)}


def _turnout_kmh(edges: Sequence[Edge]) -> float:
    posted = [posted_kmh(edge.tags, edge.forward) for edge in (edges[0], edges[-1])]
    speed_kmh = min(filter(None, posted), default=TURNOUT_KMH)
    return min(max(speed_kmh, SLOWEST_TURNOUT_KMH), FASTEST_TURNOUT_KMH)
