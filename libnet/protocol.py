"""The messages that make a session out of workstations, and who may give which command."""

from enum import StrEnum
from typing import Annotated, Any, Final, NamedTuple

from pydantic import Field

from libdb.vocabulary import (
    DISPATCHER_ACTIONS,
    DRIVER_ACTIONS,
    EXPERIMENTER_ACTIONS,
    REPLIES,
    Action,
    DriverKind,
)
from libnet.envelope import Drop
from libnet.link import Phase
from libnet.messages import Command, Prompt, RailwayState, TrainMarker, TrainState, Wayside

# These two become file names in the cache, so nothing else may pass for one.
Digest = Annotated[str, Field(pattern=r"^[0-9a-f]{64}$")]
SessionId = Annotated[str, Field(pattern=r"^[0-9a-f]{16}$")]
LONGEST_NAME: Final = 200
_LONGEST_TEXT: Final = 4000
Name = Annotated[str, Field(max_length=LONGEST_NAME)]


class Role(StrEnum):
    TRAIN = "train"
    VIEW = "view"
    DRIVING_VIEW = "driving_view"  # A view whose window takes the driving keys.
    DASHBOARD = "dashboard"
    CAB = "cab"
    DISPATCHER = "dispatcher"
    CONSOLE = "console"

    @property
    def word(self) -> str:
        """What users call it: the name of its command."""
        return self.removeprefix("driving_")


PANELS: Final = frozenset({Role.DASHBOARD, Role.CAB})
VIEWS: Final = frozenset({Role.VIEW, Role.DRIVING_VIEW, Role.CAB})
CONTROLS: Final = PANELS | {Role.DRIVING_VIEW}
CAB_DISPLAYS: Final = PANELS | VIEWS

_WATCHING: Final = frozenset({Action.SHOWN, Action.NOTICE, *REPLIES})
_DRIVING: Final = _WATCHING.union(DRIVER_ACTIONS)
_DISPATCHING: Final = frozenset(DISPATCHER_ACTIONS)
_EXPERIMENTING: Final = _DISPATCHING.union(EXPERIMENTER_ACTIONS)
_PERMITTED: Final[dict[Role, frozenset[Action]]] = {
    Role.TRAIN: frozenset(),
    Role.VIEW: _WATCHING,
    Role.DRIVING_VIEW: _DRIVING,
    Role.DASHBOARD: _DRIVING,
    Role.CAB: _DRIVING,
    Role.DISPATCHER: _DISPATCHING.union(REPLIES),
    Role.CONSOLE: _EXPERIMENTING,
}


def permits(role: Role, action: Action, driver: DriverKind | None) -> bool:
    """`driver` is that of the display's train, which takes no orders unless a person drives it."""
    watching = role in CAB_DISPLAYS and driver is not DriverKind.HUMAN
    return action in (_WATCHING if watching else _PERMITTED[role])


def signed(command: Command, sender: str, train: str) -> Command:
    """Who sent a command, and from which cab, is for its receiver to say."""
    command = command._replace(train=train or command.train, sender=sender, event=0, relayed=False)
    words: dict[str, Any] = {
        field: getattr(command, field)[:_LONGEST_TEXT]
        for field in ("target", "text", "train", "track", "sound")
    }
    return command._replace(**words)


class Join(NamedTuple):
    role: Role
    train: Name = ""
    driver: DriverKind | None = None  # A train's; None for the scenario's.
    release: Name = ""  # Its railsim version, which must be the host's. Empty in a user's display.
    relayed: bool = False  # A cab's display that would hear of its train through the host.


class Offer(NamedTuple):
    digest: Digest  # SHA-256.
    size: Annotated[int, Field(ge=0, le=2 << 30)]


class Welcome(NamedTuple):
    session: SessionId
    name: str
    train: Name
    plan: Offer
    road: Offer
    objects: Offer
    model: Offer
    log: Offer | None = None  # For a train: what the host already has of its log.
    driver: DriverKind | None = None  # For a train.
    sounds: tuple[Offer, ...] = ()  # In the plan's order.
    relayed: int = 0  # For a train: how many of the railway's commands came before the first sent.
    font: Offer | None = None  # For a display, if the plan has one.


class Rejection(NamedTuple):
    reason: str


class Fetch(NamedTuple):
    digest: Digest


class Piece(NamedTuple):
    """The next part of the file that was asked for."""

    data: bytes


class Introduction(NamedTuple):
    """Where a cab's display finds its train. With no address, the host speaks for the train."""

    address: tuple[str, Annotated[int, Field(ge=1, le=65535)]] | None


class Attach(NamedTuple):
    """A display's first message to its train."""

    session: SessionId
    name: Annotated[str, Field(max_length=2 * LONGEST_NAME)]
    role: Role
    train: Name


class LogRows(NamedTuple):
    text: str


class Question(NamedTuple):
    prompt: Prompt | None


class Farewell(NamedTuple):
    reason: str
    more: bool = False  # Whether another session follows at the same address.
    stored: bool = False  # Whether the host has stored this train's log, or else every log.


class Timeline(NamedTuple):
    """The session clock, which read `session_s` when the host's own read `host_s`.

    Once it has ended, trains run up to `session_s` and end their logs.
    """

    revision: int = 0
    phase: Phase = Phase.WAITING
    reason: str = ""
    session_s: float = 0.0
    host_s: float = 0.0
    speed: Annotated[float, Field(gt=0)] = 1.0

    def at(self, host_s: float) -> float:
        if self.phase is not Phase.RUNNING:
            return self.session_s
        return self.session_s + max(host_s - self.host_s, 0.0) * self.speed


class Surroundings(NamedTuple):
    tick: int
    wayside: Wayside
    neighbours: tuple[TrainMarker, ...] = ()
    signals: tuple[tuple[int, int], ...] = ()  # Those that are lit nearby: (signal, aspect).


class Recollection(NamedTuple):
    """From the host to a train, before a retake begins: what its displays are to show for now."""

    state: TrainState
    surroundings: Surroundings


class RailwayPage(NamedTuple):
    """The items from `start` of the list `field`, which has `total` in all."""

    field: str
    start: Annotated[int, Field(ge=0)]
    total: Annotated[int, Field(ge=0)]
    part: RailwayState  # Its other lists are empty.


class Health(NamedTuple):
    """How a workstation is doing. The figures cover the time that the session has been running."""

    ready: bool = False
    fault: str = ""  # Why the session cannot go on, whatever the scenario says.
    loss: float = 0.0
    outages: int = 0
    ticks: int = 0
    late_ticks: int = 0
    tick_p99_s: float | None = None
    worst_tick_s: float | None = None
    frames: int = 0
    frame_p99_s: float | None = None
    dropped: tuple[tuple[Drop, int], ...] = ()
    key_lag_s: float = 0.0  # How late drawing makes the stamp of a key, on average.


class Rectangle(NamedTuple):
    """In the desktop's pixels, from the top left corner of its screen."""

    name: Name
    x: int
    y: int
    width: int
    height: int


class Placement(NamedTuple):
    """Where a participant's window is, from now on."""

    screen: int  # From 1.
    screen_width: int
    screen_height: int
    fullscreen: bool
    areas: Annotated[tuple[Rectangle, ...], Field(max_length=200)]  # The window, then its parts.


class Leave(NamedTuple):
    health: Health  # For the last time.


class Member(NamedTuple):
    name: str
    role: Role
    train: str
    address: str
    heard: bool
    round_trip_s: float
    clock_error_s: float
    loss: float
    late_ticks: int


class Roster(NamedTuple):
    members: tuple[Member, ...]
