"""Taking one participant through the sessions that they have still to do."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from libdb.inputs import Inputs
from railsim.analysis.scoring import score_session
from railsim.engine.plugins.loading import plugins_for
from railsim.engine.session.folder import create_session
from railsim.live.hosting.hook import Ending, Hook
from railsim.live.hosting.launcher import Launcher
from railsim.live.hosting.setup import Setup
from railsim.study.archive import Archive, Attempt
from railsim.study.design import Slot
from railsim.study.loading import Study
from railsim.study.lsl import Outlets, Streaming
from railsim.study.proctor import Debriefing, Proctor
from railsim.study.script import Script


class Standing(NamedTuple):
    """How far a participant has come with one session."""

    number: int
    condition: str
    practice: bool
    finished: bool
    session: str | None  # The folder of its complete drive.
    bonus_points: float | None


class ParticipantVisit:
    """One start of `study run`."""

    def __init__(
        self, study: Study, archive: Archive, setup: Setup, say: Callable[[str], None]
    ) -> None:
        self._study, self._archive, self._setup, self._say = study, archive, setup, say
        self._outlets: Outlets | None = None
        self._rested = True

    def stream(self, participant: str) -> None:
        self._outlets = Outlets(participant)

    def run(self, slots: list[Slot], most: int | None = None) -> bool:
        """The next `most` sessions, or all that remain. False if one of them was cut short.

        All the trials of a condition count as one session.
        """
        due = [slot for slot in slots if not self._is_finished(slot)]
        closings = [index for index, slot in enumerate(due, 1) if slot.closes]
        due = due[: closings[most - 1]] if most and most <= len(closings) else due
        if not due:
            return True
        plugins = plugins_for(self._study.inputs_for(due[0]).plan).sources
        with Launcher(self._setup, plugins) as launcher:
            for slot in due:
                # The condition goes unnamed, as the participant may see this terminal.
                heading = f"{slot.participant}, session {slot.number} of {len(slots)}"
                if driven := self._archive.completed(slot):
                    self._say(f"{heading}: the drive is stored, and some ratings remain.")
                    ending = self._debrief(slot, driven, launcher, slot is not due[-1])
                else:
                    self._say(f"{heading}.")
                    ending = self._drive(slot, launcher, slot is not due[-1])
                if ending is Ending.INTERRUPTED or not self._is_finished(slot):
                    return False
        return True

    def standing(self, slot: Slot) -> Standing:
        driven = self._archive.completed(slot)
        score = None
        if driven and driven.record.bonus and not driven.damage():
            score = score_session(driven.session, against_automatic=False).study
        return Standing(
            slot.number,
            slot.condition.name,
            slot.practice,
            self._is_finished(slot),
            str(driven.session.folder) if driven else None,
            score.bonus_points if score else None,
        )

    def _is_finished(self, slot: Slot) -> bool:
        driven = self._archive.completed(slot)
        return driven is not None and not Script(self._study, slot, driven.record).after()

    def _drive(self, slot: Slot, launcher: Launcher, more: bool) -> Ending:
        attempt = self._archive.begin(slot)
        if attempt.record.attempt > 1:
            self._say("An earlier attempt was cut short. It is kept, and the session starts anew.")
        hook: Hook = Proctor(self._study, slot, attempt, self._rested)
        if self._outlets:
            hook = Streaming(self._outlets, hook, attempt.session)
        self._rested = False
        try:
            return launcher.run(attempt.session, hook, more)
        finally:
            self._archive.hide_if_unstarted(attempt)

    def _debrief(self, slot: Slot, driven: Attempt, launcher: Launcher, more: bool) -> Ending:
        with TemporaryDirectory(prefix="railsim-") as folder:
            inputs = _without_plugins(driven.session.inputs)
            stand_in = create_session(Path(folder) / "ratings", inputs)
            return launcher.run(stand_in, Debriefing(self._study, slot, driven), more)


def _without_plugins(inputs: Inputs) -> Inputs:
    """For a session in which nobody drives. The drive's plug-ins may have changed since."""
    trains = [train.model_copy(update={"plugin_driver": ""}) for train in inputs.plan.trains]
    return replace(inputs, plan=inputs.plan.model_copy(update={"plugins": [], "trains": trains}))
