"""The route file of a corridor. What `route check` finds in it is slowed or left out."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from math import isinf
from typing import Final

from libfiles.errors import InputError
from librail.journey import plan_journey
from librail.network import DOWN, UP
from librail.units import KMH_PER_MS
from pathnet.builder import Layout, build_layout
from pathnet.checks import RouteFinding, check_route
from pathnet.corridors.blocks import block_ends
from pathnet.corridors.crossovers import Crossovers, PlannedCrossover
from pathnet.corridors.notes import describe
from pathnet.corridors.plan import Concessions, CorridorPlan
from pathnet.corridors.room import TURNOUTS_KMH, Allowances, PlannedTrack
from pathnet.crossovers import crossover
from pathnet.doubling import SECOND
from pathnet.faults import Flaw
from pathnet.importers.corridor import AT_PLACE_M, Corridor, MappedCrossover, MappedTrack
from pathnet.importers.line import Table
from pathnet.spacing import Spacer, shipped_signalling

MOST_TRIES: Final = 20
_SAME_FINDING_M: Final = 500.0
_CURVE_REACH_M: Final = 300.0
_RUNS: Final = {UP: {"runs": "up"}, DOWN: {"runs": "down"}, 0: {}}


def corridor_route(route: Table, corridor: Corridor, place: str) -> tuple[Table, list[str]]:
    """A route of one track with the corridor's others beside it, and what was assumed."""
    single, systems = build_layout(route, place), shipped_signalling()
    known = check_route(single, systems)
    allowances = Allowances(next(iter(single.tracks.values())), Spacer(single.stock, systems))
    crossings_m = [crossing.at_m for crossing in single.route.crossings]
    concessions = Concessions()
    for _ in range(MOST_TRIES):
        draft = _Draft(route, CorridorPlan(corridor, allowances, crossings_m, concessions))
        found = [each for each in draft.findings(place) if not _is_among(each, known)]
        if not found:
            return draft.route, [
                *corridor.notes,
                *describe(draft.plan, draft.crossovers, draft.signals),
            ]
        if not any([draft.concede(finding, concessions) for finding in found]):  # noqa: C419
            break
    raise InputError(
        place,
        f"the tracks at {corridor.place_name(found[0].position_m)} cannot be simplified. "
        f"{found[0].fault} Import the line with --tracks 2, or choose other end stations",
    )


def _is_among(finding: RouteFinding, known: Sequence[RouteFinding]) -> bool:
    return any(
        each.kind is finding.kind and abs(each.position_m - finding.position_m) < _SAME_FINDING_M
        for each in known
    )


def _missed_stations(layout: Layout) -> Iterator[RouteFinding]:
    """In each direction, the first that a train cannot reach if it calls at all those before."""
    stations, main = layout.route.stations, layout.route.tracks[0].name

    def fails(calls: Sequence[int]) -> bool:
        try:
            plan_journey(layout.network, calls)
        except InputError:
            return True
        return False

    for calls in (range(len(stations)), range(len(stations))[::-1]):
        if fails(calls):
            station = stations[next(n for i, n in enumerate(calls) if i and fails(calls[: i + 1]))]
            fault = f"No train can call at {station.name!r} and at the stations before it."
            yield RouteFinding(Flaw.DEAD_END, main, station.at_m, fault, "")


class _Draft:
    def __init__(self, single: Table, plan: CorridorPlan) -> None:
        self.plan = plan
        self.crossovers = Crossovers(plan)
        self.signals = 0  # How many mapped ones are used.
        self._line: Table = single["tracks"][0]
        self._names = dict(zip(plan.tracks, self._track_names(), strict=True))
        self._tracks = {name: track for track, name in self._names.items()}
        self._crossovers = {f"X{n}": each for n, each in enumerate(self.crossovers.placed, 1)}
        tracks = [self._track(track, number) for number, track in enumerate(plan.tracks)]
        for name, (_, start, end, from_m, _, speed_kmh, spacing_m) in self._crossovers.items():
            ends, structures = (
                (self._names[start], self._names[end]),
                self._line.get("structures", ()),
            )
            tracks.append(crossover(name, *ends, from_m, speed_kmh, spacing_m, structures))
        self.route = single | {"tracks": tracks, "stations": list(self._stations(single))}

    def findings(self, place: str) -> list[RouteFinding]:
        """It also ends the blocks, which needs the tracks to be laid."""
        named: list[int] = []

        def where(*keys: str | int) -> str:
            named.extend(int(key) for key in keys[1:2] if keys[0] == "tracks")
            return place

        try:
            layout = build_layout(self.route, where)
        except InputError as error:
            if not named:
                raise
            track = self.route["tracks"][named[-1]]
            at_m = track.get("beside", {}).get("from_m", track.get("start_m", 0.0))
            return [RouteFinding(Flaw.GAP, track["name"], at_m, f"{error.cause}.", "")]
        self._end_blocks(layout)
        layout = build_layout(self.route, place)
        return [*check_route(layout, shipped_signalling()), *_missed_stations(layout)]

    def concede(self, finding: RouteFinding, concessions: Concessions) -> bool:
        """Whether there was anything to give up."""
        at_m, track = finding.position_m, self._tracks.get(finding.track)
        part: MappedTrack | MappedCrossover
        if finding.kind is Flaw.DEAD_END and track is self.plan.main:
            sites = sorted(self.plan.corridor.stations, key=lambda site: abs(site.at_m - at_m))
            lacking = [site for site in sites if site not in concessions.through_platforms]
            concessions.through_platforms.update(lacking[:1])
            return bool(lacking)
        if track is None:
            part, speed_kmh = (each := self._crossovers[finding.track]).mapped, each.speed_kmh
        elif track.parent and finding.kind not in (Flaw.SHORT_BLOCK, Flaw.STATION):
            part, speed_kmh = track.mapped, track.turnout_kmh
            in_body = track.from_m + track.turnout_m < at_m < track.to_m - track.turnout_m - 1.0
            if finding.kind is Flaw.TIGHT_CURVE and in_body:
                cap_kmh = max(0.9 * track.limits.top_ms(at_m, at_m + 1.0) * KMH_PER_MS // 5 * 5, 5)
                span = at_m - _CURVE_REACH_M, at_m + _CURVE_REACH_M
                concessions.caps.append((part, *span, cap_kmh / KMH_PER_MS))
                return True
        elif nearest := self._nearest_switch(track, at_m):
            part, speed_kmh = nearest, 0.0
        else:
            return False
        slower = [kmh for kmh in TURNOUTS_KMH if kmh < speed_kmh]
        if finding.kind is Flaw.TIGHT_CURVE and slower:
            concessions.turnouts_kmh[part] = slower[0]
        else:
            concessions.left_out.add(part)
        return True

    def _nearest_switch(
        self, track: PlannedTrack, at_m: float
    ) -> MappedTrack | MappedCrossover | None:
        """What that switch belongs to. The second line is given up last."""
        parts: list[PlannedTrack | PlannedCrossover] = [
            each for each in self.crossovers.placed if track in (each.start, each.end)
        ]
        parts += [*track.children, track] if track.parent else track.children

        def rank(part: PlannedTrack | PlannedCrossover) -> tuple[bool, float]:
            away_m = min(abs(part.from_m - at_m), abs(part.to_m - at_m))
            is_spared = part.mapped in self.plan.corridor.seconds or away_m > AT_PLACE_M
            return is_spared, away_m

        return min(parts, key=rank).mapped if parts else None

    def _track_names(self) -> Iterator[str]:
        """Platform tracks take the first word of their station's name."""
        counts = Counter[str]()
        for track in self.plan.tracks:
            if track.parent is None:
                yield self._line["name"]
                continue
            stem = "line" if track.mapped.is_running_line else "loop"
            if track.mapped in self.plan.corridor.seconds:
                stem = SECOND
            elif track.platforms and stem == "loop":
                words = re.findall(r"[^\W\d_]+", min(track.platforms).name.lower())
                stem = next((word[:20] for word in words if len(word) > 3), "platform")
            counts[stem] += 1
            yield stem if (stem, counts[stem]) == (SECOND, 1) else f"{stem}-{counts[stem]}"

    def _track(self, track: PlannedTrack, number: int) -> Table:
        table: Table = {"name": self._names[track], **_RUNS[track.runs], "link_short_blocks": True}
        if track.parent is None:
            return table | self._line
        plan = track.allowances.line.plan
        from_m, to_m = (
            max(track.from_m, round(plan.from_m, 3)),
            min(track.to_m, round(plan.to_m, 3)),
        )
        table["beside"] = {
            "track": self._names[track.parent],
            "from_m": from_m,
            "to_m": to_m,
            "offset_m": track.side * track.spacing_m,
        }
        for key, end_m, letter in (("start", track.from_m, "A"), ("end", track.to_m, "B")):
            if not isinf(end_m):
                table[key] = {"name": f"S{number}{letter}", "speed_kmh": track.turnout_kmh}
        limits: list[Table] = []
        for at_m, *speeds_ms in track.limits.within(from_m, to_m):
            up, down = (round(speed_ms * KMH_PER_MS, 4) for speed_ms in speeds_ms)
            row = {"speed_kmh": up} | ({} if up == down else {"down_kmh": down})
            if not limits or limits[-1] != {"from_m": limits[-1]["from_m"], **row}:
                limits.append({"from_m": round(at_m, 3), **row})
        return table | {"limits": limits}

    def _stations(self, single: Table) -> Iterator[Table]:
        for station, site in zip(single["stations"], self.plan.corridor.stations, strict=True):
            down_m = self.plan.down_marks_m.get(site)
            tracks = [name for track, name in self._names.items() if site in track.platforms]
            yield station | ({} if down_m is None else {"down_m": down_m}) | {"tracks": tracks}

    def _end_blocks(self, layout: Layout) -> None:
        for (track, name), table in zip(self._names.items(), self.route["tracks"], strict=False):
            table["block_ends_m"], signals = block_ends(track, name, layout)
            self.signals += signals
