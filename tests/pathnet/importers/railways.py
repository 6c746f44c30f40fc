"""Maps with several tracks, drawn by distance along a winding line and by offset from it."""

import cmath
import random
from itertools import pairwise

from tests.pathnet.importers.maps import stop, xml

STEP_M = 50
SIDING = {"service": "siding", "maxspeed": "60"}
CROSSOVER = {"service": "crossover", "maxspeed": "60"}


def signal(direction, kind="main", value="DE-ESO:hp"):
    facing = {"railway:signal:direction": direction}
    return {"railway": "signal", f"railway:signal:{kind}": value} | facing


class Railway:
    """Offsets are to the right. Tracks join wherever they share a distance and an offset."""

    def __init__(self, length_m, speed_kmh=120, curvature=lambda at_m: 0.0):
        self.length_m = length_m
        self.tags = {"railway": "rail", "usage": "main"}
        self.tags |= {"maxspeed": str(speed_kmh)} if speed_kmh else {}
        self.nodes, self.ways, self._numbers = {}, [], {}
        self._centre, point, heading = {}, 0j, 0.0
        for at_m in range(-3000, length_m + 3001, STEP_M):
            self._centre[at_m] = point, heading
            turn = curvature(at_m) * STEP_M
            point, heading = point + cmath.rect(STEP_M, heading + turn / 2), heading + turn

    def node(self, at_m, right_m, tags=None):
        number = self._numbers.setdefault((at_m, round(right_m, 2)), len(self._numbers) + 1)
        centre, heading = self._centre[at_m]
        point = centre + cmath.rect(right_m, heading - cmath.pi / 2)
        self.nodes.setdefault(number, (point.real, point.imag, {}))[2].update(tags or {})
        return number

    def track(self, *corners, tags=None, backward=False):
        """Through some pairs of distance and offset."""
        nodes = [self.node(*corners[0])]
        for (from_m, one_m), (to_m, other_m) in pairwise(corners):
            for at_m in range(from_m + STEP_M, to_m + 1, STEP_M):
                share = (at_m - from_m) / (to_m - from_m)
                nodes.append(self.node(at_m, one_m + share * (other_m - one_m)))
        self.ways.append((nodes[:: -1 if backward else 1], self.tags | (tags or {})))

    def line(self, right_m, runs=None, beyond_m=500):
        """From end to end. One that runs down is drawn downwards."""
        tags = {"railway:preferred_direction": "forward"} if runs else {}
        ends = (-beyond_m, right_m), (self.length_m + beyond_m, right_m)
        self.track(*ends, tags=tags, backward=runs == "down")

    def loop(self, from_m, to_m, off_m, right_m, tags=SIDING):
        corners = (from_m, off_m), (from_m + 100, right_m), (to_m - 100, right_m), (to_m, off_m)
        self.track(*corners, tags=tags)

    def crossover(self, from_m, one_m, other_m, tags=CROSSOVER):
        self.track((from_m, one_m), (from_m + 100, other_m), tags=tags)

    def station(self, name, at_m, *offsets_m):
        for right_m in offsets_m:
            self.node(at_m, right_m, stop(name))

    def xml(self):
        return xml(self.nodes, self.ways)


def random_railway(seed):
    """With the names of its stations, and its number of running lines."""
    rng = random.Random(seed)
    speed_kmh = rng.choice([None, 50, 80, 120, 160, 250])
    stops_m = [0]
    for _ in range(rng.randint(1, 4)):
        stops_m.append(
            stops_m[-1] + STEP_M * rng.choice([rng.randint(25, 60), rng.randint(60, 200)])
        )
    tightest_m = max((speed_kmh or 120) ** 2 / 24, 180)
    bends = [rng.choice([0, rng.uniform(-1, 1) / tightest_m]) for _ in range(200)]
    railway = Railway(stops_m[-1], speed_kmh, lambda m: bends[m // 600] * (-1) ** (m // 300))
    lines = rng.choice([1, 2, 2, 2, 4])
    offsets_m = {1: [0], 2: [0, -4], 4: [0, -4, *rng.choice([(5, -9), (-9, -13)])]}[lines]
    ways = rng.choice([["up", "down"], ["down", "up"], [None, None]]) if lines > 1 else [None]
    is_tagged, beyond_m = rng.random() < 0.7, rng.choice([0, 50, 600])
    for number, right_m in enumerate(offsets_m):
        railway.line(right_m, ways[number % len(ways)], beyond_m)
    for number, at_m in enumerate(stops_m):
        _random_station(railway, rng, f"Stop {'ABCDE'[number]}", at_m, offsets_m, is_tagged)
    for _ in range(rng.randint(0, 8) if lines > 1 else 0):
        at_m = STEP_M * rng.randrange(2, stops_m[-1] // STEP_M - 4)
        one_m, other_m = rng.choice(list(pairwise(sorted(offsets_m))))
        for pair in rng.sample([(one_m, other_m), (other_m, one_m)], rng.randint(1, 2)):
            railway.crossover(at_m, *pair, tags=CROSSOVER if is_tagged else {})
        if rng.random() < 0.5:
            railway.node(at_m + 50, (one_m + other_m) / 2, {"railway": "railway_crossing"})
    for _ in range(rng.randint(0, 25)):
        at_m = STEP_M * rng.randrange(stops_m[-1] // STEP_M)
        tags = rng.choice([signal("forward"), signal("backward"), {"railway": "level_crossing"}])
        if at_m not in stops_m:
            railway.node(at_m, rng.choice(offsets_m), tags)
    return railway, [f"Stop {letter}" for letter in "ABCDE"[: len(stops_m)]], lines


def _random_station(railway, rng, name, at_m, offsets_m, is_tagged):
    """Each side has a ladder of loops, or at an end station of tracks that end at buffers."""
    platforms_m, tags = [], SIDING if is_tagged else {}
    for side, off_m in ((1, max(offsets_m)), (-1, min(offsets_m))):
        reach_m = STEP_M * rng.randint(7, 11)
        for _ in range(rng.choice([0, 0, 1, 1, 2, 3])):
            right_m = off_m + 6 * side
            corners = [(at_m - reach_m, off_m), (at_m - reach_m + 50, right_m)] if at_m else []
            corners.append((at_m, right_m))
            if at_m < railway.length_m:
                corners += [(at_m + reach_m - 50, right_m), (at_m + reach_m, off_m)]
            railway.track(*corners, tags=tags)
            platforms_m += [right_m] * (rng.random() < 0.8)
            off_m, reach_m = right_m, reach_m - 100
    is_end = at_m in (0, railway.length_m)
    only_loops = platforms_m and not is_end and rng.random() < 0.3
    railway.station(name, at_m, *platforms_m, *([] if only_loops else offsets_m))
