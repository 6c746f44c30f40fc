"""The speed curve that keeps a running time with the least energy.

Time is given a price in energy. At any one price, dynamic programming finds the cheapest way to
switch between the few ways of driving that can be optimal. The price is then searched for that
gives the time asked. Comfort bounds the curve: it stays within the train's greatest acceleration
and its planned braking rate.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Final

import numpy as np

from libfiles.errors import InputError
from librail.centreline import Floats
from librail.course import Course
from librail.journey import Journey, Run, fastest_runs
from librail.motion import Forces, Motion
from librail.profile import ProfileCursor, speed_profile
from librail.rolling_stock import RollingStock

_STEPS: Final = 500
_STEP_RANGE_M: Final = (10.0, 100.0)
_SPEEDS: Final = 120
_CRAWL_M2S2: Final = 0.01
_IMPOSSIBLE: Final = 1e12
_RELUCTANCE_S: Final = 0.02  # A smaller gain is the grid's noise, and not worth moving the lever.
_SEARCHES: Final = 12
_CLOSE_ENOUGH: Final = 0.01  # Of the time: two curves this near each other are blended.


def least_energy_runs(stock: RollingStock, journey: Journey, time_s: float) -> list[Run]:
    """The runs from each call to the next that take `time_s` in all, not counting the stops."""
    fastest_s = sum(run.time_s[-1] for run in fastest_runs(stock, journey))
    if not fastest_s - 0.5 <= time_s < math.inf:
        raise InputError(
            "running time", f"{time_s:g} s cannot be kept: the fastest run takes {fastest_s:.1f} s"
        )
    legs = [
        _Leg(stock, journey.course, start.position_m, stop.position_m, 0.0)
        for start, stop in pairwise(journey.calls)
    ]
    runs = _keep_time(legs, time_s)
    if sum(run.time_s[-1] for run in runs) < (1 - _CLOSE_ENOUGH) * time_s:
        raise InputError(
            "running time", f"{time_s:g} s is far too long: the fastest run takes {fastest_s:.1f} s"
        )
    return runs


def least_energy_run(
    stock: RollingStock,
    course: Course,
    start_m: float,
    stop_m: float,
    speed_ms: float,
    time_s: float,
) -> Run:
    """From a speed to a stand in `time_s`, or as soon after that as the train can."""
    return _keep_time([_Leg(stock, course, start_m, stop_m, speed_ms)], time_s)[0]


def _keep_time(legs: Sequence["_Leg"], time_s: float) -> list[Run]:
    def taken_s(curves: Sequence[Floats]) -> float:
        return sum(leg.time_s(curve) for leg, curve in zip(legs, curves, strict=True))

    def blend(share: float) -> list[Floats]:
        return [low + share * (high - low) for low, high in zip(slow, fast, strict=True)]

    fast = slow = [leg.fastest() for leg in legs]
    if taken_s(fast) < time_s:
        mean_ms = sum(leg.length_m for leg in legs) / time_s
        slow = [leg.held_to(0.5 * mean_ms) for leg in legs]
        cheap, dear = math.log(1e-5), math.log(1e3)
        for _ in range(_SEARCHES):
            middle = (cheap + dear) / 2
            curves = [leg.cheapest(math.exp(middle)) for leg in legs]
            if taken_s(curves) > time_s:
                slow, cheap = curves, middle
            else:
                fast, dear = curves, middle
            if taken_s(slow) - taken_s(fast) < _CLOSE_ENOUGH * time_s:
                break
    share = 0.5
    for halving in range(2, 24):
        share += 0.5**halving if taken_s(blend(share)) > time_s else -(0.5**halving)
    return [leg.run(curve) for leg, curve in zip(legs, blend(share), strict=True)]


class _Drive:
    """A train's force laws over arrays of squared speed. Energies are for each kg of inertia."""

    def __init__(self, stock: RollingStock) -> None:
        self.forces = forces = Forces(stock)
        self._stock = stock
        speeds = np.linspace(0.0, stock.max_speed_ms, 400)
        self._squares = speeds**2
        self._traction = np.array([forces.traction_ms2(speed, 1.0) for speed in speeds.tolist()])
        self._resistance = np.array([forces.resistance_ms2(speed) for speed in speeds.tolist()])
        electric_n = np.minimum(stock.regeneration_n, stock.regeneration_w / np.maximum(speeds, 1))
        self._electric = electric_n / forces.inertia_kg
        # The energy that going faster costs for each second that it saves.
        self._prices = self._squares * np.gradient(self._resistance, speeds)

    def laws(self, square: Floats) -> tuple[Floats, Floats, Floats]:
        """Full power, running resistance and the full electric brake."""
        traction = np.interp(square, self._squares, self._traction)
        resistance = np.interp(square, self._squares, self._resistance)
        return traction, resistance, np.interp(square, self._squares, self._electric)

    def cruising(self, price: float) -> tuple[float, float]:
        """The squared speeds worth holding: under power, and downhill on the electric brake."""
        driven = price * self._stock.traction_efficiency
        braked = price / max(self._stock.regeneration_efficiency, 1e-9)
        low, high = np.interp([driven, braked], self._prices, self._squares)
        return float(low), float(high)

    def energy(self, effort_ms2: Floats, electric_ms2: Floats) -> Floats:
        """For each metre."""
        returned = np.maximum(effort_ms2, -electric_ms2) * self._stock.regeneration_efficiency
        return np.maximum(effort_ms2 / self._stock.traction_efficiency, returned)


class _Leg:
    """The way to one stop, cut into steps. A curve is the squared speed at each step's ends."""

    def __init__(
        self, stock: RollingStock, course: Course, start_m: float, stop_m: float, speed_ms: float
    ) -> None:
        self.length_m = stop_m - start_m
        self._stock = stock
        self._drive = _Drive(stock)
        self._pieces = course.pieces()
        stretches = speed_profile(stock, self._pieces, course.limits(), stop_m)
        self._at_m = _cut(start_m, stop_m, [stretch.start_m for stretch in stretches])
        self._step_m = np.diff(self._at_m)
        profile, motion = ProfileCursor(stretches), Motion(stock, self._pieces, start_m)
        top_ms = [profile.move_to(start_m).permitted_ms(start_m)]
        track = []
        for here_m, there_m in pairwise(self._at_m.tolist()):
            stretch = profile.move_to((here_m + there_m) / 2)
            top_ms[-1] = min(top_ms[-1], stretch.permitted_ms(here_m))
            top_ms.append(stretch.permitted_ms(there_m))
            motion.arrive((here_m + there_m) / 2, 0.0, 1.0)
            grip_ms2 = motion.forces.traction_ms2(0.0, motion.front.piece.grip)
            track.append((motion.forces.gravity_ms2 * motion.slope, grip_ms2, stretch.rate_ms2))
        self._top = np.square(top_ms)
        self._start = min(speed_ms**2, float(self._top[0]))
        self._climb_ms2, self._grip_ms2, self._braking_ms2 = np.array(track).T
        self._grid = self._top[:, None] * np.linspace(0.0, 1.0, _SPEEDS) ** 2
        self._reach = self._reachable()

    def fastest(self) -> Floats:
        powered = self._reach[:, :1]
        return self._follow(powered, np.zeros_like(powered), 0.0)

    def held_to(self, speed_ms: float) -> Floats:
        braked = self._start - 2 * np.cumsum([0.0, *(self._braking_ms2 * self._step_m)])
        curve: Floats = np.minimum(self.fastest(), np.maximum(braked, speed_ms**2))
        return curve

    def cheapest(self, price: float) -> Floats:
        """The curve of least energy plus `price` times its time."""
        powered, coasted, regenerated = self._reach.transpose(1, 0, 2)
        driven, braked = self._drive.cruising(price)
        cruised = np.minimum(np.clip(driven, coasted, powered), np.maximum(braked, regenerated))
        reach = np.concatenate([cruised[:, None], self._reach], axis=1)
        cost = self._cost(reach, price)
        to_go = np.zeros(_SPEEDS)
        for step in range(len(cost) - 1, -1, -1):
            cost[step] += np.interp(reach[step], self._grid[step + 1], to_go)
            to_go = cost[step].min(axis=0)
        return self._follow(reach, cost, _RELUCTANCE_S * price)

    def time_s(self, curve: Floats) -> float:
        return float(self._steps_s(curve).sum())

    def run(self, curve: Floats) -> Run:
        """A curve with the energy that the simulator's own meter gives it."""
        steps_s = self._steps_s(curve)
        run = Run(
            self._at_m.tolist(), np.sqrt(curve).tolist(), [0.0, *steps_s.cumsum().tolist()], [0.0]
        )
        motion = Motion(self._stock, self._pieces, run.position_m[0])
        motion.speed_ms = run.speed_ms[0]
        for step, step_s in enumerate(steps_s.tolist(), 1):
            motion.arrive(run.position_m[step], run.speed_ms[step], step_s)
            run.energy_j.append(motion.energy_j)
        return run

    def _steps_s(self, curve: Floats) -> Floats:
        speeds_ms = np.sqrt(curve)
        steps_s: Floats = 2 * self._step_m / (speeds_ms[:-1] + speeds_ms[1:])
        return steps_s

    def _reachable(self) -> Floats:
        """By step, way of driving and speed: where power, coasting and the electric brake lead."""
        here, twice_m = self._grid[:-1], 2 * self._step_m[:, None]
        traction, resistance, electric = self._drive.laws(here)
        loss = resistance + self._climb_ms2[:, None]
        powered = here + twice_m * (np.minimum(traction, self._grip_ms2[:, None]) - loss)
        traction = self._drive.laws((here + powered) / 2)[0]
        powered = here + twice_m * (np.minimum(traction, self._grip_ms2[:, None]) - loss)
        regenerated = here - twice_m * np.minimum(loss + electric, self._braking_ms2[:, None])
        coasted = here - twice_m * loss
        reach = np.stack([powered, coasted, np.minimum(regenerated, coasted)], axis=1)
        bounded: Floats = np.minimum(np.maximum(reach, _CRAWL_M2S2), self._top[1:, None, None])
        return bounded

    def _cost(self, reach: Floats, price: float) -> Floats:
        here, step_m = self._grid[:-1, None], self._step_m[:, None, None]
        _, resistance, electric = self._drive.laws(here)
        effort_ms2 = (reach - here) / (2 * step_m) + resistance + self._climb_ms2[:, None, None]
        step_s = 2 * step_m / np.maximum(np.sqrt(here) + np.sqrt(reach), 1e-6)
        cost = step_m * self._drive.energy(effort_ms2, electric) + price * step_s
        return np.where(reach == _CRAWL_M2S2, _IMPOSSIBLE, cost)

    def _follow(self, reach: Floats, cost: Floats, reluctance: float) -> Floats:
        """Drive the cheapest way at each step, but change only for a gain above `reluctance`."""
        curve, way = [self._start], 0
        for step, top in enumerate(self._top[:-1].tolist()):
            scaled = curve[-1] / top * (_SPEEDS - 1) ** 2
            row = min(int(math.sqrt(scaled)), _SPEEDS - 2)
            share = (scaled - row**2) / (2 * row + 1)
            rows = cost[step, :, row : row + 2].tolist()
            costs = [low + share * (high - low) for low, high in rows]
            if min(costs) < costs[way] - reluctance:
                way = costs.index(min(costs))
            low, high = reach[step, way, row : row + 2].tolist()
            curve.append(low + share * (high - low))
        return np.array(curve)


def _cut(start_m: float, stop_m: float, edges_m: Sequence[float]) -> Floats:
    """Even steps, with shorter ones at both ends, where the train is slow, and at each edge."""
    length_m = stop_m - start_m
    step_m = min(max(length_m / _STEPS, _STEP_RANGE_M[0]), _STEP_RANGE_M[1])
    even = np.linspace(start_m, stop_m, math.ceil(length_m / step_m) + 2)
    ends = step_m * np.array([0.05, 0.2, 0.5, 1.5, 2.5])
    inner = np.concatenate([even, start_m + ends, stop_m - ends, edges_m])
    inner = inner[(inner > start_m + 1e-3) & (inner < stop_m - 1e-3)]
    return np.unique([start_m, *inner, stop_m])
