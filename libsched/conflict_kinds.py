"""What kind of conflict two trains have on a stretch of track, and where and when it is."""

from collections.abc import Iterator, Sequence
from enum import StrEnum
from math import dist
from typing import Final, NamedTuple

from librail.geometry import pose_at
from librail.network import Network, Place
from libsched.blocking import BlockUse, RoadUse
from libsched.paths import PlannedRun, Stand

JUNCTION_M: Final = 1500.0  # Opposing trains that share no more track than this only cross.
_HALVINGS: Final = 20


class ConflictKind(StrEnum):
    OPPOSING = "opposing"
    FOLLOWING = "following"
    OVERTAKING = "overtaking"
    PLATFORM = "platform"
    JUNCTION = "junction"


class Conflict(NamedTuple):
    kind: ConflictKind
    trains: tuple[str, str]  # The one that comes to the stretch first, and the other.
    at_s: float
    place: Place
    station: int  # The nearest.
    overlap_s: float  # The longest time for which both need one piece of track.


class Passage(NamedTuple):
    """A train's use of one road, among those of its run."""

    train: str
    run: PlannedRun
    uses: list[RoadUse]
    number: int

    @property
    def use(self) -> RoadUse:
        return self.uses[self.number]

    def beside(self, step: int) -> "Passage | None":
        """That of a later road, or with a negative step an earlier one."""
        index = self.number + step
        return self._replace(number=index) if 0 <= index < len(self.uses) else None


class Clash(NamedTuple):
    """Two trains on one road."""

    own: Passage
    other: Passage

    @property
    def is_opposed(self) -> bool:
        return self.own.use.direction != self.other.use.direction


def overlap_s(one: RoadUse, other: RoadUse) -> float:
    """Opposing trains cannot share a road. Those that follow one another cannot share a block."""
    whole_s = _overlap_s(one, other)
    if whole_s <= 0.0 or one.direction != other.direction:
        return whole_s
    return max((_overlap_s(*pair) for pair in _shared_blocks(one, other)), default=0.0)


def shared_stretch(clash: Clash) -> list[Clash]:
    """The roads that both trains take, on either side of a clash, in the order of the own train."""
    sign, stretch = -1 if clash.is_opposed else 1, [clash]
    for step in (-1, 1):
        own, other = clash.own.beside(step), clash.other.beside(sign * step)
        while own and other and own.use.road == other.use.road:
            stretch.insert(0 if step < 0 else len(stretch), Clash(own, other))
            own, other = own.beside(step), other.beside(sign * step)
    return stretch


def conflict_of(clashes: Sequence[Clash]) -> Conflict:
    """For the clashes of two trains on one shared stretch."""
    stretch = shared_stretch(clashes[0])
    own, other = stretch[0].own, stretch[-1 if clashes[0].is_opposed else 0].other
    kind, at_s, at_m = (_opposed if clashes[0].is_opposed else _one_way)(stretch, clashes)
    entered_s = (own.use.blocks[0].entered_s, other.use.blocks[0].entered_s)
    if not clashes[0].is_opposed:
        entered_s = _entered_s(stretch)
    first, second = (own, other) if entered_s[0] < entered_s[1] else (other, own)
    place = own.run.course.place(at_m)
    longest_s = max(overlap_s(clash.own.use, clash.other.use) for clash in clashes)
    station = _nearest_station(own.run.course.network, place)
    return Conflict(kind, (first.train, second.train), at_s, place, station, longest_s)


def _opposed(stretch: list[Clash], clashes: Sequence[Clash]) -> tuple[ConflictKind, float, float]:
    """The kind, its time, and its position on the own train's course."""
    first, last = stretch[0], stretch[-1]
    roads = first.own.run.course.network.roads
    is_short = sum(roads[each.own.use.road].length_m for each in stretch) <= JUNCTION_M
    parts = all((first.own.beside(-1), first.other.beside(1)))
    parts &= all((last.own.beside(1), last.other.beside(-1)))
    together = _standing_together(clashes)
    if together and is_short:
        return ConflictKind.PLATFORM, *together
    kind = ConflictKind.JUNCTION if is_short and parts else ConflictKind.OPPOSING
    # They would meet where the own train is no longer the first to come, or else at an end.
    own, other = first.own.run, first.other.run
    both_m = _origin_m(first.own) + _origin_m(first.other)
    low_m = max(first.own.use.blocks[0].entry_m, both_m - other.positions_m[-1])
    high_m = min(both_m - last.other.use.blocks[0].entry_m, own.positions_m[-1])
    for _ in range(_HALVINGS):
        middle_m = (low_m + high_m) / 2
        is_first = own.reaches_s(middle_m) < other.reaches_s(both_m - middle_m)
        low_m, high_m = (middle_m, high_m) if is_first else (low_m, middle_m)
    at_s = max(own.reaches_s(low_m - 1.0), other.reaches_s(both_m - high_m - 1.0))
    return kind, at_s, max(low_m, 0.0)


def _one_way(stretch: list[Clash], clashes: Sequence[Clash]) -> tuple[ConflictKind, float, float]:
    """The kind, its time, and its position on the own train's course."""
    pairs = [pair for each in stretch for pair in _shared_blocks(each.own.use, each.other.use)]
    own_s, other_s = _entered_s(stretch)
    if any(use.entry_m == 0.0 for use in pairs[0]):  # To start from a platform is not to overtake.
        own_s, other_s = (use.freed_s for use in pairs[0])
    for own, other in pairs if own_s != other_s else ():
        if (own.freed_s < other.freed_s) != (own_s < other_s):
            return ConflictKind.OVERTAKING, max(own.entered_s, other.entered_s), own.entry_m
    own, other = next(pair for pair in pairs if _overlap_s(*pair) > 0.0)
    together = _standing_together(clashes)
    # A standing train may take up two blocks. A conflict that begins before them has another cause.
    if together and sum(own.entry_m < each.entry_m <= together[1] for each, _ in pairs) < 2:
        return ConflictKind.PLATFORM, *together
    merges = own is pairs[0][0] and _come_from_two_lines(stretch[0])
    kind = ConflictKind.JUNCTION if merges else ConflictKind.FOLLOWING
    return kind, max(own.needed_s, other.needed_s), own.entry_m


def _entered_s(stretch: list[Clash]) -> tuple[float, float]:
    """When each of two trains that run one way comes to the first block that they share."""
    own, other = next(p for each in stretch for p in _shared_blocks(each.own.use, each.other.use))
    return own.entered_s, other.entered_s


def _come_from_two_lines(clash: Clash) -> bool:
    """Not from two tracks of one line, such as a loop and the main track beside it."""
    own, other = ({use.road for use in each.uses[: each.number]} for each in clash)
    origins = {each.run.stands[0].station for each in clash}
    return bool(own and other) and not own & other and len(origins) == 2


def _standing_together(clashes: Sequence[Clash]) -> tuple[float, float] | None:
    """The time and position at which both trains are due to stand at one platform, if they are."""
    for clash in clashes:
        for own in _stands(clash.own):
            for other in _stands(clash.other):
                from_s = max(own.arrival_s, other.arrival_s)
                until_s = min(own.departure_s, other.departure_s)
                if own.station == other.station and from_s <= until_s:
                    return from_s, own.position_m
    return None


def _stands(passage: Passage) -> Iterator[Stand]:
    run, use = passage.run, passage.use
    for number, stand in enumerate(run.stands):
        if run.course.place(stand.position_m).road == use.road:
            is_placed = number == 0 and passage.number == 0
            yield stand._replace(arrival_s=use.needed_s) if is_placed else stand


def _origin_m(passage: Passage) -> float:
    """Where the offset 0 of its road lies on its run's course."""
    entry_m = passage.use.blocks[0].entry_m
    legs = (leg for leg in passage.run.course.legs if leg.road == passage.use.road)
    return min(legs, key=lambda leg: abs(leg.start_m - entry_m)).origin_m


def _shared_blocks(one: RoadUse, other: RoadUse) -> Iterator[tuple[BlockUse, BlockUse]]:
    others = {use.signal: use for use in other.blocks}
    return ((use, others[use.signal]) for use in one.blocks if use.signal in others)


def _overlap_s(one: RoadUse | BlockUse, other: RoadUse | BlockUse) -> float:
    return min(one.freed_s, other.freed_s) - max(one.needed_s, other.needed_s)


def _nearest_station(network: Network, place: Place) -> int:
    here = pose_at(network, place)[:2]
    away_m = [dist(here, pose_at(network, each.marks[0])[:2]) for each in network.stations]
    return away_m.index(min(away_m))
