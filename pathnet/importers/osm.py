"""A line from OpenStreetMap: the quickest way that a train can take between two stops."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, groupby
from math import atan2, inf, tau
from pathlib import Path
from typing import Final

import numpy as np

from libdb.centreline import Floats
from libdb.errors import InputError
from libdb.names import find_name
from libdb.soundness import MAX_ROUTE_M
from libdb.units import KMH_PER_MS
from pathnet.checks import CROSSING_KMH
from pathnet.importers.curve_limits import limit_curves
from pathnet.importers.fitting import LEAST_LINE_M, fit_curves
from pathnet.importers.globe import unrolled
from pathnet.importers.line import RUN_ON_M, Knot, Line, Posted, Site, Work
from pathnet.importers.osm_extract import read_extract, street_names
from pathnet.importers.osm_speeds import posted_kmh, usual_kmh
from pathnet.importers.osm_tracks import Edge, TrackGraph
from pathnet.laying import too_long

CREDIT: Final = "© OpenStreetMap contributors, under the Open Database License (ODbL)"
SURVEY_ERROR_M: Final = 5.0
SAME_STATION_M: Final = 500.0
SAME_CROSSING_M: Final = 30.0  # A road's lanes and pavements each have a node.
SHORT_SILENCE_M: Final = 2000.0  # An untagged stretch up to this long takes its neighbours' limit.
_COMPASS: Final = "East North-east North North-west West South-west South South-east".split()  # noqa: SIM905

Stops = dict[str, list[int]]


def read_map(path: Path, start: str | None, end: str | None) -> Line:
    """With a stop left out, the line goes on as far as the extract allows."""
    graph = TrackGraph(read_extract(path))
    stops = graph.stops()
    start, end = (name and _known(name, stops, path) for name in (start, end))
    way = _find_way(graph, stops, start, end, path)
    before = _turned(graph.straight_on(way[0].turned(), RUN_ON_M))
    edges = [*before, *way, *graph.straight_on(way[-1], RUN_ON_M)]
    nodes = [edges[0].start, *(edge.end for edge in edges)]
    points_m = unrolled(np.array([graph.points_m[node] for node in nodes]))
    speeds_kmh, silent_m = _speeds_kmh(edges)
    fit = fit_curves(points_m, speeds_kmh.max(axis=1) / KMH_PER_MS, SURVEY_ERROR_M)
    surveyed_m = [0.0, *accumulate(edge.length_m for edge in edges)]
    fitted_m = np.interp(surveyed_m, fit.surveyed_m, fit.fitted_m).round()
    from_m = -float(fitted_m[len(before)])  # Positions count from the first station.
    at_m: list[float] = (fitted_m + from_m).tolist()
    on_way = list(zip(nodes, at_m, strict=True))[len(before) :][: len(way) + 1]
    stations = _stations(stops, dict(on_way), start, end, points_m[-1])
    line = Line(
        f"{stations[0].name} to {stations[-1].name}",
        from_m,
        from_m + fit.knots[-1].at_m,
        [Posted(edge_m, *kmh) for edge_m, kmh in zip(at_m, speeds_kmh.tolist(), strict=False)],
        stations,
        curvature=[Knot(from_m + knot_m, curvature) for knot_m, curvature in fit.knots],
        crossings=_crossings(graph, nodes, at_m, path),
        works=list(_works(edges, at_m)),
        start=fit.start,
        credit=CREDIT,
    )
    if not (start and end):
        line.assumed.append("The longest line to be found; --from and --to choose another.")
    if silent_m:
        line.assumed.append(
            f"{silent_m / 1000:.1f} km has no maxspeed, and takes the limit of the track on "
            "either side, or the usual one for its kind."
        )
    _drop_works_crossings(line)
    limit_curves(line)
    return line


def _drop_works_crossings(line: Line) -> None:
    """No public road crosses a high-speed line. What is mapped there is for rescue and repair."""
    fast = [
        site
        for site in line.crossings
        if max(line.limits[bisect_right(line.limits, (site.at_m, inf)) - 1][1:]) > CROSSING_KMH
    ]
    if fast:
        line.crossings = [site for site in line.crossings if site not in fast]
        line.assumed.append(
            f"Crossings where the limit is over 200 km/h are taken for works access, and left "
            f"out: at {', '.join(f'{site.at_m / 1000:.1f}' for site in fast[:10])} km."
        )


def _known(name: str, stops: Stops, path: Path) -> str:
    names = sorted(stops)
    return names[find_name(name, names, "stop named", path)]


def _find_way(
    graph: TrackGraph, stops: Stops, start: str | None, end: str | None, path: Path
) -> list[Edge]:
    if start and end:
        if start == end:
            raise InputError(path, f"--from and --to are both {start!r}; name two stops")
        edges = graph.quickest(stops[start], set(stops[end]))
        if not edges:
            raise InputError(
                path,
                f"no track leads from {start!r} to {end!r} without reversing. Does the extract "
                "hold the whole line? Tram and disused track is left out.",
            )
    elif start:
        edges = graph.furthest(stops[start])
    elif end:
        edges = _turned(graph.furthest(stops[end]))
    else:
        edges = _longest(graph)
    length_m = sum(edge.length_m for edge in edges)
    if length_m < LEAST_LINE_M:
        raise InputError(path, f"the line found is only {length_m:.0f} m long")
    if length_m > MAX_ROUTE_M:
        raise too_long(path, length_m)
    return edges


def _turned(edges: Iterable[Edge]) -> list[Edge]:
    return [edge.turned() for edge in edges][::-1]


def _longest(graph: TrackGraph) -> list[Edge]:
    """Out and back from some nodes all over the extract, which may hold many separate railways."""
    nodes = list(graph.leaving)
    outward = [graph.furthest([node]) for node in nodes[:: len(nodes) // 8 + 1]]
    ends = dict.fromkeys(way[-1].end for way in outward)
    ways = (graph.furthest([node]) for node in ends)
    return max(ways, key=lambda way: sum(edge.length_m for edge in way), default=[])


def _speeds_kmh(edges: Sequence[Edge]) -> tuple[Floats, float]:
    """Each edge's limits up and down, and how much of the line has none posted."""
    posted = [(posted_kmh(e.tags, e.forward), posted_kmh(e.tags, not e.forward)) for e in edges]
    speeds_kmh = np.array([(up or down or 0.0, down or up or 0.0) for up, down in posted])
    silent_m = 0.0
    for silent, group in groupby(range(len(edges)), lambda index: posted[index] == (None, None)):
        run = list(group)
        if silent:
            length_m = sum(edges[index].length_m for index in run)
            beside = [index for index in (run[0] - 1, run[-1] + 1) if 0 <= index < len(edges)]
            if beside and length_m <= SHORT_SILENCE_M:
                speeds_kmh[run] = speeds_kmh[beside].min(axis=0)
            else:
                speeds_kmh[run] = [[usual_kmh(edges[index].tags)] for index in run]
            silent_m += length_m
    return speeds_kmh, silent_m


def _stations(
    stops: Stops, at_m: dict[int, float], start: str | None, end: str | None, ahead_m: Floats
) -> list[Site]:
    passed = sorted(
        Site(on_line_m[len(on_line_m) // 2], name)
        for name, nodes in stops.items()
        if name not in (start, end) and (on_line_m := sorted(at_m[n] for n in nodes if n in at_m))
    )
    eighth = round(8 * atan2(ahead_m[1], ahead_m[0]) / tau)
    first = Site(0.0, start or f"{_COMPASS[(eighth + 4) % 8]} end")
    last = Site(max(at_m.values()), end or f"{_COMPASS[eighth % 8]} end")
    if not start and passed and passed[0].at_m < SAME_STATION_M < last.at_m / 2:
        first = passed.pop(0)
    if not end and passed and last.at_m - passed[-1].at_m < SAME_STATION_M < last.at_m / 2:
        last = passed.pop()
    stations = [first]
    for site in passed:
        if stations[-1].at_m + SAME_STATION_M <= site.at_m <= last.at_m - SAME_STATION_M:
            stations.append(site)
    return [*stations, last]


def _crossings(graph: TrackGraph, nodes: list[int], at_m: list[float], path: Path) -> list[Site]:
    found = {
        graph.ids[node]: Site(position_m, graph.tags[node].get("name", "").strip())
        for node, position_m in zip(nodes, at_m, strict=True)
        if graph.tags.get(node, {}).get("railway") == "level_crossing"
    }
    streets = street_names(path, found)
    crossings: list[Site] = []
    for id_, (position_m, name) in found.items():
        if not crossings or position_m - crossings[-1].at_m > SAME_CROSSING_M:
            name = name or streets.get(id_, "").strip() or f"Crossing {position_m / 1000:.1f}"
            crossings.append(Site(position_m, name))
    return crossings


def _works(edges: Sequence[Edge], at_m: Sequence[float]) -> Iterator[Work]:
    def kind_of(index: int) -> str:
        tags = edges[index].tags
        return next((kind for kind in ("tunnel", "bridge") if tags.get(kind, "no") != "no"), "")

    for kind, group in groupby(range(len(edges)), kind_of):
        if kind:
            run = list(group)
            yield Work(kind, at_m[run[0]], at_m[run[-1] + 1])
