"""Where the blocks of a corridor's track end: at mapped signals where there is room to brake."""

from typing import NamedTuple

from librail.network import DOWN, OVERLAP_M, UP
from pathnet.builder import Layout
from pathnet.corridors.room import PlannedTrack
from pathnet.spacing import MARK_TO_END_M


class BlockEnds(NamedTuple):
    ends_m: list[float]  # Besides those at switches.
    signals: int  # How many of them are at mapped signals.


def block_ends(track: PlannedTrack, name: str, layout: Layout) -> BlockEnds:
    """`layout` holds the track under that name."""
    laid, spacer = layout.tracks[name], track.allowances.spacer
    nodes_m = [laid.plan.from_m, *track.switches_m, laid.plan.to_m]
    marks = [
        mark
        for station in layout.route.stations
        if name in station.tracks
        for mark in (
            (station.at_m, UP),
            (station.at_m + 2 * MARK_TO_END_M if station.down_m is None else station.down_m, DOWN),
        )
    ]
    fixed_m = spacer.fixed_ends(laid, nodes_m, marks)
    for end_m, (from_m, to_m), inward in (
        (track.from_m, fixed_m[:2], UP),
        (track.to_m, fixed_m[-2:], DOWN),
    ):
        entry_m = track.entry_m(end_m)
        if entry_m and to_m - from_m >= max(spacer.needed_m(laid, from_m, to_m), entry_m + 1.0):
            fixed_m = sorted([*fixed_m, end_m + inward * entry_m])

    def is_apart(end_m: float) -> bool:
        """From where trains stand, and from the track beyond the end stations."""
        stations = layout.route.stations
        return stations[0].at_m < end_m < stations[-1].at_m and not any(
            stand.from_m - MARK_TO_END_M < end_m < stand.to_m + MARK_TO_END_M
            for stand in track.stands
        )

    ends_m = fixed_m
    for direction in (track.runs or UP, -(track.runs or UP)):
        signals = [
            (end_m - direction * MARK_TO_END_M, direction)
            for at_m, facing in sorted(track.mapped.signals)[::direction]
            if facing == direction and is_apart(end_m := round(at_m + direction * OVERLAP_M))
        ]
        ends_m = spacer.fixed_ends(laid, ends_m, signals)
    spaced_m = [m for m in spacer.block_ends(laid, ends_m, ()) if m in ends_m or is_apart(m)]
    return BlockEnds(
        [round(m, 2) for m in spaced_m if m not in nodes_m], len(ends_m) - len(fixed_m)
    )
