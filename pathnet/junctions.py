"""Where tracks meet. Each such node cuts a track into roads and becomes a connection."""

from bisect import insort
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from libfiles.errors import InputError
from libfiles.reading import Where
from librail.network import DOWN, FOULING_M, OVERLAP_M, UP, ConnectionKind
from librail.network_checks import MIN_ROAD_M
from pathnet.laying import LaidTrack, Tracks, turnout_m
from pathnet.route import Junction

_CLEAR_SHARE: Final = 0.65  # Of a turnout's length, after which two trains can pass.


class JunctionLeg(NamedTuple):
    """The way out of a node along a track."""

    track: str
    at_m: float
    direction: int


@dataclass(eq=False)
class Node:
    name: str
    sides: dict[int, list[JunctionLeg]] = field(default_factory=lambda: {UP: [], DOWN: []})
    turnout_m: float = 0.0

    @property
    def legs(self) -> list[JunctionLeg]:
        """A switch's trunk comes first, then the track that was there before the other."""
        return [leg for side in sorted(self.sides.values(), key=len) for leg in side]

    @property
    def kind(self) -> ConnectionKind:
        return ConnectionKind(len(self.legs) - 1)

    def signal_setback_m(self, leg: JunctionLeg) -> float:
        if self.kind is not ConnectionKind.SWITCH:
            return OVERLAP_M
        return FOULING_M if leg == self.legs[0] else max(FOULING_M, _CLEAR_SHARE * self.turnout_m)


class Anchor(NamedTuple):
    """A node on a track. `side` is the node's side that leads up the track."""

    at_m: float
    node: Node
    side: int


def find_nodes(tracks: Tracks, place: Where) -> dict[str, list[Anchor]]:
    """Each track's nodes in order, from its start to its end."""
    anchors: dict[str, list[Anchor]] = {}
    names: dict[str, Node] = {}
    for name, track in tracks.items():
        ends = []
        for key, junction, at_m, direction in (
            ("start", track.source.start, track.plan.from_m, UP),
            ("end", track.source.end, track.plan.to_m, DOWN),
        ):
            anchor = Anchor(at_m, Node(f"{name} {key}"), UP)
            if junction:
                anchor = _attach(track, junction, at_m, tracks, anchors)
            node = anchor.node
            node.sides[anchor.side * direction].append(JunctionLeg(name, at_m, direction))
            fault = _fault(node, junction, names)
            if fault:
                raise InputError(place("tracks", track.number, key), fault)
            node.name = junction.name if junction else node.name
            names[node.name] = node
            ends.append(anchor)
        anchors[name] = ends
    return anchors


def _attach(
    track: LaidTrack,
    junction: Junction,
    at_m: float,
    tracks: Tracks,
    anchors: dict[str, list[Anchor]],
) -> Anchor:
    beside = track.source.beside
    other = beside.track if beside else str(junction.track)
    there_m = at_m if beside else junction.at_m or 0.0
    near = [anchor for anchor in anchors[other] if abs(anchor.at_m - there_m) < 2 * MIN_ROAD_M]
    if near:
        there = near[0]
    else:
        sides = {direction: [JunctionLeg(other, there_m, direction)] for direction in (UP, DOWN)}
        there = Anchor(there_m, Node(junction.name, sides), UP)
        insort(anchors[other], there, key=lambda anchor: anchor.at_m)
    if beside:
        there.node.turnout_m = turnout_m(junction, beside.offset_m)
    return Anchor(at_m, there.node, there.side if junction.direction == "up" else -there.side)


def _fault(node: Node, junction: Junction | None, names: dict[str, Node]) -> str:
    name = junction.name if junction else node.name
    if names.get(name, node) is not node:
        return f"there is already a switch named {name!r}"
    if len(node.legs) > 3:
        return f"switch {node.name!r} is already there; move this one by a few metres"
    if junction and not all(node.sides.values()):
        return "it meets the very end of the other track from the wrong side, so no train can pass"
    return ""
