"""Placing a corridor's crossovers, once its tracks have their places."""

from bisect import insort
from collections.abc import Iterator, Sequence
from math import isinf
from typing import Final, NamedTuple

from librail.network import UP
from librail.units import KMH_PER_MS
from pathnet.corridors.plan import MOST_SHIFT_M, CorridorPlan, around
from pathnet.corridors.room import SWITCH_GAP_M, PlannedTrack
from pathnet.crossovers import crossover_m
from pathnet.importers.corridor import AT_PLACE_M, MappedCrossover
from pathnet.importers.line import ImportedSite
from pathnet.laying import TURNOUT_KMH

END_CROSSOVER_M: Final = 5000.0  # How far those of an end station may be moved.
SAME_CROSSOVER_M: Final = 1000.0


class PlannedCrossover(NamedTuple):
    mapped: MappedCrossover
    start: PlannedTrack
    end: PlannedTrack
    from_m: float
    to_m: float
    speed_kmh: float
    spacing_m: float


class Crossovers:
    """Their switches are added to the plan's tracks."""

    def __init__(self, plan: CorridorPlan) -> None:
        self._plan = plan
        self.placed: list[PlannedCrossover] = []
        self.lacking: list[ImportedSite] = []  # An end station, once for each that it needs.
        planned = {track.mapped: track for track in plan.tracks}
        lines = {track for track in planned if track.is_running_line}
        mapped = [
            each for each in self._plan.corridor.crossovers if {each.start, each.end} <= lines
        ]
        for site, each in self._end_crossovers(mapped):
            start, end = planned[each.start], planned[each.end]
            if not self._place(each, start, end, END_CROSSOVER_M):
                self.lacking.append(site)
        for each in sorted(
            mapped, key=lambda each: planned[each.start].depth + planned[each.end].depth
        ):
            if not self._plan.is_in_throat(each.at_m, each.at_m):
                self._place(each, planned[each.start], planned[each.end], MOST_SHIFT_M)
        self.placed.sort(key=lambda each: each.from_m)

    def _end_crossovers(
        self, mapped: Sequence[MappedCrossover]
    ) -> Iterator[tuple[ImportedSite, MappedCrossover]]:
        """One each way beyond an end station's switches, so that its tracks lead to both lines."""
        main, stations = self._plan.main, self._plan.corridor.stations
        for second in main.children:
            if second.mapped not in self._plan.corridor.seconds:
                continue
            for site, end_m, outward in (
                (stations[0], second.from_m, 1),
                (stations[-1], second.to_m, -1),
            ):
                if not isinf(end_m):
                    continue
                ends_m = [
                    (track.to_m if outward > 0 else track.from_m) * outward
                    for track in (*main.children, *second.children)
                    if site in track.platforms and not track.mapped.is_running_line
                ]
                least_m = max((m for m in ends_m if not isinf(m)), default=site.at_m * outward)
                for pair in ((main.mapped, second.mapped), (second.mapped, main.mapped)):
                    near = [
                        each
                        for each in mapped
                        if each[:2] == pair
                        and SWITCH_GAP_M < each.at_m * outward - least_m < AT_PLACE_M
                    ]
                    added = MappedCrossover(
                        *pair, (least_m + 2 * SWITCH_GAP_M) * outward, TURNOUT_KMH
                    )
                    yield site, min(near, key=lambda each: each.at_m * outward, default=added)

    def _place(
        self, mapped: MappedCrossover, start: PlannedTrack, end: PlannedTrack, within_m: float
    ) -> bool:
        """Whether it is placed, or one like it is there already."""
        outer = start if start.parent is end else end if end.parent is start else None
        same = [each for each in self.placed if {each.start, each.end} == {start, end}]
        if outer is None or mapped in self._plan.concessions.left_out:
            return False
        if any(
            each.start is start and abs(each.mapped.at_m - mapped.at_m) < SAME_CROSSOVER_M
            for each in same
        ):
            return True
        wanted_kmh = self._plan.concessions.turnouts_kmh.get(mapped, mapped.speed_kmh)
        for middle_m in sorted(around(mapped.at_m, within_m), key=lambda m: abs(m - mapped.at_m)):
            line_ms = min(each.limits.top_ms(middle_m, middle_m) for each in (start, end))
            speed_kmh = min(wanted_kmh, round(line_ms * KMH_PER_MS, 4))
            from_m = middle_m - crossover_m(speed_kmh, outer.spacing_m) // 2
            speed_kmh = self._plan.allowances.turnout_kmh(
                speed_kmh, outer.spacing_m, from_m, UP, is_canted=False
            )
            to_m = from_m + crossover_m(speed_kmh or wanted_kmh, outer.spacing_m)
            if speed_kmh and (
                self._plan.is_free(from_m, to_m)
                and outer.from_m + outer.turnout_m < from_m
                and to_m < outer.to_m - outer.turnout_m
                and all(each.to_m < from_m or to_m < each.from_m for each in same)
                and self._keeps_clear(mapped, middle_m, start, end)
                and start.takes([from_m])
                and end.takes([to_m])
            ):
                insort(start.switches_m, from_m)
                insort(end.switches_m, to_m)
                self.placed.append(
                    PlannedCrossover(mapped, start, end, from_m, to_m, speed_kmh, outer.spacing_m)
                )
                return True
        return False

    def _keeps_clear(
        self, mapped: MappedCrossover, at_m: float, start: PlannedTrack, end: PlannedTrack
    ) -> bool:
        """Whether a crossover that is moved stays out of the loops that it lay outside."""
        loops = (*start.children, *end.children)
        return not any(
            loop.from_m < at_m < loop.to_m and not loop.from_m < mapped.at_m < loop.to_m
            for loop in loops
            if not loop.mapped.is_running_line and loop not in (start, end)
        )
