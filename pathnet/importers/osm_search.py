"""Finding the way that a user asks for in an extract, and the stations along it."""

import re
from collections.abc import Iterable, Sequence
from math import atan2, tau
from pathlib import Path
from typing import Final, NamedTuple

from scipy.spatial import KDTree

from libfiles.errors import InputError
from libfiles.names import find_name, listed, plain
from librail.centreline import Floats
from librail.network_checks import MAX_ROUTE_M
from pathnet.importers.fitting import LEAST_LINE_M
from pathnet.importers.line import ImportedSite
from pathnet.importers.osm_stations import STATION_REACH_M, MappedStation
from pathnet.importers.osm_tracks import Edge, TrackGraph, length_of, turned
from pathnet.laying import too_long

SAME_STATION_M: Final = 500.0
_COMPASS: Final = "East North-east North North-west West South-west South South-east".split()  # noqa: SIM905
_NUMBERED: Final = re.compile(r"(.*\S)\s*\((\d{1,4})\)\s*")


class Found(NamedTuple):
    way: list[Edge]
    start: MappedStation | None  # None where the user named none.
    end: MappedStation | None
    notes: list[str]


def find_way(
    graph: TrackGraph, stations: list[MappedStation], start: str | None, end: str | None, path: Path
) -> Found:
    starts, ends = (_named(name, stations, path) if name else [] for name in (start, end))
    if starts and ends:
        way = _quickest(graph, starts, ends, path)
    elif starts or ends:
        way = max((graph.furthest(each.nodes) for each in starts or ends), key=length_of)
        way = way if starts else turned(way)
    else:
        way = _longest(graph)
    if length_of(way) < LEAST_LINE_M:
        raise InputError(path, f"the line found is only {length_of(way):.0f} m long")
    if length_of(way) > MAX_ROUTE_M:
        raise too_long(path, length_of(way))
    first = next((station for station in starts if way[0].start in station.nodes), None)
    last = next((station for station in ends if way[-1].end in station.nodes), None)
    notes = (
        [] if start and end else ["The longest line to be found; --from and --to choose another."]
    )
    for taken, choices in ((first, starts), (last, ends)):
        if taken and len(choices) > 1:
            notes.append(_choice(taken, choices, "quickest" if start and end else "longest"))
    return Found(way, first, last, notes)


def stations_along(
    found: Found, stations: list[MappedStation], at_m: dict[int, float], ahead_m: Floats
) -> list[ImportedSite]:
    """Of stations close together only one is kept, and one mapped as a node is preferred."""
    passed = sorted(
        (station.is_area, ImportedSite(on_line_m[len(on_line_m) // 2], station.name))
        for station in stations
        if station.name and station not in (found.start, found.end)
        if (on_line_m := sorted(at_m[node] for node in station.nodes if node in at_m))
    )
    sites = [site for _, site in passed]
    eighth = round(8 * atan2(ahead_m[1], ahead_m[0]) / tau)
    first = ImportedSite(
        0.0, found.start.name if found.start else f"{_COMPASS[(eighth + 4) % 8]} end"
    )
    end_m = max(at_m.values())
    last = ImportedSite(end_m, found.end.name if found.end else f"{_COMPASS[eighth % 8]} end")
    if end_m > 2 * SAME_STATION_M:
        if not found.start:
            first = next((site for site in sites if site.at_m < SAME_STATION_M), first)
        if not found.end:
            last = next((site for site in sites if end_m - site.at_m < SAME_STATION_M), last)
    kept = [first, last]
    for site in sites:
        if all(abs(site.at_m - other.at_m) >= SAME_STATION_M for other in kept):
            kept.append(site)
    return sorted(kept)


def stations_left_out(
    graph: TrackGraph,
    stations: list[MappedStation],
    at_m: dict[int, float],
    kept: Sequence[ImportedSite],
) -> list[str]:
    """A sentence on the stations near the line at which it has no stop."""
    nodes, left_out = list(at_m), []
    tree = KDTree([graph.points_m[node] for node in nodes])
    for station in stations:
        away_m, index = tree.query(station.point_m)
        if away_m < STATION_REACH_M:
            position_m = at_m[nodes[index]]
            near = [site.name for site in kept if abs(site.at_m - position_m) < 2 * SAME_STATION_M]
            if not any(station.name in name or name in station.name for name in near):
                on_line = any(node in at_m for node in station.nodes)
                reason = station.reason or ("close to another" if on_line else "on other tracks")
                unnamed = f"one with no name at {position_m / 1000:.1f} km"
                left_out.append(
                    (position_m, f"{station.name} ({reason})" if station.name else unnamed)
                )
    names = listed(name for _, name in sorted(left_out))
    return [f"Stations near the line that are left out: {names}."] if names else []


def _named(name: str, stations: list[MappedStation], path: Path) -> list[MappedStation]:
    """All the open stations of that name, or one of them by a number, as in "Elm (2)"."""
    usable = [station for station in stations if station.name and station.nodes]

    def called(name: str, among: Iterable[MappedStation]) -> list[MappedStation]:
        same = [station for station in among if plain(station.name) == plain(name)]
        return sorted(same, key=lambda station: station.place[::-1])

    if same := called(name, usable):
        return same
    if (numbered := _NUMBERED.fullmatch(name)) and (same := called(numbered[1], usable)):
        if not 1 <= int(numbered[2]) <= len(same):
            raise InputError(path, f"there is no {name!r}: {len(same)} stops have that name")
        return [same[int(numbered[2]) - 1]]
    if others := called(name, stations):
        cause = f"there is no stop named {name!r} on track that is imported"
        raise InputError(path, f"{cause}. One is mapped, but left out ({others[0].reason}).")
    return [usable[find_name(name, [station.name for station in usable], "stop named", path)]]


def _choice(taken: MappedStation, choices: list[MappedStation], aim: str) -> str:
    others = [
        f"'{station.name} ({number})' at {station.place[0]:.3f}, {station.place[1]:.3f}"
        for number, station in enumerate(choices, 1)
        if station is not taken
    ]
    count = "two" if len(choices) == 2 else len(choices)
    return (
        f"There are {count} stops named {taken.name!r}, and the one that gives the {aim} way is "
        f"taken. For another, name it with its number: {listed(others, 3)}."
    )


def _quickest(
    graph: TrackGraph, starts: list[MappedStation], ends: list[MappedStation], path: Path
) -> list[Edge]:
    start, end = starts[0].name, ends[0].name
    if starts == ends:
        hint = f", such as '{start} (1)' and '{start} (2)'" * (len(starts) > 1)
        raise InputError(path, f"--from and --to are both {start!r}; name two stops{hint}")
    if len(starts) > 1:
        starts = [station for station in starts if station not in ends]
    from_nodes = [node for station in starts for node in station.nodes]
    to_nodes = {node for station in ends if station not in starts for node in station.nodes}
    if way := graph.quickest(from_nodes, to_nodes):
        return way
    cause = f"no track leads from {start!r} to {end!r}"
    if graph.quickest(from_nodes, to_nodes, any_gauge=True):
        raise InputError(path, f"{cause} without a change of gauge. Import each part by itself.")
    raise InputError(
        path,
        f"{cause} without reversing. Does the extract hold the whole line? Tram and disused track "
        "is left out.",
    )


def _longest(graph: TrackGraph) -> list[Edge]:
    """Out and back from some nodes all over the extract, which may hold many separate railways."""
    nodes = list(graph.leaving)
    outward = [graph.furthest([node]) for node in nodes[:: len(nodes) // 8 + 1]]
    ends = dict.fromkeys(way[-1].end for way in outward)
    return max((graph.furthest([node]) for node in ends), key=length_of, default=[])
