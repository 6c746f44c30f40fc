"""The psychomotor vigilance test, as a series of prompts. Each trial is kept as it is answered."""

from collections.abc import Callable
from random import Random
from typing import Final

from libnet.messages import Command, Prompt, PromptKind
from railsim.analysis.scoring.record import Occasion, VigilanceRun, VigilanceTrial
from railsim.analysis.scoring.tasks import QUICKEST_S
from railsim.study.file import VigilanceTest
from railsim.study.interview import Step

# Its duration, the bounds of its intervals and the shortest lapse, in seconds.
_STANDARD: Final = 600.0, (2.0, 10.0), 0.5
_BRIEF: Final = 180.0, (1.0, 4.0), 0.355
_PATIENCE_S: Final = 30.0
_TITLE: Final = "Reaction test"
_INSTRUCTIONS: Final = (
    "Watch the red frame. As soon as a counter starts in it, press the space bar. Be as quick as "
    "you can, but do not press before it starts."
)


class Vigilance:
    """One go at the test. If it is cut short it stays in the record, and is done again whole."""

    def __init__(
        self, test: VigilanceTest, chance: Random, keep: Callable[[VigilanceRun], None]
    ) -> None:
        duration_s, interval_s, lapse_s = _BRIEF if test.brief else _STANDARD
        self._run = VigilanceRun(
            occasion=Occasion(test.when),
            duration_s=test.duration_s or duration_s,
            interval_s=test.interval_s or interval_s,
            lapse_s=test.lapse_s or lapse_s,
        )
        self._chance, self._keep = chance, keep
        self._elapsed_s = 0.0

    def introduction(self) -> Step:
        prompt = Prompt(f"pvt/{self._run.occasion}", PromptKind.TEXT, _TITLE, _INSTRUCTIONS)
        return Step(prompt, lambda reply, took_s: self._trial(""))

    def _trial(self, feedback: str) -> Step:
        wait_s = round(self._chance.uniform(*self._run.interval_s), 3)
        prompt = Prompt(
            f"pvt/{self._run.occasion}/{len(self._run.trials) + 1}", PromptKind.REACTION, _TITLE,
            feedback, low=-wait_s, high=_PATIENCE_S, wait_s=wait_s,
        )  # fmt: skip
        return Step(prompt, lambda reply, took_s: self._hear(wait_s, reply, took_s))

    def _hear(self, wait_s: float, reply: Command, took_s: float) -> Step | None:
        after_s = reply.value
        trial = VigilanceTrial(
            at_s=round(self._elapsed_s + wait_s, 3),
            response_s=after_s if after_s < _PATIENCE_S else None,
        )
        self._elapsed_s += max(took_s, wait_s + after_s)
        is_over = self._elapsed_s >= self._run.duration_s
        changes = {"trials": [*self._run.trials, trial], "complete": is_over}
        self._run = self._run.model_copy(update=changes)
        self._keep(self._run)
        if is_over:
            return None
        return self._trial("Too soon" if after_s < QUICKEST_S else f"{1000 * after_s:.0f}")
