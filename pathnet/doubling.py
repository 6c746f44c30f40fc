"""Making a double track of a single one, with crossovers and a platform on each track."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import count, pairwise
from math import inf, sqrt
from typing import Any, Final, Literal, NamedTuple

from librail.network import CLEARANCE_M, FOULING_M
from librail.units import GRAVITY_MS2, KMH_PER_MS
from pathnet.alignment import between
from pathnet.builder import Layout, build_layout
from pathnet.checks import RouteFinding, check_route
from pathnet.crossovers import SPACING_M, crossover, crossover_m
from pathnet.faults import Flaw
from pathnet.laying import LEAST_TURNOUT_RADIUS_M, TURNOUT_MS2
from pathnet.spacing import MARK_TO_END_M, Spacer, shipped_signalling
from pathnet.track_checks import UNBALANCED_MS2

Side = Literal["right", "left"]
Table = dict[str, Any]

SECOND: Final = "second"
EVERY_M: Final = 10_000.0  # Between pairs of crossovers, roughly.
FAST_LINE_KMH: Final = 200.0
FAST_TURNOUT_KMH: Final = 100.0
TURNOUTS_KMH: Final = (60.0, 40.0, 20.0)  # The slower are for curves.
MOST_TRIES: Final = 8
_STEP_M: Final = 50.0
_GAP_M: Final = 50.0  # Between the two crossovers of a pair.

# How far a pair is moved, to be rid of each drawback.
_TUNNEL_COST_M: Final = 4000.0
_BRIDGE_COST_M: Final = 2000.0
_STATION_COST_M: Final = 2000.0  # So near that the station could not have a block of its own.
_SLOW_COST_M: Final = 2000.0
_CURVE_COST_M: Final = 1000.0
_GRADIENT_COST_M: Final = 50_000.0  # For each unit of gradient.


class _Site(NamedTuple):
    """A pair of crossovers, one each way."""

    from_m: float
    speed_kmh: float

    @property
    def middle_m(self) -> float:
        return self.from_m + crossover_m(self.speed_kmh) + _GAP_M / 2

    @property
    def to_m(self) -> float:
        return 2 * self.middle_m - self.from_m


def double_route(route: Table, side: Side, place: str) -> tuple[Table, list[str]]:
    """A route of one track with a second beside it, and what was assumed. Trains keep to `side`.

    Where a pair of crossovers gives `route check` something new to find, it is moved.
    """
    single, systems = build_layout(route, place), shipped_signalling()
    faults = {finding.kind for finding in check_route(single, systems)}
    offset_m = -SPACING_M if side == "right" else SPACING_M
    second, notes = _second_track(route, single, offset_m)
    survey = _Survey(single)
    tries: list[tuple[int, list[_Site]]] = []
    for _ in range(MOST_TRIES):
        sites = survey.choose()
        found = check_route(build_layout(_doubled(route, second, sites), place), systems)
        new = [finding for finding in found if finding.kind not in faults]
        tries.append((len(new), sites))
        if not (new and sites):
            break
        survey.rule_out(sites, new)
    sites = min(tries, key=lambda each: each[0])[1]
    return _doubled(route, second, sites), [_describe(side, sites), *notes]


def _describe(side: Side, sites: Sequence[_Site]) -> str:
    tracks = f"Two tracks {SPACING_M:g} m apart, each with platforms. Trains keep to the {side}."
    if not sites:
        return f"{tracks} There is no room for a crossover between the stations."
    places = ", ".join(f"{site.middle_m / 1000:.1f}" for site in sites[:20])
    return f"{tracks} Pairs of crossovers are at {places}{', ...' * (len(sites) > 20)} km."


def _doubled(route: Table, second: Table, sites: Sequence[_Site]) -> Table:
    main = route["tracks"][0]
    tracks = [{"name": main["name"], "runs": "up", "link_short_blocks": True} | main, second]
    names, structures = (f"X{number}" for number in count(1)), main.get("structures", ())
    for site in sites:
        for start, end, at_m in (
            (main["name"], SECOND, site.from_m),
            (SECOND, main["name"], site.middle_m + _GAP_M / 2),
        ):
            name = next(names)
            tracks.append(crossover(name, start, end, at_m, site.speed_kmh, structures=structures))
    stations = [station | {"tracks": [main["name"], SECOND]} for station in route["stations"]]
    return route | {"tracks": tracks, "stations": stations}


def _second_track(route: Table, single: Layout, offset_m: float) -> tuple[Table, list[str]]:
    """On the inside of a curve it is tighter than the first, and may need a lower limit."""
    name = route["tracks"][0]["name"]
    track = single.tracks[name]
    plan, limits = track.plan, track.limits
    ends = {"from_m": round(plan.from_m, 3), "to_m": round(plan.to_m, 3)}
    second = {
        "name": SECOND,
        "runs": "down",
        "link_short_blocks": True,
        "beside": {"track": name, **ends, "offset_m": offset_m},
    }
    for arc, to_m in zip(plan.arcs, [*plan.starts_m[1:], plan.to_m], strict=True):
        _, curvature_per_m, banking_rad = arc.bend
        stretch = 1.0 + curvature_per_m * offset_m
        if 0.0 < stretch < 1.0:
            cant_ms2 = GRAVITY_MS2 * (banking_rad if curvature_per_m > 0.0 else -banking_rad)
            square = max(UNBALANCED_MS2 + cant_ms2, 0.0) / abs(curvature_per_m)
            if square * stretch < track.limits.top_ms(arc.from_m, to_m) ** 2 <= square:
                safe_kmh = max(sqrt(square * stretch) * KMH_PER_MS // 1, 1.0)
                limits = limits.capped(arc.from_m - 1.0, to_m + 1.0, safe_kmh / KMH_PER_MS)
    if limits is track.limits:
        return second, []
    rows = [
        (round(at_m, 2), round(up_ms * KMH_PER_MS, 4), round(down_ms * KMH_PER_MS, 4))
        for at_m, up_ms, down_ms in limits.within(plan.from_m, plan.to_m)
    ]
    changes = [rows[0], *(row for before, row in pairwise(rows) if row[1:] != before[1:])]
    own = {at_m: {"from_m": at_m, "speed_kmh": up, "down_kmh": down} for at_m, up, down in changes}
    note = "The second track has lower limits on the inside of the tightest curves."
    return second | {"limits": list(own.values())}, [note]


class _Survey:
    """Where crossovers may lie on a single track."""

    def __init__(self, single: Layout) -> None:
        route = single.route
        self._track = next(iter(single.tracks.values()))
        self._spacer = Spacer(single.stock, shipped_signalling())
        self._stations_m = sorted(station.at_m + MARK_TO_END_M for station in route.stations)
        # A train at either mark stands clear of the switches, and so can change ends.
        self._reach_m = MARK_TO_END_M + FOULING_M + _STEP_M
        self._reach_m += max(station.platform_m for station in route.stations)
        self._crossings_m = sorted(crossing.at_m for crossing in route.crossings)
        self._ruled_out_m: list[float] = []

    def choose(self) -> list[_Site]:
        """A pair within each end station, and others at even distances between."""
        first_m, last_m = self._stations_m[0], self._stations_m[-1]
        parts = max(round((last_m - first_m) / EVERY_M), 1)
        part_m = (last_m - first_m) / parts
        sites: list[_Site] = []
        for number in dict.fromkeys([0, parts, *range(parts)]):
            site = self._best(first_m + number * part_m, part_m / 2, sites)
            sites += [site] if site else []
        return sorted(sites)

    def rule_out(self, sites: Sequence[_Site], findings: Sequence[RouteFinding]) -> None:
        """The pair nearest to each finding."""
        for finding in findings:
            if finding.kind is not Flaw.TIGHT_CURVE or finding.track != SECOND:
                at_m = finding.position_m
                self._ruled_out_m.append(min(sites, key=lambda s: abs(s.middle_m - at_m)).from_m)

    def _best(self, wanted_m: float, within_m: float, others: Sequence[_Site]) -> _Site | None:
        best, least_m = None, inf
        for from_m in _outwards(wanted_m, within_m):
            if abs(from_m - wanted_m) - _STEP_M > least_m:
                break
            site = self._site_at(from_m)
            if site and self._is_clear(site, others):
                cost_m = abs(site.middle_m - wanted_m) + self._cost_m(site)
                if cost_m < least_m:
                    best, least_m = site, cost_m
        return best

    def _site_at(self, from_m: float) -> _Site | None:
        """With the fastest turnouts that the line's curves allow. A crossover has no cant."""
        if not self._stations_m[0] < from_m < self._stations_m[-1]:
            return None
        line_kmh = round(self._track.limits.top_ms(from_m, from_m) * KMH_PER_MS, 4)
        for speed_kmh in [FAST_TURNOUT_KMH] * (line_kmh >= FAST_LINE_KMH) + [*TURNOUTS_KMH]:
            site = _Site(from_m, min(speed_kmh, line_kmh))
            square = (site.speed_kmh / KMH_PER_MS) ** 2
            turnout_ms2 = min(TURNOUT_MS2, square / LEAST_TURNOUT_RADIUS_M)
            if turnout_ms2 + square * self._curvature_per_m(site) < 0.9 * UNBALANCED_MS2:
                return site
        return None

    def _is_clear(self, site: _Site, others: Sequence[_Site]) -> bool:
        return (
            site.to_m < self._stations_m[-1]
            and _distance_m(self._stations_m, site) >= self._reach_m
            and _distance_m(self._crossings_m, site) >= FOULING_M + CLEARANCE_M
            and all(abs(site.from_m - at_m) > 2 * _STEP_M for at_m in self._ruled_out_m)
            and _distance_m(sorted(m for each in others for m in (each.from_m, each.to_m)), site)
            >= self._block_m(site)
        )

    def _cost_m(self, site: _Site) -> float:
        heights = self._track.heights
        cost_m = _GRADIENT_COST_M * abs(heights.slope_at(site.middle_m).gradient)
        cost_m += _CURVE_COST_M * (self._curvature_per_m(site) > 1e-4)
        cost_m += _SLOW_COST_M * (site.speed_kmh < TURNOUTS_KMH[0])
        cost_m += _STATION_COST_M * (_distance_m(self._stations_m, site) < self._block_m(site))
        for each in self._track.structures:
            if each.from_m < site.to_m and site.from_m < each.to_m:
                cost_m += _TUNNEL_COST_M if each.kind == "tunnel" else _BRIDGE_COST_M
        return cost_m

    def _block_m(self, site: _Site) -> float:
        """The length that a block there needs."""
        return self._spacer.needed_m(self._track, site.from_m, site.to_m)

    def _curvature_per_m(self, site: _Site) -> float:
        plan = self._track.plan
        places_m = [site.from_m, *between(plan.starts_m, site.from_m, site.to_m)]
        return max(abs(plan.arc_at(at_m).bend.curvature_per_m) for at_m in places_m)


def _outwards(wanted_m: float, within_m: float) -> Iterator[float]:
    """Round positions, the nearest first."""
    middle_m = _STEP_M * round(wanted_m / _STEP_M)
    yield middle_m
    for step in range(1, int(within_m / _STEP_M) + 1):
        yield from (middle_m - step * _STEP_M, middle_m + step * _STEP_M)


def _distance_m(places_m: Sequence[float], site: _Site) -> float:
    """To the nearest of some sorted positions."""
    after = bisect_left(places_m, site.middle_m)
    near_m = places_m[max(after - 1, 0) : after + 1]
    return min((max(site.from_m - at_m, at_m - site.to_m) for at_m in near_m), default=inf)
