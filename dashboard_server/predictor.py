"""Where the train's speed will go, by the same physics that moves it."""

from typing import NamedTuple

from libnet.messages import TrainState
from librail.course import Piece
from librail.motion import Motion
from librail.rolling_stock import RollingStock
from librail.units import TICK_S

Curve = tuple[tuple[float, float], ...]  # Odometer readings in m, with the speeds there in m/s.

_SETTLED_STEP_S = 1.0
_MOST_STEPS = 1200


class Prediction(NamedTuple):
    lever: Curve
    service: Curve
    emergency: Curve


def motion_at(state: TrainState, stock: RollingStock, pieces: list[Piece]) -> Motion:
    """The train's motion, as far as its state tells it."""
    motion = Motion(stock, pieces, state.odometer_m)
    motion.speed_ms, motion.traction = state.speed_ms, state.traction
    motion.brake_ms2 = state.brake_ms2
    motion.traction_health, motion.brake_health = state.traction_health, state.brake_health
    motion.wheels.sanding = state.sanding
    motion.pull_ms2 = state.traction * motion.full_power_ms2()
    return motion


def predict(
    state: TrainState, stock: RollingStock, pieces: list[Piece], until_m: float
) -> Prediction:
    """Each curve ends at a stand, or beyond `until_m`."""

    def curve(lever: float, emergency: bool) -> Curve:
        return _run(motion_at(state, stock, pieces), lever, emergency, until_m)

    return Prediction(curve(state.demand, state.emergency), curve(-1.0, False), curve(-1.0, True))


def _run(motion: Motion, lever: float, emergency: bool, until_m: float) -> Curve:
    """Tick by tick while the brakes and motors answer, and in long steps once they have."""
    points = [(motion.position_m, motion.speed_ms)]
    step_s = TICK_S
    for step in range(_MOST_STEPS):
        before = motion.traction, motion.brake_ms2
        motion.step(lever, emergency, step_s)
        settled = before == (motion.traction, motion.brake_ms2)
        if settled or step % 25 == 0:
            points.append((motion.position_m, motion.speed_ms))
        if settled and (motion.speed_ms == 0.0 or motion.position_m > until_m):
            break
        step_s = _SETTLED_STEP_S if settled else TICK_S
    return tuple(points)
