"""What a desk is told of the time to come."""

from typing import Final, NamedTuple, Protocol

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


class Prediction(NamedTuple):
    """What would happen if every train were driven by autopilot, and nobody intervened."""

    time_s: float  # Of the state that it starts from.
    paths: dict[str, list[tuple[float, Place]]]
    holdups: list[Holdup]
    lateness_s: dict[str, float]  # At the horizon, or at the last call if that comes sooner.


class Preview(NamedTuple):
    """What a request would change."""

    request: Command
    refusal: str
    prediction: Prediction
    delays_s: dict[str, float]  # How much later each train would be than without it.


class Predictor(Protocol):
    """It works in the background. Neither method waits, so ask again and again."""

    def latest(self, state: RailwayState) -> Prediction | None:
        """The last that is ready. If it is old, a new one is begun from this state."""

    def preview(self, state: RailwayState, request: Command) -> Preview | None:
        """None until it is ready."""
