"""What a remote driver sees: a link's picture, late, in fewer frames, and at times not at all."""

import math
from collections import deque
from dataclasses import replace

from libdb.inputs import Inputs
from libnet.link import Link, Picture
from libnet.messages import Command


class RemotePicture:
    """A link for the view, the panel and the alarms. Poll it after the link that it follows."""

    def __init__(self, link: Link) -> None:
        self.inputs: Inputs = link.inputs
        self.picture = Picture() if link.inputs.plan.settings.remote.picture_age_s else link.picture
        self._link = link
        self._settings = link.inputs.plan.settings.remote
        self._on_its_way: deque[tuple[float, Picture]] = deque()
        self._arrived = Picture()
        self._moment_s = 0.0

    @property
    def is_down(self) -> bool:
        train = self._link.picture.train
        return train is not None and train.remote_link_down

    def poll(self) -> None:
        live, queue = self._link.picture, self._on_its_way
        if not (self._settings.picture_age_s or self.is_down):
            self.picture = self._arrived = live
            self._moment_s = self._link.now_s()
            queue.clear()
            return
        if self._arrived is live:
            self._arrived = replace(live)
        if live.train is not None:
            if queue and queue[-1][0] >= live.train.time_s:
                queue.pop()
            queue.append((live.train.time_s, replace(live)))
        if not self.is_down:
            self._moment_s = self._frame_s()
            while queue and (queue[0][0] <= self._moment_s or self._arrived.train is None):
                self._arrived = queue.popleft()[1]
        self.picture = replace(
            self._arrived,
            phase=live.phase,
            speed=live.speed,
            prompt=live.prompt,
            stale=live.stale or self.is_down,
            moment_s=self._moment_s,
        )

    def now_s(self) -> float:
        return self._link.now_s()

    def send(self, command: Command) -> None:
        self._link.send(command)

    def _frame_s(self) -> float:
        """When the frame that has now arrived was taken."""
        taken_s = max(self._link.now_s() - self._settings.picture_delay_s, 0.0)
        rate = self._settings.frames_per_s
        return math.floor(taken_s * rate + 1e-9) / rate if rate else taken_s
