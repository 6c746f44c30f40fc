"""The commands between the railway and a train on a workstation, each delivered exactly once.

A train's program may be started again at any time. Both sides then send all their commands again,
and each passes over as many as it has had. The train recomputes its own from its log.
"""

from libnet.channel import Channel
from libnet.messages import Command


class Relay:
    """The host's side."""

    def __init__(self, heard_by_train: int, heard_from_train: int) -> None:
        """With the counts of the time in which the train ran inside the host."""
        self.first = heard_by_train
        self.for_train: list[Command] = []
        self._heard = heard_from_train
        self._sent = self._repeats = 0

    def begin_again(self) -> None:
        self._sent, self._repeats = 0, self._heard

    def send(self, channel: Channel) -> None:
        for command in self.for_train[self._sent :]:
            channel.send(command)
        self._sent = len(self.for_train)

    def is_news(self) -> bool:
        """Ask this once for each command that comes from the train."""
        if self._repeats:
            self._repeats -= 1
            return False
        self._heard += 1
        return True
