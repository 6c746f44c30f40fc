"""A link to a recorded session, whose clock the user winds."""

import math
from collections.abc import Callable, Collection, Iterable
from functools import cache, partial
from time import perf_counter
from typing import Final

from ctc.neighbourhood import lit_signals
from dashboard_server.risk_scale import HISTORY_S
from libfiles.errors import InputError
from libfiles.names import find_name
from libnet.link import Phase, Picture, Shadow
from libnet.messages import Command, RailwayState, TrainMarker, TrainState
from librail.geometry import pose_at
from libui.outlook import place_of
from railsim.engine.session.folder import SessionFolder
from railsim.engine.session.model_file import load_model
from railsim.playback.ghost import Ghost, GhostFrame
from railsim.playback.railway_history import RailwayHistory
from railsim.playback.story import Mark, MomentKind, Story, read_story
from railsim.playback.train_history import TrainHistory

SPEEDS: Final = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0)
LEAD_IN_S: Final = 5.0  # A jump lands this long before its event.
_RAILWAY_EVERY_S: Final = 0.1  # Of real time, while playing: as often as a live map hears.
_BEYOND_SIGHT_M: Final = 1000.0


class Player:
    def __init__(
        self,
        session: SessionFolder,
        train_id: str | None = None,
        clock: Callable[[], float] = perf_counter,
    ) -> None:
        self.session, self.inputs = session, session.inputs
        self.picture = Picture(Phase.RUNNING)
        self.length_s = self.recorded_s = session.simulated_s  # A ghost may go on for longer.
        ids = session.train_ids
        self.train_id = ids[find_name(train_id or session.subject_ids[0], ids, "train", "--id")]
        self.playing = False
        self.jumps = 0  # Counts the times that the picture did not follow from the one before.
        self.ghost: Ghost | None = None
        self.rides_ghost = False  # Whether the cab that is shown is the ghost's.
        self.news = ""  # On the ghost, or on why there is none.
        self.revision = 0  # Counts the changes to the story and the ghost.
        self._clock = clock
        self._time_s = self._polled_s = self._railway_s = 0.0
        self._railway = RailwayHistory(session)
        self._trains = cache(partial(TrainHistory, session))
        table = load_model(self.inputs.model_path).table
        self._stories = cache(lambda name: read_story(session, name, table))
        self.seek(0.0)
        if self.picture.train is None:
            raise InputError(session.folder, "it ended before anything was recorded")

    @property
    def story(self) -> Story:
        return self._stories(self.train_id)

    def now_s(self) -> float:
        return self._time_s

    def send(self, command: Command) -> None:
        """What happened cannot be changed."""

    def poll(self) -> None:
        before_s, self._polled_s = self._polled_s, self._clock()
        if self.playing:
            time_s = self._time_s + (self._polled_s - before_s) * self.picture.speed
            self.playing = time_s < self.length_s
            map_due = not self.playing or self._polled_s - self._railway_s > _RAILWAY_EVERY_S
            self._show(time_s, map_due)

    def toggle(self) -> None:
        if not self.playing and self._time_s >= self.length_s:
            self.seek(0.0)
        self.playing, self._polled_s = not self.playing, self._clock()
        self._show(self._time_s, True)

    def seek(self, time_s: float) -> None:
        self.jumps += 1
        self._polled_s = self._clock()
        self._show(time_s, True)

    def play_to(self, time_s: float) -> None:
        """A step on from the present moment, by the caller's clock."""
        self._polled_s = time_s
        self._show(time_s, not 0.0 <= time_s - self._railway_s < _RAILWAY_EVERY_S)

    def wind_to(self, at_s: float, option: str = "--at") -> None:
        """Seek to a time that a user gave, which must be within the session."""
        if not 0.0 <= at_s <= self.length_s:
            cause = f"expected from 0 to the session's {self.length_s:g} s, found {at_s:g}"
            raise InputError(option, cause)
        self.seek(at_s)

    def step(self, by_s: float) -> None:
        self.playing = False
        self.seek(round(self._time_s + by_s, 3))

    def change_speed(self, steps: int) -> None:
        index = SPEEDS.index(self.picture.speed) + steps
        self.picture.speed = SPEEDS[min(max(index, 0), len(SPEEDS) - 1)]

    def change_train(self, steps: int) -> None:
        ids = self.session.train_ids
        self.train_id = ids[(ids.index(self.train_id) + steps) % len(ids)]
        self.show_ghost(None)

    def add_marks(self, train_id: str, marks: Iterable[Mark]) -> None:
        story = self._stories(train_id)
        story.marks[:] = sorted([*story.marks, *marks])
        self.tell(self.news)

    def tell(self, news: str) -> None:
        self.news, self.revision = news, self.revision + 1
        self.seek(self._time_s)

    def show_ghost(self, ghost: Ghost | None) -> None:
        self.ghost, self.rides_ghost = ghost, False
        self.length_s = max(self.recorded_s, ghost.frames[-1].time_s if ghost else 0.0)
        self.tell(f"Ghost: {ghost.change} {ghost.ending}" if ghost else "")

    def change_cabs(self) -> None:
        self.rides_ghost = not self.rides_ghost
        self.seek(self._time_s)

    def next_mark(self, kinds: Collection[MomentKind], backwards: bool = False) -> Mark | None:
        """The next that a jump would move to."""
        marks = [mark for mark in self.story.marks if mark.kind in kinds]
        if backwards:
            # While playing, the mark just jumped to is already behind; it should not hold the user.
            before_s = self._time_s - self.playing * self.picture.speed
            return next((mark for mark in reversed(marks) if _landing_s(mark) < before_s), None)
        return next((mark for mark in marks if _landing_s(mark) > self._time_s), None)

    def jump(self, kinds: Collection[MomentKind], backwards: bool = False) -> None:
        if mark := self.next_mark(kinds, backwards):
            self.seek(_landing_s(mark))

    def recent_states(self) -> list[TrainState]:
        """Enough to fill the risk gauge's history."""
        return self._trains(self.train_id).gauge_changes(self._time_s - HISTORY_S, self._time_s)

    def _show(self, time_s: float, with_railway: bool) -> None:
        time_s = self._time_s = min(max(time_s, 0.0), self.length_s)
        frame = self.ghost and self.ghost.frame_at(time_s)
        self._show_recording(min(time_s, self.recorded_s), with_railway or frame is not None)
        self.picture.shadow = None
        if frame and self.picture.train:
            self._show_ghost(frame, self.picture.train)

    def _show_ghost(self, frame: GhostFrame, recorded: TrainState) -> None:
        assert self.ghost is not None
        picture, state, last = self.picture, frame.state, self.ghost.frames[-1].state
        ahead_m = state.odometer_m + state.speed_ms * (self._time_s - state.time_s)
        ahead_m -= recorded.odometer_m
        stops_at_m = None if self.ghost.crashes or last.speed_ms else last.odometer_m
        picture.shadow = Shadow("Ghost", frame.marker, ahead_m, stops_at_m)
        if self.rides_ghost and picture.railway:
            own = [each for each in picture.railway.trains if each.train == self.train_id]
            picture.shadow = Shadow("Recorded", own[0], -ahead_m, None) if own else None
            picture.train, picture.wayside = state, frame.picture.wayside
            picture.neighbours, picture.signals = frame.picture.neighbours, frame.picture.signals
            marker = frame.marker.with_figures(state)
            trains = [marker if each in own else each for each in picture.railway.trains]
            picture.railway = picture.railway._replace(trains=tuple(trains))

    def _show_recording(self, time_s: float, with_railway: bool) -> None:
        history, picture = self._trains(self.train_id), self.picture
        picture.train, picture.wayside = history.state_at(time_s), history.wayside_at(time_s)
        if with_railway:
            self._railway_s = self._polled_s
            state = self._railway.state_at(time_s)
            picture.railway = state._replace(trains=tuple(map(self._with_risk, state.trains)))
            if picture.train:
                network, place = self.inputs.network, place_of(picture.train)
                picture.neighbours = self._near(picture.train, state)
                picture.signals = lit_signals(network, place, state.aspects, state.hazards)

    def _with_risk(self, marker: TrainMarker) -> TrainMarker:
        return marker.with_figures(self._trains(marker.train).sample_at(self._time_s))

    def _near(self, train: TrainState, railway: RailwayState) -> tuple[TrainMarker, ...]:
        network, range_m = self.inputs.network, train.sight_m + _BEYOND_SIGHT_M
        here = pose_at(network, place_of(train))[:2]
        return tuple(
            other
            for other in railway.trains
            if other.train != train.train
            and math.dist(here, pose_at(network, other.front)[:2]) < range_m
        )


def _landing_s(mark: Mark) -> float:
    return max(mark.time_s - LEAD_IN_S, 0.0)
