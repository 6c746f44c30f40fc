"""A track of a corridor as it will be laid, and where it has room for switches.

Every switch ends a block, and a block in which trains stop must be long enough to brake in. So a
stretch around each platform, and around each place where trains wait, is kept free of switches.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import copysign, inf, isinf
from typing import Final, NamedTuple

from librail.network import FOULING_M, OVERLAP_M, STAND_OFF_M
from librail.units import GRAVITY_MS2, KMH_PER_MS
from pathnet.alignment import between
from pathnet.crossovers import crossover_m
from pathnet.importers.corridor import MappedTrack
from pathnet.importers.line import ImportedSite
from pathnet.laying import LaidTrack, Limits
from pathnet.spacing import MARK_TO_END_M, Spacer
from pathnet.track_checks import UNBALANCED_MS2

SWITCH_GAP_M: Final = FOULING_M  # Any less, and the block after them is shortened too much.
TURNOUTS_KMH: Final = (80.0, 60.0, 40.0, 25.0)
PAST_TURNOUT_M: Final = 20.0
STAND_CLEAR_M: Final = FOULING_M + STAND_OFF_M + 10.0  # From a standing train to a switch.


class Stand(NamedTuple):
    """Where a train stands, whichever way it is going."""

    from_m: float
    to_m: float


class Allowances:
    """How long blocks must be along the line, and how fast its curves let turnouts be."""

    def __init__(self, line: LaidTrack, spacer: Spacer) -> None:
        self.line = line
        self.spacer = spacer

    def needed_m(self, limits: Limits, from_m: float, to_m: float) -> float:
        return self.spacer.needed_m(replace(self.line, limits=limits), from_m, to_m)

    def turnout_kmh(
        self, wanted_kmh: float, spacing_m: float, at_m: float, direction: int, is_canted: bool
    ) -> float:
        """The fastest for one that leads on from a switch, or 0 if even the slowest is too tight.

        It bends first one way and then the other, and keeps the switch's cant if it has any.
        """
        plan = self.line.plan
        cant_ms2 = GRAVITY_MS2 * plan.arc_at(at_m).bend.banking_rad * is_canted
        for speed_kmh in (wanted_kmh, *(kmh for kmh in TURNOUTS_KMH if kmh < wanted_kmh)):
            length_m = crossover_m(speed_kmh, spacing_m)
            low_m, high_m = sorted((at_m, at_m + direction * length_m))
            curvatures = (
                plan.arc_at(place_m).bend.curvature_per_m + sign * 4 * spacing_m / length_m**2
                for place_m in (low_m, *between(plan.starts_m, low_m, high_m))
                for sign in (1, -1)
            )
            square = (speed_kmh / KMH_PER_MS) ** 2
            if all(
                copysign(1, each) * (square * each - cant_ms2) < 0.95 * UNBALANCED_MS2
                for each in curvatures
            ):
                return speed_kmh
        return 0.0


@dataclass(eq=False)
class PlannedTrack:
    """It lies beside its parent, on which its switches are. An infinite end is at buffers."""

    mapped: MappedTrack
    parent: "PlannedTrack | None"
    side: int
    limits: Limits
    allowances: Allowances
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

    @property
    def margin_m(self) -> float:
        """From one of its ends to the first place for another switch."""
        return max(self.turnout_m + PAST_TURNOUT_M, SWITCH_GAP_M)

    def family(self) -> list["PlannedTrack"]:
        """Itself and all that branches from it, each after its parent."""
        return [self, *(track for child in self.children for track in child.family())]

    def entry_m(self, end_m: float) -> float:
        """The length of a linked block at one end, within which trains from a faster track slow."""
        if self.parent is None or isinf(end_m):
            return 0.0
        own_m, parent_m = (
            self.allowances.needed_m(track.limits, end_m, end_m + 1.0)
            for track in (self, self.parent)
        )
        return (
            max(FOULING_M, 0.65 * self.turnout_m) // 1 + OVERLAP_M + 10.0
            if own_m < parent_m
            else 0.0
        )

    def takes(self, switches_m: Sequence[float]) -> bool:
        """Whether there is room for these further switches, all together."""
        return all(
            self.from_m + self.margin_m <= at_m <= self.to_m - self.margin_m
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
        needed_m = self.allowances.needed_m(self.limits, near_m[0], near_m[-1])
        if self.platforms and (
            (first_m and stand.to_m - low_m - first_m < needed_m)
            or (last_m and high_m - last_m - stand.from_m < needed_m)
        ):
            return False  # A block may end just beyond the platform, and must be long enough too.
        return high_m - last_m - low_m - first_m >= needed_m
