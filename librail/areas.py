"""The areas of control. Each has the name and number of a station, and the track nearest to it."""

from math import hypot

from librail.geometry import pose_at
from librail.network import UP, Network, Place
from librail.per_network import per_network
from librail.routing import entry


@per_network
def areas_by_connection(network: Network) -> tuple[int, ...]:
    return tuple(_area_at(network, entry(network, each.lanes[0])) for each in network.connections)


@per_network
def areas_by_block(network: Network) -> tuple[int, ...]:
    return tuple(
        _area_at(network, Place(block.road, (block.start_m + block.end_m) / 2, UP))
        for block in network.blocks
    )


def _area_at(network: Network, place: Place) -> int:
    here = pose_at(network, place)
    distances = [
        (hypot(x_m - here.x_m, y_m - here.y_m), station) for station, x_m, y_m in _marks(network)
    ]
    return min(distances, default=(0.0, 0))[1]


@per_network
def _marks(network: Network) -> list[tuple[int, float, float]]:
    return [
        (number, *pose_at(network, mark)[:2])
        for number, station in enumerate(network.stations)
        for mark in station.marks
    ]
