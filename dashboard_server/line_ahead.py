"""What lies on the line ahead, gathered for the preview."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from dashboard_server.predictor import Curve, motion_at
from dashboard_server.target import has_cab_signals
from libdb.inputs import Inputs
from libnet.messages import TrainState, Wayside
from librail.course import Piece, Restriction
from librail.motion import Motion
from librail.network import STAND_OFF_M
from librail.profile import ProfileCursor, look_ahead_m, speed_profile
from librail.units import FAR_M, KMH_PER_MS
from libui.outlook import course_round, is_on, restrictions_on

FURTHEST_M = 20_000.0
_SPARE_M = 1000.0  # The train runs so far before the line is gathered again.

Stretch = tuple[float, float, float]  # Its start, its end, and what holds along it.


class Named(NamedTuple):
    position_m: float
    name: str


class LineAhead:
    """Positions are odometer readings."""

    def __init__(self, inputs: Inputs, state: TrainState, wayside: Wayside) -> None:
        network, plan = inputs.network, inputs.plan
        self.stock = plan.train(state.train).stock
        self._train, self._wayside, self._gathered_m = (
            state.train,
            _still(wayside),
            state.odometer_m,
        )
        ahead_m = max(FURTHEST_M, look_ahead_m(self.stock)) + _SPARE_M
        self.course = course_round(network, state, wayside, self.stock.length_m + 10, ahead_m)
        self.pieces = self.course.pieces(wayside.weather, wayside.temperature_c)
        self._posted = _joined(self.course.limits()) + restrictions_on(self.course, wayside)
        self.limits = _merged(_lowest(self._posted))
        self._is_signalled = has_cab_signals(plan.settings.cab, state)
        self._cab, self._on_sight_ms = (
            plan.settings.cab,
            plan.settings.protection.on_sight_kmh / KMH_PER_MS,
        )
        self.blocks = self.course.blocks() if self._is_signalled else []
        known_m = state.odometer_m + look_ahead_m(
            self.stock
        )  # Any that it lacks so far is at stop.
        near = [block.signal for block in self.blocks if block.signal_m < known_m]
        self.aspects = dict.fromkeys(near, 0) | dict(wayside.aspects)
        self.stations = [Named(at, network.stations[n].name) for at, n in self.course.marks()]
        self.crossings = [Named(at, network.crossings[n].name) for at, n in self.course.crossings()]
        self.gradients = _merged(map(_gradient, self.pieces))

    def serves(self, state: TrainState, wayside: Wayside) -> bool:
        near = 0 <= state.odometer_m - self._gathered_m < _SPARE_M
        same = (state.train, _still(wayside)) == (self._train, self._wayside)
        same = same and has_cab_signals(self._cab, state) == self._is_signalled
        return near and same and is_on(self.course, state)

    def motion(self, state: TrainState) -> Motion:
        return motion_at(state, self.stock, self.pieces)

    def limit_beyond_signal_ms(self, front_m: float) -> float:
        """The line's, at the start of the next block."""
        starts_m = (block.end_m for block in self.blocks if block.signal_m >= front_m)
        at_m = next(starts_m, front_m)
        limits_ms = (
            speed_ms for start_m, end_m, speed_ms in self.limits if start_m <= at_m < end_m
        )
        return min(next(limits_ms, FAR_M), self.stock.max_speed_ms)

    def signal_limits(self, state: TrainState, speeds_ms: list[float]) -> list[Restriction]:
        """From the train on, as far as the aspects are known, and up to the first at stop."""
        found, start_m, aspect = [], state.odometer_m, state.aspect
        for block in self.blocks:
            if block.signal_m > state.odometer_m:
                found.append(Restriction(start_m, block.signal_m, speeds_ms[aspect]))
                if block.signal not in self.aspects or (aspect == 0 and len(found) > 1):
                    break
                start_m, aspect = block.signal_m, self.aspects[block.signal]
        return found

    def within_bounds(self, curve: Curve, state: TrainState, signals: list[Restriction]) -> Curve:
        """A curve, kept under the signals' limits and the temporary ones.

        It ends at a stand short of a signal at stop, or of an obstacle that the cab knows of.
        """
        stop_m = FAR_M if state.obstacle_m is None else state.odometer_m + state.obstacle_m
        stops_m = [start_m for start_m, _, speed_ms in signals[1:] if speed_ms == 0.0]
        is_permitted = state.authorised and not state.on_sight
        stop_m = min([stop_m, *([] if is_permitted else stops_m)]) - STAND_OFF_M
        if not curve or stop_m <= state.odometer_m:
            return ()
        limits = [limit._replace(speed_ms=limit.speed_ms or self._on_sight_ms) for limit in signals]
        profile = ProfileCursor(
            speed_profile(self.stock, self.pieces, self._posted, stop_m, limits)
        )
        kept = [
            (at_m, min(ms, profile.move_to(at_m).permitted_ms(at_m)))
            for at_m, ms in curve
            if at_m < stop_m
        ]
        return (*kept, (stop_m, 0.0)) if len(kept) < len(curve) else tuple(kept)


def _still(wayside: Wayside) -> Wayside:
    return wayside._replace(crossings=(), train_ahead=None, train_ahead_ms=0.0)


def _joined(limits: list[Restriction]) -> list[Restriction]:
    """Rounding can leave a hair's gap where two roads meet."""
    return limits[:1] + [b._replace(start_m=a.end_m) for a, b in pairwise(limits)]


def _lowest(limits: list[Restriction]) -> list[Stretch]:
    """In order, and without overlaps."""
    edges_m = sorted({edge_m for limit in limits for edge_m in limit[:2]})
    return [
        (start_m, end_m, min(ms for from_m, to_m, ms in limits if from_m <= start_m < to_m))
        for start_m, end_m in pairwise(edges_m)
    ]


def _gradient(piece: Piece) -> Stretch:
    """In whole per mille."""
    middle = piece.gradient + piece.gradient_change_per_m * (piece.end_m - piece.start_m) / 2
    return piece.start_m, piece.end_m, round(1000 * middle)


def _merged(stretches: Iterable[Stretch]) -> list[Stretch]:
    found: list[Stretch] = []
    for start_m, end_m, value in stretches:
        same = bool(found) and found[-1][2] == value
        found.append((found.pop()[0] if same else start_m, end_m, value))
    return found
