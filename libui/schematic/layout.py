"""The whole diagram, as one long strip. Its unit is about that of a canvas."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise, takewhile
from typing import NamedTuple

import numpy as np

from librail.network import DOWN, UP, Network, Place, block_of, direction_of
from librail.per_network import per_network
from libui.schematic.lamps import Chord, Lamp, LampPlacer
from libui.schematic.line import line_of
from libui.schematic.rows import Rows
from libui.schematic.spacing import Need, Spacing

ROW = 22.0
PLATFORM_ASIDE = 9.5
_SLANT = 13.0  # Across, for each row that a turnout climbs.
_CROSSOVER = 22.0
_BLOCK, _SHORT_BLOCK = 36.0, 18.0  # The first has room for a train's number.
_SHORT_M = 500.0
_PLATFORM = 36.0
_LAMP = 15.0
_CLEAR_OF_CROSSING = 7.0
_BETWEEN_ENDS = 26.0
_LETTER, _LONGEST_NAME = 6.6, 14

Path = list[complex]


class Platform(NamedTuple):
    station: int
    left: complex  # On the track.
    right: complex
    side: int  # 1 below the track, or -1.


class Schematic:
    def __init__(self, network: Network) -> None:
        self.network, self.line = network, line_of(network)
        self.station_names = _without_common_ending([each.name for each in network.stations])
        self._rows = Rows(self.line)
        stretches = list(self._platform_stretches())
        self.spacing = Spacing(
            [
                *self._track_needs(),
                *self._platform_needs(stretches),
                *self._name_needs(stretches),
                *self._crossing_needs(),
            ]
        )
        self.nodes = [
            complex(self.spacing.x(at_m), ROW * self._rows.of_node[node])
            for node, at_m in enumerate(self.line.nodes_m)
        ]
        self.tracks = [self._track(piece) for piece in range(len(self.line.pieces))]  # By piece.
        self.blocks = [self.paths(each.road, each.start_m, each.end_m) for each in network.blocks]
        self.platforms = list(self._platforms(stretches))
        self.lamps = self._lamps()  # By signal.
        self.berths = [self._berth(paths) for paths in self.blocks]

    def point(self, place: Place) -> complex:
        piece = self.line.piece_at(place)
        return point_on(self.tracks[piece], self.spacing.x(self.line.along(piece, place.offset_m)))

    def is_minor(self, signal: int) -> bool:
        """Whether it stands among switches, where no train is meant to wait."""
        return self.network.blocks[block_of(signal)].is_linked

    def top_at(self, x: float) -> float:
        """The height of the highest track at a distance across."""
        abreast = (track for track in self.tracks if track[0].real <= x <= track[-1].real)
        return min((point_on(track, x).imag for track in abreast), default=0.0)

    def paths(self, road: int, start_m: float, end_m: float) -> list[Path]:
        """A stretch of a road, from left to right. There are two paths only across a cut."""
        return [
            clipped(self.tracks[piece], self.spacing.x(left_m), self.spacing.x(right_m))
            for piece, left_m, right_m in self.line.parts(road, start_m, end_m)
        ]

    def _slants(self, piece: int) -> list[float]:
        """The width of the turnout at each end."""
        rows = self._rows
        row = rows.of_piece[piece]
        return [_SLANT * abs(rows.of_node[node] - row) for node in self.line.pieces[piece].nodes]

    def _track(self, piece: int) -> Path:
        left, right = (self.nodes[node] for node in self.line.pieces[piece].nodes)
        if piece not in self._rows.of_piece:
            return [left, right]
        y, slants = ROW * self._rows.of_piece[piece], self._slants(piece)
        level = complex(left.real + slants[0], y), complex(right.real - slants[1], y)
        return list(dict.fromkeys([left, *level, right]))

    def _track_needs(self) -> Iterator[Need]:
        line, rows = self.line, self._rows
        for block in self.network.blocks:
            width = _BLOCK if block.end_m - block.start_m > _SHORT_M else _SHORT_BLOCK
            for piece, left_m, right_m in line.parts(block.road, block.start_m, block.end_m):
                if piece in rows.of_piece:
                    yield Need(left_m, right_m, width + sum(self._turnouts(piece, left_m, right_m)))
                else:
                    one, other = (rows.of_node[node] for node in line.pieces[piece].nodes)
                    yield Need(left_m, right_m, _CROSSOVER + _SLANT * max(abs(one - other) - 1, 0))
        by_row = sorted(
            zip(rows.of_strand, rows.strands, strict=True), key=lambda e: (e[0], e[1].left_m)
        )
        for (row, before), (next_row, after) in pairwise(by_row):
            if row == next_row:
                yield Need(before.right_m, after.left_m, _BETWEEN_ENDS)

    def _turnouts(self, piece: int, left_m: float, right_m: float) -> list[float]:
        """The width of the turnouts at the ends of a part of a piece."""
        ends = zip(self._slants(piece), self.line.ends_m(piece), (left_m, right_m), strict=True)
        return [slant if abs(end_m - at_m) < 1e-6 else 0.0 for slant, end_m, at_m in ends]

    def _platform_stretches(self) -> Iterator[tuple[int, int, float, float]]:
        """The station, the piece and the line's metres. Marks that face each other share one."""
        for number, station in enumerate(self.network.stations):
            ends_m = defaultdict(list)
            for mark in station.marks:
                piece = self.line.piece_at(mark)
                for at_m in (mark.offset_m, mark.offset_m - mark.direction * station.platform_m):
                    ends_m[piece].append(self.line.along(piece, at_m))
            for piece, each in ends_m.items():
                yield number, piece, min(each), max(each)

    def _platform_needs(self, stretches: list[tuple[int, int, float, float]]) -> Iterator[Need]:
        """Each has room for a signal, and for any turnout, between itself and its block's ends."""
        for _, piece, left_m, right_m in stretches:
            yield Need(left_m, right_m, _PLATFORM)
            yield from self._clearances(piece, left_m, right_m, _LAMP)

    def _name_needs(self, stretches: list[tuple[int, int, float, float]]) -> Iterator[Need]:
        middles_m = {station: (left_m + right_m) / 2 for station, _, left_m, right_m in stretches}
        for pair in pairwise(sorted(middles_m, key=lambda station: middles_m[station])):
            letters = sum(min(len(self.station_names[each]), _LONGEST_NAME) + 1 for each in pair)
            left_m, right_m = (middles_m[station] for station in pair)
            if right_m - left_m > _SHORT_M:  # Or else they lie abreast, on different lines.
                yield Need(left_m, right_m, _LETTER * letters / 2)

    def _crossing_needs(self) -> Iterator[Need]:
        for place in (place for each in self.network.crossings for place in each.places):
            at_m = self.line.metres(place)
            yield from self._clearances(self.line.piece_at(place), at_m, at_m, _CLEAR_OF_CROSSING)

    def _clearances(self, piece: int, left_m: float, right_m: float, room: float) -> list[Need]:
        """Room from each end of a stretch to the next block end beyond it."""
        road = self.network.roads[self.line.pieces[piece].road]
        blocks = self.network.blocks[road.first_block : road.last_block + 1]
        ends_m = [self.line.along(piece, at_m) for at_m in (0.0, *(b.end_m for b in blocks))]
        before_m = max((each for each in ends_m if each < left_m - 1), default=left_m)
        after_m = min((each for each in ends_m if each > right_m + 1), default=right_m)
        slants = self._turnouts(piece, before_m, after_m)
        return [Need(before_m, left_m, slants[0] + room), Need(right_m, after_m, slants[1] + room)]

    def _platforms(self, stretches: list[tuple[int, int, float, float]]) -> Iterator[Platform]:
        """On the outer side of its track."""
        rows = self._rows
        for station, piece, left_m, right_m in stretches:
            row, track, slants = rows.of_piece[piece], self.tracks[piece], self._slants(piece)
            middle_m = (left_m + right_m) / 2
            abreast = [
                other
                for strand, other in zip(rows.strands, rows.of_strand, strict=True)
                if strand.left_m <= middle_m <= strand.right_m
            ]
            level = track[0].real + slants[0], track[-1].real - slants[1]
            left, right = np.clip([self.spacing.x(left_m), self.spacing.x(right_m)], *level)
            side = 1 if row > sum(abreast) / len(abreast) else -1
            yield Platform(station, complex(left, ROW * row), complex(right, ROW * row), side)

    def _berth(self, paths: list[Path]) -> complex:
        """At the block's platform, or else in the middle of its level part."""
        chords = [chord for path in paths for chord in pairwise(path)]
        start, end = max(chords, key=lambda c: (c[0].imag == c[1].imag, c[1].real - c[0].real))
        for _, left, right, _ in self.platforms:
            if left.imag == start.imag and start.real < (left.real + right.real) / 2 < end.real:
                return (left + right) / 2
        return (start + end) / 2

    def _lamps(self) -> list[Lamp]:
        """Minor ones, and those of crossovers, take what room is left."""
        chords: list[Chord] = [chord for track in self.tracks for chord in pairwise(track)]
        for _, left, right, side in self.platforms:
            chords.append((left + 1j * side * PLATFORM_ASIDE, right + 1j * side * PLATFORM_ASIDE))
        for place in (place for each in self.network.crossings for place in each.places):
            chords.append((self.point(place) - 6j, self.point(place) + 6j))
        placer, paths = LampPlacer(chords), {}
        for signal in range(2 * len(self.blocks)):
            block, way = self.network.blocks[block_of(signal)], direction_of(signal)
            end = Place(block.road, block.end_m - 1e-3 if way == UP else block.start_m + 1e-3, way)
            path = self.blocks[block_of(signal)][0 if way == DOWN else -1]
            paths[signal] = path if self.line.rightwards(end) else path[::-1]
        order = sorted(
            paths, key=lambda signal: (self.is_minor(signal), not _is_level(paths[signal]))
        )
        lamps = {signal: placer.place(paths[signal]) for signal in order}
        return [lamps[signal] for signal in paths]


@per_network
def schematic_of(network: Network) -> Schematic:
    return Schematic(network)


def _without_common_ending(names: list[str]) -> list[str]:
    """Each up to the first word that all of them have, such as "Station", if they still differ."""
    words = [name.split() for name in names]
    common = {word for each in words[:1] for word in each if all(word in own[1:] for own in words)}
    short = [" ".join(takewhile(lambda word: word not in common, each)) for each in words]
    return short if len(names) > 2 and all(short) and len(set(short)) == len(names) else names


def _is_level(path: Path) -> bool:
    """Whether any of it is."""
    return any(start.imag == end.imag for start, end in pairwise(path))


def point_on(path: Path, x: float) -> complex:
    """Of a path that runs from left to right."""
    for start, end in pairwise(path):
        if x < end.real:
            share = max(x - start.real, 0.0) / (end.real - start.real)
            return start + share * (end - start)
    return path[-1]


def clipped(path: Path, left: float, right: float) -> Path:
    """What lies between two distances across. It is empty if nothing does."""
    left, right = max(left, path[0].real), min(right, path[-1].real)
    if right - left < 1e-6:
        return []
    between = [point for point in path if left + 1e-6 < point.real < right - 1e-6]
    return [point_on(path, left), *between, point_on(path, right)]
