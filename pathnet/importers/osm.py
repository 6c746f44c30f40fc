"""A line from OpenStreetMap: the quickest way that a train can take between two stops."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, groupby
from math import inf
from pathlib import Path
from typing import Final

import numpy as np

from libfiles.errors import InputError
from libfiles.names import listed
from librail.centreline import Floats
from librail.units import KMH_PER_MS
from pathnet.importers.corridor import MappedLine
from pathnet.importers.curve_limits import limit_curves
from pathnet.importers.fitting import fit_curves
from pathnet.importers.globe import unrolled
from pathnet.importers.line import RUN_ON_M, ImportedLine, ImportedSite, Knot, Posted, Work
from pathnet.importers.osm_alongside import Alongside
from pathnet.importers.osm_corridor import survey_corridor
from pathnet.importers.osm_objects import Extract
from pathnet.importers.osm_search import find_way, stations_along, stations_left_out
from pathnet.importers.osm_speeds import posted_kmh, usual_kmh
from pathnet.importers.osm_stations import find_stations
from pathnet.importers.osm_tracks import Edge, TrackGraph, gauge_of, turned
from pathnet.track_checks import CROSSING_KMH

SURVEY_ERROR_M: Final = 5.0
SAME_CROSSING_M: Final = 30.0  # A road's lanes and pavements each have a node.
SHORT_SILENCE_M: Final = 2000.0  # An untagged stretch up to this long takes its neighbours' limit.
_ROUNDING_KMH: Final = 0.01  # Of a limit that was given in miles per hour.
_FOOTPATHS: Final = {"crossing": "foot crossings"}
_UNUSED_NODES: Final = {"signal": "signals", "switch": "switches", **_FOOTPATHS}
_UNUSED_KEYS: Final = ("incline", "maxspeed:")  # Those that begin so would change a drive,
_USED_KEYS: Final = ("forward", "backward", "source", "type")  # unless this follows "maxspeed:".


def read_map(
    extract: Extract, path: Path, start: str | None, end: str | None, all_tracks: bool = False
) -> ImportedLine:
    """With a stop left out, the line goes on as far as the extract allows."""
    if not extract.tracks:
        others = f". Left out: {listed(sorted(extract.left_out))}" if extract.left_out else ""
        cause = f"it holds no railway: no way is tagged railway=rail and in use{others}"
        raise InputError(path, ". ".join([cause, *extract.notes]))
    graph = TrackGraph(extract)
    if not (graph.edges or start or end):
        cause = "its tracks have no coordinates. In an Overpass query, end with: out geom;"
        raise InputError(path, cause)
    mapped = find_stations(extract, graph)
    found = find_way(graph, mapped, start, end, path)
    way, gauge = found.way, gauge_of(found.way)
    before = turned(graph.straight_on(way[0].turned(), RUN_ON_M, gauge))
    edges = [*before, *way, *graph.straight_on(way[-1], RUN_ON_M, gauge)]
    nodes = [edges[0].start, *(edge.end for edge in edges)]
    points_m = unrolled(np.array([graph.points_m[node] for node in nodes]))
    speeds_kmh, silent_m = _speeds_kmh(edges)
    fit = fit_curves(points_m, speeds_kmh.max(axis=1) / KMH_PER_MS, SURVEY_ERROR_M)
    surveyed_m = [0.0, *accumulate(edge.length_m for edge in edges)]
    fitted_m = np.interp(surveyed_m, fit.surveyed_m, fit.fitted_m).round()
    from_m = -float(fitted_m[len(before)])  # Positions count from the first station.
    at_m: list[float] = (fitted_m + from_m).tolist()
    on_way = dict(list(zip(nodes, at_m, strict=True))[len(before) :][: len(way) + 1])
    stations = stations_along(found, mapped, on_way, points_m[-1])
    corridor = None
    if all_tracks:
        corridor = survey_corridor(graph, Alongside(graph, edges, at_m, gauge), stations, mapped)
        stations = corridor.stations
    line = MappedLine(
        f"{stations[0].name} to {stations[-1].name}",
        from_m,
        from_m + fit.knots[-1].at_m,
        [Posted(edge_m, *kmh) for edge_m, kmh in zip(at_m, speeds_kmh.tolist(), strict=False)],
        stations,
        curvature=[Knot(from_m + knot_m, curvature) for knot_m, curvature in fit.knots],
        crossings=_crossings(graph, nodes, at_m, extract),
        works=list(_works(edges, at_m)),
        start=fit.start,
        credit=extract.credit,
        corridor=corridor,
        assumed=[*found.notes, *extract.notes, *stations_left_out(graph, mapped, on_way, stations)],
    )
    if any(gauge not in edge.gauges for edge in graph.edges):
        line.assumed.append(f"The line keeps to one gauge, taken to be {gauge:,} mm.")
    if silent_m:
        line.assumed.append(
            f"{silent_m / 1000:.1f} km has no maxspeed, and takes the limit of the track on "
            "either side, or the usual one for its kind."
        )
    _drop_works_crossings(line)
    limit_curves(line)
    line.assumed += _unused(extract, graph, way, _FOOTPATHS if all_tracks else _UNUSED_NODES)
    return line


def _unused(
    extract: Extract, graph: TrackGraph, way: Sequence[Edge], nodes: Mapping[str, str]
) -> Iterator[str]:
    """What is mapped on the line, or as other track, and is not imported."""
    kinds = Counter(graph.tags.get(edge.end, {}).get("railway") for edge in way)
    unused = [f"{name} ({kinds[kind]})" for kind, name in nodes.items() if kinds[kind]]
    for edge in way:
        for key, value in edge.tags.items():
            if key in ("maxspeed", "maxspeed:forward", "maxspeed:backward"):
                unused += [f"{key}={value}"] * (posted_kmh({"maxspeed": value}, True) is None)
            elif key.startswith(_UNUSED_KEYS) and key.partition(":")[2] not in _USED_KEYS:
                unused.append(key)
    if unused:
        yield f"Mapped on the line, but not used: {listed(unused, 8)}."
    ways = extract.tracks.values()
    if cut := sum(any(node not in extract.places for node in each.nodes) for each in ways):
        yield f"Ways that lack some of their nodes, and are cut there: {cut:,}."
    if extract.left_out:
        yield f"Track of these kinds is left out: {listed(sorted(extract.left_out), 9)}."


def _drop_works_crossings(line: ImportedLine) -> None:
    """No public road crosses a high-speed line. What is mapped there is for rescue and repair."""
    fast = [
        site
        for site in line.crossings
        if max(line.limits[bisect_right(line.limits, (site.at_m, inf)) - 1][1:])
        > CROSSING_KMH + _ROUNDING_KMH
    ]
    if fast:
        line.crossings = [site for site in line.crossings if site not in fast]
        line.assumed.append(
            "Crossings where the limit is over 125 mph (201 km/h) are taken for works access, "
            f"and left out: at {listed((f'{site.at_m / 1000:.1f} km' for site in fast), 10)}."
        )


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


def _crossings(
    graph: TrackGraph, nodes: list[int], at_m: list[float], extract: Extract
) -> list[ImportedSite]:
    found = {
        graph.ids[node]: ImportedSite(position_m, graph.tags[node].get("name", "").strip())
        for node, position_m in zip(nodes, at_m, strict=True)
        if graph.tags.get(node, {}).get("railway") == "level_crossing"
    }
    streets = extract.street_names(found)
    crossings: list[ImportedSite] = []
    for id_, (position_m, name) in found.items():
        if not crossings or position_m - crossings[-1].at_m > SAME_CROSSING_M:
            name = name or streets.get(id_, "").strip() or f"Crossing {position_m / 1000:.1f}"
            crossings.append(ImportedSite(position_m, name))
    return crossings


def _works(edges: Sequence[Edge], at_m: Sequence[float]) -> Iterator[Work]:
    def kind_of(index: int) -> str:
        tags = edges[index].tags
        return next((kind for kind in ("tunnel", "bridge") if tags.get(kind, "no") != "no"), "")

    for kind, group in groupby(range(len(edges)), kind_of):
        if kind:
            run = list(group)
            yield Work(kind, at_m[run[0]], at_m[run[-1] + 1])
