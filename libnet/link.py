"""What a display sees of a session, whether that is live, replayed or made up by a test."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple, Protocol

from libdb.inputs import Inputs
from libnet.messages import Command, Prompt, RailwayState, TrainMarker, TrainState, Wayside


class Phase(StrEnum):
    WAITING = "waiting"
    RUNNING = "running"
    PAUSED = "paused"
    ENDED = "ended"


class Shadow(NamedTuple):
    """In a replay, the same train in another outcome."""

    name: str
    marker: TrainMarker
    ahead_m: float  # Of the train whose cab is shown.
    stops_at_m: float | None  # On the odometer, if it comes to a stand with no accident.


@dataclass
class Picture:
    """The latest of everything. A cab's has its train and wayside, a dispatcher's the railway."""

    phase: Phase = Phase.WAITING
    reason: str = ""  # Why the session waits, is paused or has ended.
    stale: bool = False  # Nothing has been heard for too long.
    speed: float = 1.0  # Session seconds for each real one.
    train: TrainState | None = None
    wayside: Wayside = field(default_factory=Wayside)
    neighbours: tuple[TrainMarker, ...] = ()  # Other trains near this one.
    signals: tuple[tuple[int, int], ...] = ()  # Those that are lit nearby: (signal, aspect).
    railway: RailwayState | None = None
    prompt: Prompt | None = None
    shadow: Shadow | None = None
    moment_s: float | None = None  # The session time that it shows, if that is not the present.


class Link(Protocol):
    inputs: Inputs
    picture: Picture

    def poll(self) -> None:
        """Bring the picture up to date. Never waits."""

    def now_s(self) -> float:
        """The session clock."""

    def send(self, command: Command) -> None: ...
