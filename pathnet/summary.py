"""A route in a few figures."""

from typing import NamedTuple, TypedDict

from libfiles.errors import InputError
from librail.journey import whole_line
from librail.network import ConnectionKind, Network
from librail.units import KMH_PER_MS


class StationSummary(TypedDict):
    name: str
    position_m: float | None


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
    )
