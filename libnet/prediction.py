"""What a desk is told of the time to come."""

from dataclasses import dataclass
from typing import Final, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from libnet.messages import Command, RailwayState
from librail.network import Place

HORIZON_S: Final = 1200.0


class Holdup(NamedTuple):
    """A conflict to come: signals will make a train lose time."""

    train: str
    other: str  # The train in its way. With none, it is a failure or an instruction.
    time_s: float
    place: Place
    lost_s: float


@dataclass(frozen=True, eq=False)
class Prediction:
    """What would happen if every train were driven by autopilot, and nobody intervened."""

    time_s: float  # Of the state that it starts from.
    paths: dict[str, NDArray[np.float64]]  # A row for each point: time, road and offset.
    holdups: list[Holdup]
    lateness_s: dict[str, float]  # At the horizon, or at the last call if that comes sooner.


class Preview(NamedTuple):
    """What a request would change."""

    request: Command
    refusal: str
    without: Prediction
    prediction: Prediction

    @property
    def delays_s(self) -> dict[str, float]:
        """How much later each train would be than without it."""
        after_s = self.prediction.lateness_s
        return {name: after_s[name] - late_s for name, late_s in self.without.lateness_s.items()}


class Predictor(Protocol):
    """It works in the background. Neither method waits, so ask again and again."""

    def latest(self, state: RailwayState) -> Prediction | None:
        """The last that is ready. If it is old, a new one is begun from this state."""

    def preview(self, state: RailwayState, request: Command) -> Preview | None:
        """None until it is ready."""
