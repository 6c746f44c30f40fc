"""A branch that the viewer shows beside the recording."""

from bisect import bisect_right
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from libnet.link import Picture
from libnet.messages import TrainMarker, TrainState
from librail.network import Place
from railsim.playback.story import Mark, MomentKind, Story


class GhostFrame(NamedTuple):
    picture: Picture  # Of its cab.
    front: Place
    rear: Place

    @property
    def state(self) -> TrainState:
        assert self.picture.train is not None
        return self.picture.train

    @property
    def time_s(self) -> float:
        return self.state.time_s

    @property
    def marker(self) -> TrainMarker:
        state = self.state
        return TrainMarker(state.train, state.time_s, self.front, self.rear, state.speed_ms)


class Ghost(NamedTuple):
    change: str  # These two are sentences.
    ending: str
    crashes: bool
    frames: list[GhostFrame]

    @property
    def story(self) -> Story:
        chances = [frame.state.p_accident or 0.0 for frame in self.frames]
        times_s = [frame.time_s for frame in self.frames]
        kind = MomentKind.ACCIDENT if self.crashes else MomentKind.STOP
        marks = [
            Mark(times_s[0], MomentKind.NOTE, self.change),
            Mark(times_s[-1], kind, self.ending),
        ]
        return Story(np.array(times_s), np.array(chances), marks)

    def frame_at(self, time_s: float) -> GhostFrame | None:
        """None before it parts. After its end it stands still."""
        index = bisect_right(self.frames, time_s, key=lambda frame: frame.time_s)
        if index < len(self.frames):
            return self.frames[index - 1] if index else None
        last = self.frames[-1]
        still = last.state._replace(speed_ms=0.0, acceleration_ms2=0.0)
        return last._replace(picture=replace(last.picture, train=still))
