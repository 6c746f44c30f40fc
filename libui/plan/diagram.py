"""The track in plan: true to its geometry, but with parallel tracks drawn far enough apart to see.

Roads are chained into strands, through joints and the straight legs of switches. A strand that
leaves another is pushed out from it by whatever the scale lacks, which is nothing once close up.
"""

import math
from collections import deque
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from librail.network import DOWN, NORMAL, UP, Lane, Network, Road, connection_ahead, exits

Reals = NDArray[np.float64]
Points = NDArray[np.complex128]

TRACK_SPACING_M = 4.5
_BRANCH_BEYOND_M = 40.0  # A strand that strays further than this is a line of its own.
_BRANCH_GAPS = 1.5
_LONGEST_CROSSOVER_M = 500.0
_SAG_M = 0.02
_LONGEST_STEP_M = 100.0
_COARSE = 32


class _Strand(NamedTuple):
    samples: slice
    beside: Reals  # For each sample, the nearest chainage of the strand that this one leaves.
    away: Points  # From there to the sample.
    joins: tuple[float | None, float | None]  # Where each end meets an earlier strand.


class Diagram:
    """Every place has a chainage: its distance along all the strands laid end to end."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self.origins_m = np.zeros(len(network.roads))
        self.senses = np.zeros(len(network.roads), np.int64)
        self.chainages: Reals = np.empty(0)
        self.points: Points = np.empty(0, np.complex128)
        self.tangents: Points = np.empty(0, np.complex128)
        self._strands: list[_Strand] = []
        self._spread: tuple[tuple[float, float], Points] | None = None
        chains = sorted(chains_of(network), key=self._length_m, reverse=True)
        chain_of = {lane.road: chain for chain in chains for lane in chain}
        for root in chains:
            self._lay_family(root, chain_of)

    @property
    def strands(self) -> list[slice]:
        return [strand.samples for strand in self._strands]

    def chainage(self, road: ArrayLike, offset_m: ArrayLike) -> Reals:
        roads = np.asarray(road, np.int64)
        return np.asarray(self.origins_m[roads] + self.senses[roads] * np.asarray(offset_m))

    def spread(self, scale: float, gap: float) -> Points:
        """The samples in metres, moved so that at `scale` neighbouring tracks are `gap` apart."""
        if self._spread is None or self._spread[0] != (scale, gap):
            shifts = np.zeros_like(self.points)
            for strand in self._strands:
                if len(strand.away):
                    shifts[strand.samples] = self._shift(strand, shifts, gap / scale)
            self._spread = (scale, gap), self.points + shifts
        return self._spread[1]

    def _shift(self, strand: _Strand, shifts: Points, gap_m: float) -> Points:
        along_m = self.chainages[strand.samples] - self.chainages[strand.samples.start]
        apart_m = np.abs(strand.away)
        wanted_m = gap_m * apart_m / TRACK_SPACING_M
        if apart_m.max() > _BRANCH_BEYOND_M:
            wanted_m = np.minimum(wanted_m, gap_m * _BRANCH_GAPS)
        # A turnout is shorter than a pixel, so it is drawn as a slope.
        slope = max(1.0, wanted_m.max() / (0.25 * along_m[-1]))
        for join, from_end_m in zip(strand.joins, (along_m, along_m[-1] - along_m), strict=True):
            if join is not None:
                wanted_m = np.minimum(wanted_m, apart_m[from_end_m.argmin()] + slope * from_end_m)
        shift: Points = np.interp(strand.beside, self.chainages, shifts)
        shift += strand.away * np.maximum(wanted_m - apart_m, 0) / np.maximum(apart_m, 1e-9)
        errors = [
            0j if join is None else np.interp(join, self.chainages, shifts) - shift[end]
            for join, end in zip(strand.joins, (0, -1), strict=True)
        ]
        shift += np.interp(along_m, along_m[[0, -1]], errors)
        return shift

    def _length_m(self, chain: list[Lane]) -> float:
        return sum(self._network.roads[lane.road].length_m for lane in chain)

    def _lay_family(self, root: list[Lane], chain_of: dict[int, list[Lane]]) -> None:
        waiting: deque[tuple[list[Lane], slice | None]] = deque([(root, None)])
        while waiting:
            chain, parent = waiting.popleft()
            if self.senses[chain[0].road]:
                continue
            if parent is not None and (beyond := self._beyond_crossover(chain, chain_of)):
                waiting.extendleft([(chain, parent), (beyond, parent)])
                continue
            samples = self._lay(chain, parent)
            for lane in chain:
                for direction in (UP, DOWN):
                    meeting = connection_ahead(self._network, lane.road, direction)
                    others = self._network.connections[meeting].lanes
                    waiting.extend((chain_of[other.road], samples) for other in others)

    def _beyond_crossover(self, chain: list[Lane], chain_of: dict[int, list[Lane]]) -> list[Lane]:
        """The track that a crossover leads to, if it is still to be laid beside the first."""
        length_m = self._length_m(chain)
        if length_m < _LONGEST_CROSSOVER_M:
            for road, direction in (Lane(chain[0].road, -chain[0].direction), chain[-1]):
                for lane, _ in exits(self._network, road, direction):
                    other = chain_of[lane.road]
                    if not self.senses[lane.road] and self._length_m(other) > length_m:
                        return other
        return []

    def _lay(self, chain: list[Lane], parent: slice | None) -> slice:
        first, last = chain[0], chain[-1]
        joins = self._join(first.road, -first.direction), self._join(last.road, last.direction)
        at_m = self.chainages[-1] + 1.0 if len(self.chainages) else 0.0
        parts = [(self.chainages, self.points, self.tangents)]
        for road, sense in chain:
            length_m = self._network.roads[road].length_m
            self.origins_m[road] = at_m if sense == UP else at_m + length_m
            self.senses[road] = sense
            offsets_m, points, tangents = _sample(self._network.roads[road])
            chainages = self.chainage(road, offsets_m)
            parts.append((chainages[::sense], points[::sense], sense * tangents[::sense]))
            at_m += length_m
        start = len(self.chainages)
        self.chainages, self.points, self.tangents = map(np.concatenate, zip(*parts, strict=True))
        samples = slice(start, len(self.chainages))
        beside, away = np.empty(0), np.empty(0, np.complex128)
        if parent is not None:
            beside, away = _nearest(
                self.points[samples], self.points[parent], self.chainages[parent]
            )
        self._strands.append(_Strand(samples, beside, away, joins))
        return samples

    def _join(self, road: int, direction: int) -> float | None:
        meeting = self._network.connections[connection_ahead(self._network, road, direction)]
        for other, leaving in meeting.lanes:
            if self.senses[other]:
                offset_m = 0.0 if leaving == UP else self._network.roads[other].length_m
                return float(self.chainage(other, offset_m))
        return None


def chains_of(network: Network) -> list[list[Lane]]:
    """The roads, end to end through joints and the normal legs of switches."""
    chains, taken = [], set()

    def follow(lane: Lane) -> list[Lane]:
        found: list[Lane] = []
        while True:
            straight = [onward for onward, position in exits(network, *lane) if position == NORMAL]
            if not straight or straight[0].road in taken:
                return found
            lane = straight[0]
            taken.add(lane.road)
            found.append(lane)

    for road in range(len(network.roads)):
        if road not in taken:
            taken.add(road)
            ahead, behind = follow(Lane(road, UP)), follow(Lane(road, DOWN))
            before = [Lane(lane.road, -lane.direction) for lane in reversed(behind)]
            chains.append([*before, Lane(road, UP), *ahead])
    return chains


def _sample(road: Road) -> tuple[Reals, Points, Points]:
    """Offsets along a road, close enough for chords to stand for arcs; their points; tangents."""
    columns = np.array([segment[:7] for segment in road.segments]).T
    starts_m, lengths_m, east_m, north_m, _, headings, curvatures = columns
    longest_m = min(_LONGEST_STEP_M, road.length_m / 16)
    steps_m = np.minimum(np.sqrt(8 * _SAG_M / np.maximum(np.abs(curvatures), 1e-9)), longest_m)
    counts = np.maximum(np.ceil(lengths_m / steps_m), 1).astype(np.int64)
    owner = np.repeat(np.arange(len(counts)), counts)
    shares = (np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]) / counts[owner]
    owner, shares = np.append(owner, owner[-1]), np.append(shares, 1.0)
    along_m = shares * lengths_m[owner]
    half_turns = curvatures[owner] * along_m / 2
    chords = along_m * np.sinc(half_turns / math.pi) * np.exp(1j * (headings[owner] + half_turns))
    tangents = np.exp(1j * (headings[owner] + 2 * half_turns))
    return starts_m[owner] + along_m, east_m[owner] + 1j * north_m[owner] + chords, tangents


def _nearest(points: Points, line: Points, chainages: Reals) -> tuple[Reals, Points]:
    """For each point, the chainage of the nearest place on a line, and the step from there."""
    found = []
    for part in np.array_split(points[:, None], len(points) // 256 + 1):
        rough = np.abs(part - line[::_COARSE]).argmin(axis=1) * _COARSE
        near = np.clip(rough[:, None] + np.arange(-2 * _COARSE, 2 * _COARSE), 0, len(line) - 2)
        shares, steps = project(part, line[near], line[near + 1])
        best = np.arange(len(part)), np.abs(steps).argmin(axis=1)
        start = near[best]
        beside = chainages[start] + shares[best] * (chainages[start + 1] - chainages[start])
        found.append((beside, steps[best]))
    return np.concatenate([each[0] for each in found]), np.concatenate([each[1] for each in found])


def project(points: Points | complex, starts: Points, ends: Points) -> tuple[Reals, Points]:
    """How far along each chord a point is nearest to it, from 0 to 1, and the step from there."""
    chords, steps = ends - starts, points - starts
    shares = np.clip((steps * chords.conj()).real / np.maximum(np.abs(chords) ** 2, 1e-12), 0, 1)
    return shares, steps - shares * chords
