"""Spacing blocks so that a train can obey every signal."""

from bisect import bisect_right, insort
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Final

from libfiles.reading import load
from libfiles.shipped import shipped
from librail.motion import Forces
from librail.network import FOULING_M, OVERLAP_M, STAND_OFF_M
from librail.profile import planned_rate_ms2
from librail.rolling_stock import RollingStock
from librail.signalling import Signalling, block_needed_m
from pathnet.laying import LaidTrack

MARK_TO_END_M: Final = OVERLAP_M + STAND_OFF_M + 10.0  # From a stop mark to its block's end.
LEAST_BLOCK_M: Final = 1000.0
_SPARE_M: Final = FOULING_M - OVERLAP_M + 10.0  # A signal may stand further back, for a switch.


def shipped_signalling() -> list[Signalling]:
    return [load(path, Signalling) for path in shipped("signalling").values()]


class Spacer:
    def __init__(self, stock: RollingStock, systems: Sequence[Signalling]) -> None:
        self._stock = stock
        self._forces = Forces(stock)
        self._systems = systems

    def block_ends(
        self, track: LaidTrack, nodes_m: Sequence[float], marks: Iterable[tuple[float, int]]
    ) -> list[float]:
        """The fixed ones, and as many between as are safe."""
        ends_m = self.fixed_ends(track, nodes_m, marks)
        for from_m, to_m in pairwise(list(ends_m)):
            ends_m += self._divide(track, from_m, to_m)
        return sorted(ends_m)

    def fixed_ends(
        self, track: LaidTrack, nodes_m: Sequence[float], marks: Iterable[tuple[float, int]]
    ) -> list[float]:
        """One at each node, and one just past each stop mark where that leaves room to brake."""
        ends_m = list(nodes_m)
        for mark_m, direction in sorted(marks, key=lambda mark: -mark[1]):
            end_m = mark_m + direction * MARK_TO_END_M
            if self._has_room(track, ends_m, end_m):
                insort(ends_m, end_m)
        return ends_m

    def _has_room(self, track: LaidTrack, ends_m: Sequence[float], end_m: float) -> bool:
        """Whether one more block end would leave room to brake on both sides of it."""
        after = bisect_right(ends_m, end_m)
        if not 0 < after < len(ends_m):
            return False
        buffers = (
            after == 1 and not track.source.start,
            after + 1 == len(ends_m) and not track.source.end,
        )
        blocks_m = (ends_m[after - 1], end_m), (end_m, ends_m[after])
        return all(
            to_m - from_m >= 2 * OVERLAP_M
            and (at_buffers or to_m - from_m >= self.needed_m(track, from_m, to_m))
            for (from_m, to_m), at_buffers in zip(blocks_m, buffers, strict=True)
        )

    def needed_m(self, track: LaidTrack, from_m: float, to_m: float) -> float:
        """What a block there needs, in the worse direction."""
        reach_m = 2 * FOULING_M
        speed_ms = max(
            track.limits.top_ms(at_m - reach_m, at_m + reach_m) for at_m in (from_m, to_m)
        )
        rise_m = track.heights.slope_at(to_m).z_m - track.heights.slope_at(from_m).z_m
        fall = -abs(rise_m) / (to_m - from_m) - 0.002
        rate_ms2 = planned_rate_ms2(self._stock, self._forces, fall, 1.0)
        speed_ms = min(speed_ms, self._stock.max_speed_ms)
        return _SPARE_M + max(block_needed_m(each, speed_ms, rate_ms2) for each in self._systems)

    def _divide(self, track: LaidTrack, from_m: float, to_m: float) -> list[float]:
        """The shortest blocks that are safe, with what is left over shared among them."""
        tight_m = self._fill(track, from_m, to_m, 1.0)
        if not tight_m:
            return []
        last_m = max(self.needed_m(track, tight_m[-1], to_m), LEAST_BLOCK_M)
        slack = (to_m - from_m) / (tight_m[-1] - from_m + last_m)
        even_m = self._fill(track, from_m, to_m, max(1.0, 1.0 + 0.9 * (slack - 1.0)))
        return even_m if len(even_m) == len(tight_m) else tight_m

    def _fill(self, track: LaidTrack, from_m: float, to_m: float, slack: float) -> list[float]:
        ends_m = [from_m]
        while ends_m[-1] < to_m:
            at_m, length_m = ends_m[-1], LEAST_BLOCK_M * slack
            while (needed_m := self.needed_m(track, at_m, at_m + length_m) * slack) > length_m:
                length_m = needed_m + 1.0
            ends_m.append(10.0 * -(-(at_m + length_m) // 10.0))
        ends_m.pop()
        while len(ends_m) > 1 and to_m - ends_m[-1] < max(
            self.needed_m(track, ends_m[-1], to_m), LEAST_BLOCK_M
        ):
            ends_m.pop()
        return ends_m[1:]
