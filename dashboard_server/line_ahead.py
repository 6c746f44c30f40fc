"""What lies on the line ahead, gathered for the preview."""

from collections.abc import Iterable
from typing import NamedTuple

from dashboard_server.predictor import motion_at
from libdb.inputs import Inputs
from libnet.messages import TrainState, Wayside
from librail.course import Piece, Restriction
from librail.motion import Motion
from librail.profile import look_ahead_m
from libui.outlook import course_round, is_on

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
        self._train, self._wayside, self._gathered_m = state.train, wayside, state.odometer_m
        ahead_m = max(FURTHEST_M, look_ahead_m(self.stock)) + _SPARE_M
        self.course = course_round(network, state, wayside, self.stock.length_m + 10, ahead_m)
        self.pieces = self.course.pieces(wayside.weather, wayside.temperature_c)
        self.limits = _merged(self.course.limits())
        self.blocks = self.course.blocks()
        self.aspects = dict(wayside.aspects)
        self.stations = [Named(at, network.stations[n].name) for at, n in self.course.marks()]
        self.crossings = [Named(at, network.crossings[n].name) for at, n in self.course.crossings()]
        self.gradients = _merged(map(_gradient, self.pieces))

    def serves(self, state: TrainState, wayside: Wayside) -> bool:
        near = 0 <= state.odometer_m - self._gathered_m < _SPARE_M
        same = (state.train, wayside) == (self._train, self._wayside)
        return near and same and is_on(self.course, state)

    def motion(self, state: TrainState) -> Motion:
        return motion_at(state, self.stock, self.pieces)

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
