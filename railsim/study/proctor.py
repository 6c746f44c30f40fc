"""The study's part in a live session: what is asked before, during and after the drive."""

from collections.abc import Callable
from functools import partial
from time import monotonic
from typing import Final

from libdb.vocabulary import Action
from libnet.messages import Command
from railsim.analysis.scoring.record import ProbeAnswer, StudyRecord
from railsim.engine.session.meta import Status
from railsim.live.hosting.hook import Ending, Hook, Stage
from railsim.study import script
from railsim.study.archive import Attempt
from railsim.study.design import Slot
from railsim.study.freezes import Freezes
from railsim.study.interview import Interview
from railsim.study.loading import Study

_STORING_PATIENCE_S: Final = 10.0
_BEARINGS_S: Final = 2.0  # After a prompt: to see the displays, and put a hand on the lever.


class _Questioner(Hook):
    """Every answer is stored as it is given."""

    def __init__(self, record: StudyRecord) -> None:
        self._record = self._stored = record
        self._interview = Interview(record.train)

    def heard(self, command: Command) -> None:
        if command.action is Action.ANSWER:
            self._interview.hear(command)

    def _put(self, steps: list[script.PromptStep]) -> None:
        self._interview.add((step.prompt, partial(self._rate, step)) for step in steps)

    def _rate(self, step: script.PromptStep, reply: Command, took_s: float) -> None:
        if rating := step.rating(reply):
            self._amend(ratings=[*self._record.ratings, rating])

    def _amend(self, **changes: object) -> None:
        self._record = self._record.model_copy(update=changes)

    def _store(self, store: Callable[..., None]) -> None:
        if self._record is not self._stored:
            self._stored = self._record
            store(study=self._record.model_dump(mode="json"))

    def _reading(self) -> str:
        prompt = self._interview.prompt
        return f"The participant is at: {prompt.title}" if prompt else ""


class Proctor(_Questioner):
    def __init__(self, study: Study, slot: Slot, attempt: Attempt, rested: bool) -> None:
        session, record = attempt
        super().__init__(record)
        self._put(script.steps_before(study, slot, record, rested))
        self._after = script.ratings_after(study, slot, record) + script.closing(study, slot)
        probes, self._freezes = study.file.probes, None
        if probes and (probes.in_practice or not slot.practice):
            self._freezes = Freezes(probes, session.inputs, record, self._interview, self._keep)
        self._prompted_s = monotonic()
        self._ended_s: float | None = None
        self.hold = self._reading()

    def poll(self, stage: Stage) -> None:
        hold = self._conclude(stage) if stage.over else self._supervise(stage)
        self._interview.poll(stage)
        self._store(stage.store)
        self.hold = hold or self._reading()

    def _supervise(self, stage: Stage) -> str:
        if self._freezes:
            self._freezes.poll(stage)
        if self._interview.prompt:
            self._prompted_s = monotonic()
        elif monotonic() - self._prompted_s < _BEARINGS_S:
            return "Get ready to drive." if self._record.train else "Get ready."
        return self._freezes.hold if self._freezes else ""

    def _conclude(self, stage: Stage) -> str:
        """The ratings wait until the drive is safe on the disk: it need then never be repeated."""
        if self._ended_s is None:
            self._ended_s = monotonic()
            self._interview.abandon(stage)
            self._amend(stopped=stage.ending is Ending.STOPPED)
        if not self._after or stage.ending is Ending.INTERRUPTED or not stage.now_s():
            return ""
        if stage.session.meta.status is not Status.COMPLETE:
            return "Storing the drive." * (monotonic() - self._ended_s < _STORING_PATIENCE_S)
        self._put(self._after)
        self._after = []
        return ""

    def _keep(self, answer: ProbeAnswer) -> None:
        self._amend(probes=[*self._record.probes, answer])


class Debriefing(_Questioner):
    """The ratings still owed for an earlier drive, asked in a session that never starts."""

    def __init__(self, study: Study, slot: Slot, driven: Attempt) -> None:
        super().__init__(driven.record)
        self._driven = driven.session
        self._put(script.ratings_after(study, slot, driven.record) + script.closing(study, slot))
        self.hold = self._reading()

    def poll(self, stage: Stage) -> None:
        self._interview.poll(stage)
        self._store(self._driven.update)
        if not (self._interview.prompt or stage.over):
            stage.command(Command(Action.STOP))
        self.hold = "" if stage.over else self._reading()
