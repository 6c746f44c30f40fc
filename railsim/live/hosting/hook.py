"""How a study takes part in a live session."""

from enum import StrEnum
from typing import Protocol

from libnet.link import Phase
from libnet.messages import Command, Prompt, RailwayState, TrainState, Wayside
from railsim.engine.session.folder import SessionFolder


class Ending(StrEnum):
    FINISHED = "finished"  # As the scenario says.
    STOPPED = "stopped"  # By the experimenter.
    INTERRUPTED = "interrupted"  # By Ctrl-C or a closed window, or a log lacks its end.


class Stage(Protocol):
    """The session as a hook sees it."""

    @property
    def session(self) -> SessionFolder: ...

    @property
    def phase(self) -> Phase: ...

    @property
    def ending(self) -> Ending | None:
        """None until the drive is over."""

    @property
    def over(self) -> bool: ...

    @property
    def ready(self) -> bool:
        """Whether everyone who is awaited is there."""

    @property
    def settled(self) -> bool:
        """Whether the clock stands, and every train's state is that of the moment it stopped."""

    def now_s(self) -> float: ...

    def train_state(self, train_id: str) -> TrainState | None: ...

    def wayside(self, train_id: str) -> Wayside: ...

    def railway_state(self) -> RailwayState: ...

    def ask(self, prompt: Prompt | None, train_id: str | None) -> None:
        """Prompt a train's displays, or with no train the dispatchers, until one answers."""

    def command(self, command: Command) -> str:
        """Act as the experimenter. Gives the reason for a refusal."""

    def command_train(self, command: Command) -> str:
        """For its `train` alone, as the host's own. Gives the reason for a refusal."""

    def store(self, **changes: object) -> None:
        """Update `session.json` without waiting for the disk."""


class Hook:
    """Called on the thread that ticks, so nothing here may wait."""

    # While set, the session does not start, is paused, or keeps its displays open once over.
    hold: str = ""

    def poll(self, stage: Stage) -> None:
        """After each tick and at least twenty times a second, until the very end."""

    def heard(self, command: Command) -> None:
        """A console's or dispatcher's command, or the first reply to the open prompt."""

    def logged(self, train_id: str | None, rows: str) -> None:
        """Rows of a train's log, or with no train the CTC's, as they reach the host."""
