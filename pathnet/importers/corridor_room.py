"""A track of a corridor as it will be laid, and where it has room for switches.

Every switch ends a block, and a block in which trains stop must be long enough to brake in. So a
stretch around each platform, and around each place where trains wait, is kept free of switches.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import inf, isinf
from typing import Final, NamedTuple

from librail.network import FOULING_M, OVERLAP_M, STAND_OFF_M
from pathnet.crossovers import crossover_m
from pathnet.importers.corridor import MappedTrack
from pathnet.importers.line import ImportedSite
from pathnet.laying import LaidTrack, Limits
from pathnet.spacing import MARK_TO_END_M, Spacer

SWITCH_GAP_M: Final = 40.0
STAND_CLEAR_M: Final = FOULING_M + STAND_OFF_M + 10.0  # From a standing train to a switch.


class Stand(NamedTuple):
    """Where a train stands, whichever way it is going."""

    from_m: float
    to_m: float


class Braking:
    """How long blocks must be along the line."""

    def __init__(self, line: LaidTrack, spacer: Spacer) -> None:
        self.line = line
        self.spacer = spacer

    def needed_m(self, limits: Limits, from_m: float, to_m: float) -> float:
        return self.spacer.needed_m(replace(self.line, limits=limits), from_m, to_m)


@dataclass(eq=False)
class PlannedTrack:
    """It lies beside its parent, on which its switches are. An infinite end is at buffers."""

    mapped: MappedTrack
    parent: "PlannedTrack | None"
    side: int
    limits: Limits
    braking: Braking
    from_m: float = -inf
    to_m: float = inf
    runs: int = 0
    spacing_m: float = 0.0
    turnout_kmh: float = 0.0
    children: list["PlannedTrack"] = field(default_factory=list)
    platforms: set[ImportedSite] = field(default_factory=set)
    stands: list[Stand] = field(default_factory=list)
    switches_m: list[float] = field(default_factory=list)  # Of other tracks, in order.

    @property
    def depth(self) -> int:
        return self.parent.depth + 1 if self.parent else 0

    @property
    def turnout_m(self) -> float:
        return crossover_m(self.turnout_kmh, self.spacing_m) if self.parent else 0.0

    def family(self) -> list["PlannedTrack"]:
        """Itself and all that branches from it, each after its parent."""
        return [self, *(track for child in self.children for track in child.family())]

    def entry_m(self, end_m: float) -> float:
        """The length of a linked block at one end, within which trains from a faster track slow."""
        if self.parent is None or isinf(end_m):
            return 0.0
        own_m, parent_m = (
            self.braking.needed_m(track.limits, end_m, end_m + 1.0) for track in (self, self.parent)
        )
        return (
            max(FOULING_M, 0.65 * self.turnout_m) // 1 + OVERLAP_M + 10.0
            if own_m < parent_m
            else 0.0
        )

    def takes(self, switches_m: Sequence[float]) -> bool:
        """Whether there is room for these further switches, all together."""
        margin_m = self.turnout_m + SWITCH_GAP_M / 2
        return all(
            self.from_m + margin_m <= at_m <= self.to_m - margin_m
            and all(abs(at_m - other_m) >= SWITCH_GAP_M for other_m in self.switches_m)
            for at_m in switches_m
        ) and self.has_room(self.from_m, self.to_m, sorted([*self.switches_m, *switches_m]))

    def has_room(self, from_m: float, to_m: float, switches_m: Sequence[float] = ()) -> bool:
        """Whether, with these ends and switches, every stand has a block that is long enough."""
        for stand in self.stands:
            after = bisect_left(switches_m, stand.from_m)
            low_m = switches_m[after - 1] if after else from_m
            high_m = switches_m[after] if after < len(switches_m) else to_m
            first_m = 0.0 if after else self.entry_m(from_m)
            last_m = 0.0 if after < len(switches_m) else self.entry_m(to_m)
            if not self._is_block(stand, low_m, high_m, first_m, last_m):
                return False
        return True

    def _is_block(
        self, stand: Stand, low_m: float, high_m: float, first_m: float, last_m: float
    ) -> bool:
        """`first_m` and `last_m` of the stretch go to linked blocks at the track's ends."""
        clear_m = max(STAND_CLEAR_M, self.turnout_m)
        if stand.from_m - low_m < max(clear_m, first_m + MARK_TO_END_M):
            return False
        if high_m - stand.to_m < max(clear_m, last_m + MARK_TO_END_M):
            return False
        near_m = [at_m for at_m in (low_m, *stand, high_m) if not isinf(at_m)]
        needed_m = self.braking.needed_m(self.limits, near_m[0], near_m[-1])
        if self.platforms and (
            (first_m and stand.to_m - low_m - first_m < needed_m)
            or (last_m and high_m - last_m - stand.from_m < needed_m)
        ):
            return False  # A block may end just beyond the platform, and must be long enough too.
        return high_m - last_m - low_m - first_m >= needed_m
