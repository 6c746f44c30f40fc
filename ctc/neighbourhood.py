"""The signals round a place, on any track, for a view to light."""

from collections.abc import Iterable, Sequence
from math import floor
from typing import Final

from libnet.hazards import dark_signals
from libnet.messages import LineHazard
from librail.geometry import pose_at
from librail.network import Network, Place, signal_place
from librail.per_network import per_network

CELL_M: Final = 1000.0
MOST_NEAR: Final = 40


def lit_signals(
    network: Network, place: Place, aspects: Sequence[int], hazards: Iterable[LineHazard]
) -> tuple[tuple[int, int], ...]:
    """The nearest, within about two kilometres, each with its aspect."""
    dark = dark_signals(hazards)
    here = pose_at(network, place)
    near = _near_cell(network, floor(here.x_m / CELL_M), floor(here.y_m / CELL_M))
    return tuple([(signal, aspects[signal]) for signal in near if signal not in dark])


def _cells(network: Network) -> dict[tuple[int, int], list[int]]:
    cells: dict[tuple[int, int], list[int]] = {}
    for signal in range(2 * len(network.blocks)):
        pose = pose_at(network, signal_place(network, signal))
        cells.setdefault((floor(pose.x_m / CELL_M), floor(pose.y_m / CELL_M)), []).append(signal)
    return cells


def _near_cell(network: Network, east: int, north: int) -> list[int]:
    cells = _signals_by_cell(network)
    return [signal for x, y in _AROUND for signal in cells.get((east + x, north + y), [])][
        :MOST_NEAR
    ]


_signals_by_cell: Final = per_network(_cells)
_AROUND: Final = sorted(
    [(x, y) for x in range(-2, 3) for y in range(-2, 3)],
    key=lambda step: abs(step[0]) + abs(step[1]),
)
