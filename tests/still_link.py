from collections.abc import Callable
from dataclasses import dataclass

from libdb.inputs import Inputs
from libnet.link import Picture
from libnet.messages import Command


@dataclass
class StillLink:
    """A link to one moment that a test has made up."""

    inputs: Inputs
    picture: Picture
    time_s: float = 0.0
    on_command: Callable[[Command], object] = lambda command: None

    def poll(self) -> None:
        pass

    def now_s(self) -> float:
        return self.time_s

    def send(self, command: Command) -> None:
        self.on_command(command)
