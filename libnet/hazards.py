"""The hazard that a command asks for, and what a hazard names.

Whatever is wrong with a command is a ValueError that gives the cause.
"""

from collections.abc import Iterable
from typing import Final

from libdb.vocabulary import (
    FROM_DESK,
    OBSTACLE_SIZES_M,
    UNSUPERVISED,
    WAYS_TO_FAIL,
    Action,
    HazardKind,
    Obstacle,
    Shows,
)
from libnet.messages import Command, LineHazard
from librail.network import Network, signal_name
from librail.tracks import find_track, place_on, track_names, tracks_by_road

HAZARDS_ON_TRACK: Final[dict[Action, HazardKind]] = {
    Action.RESTRICT_SPEED: HazardKind.SPEED_RESTRICTION,
    Action.REMOVE_PROTECTION: HazardKind.NO_PROTECTION,
    Action.LOW_ADHESION: HazardKind.LOW_ADHESION,
    Action.OBSTRUCT: HazardKind.OBSTRUCTION,
}
ON_A_TRACK: Final = tuple(HAZARDS_ON_TRACK.values())
# With what each one's target is.
EQUIPMENT_FAILURES: Final[dict[Action, tuple[HazardKind, str]]] = {
    Action.FAIL_SIGNAL: (HazardKind.SIGNAL_FAILURE, "signal"),
    Action.FAIL_DETECTION: (HazardKind.DETECTION_FAILURE, "block"),
    Action.FAIL_SWITCH: (HazardKind.SWITCH_FAILURE, "switch"),
    Action.FAIL_CROSSING: (HazardKind.CROSSING_FAILURE, "crossing"),
}
# Those that a desk is told of, by what they show.
REPORTED_FAILURES: Final[dict[tuple[HazardKind, str], str]] = {
    (HazardKind.SIGNAL_FAILURE, Shows.STOP): "Signal {} has failed at stop",
    (HazardKind.SIGNAL_FAILURE, Shows.DARK): "Signal {} is dark",
    (HazardKind.SWITCH_FAILURE, Shows.STUCK): "Switch {} is stuck",
    (HazardKind.SWITCH_FAILURE, Shows.RUN_THROUGH): "Switch {} is damaged",
    (HazardKind.CROSSING_FAILURE, Shows.CLOSED): "Crossing {} is stuck closed",
}
_POSTED: Final = (HazardKind.SPEED_RESTRICTION, HazardKind.NO_PROTECTION, HazardKind.TRACK_BLOCKED)
RESTRICTIONS_KMH: Final = (5.0, 600.0)
ADHESIONS: Final = (0.005, 0.5)
SIZES_M: Final = (0.05, 20.0)
CONTRASTS: Final = (0.0, 1.0)


def hazard_on_track(network: Network, command: Command) -> LineHazard:
    """It has no number yet."""
    kind, track = HAZARDS_ON_TRACK[command.action], find_track(network, command.track)
    place_on(network, track, command.from_m)
    if kind is HazardKind.OBSTRUCTION:
        return _obstruction(track, command)
    place_on(network, track, command.to_m)
    if command.from_m == command.to_m:
        raise ValueError("the stretch has no length: from_m and to_m are the same")
    variant, value = "", 0.0
    if kind is HazardKind.SPEED_RESTRICTION:
        variant = UNSUPERVISED if command.text == UNSUPERVISED else ""
        value = _within(command.value, RESTRICTIONS_KMH, "the speed in km/h")
    elif kind is HazardKind.LOW_ADHESION:
        value = _within(command.value, ADHESIONS, "the coefficient of adhesion")
    ends_m = float(command.from_m), float(command.to_m)
    return LineHazard(0, kind, track, variant, min(ends_m), max(ends_m), value)


def desk_restriction(network: Network, block: int, speed_kmh: float) -> LineHazard:
    """A dispatcher's, over one block. It has no number yet."""
    track, from_m, to_m = _stretch_of(network, block)
    speed_kmh = _within(speed_kmh, RESTRICTIONS_KMH, "the speed in km/h")
    return LineHazard(0, HazardKind.SPEED_RESTRICTION, track, FROM_DESK, from_m, to_m, speed_kmh)


def restriction_on(
    network: Network, block: int, hazards: Iterable[LineHazard]
) -> LineHazard | None:
    """The one that a dispatcher laid on a block."""
    stretch = _stretch_of(network, block)
    laid = (each for each in hazards if each.variant == FROM_DESK)
    return next((each for each in laid if (each.item, each.from_m, each.to_m) == stretch), None)


def is_known(hazard: LineHazard) -> bool:
    """Whether a dispatcher could know of it."""
    return hazard.kind in _POSTED or (hazard.kind, hazard.variant) in REPORTED_FAILURES


def way_to_fail(kind: HazardKind, shows: str) -> str:
    """With nothing given, the usual one."""
    ways = [str(way) for way in WAYS_TO_FAIL[kind]]
    if shows and shows not in ways:
        raise ValueError(f"it cannot show {shows!r}. Give one of: {', '.join(ways)}")
    return shows or ways[0]


def item_name(network: Network, hazard: LineHazard) -> str:
    """That of its track, signal, block, switch or crossing."""
    if hazard.kind in ON_A_TRACK:
        return track_names(network)[hazard.item]
    if hazard.kind is HazardKind.SIGNAL_FAILURE:
        return signal_name(network, hazard.item)
    if hazard.kind in (HazardKind.DETECTION_FAILURE, HazardKind.TRACK_BLOCKED):
        return network.blocks[hazard.item].name
    if hazard.kind is HazardKind.SWITCH_FAILURE:
        return network.connections[hazard.item].name
    return network.crossings[hazard.item].name


def dark_signals(hazards: Iterable[LineHazard]) -> list[int]:
    return [hazard.item for hazard in hazards if hazard.variant == Shows.DARK]


def names_what_exists(network: Network, hazard: LineHazard) -> bool:
    try:
        return hazard.item >= 0 and bool(item_name(network, hazard))
    except IndexError:
        return False


def _stretch_of(network: Network, number: int) -> tuple[int, float, float]:
    block = network.blocks[number]
    post_m = network.roads[block.road].post_m
    return tracks_by_road(network)[block.road], post_m + block.start_m, post_m + block.end_m


def _obstruction(track: int, command: Command) -> LineHazard:
    sizes_m = {str(obstacle): size_m for obstacle, size_m in OBSTACLE_SIZES_M.items()}
    what, place_m = command.target or str(Obstacle.TREE), float(command.from_m)
    if what not in sizes_m:
        raise ValueError(f"there is no obstacle {what!r}. Give one of: {', '.join(sizes_m)}")
    size_m = _within(command.value or sizes_m[what], SIZES_M, "the size in metres")
    contrast = _within(command.contrast, CONTRASTS, "the contrast")
    return LineHazard(0, HazardKind.OBSTRUCTION, track, what, place_m, place_m, size_m, contrast)


def _within(value: float, bounds: tuple[float, float], what: str) -> float:
    if not bounds[0] <= value <= bounds[1]:
        raise ValueError(f"{what} must be from {bounds[0]:g} to {bounds[1]:g}, not {value:g}")
    return float(value)
