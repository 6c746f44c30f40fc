"""Joining strands of track into running lines.

A way through an extract may change tracks at a crossover, and so leave the line beside it in parts.
"""

from collections.abc import Mapping, Sequence
from itertools import chain
from math import inf
from typing import Final

from pathnet.importers.osm_tracks import Edge, length_of

SECOND_LINE_M: Final = 3000.0  # Anything shorter is a loop.
FURTHER_LINE_M: Final = 5000.0  # The same for a third or fourth track.
LEAST_LOOP_M: Final = 150.0
LEAST_LINK_M: Final = 400.0  # A shorter track from one track to another only connects them.
_SERVICES: Final = ("siding", "yard", "spur", "crossover")

Strands = list[list[Edge]]


def service_share(edges: Sequence[Edge], *services: str) -> float:
    tagged_m = length_of(edge for edge in edges if edge.tags.get("service") in services)
    return tagged_m / max(length_of(edges), 1.0)


class RunningLines:
    def __init__(self, at_m: Mapping[int, float], length_m: float) -> None:
        """From each node's position, and that of the last station."""
        self._at_m, self._length_m = at_m, length_m

    def span(self, edges: Sequence[Edge]) -> tuple[float, float]:
        return self._at_m[edges[0].start], self._at_m[edges[-1].end]

    def is_line(self, edges: Sequence[Edge], least_m: float) -> bool:
        """Between stations that are close together, most of the way will do."""
        from_m, to_m = self.span(edges)
        along_m = min(to_m, self._length_m) - max(from_m, 0.0)
        return _may_be_line(edges) and along_m >= min(least_m, 0.75 * self._length_m)

    def sort_out(self, stretches: Strands, strands: Strands) -> tuple[Strands, Strands]:
        """The second line and the rest, from the stretches of the best way back and all else."""
        spare = sorted(filter(_may_be_line, strands), key=length_of, reverse=True)
        seconds = self._continued(list(filter(_may_be_line, stretches)), spare)
        spare += [edges for edges in seconds if not self.is_line(edges, SECOND_LINE_M)]
        rest = [edges for edges in (*stretches, *strands) if not _may_be_line(edges)]
        seconds = [edges for edges in seconds if self.is_line(edges, SECOND_LINE_M)]
        return seconds, [*self._joined(spare), *rest]

    def _follows(self, one: Sequence[Edge], other: Sequence[Edge]) -> bool:
        """Whether the other takes over where the one ends."""
        (from_m, to_m), (next_m, last_m) = self.span(one), self.span(other)
        return -LEAST_LINK_M < next_m - to_m < LEAST_LOOP_M and from_m < next_m and to_m < last_m

    def _continued(self, stretches: Strands, spare: Strands) -> Strands:
        """Each with the spare strands that carry it on. These are no longer spare."""
        joined: Strands = []
        for edges, ahead in zip(stretches, [*stretches[1:], None], strict=False):
            low_m = self.span(joined[-1])[1] - LEAST_LINK_M if joined else -inf
            high_m = self.span(ahead)[0] + LEAST_LINK_M if ahead else inf
            for other in [each for each in spare if _is_within(self.span(each), low_m, high_m)]:
                if (is_after := self._follows(edges, other)) or self._follows(other, edges):
                    edges = [*edges, *other] if is_after else [*other, *edges]
                    spare.remove(other)
            if joined and self._follows(joined[-1], edges):
                edges = joined.pop() + edges
            joined.append(edges)
        return joined

    def _joined(self, strands: Strands) -> Strands:
        """End to end, where that makes a third or fourth running line of them."""
        chains: list[Strands] = []
        for edges in sorted(strands, key=self.span):
            if before := next((each for each in chains if self._follows(each[-1], edges)), None):
                before.append(edges)
            else:
                chains.append([edges])
        joined: Strands = []
        for parts in chains:
            whole = list(chain(*parts))
            joined += [whole] if self.is_line(whole, FURTHER_LINE_M) else parts
        return joined


def _may_be_line(edges: Sequence[Edge]) -> bool:
    return length_of(edges) > LEAST_LINK_M and service_share(edges, *_SERVICES) < 0.5


def _is_within(span: tuple[float, float], low_m: float, high_m: float) -> bool:
    return low_m < span[0] and span[1] < high_m
