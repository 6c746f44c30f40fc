"""What OpenStreetMap's tags say of signals, and of the direction in which a track is used."""

import re
from collections.abc import Iterator, Sequence
from typing import Final

from librail.network import DOWN, UP
from pathnet.importers.osm_objects import Tags
from pathnet.importers.osm_tracks import Edge, TrackGraph

_PREFIX: Final = "railway:signal:"
_MAIN: Final = ("main", "combined")
_NO_KIND: Final = ("direction", "position", "catenary_mast")
_BLOCK_MARKER: Final = re.compile(r"ne14|block|stop|marker|rep[eè]re|:rep\b|227b", re.IGNORECASE)
_LEAST_SIGNALS: Final = 3  # One or two may be there for trains on the wrong track.
_ALONG_WAY: Final = {"forward": 1, "yes": 1, "backward": -1, "-1": -1}


def ends_block(tags: Tags) -> bool:
    """Whether a node is a main signal or a block marker. A signal of no stated kind counts."""
    if tags.get("railway") != "signal":
        return False
    kinds = {
        key.removeprefix(_PREFIX): value
        for key, value in tags.items()
        if key.startswith(_PREFIX) and key.removeprefix(_PREFIX) not in _NO_KIND
    }
    marker = " ".join(value for key, value in kinds.items() if key.startswith("train_protection"))
    in_use = (
        kinds.get(kind, "no") != "no" and kinds.get(f"{kind}:deactivated") != "yes"
        for kind in _MAIN
    )
    return not kinds or any(in_use) or bool(_BLOCK_MARKER.search(marker))


def signals_along(graph: TrackGraph, edges: Sequence[Edge]) -> Iterator[tuple[int, int]]:
    """Each signal's node, and UP if it is for trains that run as the edges do, or else DOWN.

    One that gives no direction comes once for each.
    """
    for edge in edges:
        tags = graph.tags.get(edge.end, {})
        if ends_block(tags):
            facing = _along(edge, tags.get(f"{_PREFIX}direction"))
            yield from ((edge.end, way) for way in ((facing,) if facing else (UP, DOWN)))


def tagged_direction(along: Sequence[Edge], against: Sequence[Edge] = ()) -> int:
    """UP if tags send trains along the first edges and against the others; DOWN; or 0."""
    votes = [
        sign * edge.length_m * _along(edge, _preference(edge.tags))
        for sign, edges in ((1, along), (-1, against))
        for edge in edges
    ]
    return _majority(votes)


def signalled_direction(
    graph: TrackGraph, along: Sequence[Edge], against: Sequence[Edge] = ()
) -> int:
    """The same, by the way that most of their signals face."""
    votes = [
        sign * facing
        for sign, edges in ((1, along), (-1, against))
        for _, facing in signals_along(graph, edges)
    ]
    return _majority(votes) if abs(sum(votes)) >= _LEAST_SIGNALS else 0


def _preference(tags: Tags) -> str | None:
    return tags.get("railway:preferred_direction") or tags.get("oneway")


def _along(edge: Edge, value: str | None) -> int:
    return _ALONG_WAY.get(value or "", 0) * (UP if edge.forward else DOWN)


def _majority(votes: Sequence[float]) -> int:
    """Three in five decide."""
    total = sum(votes)
    if 5 * abs(total) <= sum(map(abs, votes)):
        return 0
    return UP if total > 0 else DOWN
