"""Arranging a corridor's tracks so that they can be laid and signalled.

Each track lies beside one other and has its switches on it, so that no two tracks cross. A switch
is put as near to its mapped place as the blocks allow.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from math import inf, isinf
from statistics import median
from typing import Final

from librail.network import DOWN, UP, Limit
from librail.units import KMH_PER_MS
from pathnet.corridors.room import (
    STAND_CLEAR_M,
    Allowances,
    PlannedTrack,
    Stand,
)
from pathnet.crossovers import SPACING_M
from pathnet.importers.corridor import AT_PLACE_M, Corridor, MappedCrossover, MappedTrack
from pathnet.importers.line import ImportedSite
from pathnet.laying import TURNOUT_KMH, Limits
from pathnet.spacing import MARK_TO_END_M

PLATFORM_M: Final = 400.0
PLATFORM_SPACING_M: Final = 14.0  # Between two tracks with platforms between them.
MOST_BESIDE: Final = 6  # To each side of a running line.
FASTEST_LOOP_KMH: Final = 100.0
MOST_SHIFT_M: Final = 2500.0
LONGEST_THROAT_M: Final = 800.0
_STEP_M: Final = 50.0
_MOST_SLACK_M: Final = 400
_SLOW_COST_M: Final = 400.0  # How far a switch is moved, not to halve its speed.
_OFF_CROSSING_M: Final = 30.0


@dataclass
class Concessions:
    """What earlier plans showed must be given up."""

    left_out: set[MappedTrack | MappedCrossover] = field(default_factory=set)
    turnouts_kmh: dict[MappedTrack | MappedCrossover, float] = field(default_factory=dict)
    through_platforms: set[ImportedSite] = field(default_factory=set)  # Needed on running lines.
    slack_m: Counter[MappedTrack] = field(default_factory=Counter)  # More room on its parent.
    caps: list[tuple[MappedTrack, float, float, float]] = field(default_factory=list)  # m, m, m/s.


class CorridorPlan:
    def __init__(
        self,
        corridor: Corridor,
        allowances: Allowances,
        crossings_m: Sequence[float],
        concessions: Concessions,
    ) -> None:
        """A track for which there is no room is added to the concessions."""
        self.corridor = corridor
        self.allowances, self._crossings_m, self.concessions = (
            allowances,
            crossings_m,
            concessions,
        )
        self.down_marks_m = dict(self._down_marks())
        self._throats_m = list(self._throats())
        while unplaced := self._place_tracks():
            if unplaced.depth > 1 and concessions.slack_m[unplaced.mapped] < _MOST_SLACK_M:
                concessions.slack_m[unplaced.mapped] += _MOST_SLACK_M // 2
            else:
                concessions.left_out.add(self._least_loss(unplaced).mapped)
        self.tracks = self.main.family()

    def _least_loss(self, unplaced: PlannedTrack) -> PlannedTrack:
        """A loop makes way for a running line, and an outer loop for one that it branches from."""
        ends_m = [end_m for end_m in (unplaced.from_m, unplaced.to_m) if not isinf(end_m)]
        near = self.main.family() if unplaced.mapped.is_running_line else unplaced.family()
        loops = [
            track
            for track in near
            if not track.mapped.is_running_line
            and any(track.from_m - AT_PLACE_M < m < track.to_m + AT_PLACE_M for m in ends_m)
        ]
        return max(loops, key=lambda track: (not track.platforms, track.depth), default=unplaced)

    def _down_marks(self) -> Iterator[tuple[ImportedSite, float]]:
        """Among loops, trains of both directions stand at the same place, to keep them short."""
        before_m = -inf
        for site in self.corridor.stations:
            loops = (track for track in self.corridor.others if not track.is_running_line)
            if site.at_m - before_m >= 2.5 * PLATFORM_M and any(
                site in loop.platforms or loop.from_m < site.at_m < loop.to_m for loop in loops
            ):
                yield site, site.at_m - PLATFORM_M
            before_m = site.at_m

    def _stand(self, site: ImportedSite) -> Stand:
        down_m = self.down_marks_m.get(site, site.at_m + 2 * MARK_TO_END_M)
        return Stand(site.at_m - PLATFORM_M, down_m + PLATFORM_M)

    def _place_tracks(self) -> PlannedTrack | None:
        """Gives the first for which there is no room."""
        corridor, line = self.corridor, self.allowances.line
        self.main = PlannedTrack(corridor.main, None, 0, line.limits, self.allowances)
        self.main.runs, self.main.platforms = corridor.main.runs, set(corridor.main.platforms)
        for mapped in [*corridor.seconds, *sorted(corridor.others, key=self._rank)]:
            is_siding = not (mapped.is_running_line or mapped.platforms)
            is_siding = is_siding and self.is_in_throat(mapped.from_m, mapped.to_m)
            if not (is_siding or mapped in self.concessions.left_out):
                self._nest(mapped)
        self._extend(self.main)
        self._add_platforms()
        for track in self.main.family():
            self._add_stands(track)
        self._extend(self.main)
        return self._place_children(self.main)

    def _rank(self, track: MappedTrack) -> tuple[bool, bool, float]:
        length_m = min(track.to_m, self.corridor.stations[-1].at_m) - max(track.from_m, 0.0)
        return not track.is_running_line, not track.platforms, -length_m

    def _throats(self) -> Iterator[tuple[float, float]]:
        """Of the end stations that have several platform tracks: as far as any of those reaches."""
        for site in (self.corridor.stations[0], self.corridor.stations[-1]):
            ends_m = [
                end_m
                for track in self.corridor.others
                if site in track.platforms and not track.is_running_line
                for end_m in (track.from_m, track.to_m)
                if not isinf(end_m)
            ]
            if len(ends_m) > 1:
                yield min(site.at_m - AT_PLACE_M, *ends_m), max(site.at_m + AT_PLACE_M, *ends_m)

    def is_in_throat(self, from_m: float, to_m: float) -> bool:
        return any(low_m < to_m and from_m < high_m for low_m, high_m in self._throats_m)

    def _nest(self, mapped: MappedTrack) -> None:
        """Outside whatever already lies on its side of the line."""
        parent, side = self.main, self._side(mapped)
        while beside := [
            child
            for child in parent.children
            if child.side == side and child.mapped.shared_m(mapped) > 0.0
        ]:
            parent = max(beside, key=lambda child: child.mapped.shared_m(mapped))
        if parent.depth >= MOST_BESIDE + (side in {each.side for each in self._paired(mapped)}):
            return
        limits = self._limits(mapped, parent)
        track = PlannedTrack(
            mapped, parent, side, limits, self.allowances, mapped.from_m, mapped.to_m
        )
        track.platforms = set(mapped.platforms)
        if mapped.is_running_line:
            track.from_m = max(track.from_m, parent.from_m + parent.margin_m)
            track.to_m = min(track.to_m, parent.to_m - parent.margin_m)
        track.runs = mapped.runs or (parent.runs if self._paired(mapped) else 0)
        if not mapped.is_running_line and isinf(mapped.to_m - mapped.from_m):
            self._shorten(track)
        is_island = parent.spacing_m != PLATFORM_SPACING_M and track.platforms & parent.platforms
        track.spacing_m = (
            PLATFORM_SPACING_M if is_island and not mapped.is_running_line else SPACING_M
        )
        top_kmh = round(limits.top_ms(-inf, inf) * KMH_PER_MS, 4)
        top_kmh = top_kmh if track.spacing_m == SPACING_M else min(top_kmh, TURNOUT_KMH)
        track.turnout_kmh = min(
            self.concessions.turnouts_kmh.get(mapped, mapped.turnout_kmh), top_kmh
        )
        parent.children.append(track)

    def _shorten(self, track: PlannedTrack) -> None:
        """A platform track of an end station serves both directions, and soon joins the line."""
        first, last = self.corridor.stations[0], self.corridor.stations[-1]
        track.runs = 0
        if track.platforms == {first} and not isinf(track.to_m):
            track.to_m = min(track.to_m, first.at_m + LONGEST_THROAT_M)
        if track.platforms == {last} and not isinf(track.from_m):
            track.from_m = max(track.from_m, last.at_m - PLATFORM_M - LONGEST_THROAT_M)

    def _paired(self, mapped: MappedTrack) -> list[PlannedTrack]:
        """The stretches of the second line that lie abreast of a track."""
        seconds = (each for each in self.main.children if each.mapped in self.corridor.seconds)
        return [second for second in seconds if second.mapped.shared_m(mapped) > 0.0]

    def _side(self, mapped: MappedTrack) -> int:
        """A third or fourth running line goes beside the line that runs its way."""
        paired = self._paired(mapped)
        if not (mapped.is_running_line and paired):
            return mapped.side
        side = paired[0].side
        if mapped.runs:
            return side if mapped.runs == paired[0].runs else -side
        lines = [
            track.side
            for track in self.main.family()
            if track.mapped.is_running_line and track.mapped.shared_m(mapped) > 0.0
        ]
        excess = sum(lines) - side * len(paired)
        return mapped.side if not excess else -1 if excess > 0 else 1

    def _limits(self, mapped: MappedTrack, parent: PlannedTrack) -> Limits:
        """No more than its parent's, whose curves and cant it shares."""
        own = Limits(
            [Limit(m, up / KMH_PER_MS, down / KMH_PER_MS) for m, up, down in mapped.limits]
        )
        if not mapped.is_running_line:
            posted = [limit.up_kmh for limit in mapped.limits if not isinf(limit.up_kmh)]
            speed_ms = min(median(posted or [TURNOUT_KMH]), FASTEST_LOOP_KMH) / KMH_PER_MS
            own = Limits([Limit(0.0, speed_ms, speed_ms)])
        from_m, to_m = self.allowances.line.plan.from_m, self.allowances.line.plan.to_m
        changes = {
            row.start_m for each in (own, parent.limits) for row in each.within(from_m, to_m)
        }
        rows: list[Limit] = []
        for at_m in sorted(changes):
            mine, theirs = own.at(at_m), parent.limits.at(at_m)
            speeds = theirs[1:] if isinf(mine.up_ms) else mine[1:]
            row = Limit(at_m, *(min(speed_ms, max(theirs[1:])) for speed_ms in speeds))
            rows += [row] * (not rows or rows[-1][1:] != row[1:])
        limits = Limits(rows)
        for track, low_m, high_m, speed_ms in self.concessions.caps:
            limits = limits.capped(low_m, high_m, speed_ms) if track is mapped else limits
        return limits

    def _add_platforms(self) -> None:
        """So that trains of each direction can call at every station, and no track ends idly."""
        stations = self.corridor.stations
        seconds = [each for each in self.main.children if each.mapped in self.corridor.seconds]
        for track in self.main.family():
            track.platforms |= {stations[0]} if isinf(track.from_m) else set()
            track.platforms |= {stations[-1]} if isinf(track.to_m) else set()
        for site in stations:
            served = {track for track in self.main.family() if site in track.platforms}
            if site in self.concessions.through_platforms:
                served = set()
            for second in seconds:
                if second.from_m < site.at_m < second.to_m:
                    if served.isdisjoint(second.family()):
                        second.platforms.add(site)
                    served -= set(second.family())
            if not served:
                self.main.platforms.add(site)

    def _add_stands(self, track: PlannedTrack) -> None:
        """Trains also wait in a loop with no platform, and on a single line beside any loop."""
        track.stands += [self._stand(site) for site in sorted(track.platforms)]
        if track.parent and not track.mapped.is_running_line:
            middle_m = (track.mapped.from_m + track.mapped.to_m) / 2
            waiting = track.stands[:1] or [
                Stand(middle_m - PLATFORM_M / 2, middle_m + PLATFORM_M / 2)
            ]
            if not track.stands and not isinf(middle_m):
                near = [
                    s
                    for s in track.parent.stands
                    if track.from_m < s.to_m and s.from_m < track.to_m
                ]
                track.stands = waiting = near[:1] or waiting
            if track.parent is self.main and not self._paired(track.mapped):
                self.main.stands += waiting

    def _extend(self, track: PlannedTrack) -> None:
        """So that each track reaches past its stands, and past the switches of its children."""
        for child in track.children:
            self._extend(child)
        reach_m = track.margin_m
        slack_m = self.concessions.slack_m
        spans = [
            (each.from_m, each.to_m, reach_m + slack_m[each.mapped]) for each in track.children
        ]
        spans += [(*stand, max(reach_m, 2 * STAND_CLEAR_M)) for stand in track.stands]
        for from_m, to_m, margin_m in spans:
            track.from_m = min(track.from_m, from_m - margin_m)
            track.to_m = max(track.to_m, to_m + margin_m)
        if track.parent:
            for _ in range(int(MOST_SHIFT_M / _STEP_M)):
                if track.has_room(track.from_m, track.to_m):
                    break
                track.from_m, track.to_m = track.from_m - _STEP_M, track.to_m + _STEP_M

    def _place_children(self, parent: PlannedTrack) -> PlannedTrack | None:
        for number, track in enumerate(parent.children):
            placed = [each for each in parent.children[:number] if each.side == track.side]
            best = next(self._ends(track, parent, placed), None)
            if best is None:
                return track
            track.from_m, track.to_m, track.turnout_kmh = best
            ends_m = best[:2]
            parent.switches_m = sorted([*parent.switches_m, *(m for m in ends_m if not isinf(m))])
        return next(filter(None, map(self._place_children, parent.children)), None)

    def _ends(
        self, track: PlannedTrack, parent: PlannedTrack, placed: Sequence[PlannedTrack]
    ) -> Iterator[tuple[float, float, float]]:
        """The places that its two ends can have, the best first, with their turnouts' speed."""
        choices = [
            list(self._places(track, parent, wanted_m, inward))
            for wanted_m, inward in ((track.from_m, UP), (track.to_m, DOWN))
        ]
        pairs = sorted(product(*choices), key=lambda pair: pair[0][0] + pair[1][0])
        for (_, from_m, from_kmh), (_, to_m, to_kmh) in pairs:
            if (
                to_m - from_m > 2 * track.margin_m
                and parent.from_m <= from_m
                and to_m <= parent.to_m
                and all(each.to_m < from_m or to_m < each.from_m for each in placed)
                and track.has_room(from_m, to_m)
                and parent.takes([at_m for at_m in (from_m, to_m) if not isinf(at_m)])
            ):
                yield from_m, to_m, min(from_kmh, to_kmh)

    def _places(
        self, track: PlannedTrack, parent: PlannedTrack, wanted_m: float, inward: int
    ) -> Iterator[tuple[float, float, float]]:
        """For one end: the cost of each, its position and its turnout's speed."""
        if isinf(wanted_m):
            yield 0.0, wanted_m, track.turnout_kmh
            return
        for at_m in around(wanted_m, MOST_SHIFT_M):
            if self.is_free(at_m, at_m) and parent.takes([at_m]):
                kmh = self.allowances.turnout_kmh(
                    track.turnout_kmh, track.spacing_m, at_m, inward, is_canted=True
                )
                shift_m = (at_m - wanted_m) * (3 if (at_m - wanted_m) * inward > 0 else 1)
                if kmh:
                    yield (
                        shift_m**2 + (_SLOW_COST_M * (track.turnout_kmh / kmh - 1)) ** 2,
                        at_m,
                        kmh,
                    )

    def is_free(self, from_m: float, to_m: float) -> bool:
        """Whether switches may lie there: between the end stations, and off the crossings."""
        return (
            from_m > 0.0
            and to_m < self.corridor.stations[-1].at_m
            and not any(
                from_m - _OFF_CROSSING_M < at_m < to_m + _OFF_CROSSING_M
                for at_m in self._crossings_m
            )
        )


def around(wanted_m: float, within_m: float) -> Iterator[float]:
    steps = int(within_m / _STEP_M)
    return (round(wanted_m) + step * _STEP_M for step in range(-steps, steps + 1))
