"""Which row each track is drawn on. Tracks keep the order that they have on the ground."""

from bisect import bisect
from itertools import accumulate
from typing import NamedTuple

from libui.schematic.line import Line, on_ground

_LONGEST_CROSSOVER_M = 700.0
_CLEAR_OF_TURNOUT_M = 400.0
_NEAR_M = 50.0  # Tracks that are much further apart than this say little about their order.
_TOUCHING_M = 20.0


class Strand(NamedTuple):
    """Pieces that run straight on into each other, from left to right."""

    pieces: list[int]
    left_m: float
    right_m: float

    def overlaps(self, other: "Strand") -> bool:
        return max(self.left_m, other.left_m) < min(self.right_m, other.right_m) + _TOUCHING_M


class Rows:
    """Rows count downwards. A crossover has none: it slants from one node's row to the other's."""

    def __init__(self, line: Line) -> None:
        self._line = line
        strands = _strands(line)
        hosts = {node: index for index, each in enumerate(strands) for node in self._nodes(each)}
        with_platforms = {mark.road for each in line.network.stations for mark in each.marks}
        self.strands = [
            strand
            for strand in strands
            if not self._is_crossover(strand, hosts)
            or line.pieces[strand.pieces[0]].road in with_platforms
        ]
        self.of_strand = self._stack(self._order())
        placed = list(zip(self.strands, self.of_strand, strict=True))
        self.of_piece = {piece: row for strand, row in placed for piece in strand.pieces}
        self.of_node = {node: row for strand, row in placed for node in self._nodes(strand)}

    def _nodes(self, strand: Strand) -> list[int]:
        """Those that lie on its row."""
        pieces = (self._line.pieces[piece] for piece in strand.pieces)
        return [each.nodes[end] for each in pieces for end in (0, 1) if not each.turns_out[end]]

    def _is_crossover(self, strand: Strand, hosts: dict[int, int]) -> bool:
        piece = self._line.pieces[strand.pieces[0]]
        return (
            all(piece.turns_out)
            and piece.length_m <= _LONGEST_CROSSOVER_M
            and hosts[piece.nodes[0]] != hosts[piece.nodes[1]]
        )

    def _order(self) -> list[int]:
        """From the top. Each strand in turn goes where it least contradicts the ground."""
        order: list[int] = []
        for index, strand in enumerate(self.strands):
            votes = [self._below(strand, self.strands[other]) for other in order]
            agreement = list(accumulate(votes, initial=0.0))
            main = order.index(0) if order else 0
            best = max(range(len(agreement)), key=lambda at: (agreement[at], -abs(at - main - 0.5)))
            order.insert(best, index)
        return order

    def _below(self, strand: Strand, other: Strand) -> float:
        """Positive if it lies to the right of the other, looking along the line. 0 if unknown."""
        low_m, high_m = max(strand.left_m, other.left_m), min(strand.right_m, other.right_m)
        if low_m >= high_m:
            return 0.0
        inset_m, vote = min(_CLEAR_OF_TURNOUT_M, (high_m - low_m) / 3), 0.0
        for at_m in (low_m + inset_m, (low_m + high_m) / 2, high_m - inset_m):
            (point, _), (there, ahead) = self._ground(strand, at_m), self._ground(other, at_m)
            step = (point - there) / ahead
            vote += min(max(-step.imag, -1.0), 1.0) / (1 + abs(step) / _NEAR_M)
        return vote

    def _ground(self, strand: Strand, at_m: float) -> tuple[complex, complex]:
        line = self._line
        index = bisect(strand.pieces, at_m, key=lambda piece: line.ends_m(piece)[0]) - 1
        return on_ground(line.network, line.place(strand.pieces[max(index, 0)], at_m))

    def _stack(self, order: list[int]) -> list[int]:
        """Each as near to the main line, on row 0, as the strands between them allow."""
        rows, main = {0: 0}, order.index(0)
        for side, outwards in ((1, order[main + 1 :]), (-1, order[:main][::-1])):
            for index in outwards:
                strand = self.strands[index]
                beside = (
                    side * row for at, row in rows.items() if strand.overlaps(self.strands[at])
                )
                rows[index] = side * (max(beside, default=-1) + 1)
        return [rows[index] for index in range(len(order))]


def _strands(line: Line) -> list[Strand]:
    """The main line, and then the others from the longest."""
    pieces = line.pieces
    leaving = {each.nodes[0]: index for index, each in enumerate(pieces) if not each.turns_out[0]}
    arrived_at = {each.nodes[1] for each in pieces if not each.turns_out[1]}
    strands = []
    for index, piece in enumerate(pieces):
        if piece.turns_out[0] or piece.nodes[0] not in arrived_at:
            run = [index]
            while not (last := pieces[run[-1]]).turns_out[1] and last.nodes[1] in leaving:
                run.append(leaving[last.nodes[1]])
            strands.append(Strand(run, line.ends_m(index)[0], line.ends_m(run[-1])[1]))
    return sorted(strands, key=lambda each: (0 not in each.pieces, each.left_m - each.right_m))
