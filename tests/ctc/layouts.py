"""Random railways, timetables and dispatchers."""

import random

from librail.network import ConnectionKind, signal_name
from pathnet.crossovers import crossover
from tests.rig import Rig

LOOP_M = 900


def random_rig(seed, driver="autopilot", **keys):
    """A random line with trains both ways."""
    chance = random.Random(seed)
    route = random_line(chance)
    names = [station["name"] for station in route["stations"]]
    trains = [random_train(chance, number, names) for number in range(chance.randint(2, 6))]
    signalling = chance.choice(["five-aspect", "seven-aspect"])
    trains = [train | {"driver": driver} for train in trains]
    return Rig(route, trains=trains, signalling=signalling, dwell_s=5, sample_s=60, **keys)


def random_double_rig(seed, **keys):
    chance = random.Random(seed)
    trains = [random_train(chance, number, [*"ABC"]) for number in range(chance.randint(3, 5))]
    trains = [train | {"driver": "autopilot"} for train in trains]
    return Rig(double_railway(), trains=trains, dwell_s=5, sample_s=60, **keys)


def double_railway():
    """From A by B, which has a loop on the up line, to C. Each half has two pairs of crossovers."""
    sides = {"link_short_blocks": True, "block_ends_m": [300, 3000, 8800, 11_700]}
    main = {"name": "main", "runs": "up", "segments": [{"length_m": 12_000}], **sides}
    main["limits"] = [{"from_m": 0, "speed_kmh": 100}]
    second = {"name": "second", "runs": "down", **sides}
    second["beside"] = {"track": "main", "from_m": 0, "to_m": 12_000, "offset_m": -4.5}
    tracks = [main, second, passing_loop(0, 5550, LOOP_M) | {"runs": "up"}]
    for number, at_m in enumerate((1200, 4400, 6900, 10_200)):
        tracks.append(crossover(f"X{2 * number + 1}", "main", "second", at_m))
        tracks.append(crossover(f"X{2 * number + 2}", "second", "main", at_m + 300))
    both = ["main", "second"]
    stations = [
        {"name": "A", "at_m": 1000, "down_m": 400, "tracks": both},
        {"name": "B", "at_m": 6320, "down_m": 5680, "tracks": [*both, "loop0"]},
        {"name": "C", "at_m": 11_600, "down_m": 11_000, "tracks": both},
    ]
    return {"name": "double", "tracks": tracks, "stations": stations}


def random_line(chance):
    """A single line with loops here and there, some of them stations."""
    tracks, stations, ends_m, at_m = [], [], [], 500
    for number in range(chance.randint(3, 5)):
        length_m = chance.choice([LOOP_M, LOOP_M, 2 * LOOP_M])
        platforms = ["main"]
        if chance.random() < 0.7:
            platforms.append(f"loop{number}")
            tracks.append(passing_loop(number, at_m, length_m))
        else:
            ends_m += [at_m, at_m + length_m]
        if length_m > LOOP_M:
            ends_m.append(at_m + LOOP_M)
        if number < 2 or chance.random() < 0.7:
            marks = {"at_m": at_m + length_m - 130, "down_m": at_m + 130}
            stations.append({"name": f"S{number}", "tracks": platforms, **marks})
        gap_m = chance.choice([250, 700, 1500])
        at_m += length_m + gap_m
        if gap_m > 1000:
            ends_m.append(at_m - gap_m // 2)
    main = {
        "name": "main",
        "segments": [{"length_m": at_m + 300}],
        "limits": [{"from_m": 0, "speed_kmh": chance.choice([80, 120])}],
        "block_ends_m": sorted(ends_m),
    }
    return {"name": "random", "tracks": [main, *tracks], "stations": stations}


def passing_loop(number, from_m, length_m, speed_kmh=80):
    return {
        "name": f"loop{number}",
        "beside": {"track": "main", "from_m": from_m, "to_m": from_m + length_m},
        "start": {"name": f"W{number}", "speed_kmh": speed_kmh},
        "end": {"name": f"E{number}", "speed_kmh": speed_kmh},
        "block_ends_m": [from_m + LOOP_M] if length_m > LOOP_M else [],
    }


def random_train(chance, number, names):
    calls = sorted(chance.sample(names, chance.randint(2, len(names))), reverse=number % 2 == 1)
    if chance.random() < 0.3:
        calls.append(chance.choice(calls[:-1]))
    return {"id": f"T{number}", "calls": calls, "departs_s": chance.choice([0, 0, 60, 200])}


class Meddler:
    """A dispatcher who throws, holds and releases at random."""

    def __init__(self, rig, seed):
        network = rig.inputs.network
        self._rig, self._chance, self._held = rig, random.Random(seed), []
        self._signals = [signal_name(network, n) for n in range(2 * len(network.blocks))]
        self._switches = [c.name for c in network.connections if c.kind is ConnectionKind.SWITCH]

    def act(self):
        draw = self._chance.random()
        if draw < 0.1 and self._switches:
            self._rig.order("throw_switch", self._chance.choice(self._switches))
        elif draw < 0.2 and len(self._held) < 4:
            signal = self._chance.choice(self._signals)
            if not self._rig.order("hold_signal", signal):
                self._held.append(signal)
        elif draw < 0.28 and self._held:
            self._rig.order("release_signal", self._held.pop(0))
