"""The study's part in a live session: what is asked before, during and after the drive."""

import math
from collections.abc import Callable
from time import monotonic
from typing import Final

from libdb.vocabulary import REPLIES, Action
from libnet.messages import Command
from railsim.engine.session.meta import Status
from railsim.live.hosting.hook import Ending, Hook, Stage
from railsim.study.archive import Attempt
from railsim.study.design import Slot
from railsim.study.freezes import Freezes
from railsim.study.interview import BLANK, Interview
from railsim.study.loading import Study
from railsim.study.script import Script

_STORING_PATIENCE_S: Final = 10.0
_BEARINGS_S: Final = 2.0  # After a prompt: to see the displays, and put a hand on the lever.
_GLIMPSE_S: Final = 0.3  # Of the still picture, between two trials.


class _Questioner(Hook):
    """Every answer is stored as it is given."""

    def __init__(self, script: Script) -> None:
        self._script, self._stored = script, script.record
        self._interview = Interview(script.record.train)
        self._is_blank = False

    def heard(self, command: Command) -> None:
        if command.action in REPLIES:
            self._interview.hear(command)

    def _ask(self, stage: Stage, blank: bool) -> None:
        """With `blank`, the displays stay hidden even when there is nothing to ask."""
        self._interview.poll(stage)
        blank = blank and self._interview.prompt is None
        if blank and not self._is_blank:
            stage.ask(BLANK, self._script.record.train)
        self._is_blank = blank

    def _store(self, store: Callable[..., None]) -> None:
        if self._script.record is not self._stored:
            self._stored = self._script.record
            store(study=self._stored.model_dump(mode="json"))

    def _reading(self) -> str:
        prompt = self._interview.prompt
        return f"The participant is at: {prompt.title}" if prompt else ""


class Proctor(_Questioner):
    def __init__(self, study: Study, slot: Slot, attempt: Attempt, rested: bool) -> None:
        super().__init__(script := Script(study, slot, attempt.record))
        self._interview.add(script.before(rested))
        self._after = script.after() + script.closing()
        self._freezes = Freezes(script, attempt.session.inputs, self._interview)
        self._free_s = -math.inf  # From then on, the drive may go on.
        self._was_ready = False
        self._ended_s: float | None = None
        self.hold = self._reading()

    def poll(self, stage: Stage) -> None:
        hold = self._conclude(stage) if stage.over else self._supervise(stage)
        self._ask(stage, blank=stage.over)
        self._store(stage.store)
        self.hold = hold or self._reading()

    def logged(self, train_id: str | None, rows: str) -> None:
        if train_id is not None and train_id == self._script.record.train:
            self._freezes.logged(rows)

    def _supervise(self, stage: Stage) -> str:
        self._freezes.poll(stage)
        if self._interview.prompt:
            self._free_s = monotonic() + _BEARINGS_S
            return self._freezes.hold
        if not self._was_ready:
            self._was_ready = stage.ready
            self._free_s = max(self._free_s, monotonic() + _GLIMPSE_S)
        if monotonic() < self._free_s:
            return "Get ready to drive." if self._script.record.train else "Get ready."
        return self._freezes.hold

    def _conclude(self, stage: Stage) -> str:
        """The ratings wait until the drive is safe on the disk: it need then never be repeated."""
        if self._ended_s is None:
            self._ended_s = monotonic()
            self._interview.abandon()
            self._script.amend(stopped=stage.ending is Ending.STOPPED)
        if not self._after or stage.ending is Ending.INTERRUPTED or not stage.now_s():
            return ""
        if stage.session.meta.status is not Status.COMPLETE:
            return "Storing the drive." * (monotonic() - self._ended_s < _STORING_PATIENCE_S)
        self._interview.add(self._after)
        self._after = []
        return ""


class Debriefing(_Questioner):
    """What is still owed for an earlier drive, asked in a session that never starts."""

    def __init__(self, study: Study, slot: Slot, driven: Attempt) -> None:
        super().__init__(script := Script(study, slot, driven.record))
        self._driven = driven.session
        self._interview.add(script.after() + script.closing())
        self.hold = self._reading()

    def poll(self, stage: Stage) -> None:
        self._ask(stage, blank=True)
        self._store(self._driven.update)
        if not (self._interview.prompt or stage.over):
            stage.command(Command(Action.STOP))
        self.hold = "" if stage.over else self._reading()
