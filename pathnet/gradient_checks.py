"""Gradients that a train cannot climb, or on which its brake cannot hold it."""

from collections.abc import Iterator
from itertools import groupby
from math import ceil, floor
from typing import Final, NamedTuple

from librail.course import CURVE_RESISTANCE_M, Course, Piece
from librail.journey import run_towards
from librail.motion import Forces, Motion
from librail.network import STAND_OFF_M, UP, signal_name
from librail.rolling_stock import RollingStock
from librail.weather import Weather
from pathnet.faults import Fault, Flaw

STEP_M: Final = 20.0
RUN_UP_M: Final = 10_000.0  # Before a climb, unless a station is nearer.
RUN_ON_M: Final = 3000.0  # Beyond it, so that the train is not braking yet.


class _Stand(NamedTuple):
    """A train standing with its front at a position."""

    position_m: float
    flaw: Flaw | None
    slope: float  # The mean under the train.
    steepest: float  # That it could cope with there.
    weather: Weather


class GradientCheck:
    """`pieces` are the course's, in the weather that is to be judged."""

    def __init__(self, stock: RollingStock, course: Course, pieces: list[Piece]) -> None:
        self._stock = stock
        self._course = course
        self._pieces = pieces

    def faults(self, from_m: float, to_m: float, stations: set[int]) -> Iterator[Fault]:
        """For a train whose front runs between two positions, and that may call at `stations`."""
        positions_m = self._doubtful_m(from_m, to_m)
        if not positions_m:
            return
        network, course = self._course.network, self._course
        marks = {
            mark.position_m: f"station {network.stations[mark.number].name!r}"
            for mark in course.marks()
            if mark.number in stations
        }
        signals = {
            block.signal_m - STAND_OFF_M: f"signal {signal_name(network, block.signal)!r}"
            for block in course.blocks()
        }
        positions_m.update(at_m for at_m in [*marks, *signals] if from_m <= at_m < to_m)
        for flaw, group in groupby(self._stands(sorted(positions_m)), lambda stand: stand.flaw):
            stands = list(group)
            if flaw is Flaw.RUNAWAY:
                yield self._runaway(stands)
            elif flaw is Flaw.STALL:
                starts = [stand for stand in stands if stand.position_m < to_m]
                found = [*self._stall(stands, list(marks)), *self._no_start(starts, marks)]
                yield from found or [*self._no_start(starts, signals)][:1]

    def _doubtful_m(self, from_m: float, to_m: float) -> set[float]:
        """Positions at which some of the train is on too steep a piece, and one on each side."""
        forces, grip = Forces(self._stock), min(piece.grip for piece in self._pieces)
        rise, fall = _steepest_rise(forces, grip), _steepest_fall(forces, grip)
        steps: set[int] = set()
        for piece in self._pieces:
            first = piece.gradient + CURVE_RESISTANCE_M * abs(piece.curvature_per_m)
            last = first + piece.gradient_change_per_m * (piece.end_m - piece.start_m)
            if max(first, last) >= rise or min(first, last) <= fall:
                start_m = max(piece.start_m, from_m)
                end_m = min(piece.end_m + self._stock.length_m, to_m)
                if start_m <= end_m:
                    steps.update(range(floor(start_m / STEP_M) - 1, ceil(end_m / STEP_M) + 2))
        return {min(max(step * STEP_M, from_m), to_m) for step in steps}

    def _stands(self, positions_m: list[float]) -> Iterator[_Stand]:
        motion = Motion(self._stock, self._pieces, positions_m[0])
        for position_m in positions_m:
            motion.arrive(position_m, 0.0, 1.0)
            piece, slope = motion.front.piece, motion.slope
            rise = _steepest_rise(motion.forces, piece.grip)
            fall = _steepest_fall(motion.forces, piece.grip)
            flaw = Flaw.STALL if slope >= rise else Flaw.RUNAWAY if slope <= fall else None
            steepest = rise if flaw is Flaw.STALL else fall
            yield _Stand(position_m, flaw, slope, steepest, piece.weather)

    def _runaway(self, stands: list[_Stand]) -> Fault:
        worst = _worst(stands)
        fault = f"The service brake cannot hold {self._stock.name} on {_gradient(worst, 'fall')}"
        return self._fault(stands[0].position_m, worst, fault, "stronger brakes")

    def _stall(self, stands: list[_Stand], marks_m: list[float]) -> Iterator[Fault]:
        """If the speed that it gains beforehand does not carry it over."""
        course, first_m, last_m = self._course, stands[0].position_m, stands[-1].position_m
        behind_m = [at_m for at_m in marks_m if at_m <= first_m]
        if first_m in behind_m:
            return
        start_m = max(course.start_m, first_m - RUN_UP_M, *behind_m)
        stop_m = min(course.end_m, last_m + RUN_ON_M, *(m for m in marks_m if m > first_m))
        run = run_towards(self._stock, self._pieces, course.limits(), start_m, stop_m)
        stall_m = run.position_m[-1]
        if first_m - STEP_M <= stall_m < min(stop_m, last_m + STEP_M):
            worst = _worst(stands)
            fault = f"{self._stock.name} stalls on {_gradient(worst, 'rise')}"
            yield self._fault(stall_m, worst, fault, "more tractive effort")

    def _no_start(self, starts: list[_Stand], names: dict[float, str]) -> Iterator[Fault]:
        for stand in starts:
            if name := names.get(stand.position_m):
                fault = f"{self._stock.name} stalls at {name}: it cannot start on "
                fault += _gradient(stand, "rise")
                yield self._fault(stand.position_m, stand, fault, "more tractive effort")

    def _fault(self, position_m: float, stand: _Stand, fault: str, want: str) -> Fault:
        place = self._course.place(position_m)
        fault += f", going {'up' if place.direction == UP else 'down'} the line."
        remedy = (
            f"Ease the gradient to {max(ceil(1000 * abs(stand.steepest)) - 1, 0)} per mille or "
            f"less, or use a train with {want}."
        )
        return Fault(place, stand.flaw or Flaw.STALL, fault, remedy)


def _steepest_rise(forces: Forces, grip: float) -> float:
    """On which a train can start."""
    return (forces.traction_ms2(0.0, grip) - forces.resistance_ms2(0.0)) / forces.gravity_ms2


def _steepest_fall(forces: Forces, grip: float) -> float:
    """On which the service brake can stop a train. It is negative."""
    braking_ms2 = forces.braking_ms2(forces.service_ms2, grip) + forces.resistance_ms2(0.0)
    return -braking_ms2 / forces.gravity_ms2


def _worst(stands: list[_Stand]) -> _Stand:
    return max(stands, key=lambda stand: abs(stand.slope - stand.steepest))


def _gradient(stand: _Stand, sense: str) -> str:
    weather = "" if stand.weather is Weather.DRY else f" in {stand.weather}"
    return f"a gradient that {sense}s at {1000 * abs(stand.slope):.1f} per mille{weather}"
