"""A route in a few figures."""

from typing import NamedTuple, TypedDict

from libfiles.errors import InputError
from librail.journey import whole_line
from librail.network import ConnectionKind, Network, Place, signal_name, signal_place
from librail.routing import entry
from librail.tracks import track_extent, track_names, track_position
from librail.units import KMH_PER_MS


class StationSummary(TypedDict):
    name: str
    position_m: float | None


class Site(TypedDict):
    """Something that a scenario can name, and its place as a scenario gives one."""

    name: str
    track: str
    place_m: float


class TrackSummary(TypedDict):
    name: str
    from_m: float
    to_m: float


class Summary(NamedTuple):
    name: str
    length_m: float | None  # From the first station to the last.
    track_m: float
    max_speed_kmh: float
    stations: list[StationSummary]
    crossings: int
    switches: int
    blocks: int
    credit: str
    tracks: list[TrackSummary]
    signal_places: list[Site]
    switch_places: list[Site]
    crossing_places: list[Site]


def summarise(network: Network) -> Summary:
    """Positions are distances run from the first station, and None for a station off that run."""
    try:
        journey = whole_line(network)
    except InputError:  # Too few stations, or no way between them: `route check` says which.
        journey = None
    calls_m = {call.number: call.position_m for call in journey.calls} if journey else {}
    limits = [limit for road in network.roads for limit in road.limits]
    return Summary(
        network.name,
        round(journey.length_m, 2) if journey else None,
        round(sum(road.length_m for road in network.roads), 2),
        round(KMH_PER_MS * max(max(limit.up_ms, limit.down_ms) for limit in limits), 2),
        [
            {"name": station.name, "position_m": round(calls_m[n], 2) if n in calls_m else None}
            for n, station in enumerate(network.stations)
        ],
        len(network.crossings),
        sum(each.kind is ConnectionKind.SWITCH for each in network.connections),
        len(network.blocks),
        network.credit,
        [_track(network, number, name) for number, name in enumerate(track_names(network))],
        [
            _site(network, signal_name(network, signal), signal_place(network, signal))
            for signal in range(2 * len(network.blocks))
        ],
        [
            _site(network, each.name, entry(network, each.lanes[0]))
            for each in network.connections
            if each.kind is ConnectionKind.SWITCH
        ],
        [_site(network, each.name, each.places[0]) for each in network.crossings],
    )


def _track(network: Network, number: int, name: str) -> TrackSummary:
    from_m, to_m = track_extent(network, number)
    return {"name": name, "from_m": round(from_m, 2), "to_m": round(to_m, 2)}


def _site(network: Network, name: str, place: Place) -> Site:
    track, place_m = track_position(network, place)
    return {"name": name, "track": track, "place_m": round(place_m, 2)}
