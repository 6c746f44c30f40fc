"""A pilot's answers to probes, ratings and the vigilance test. No condition has any effect."""

from collections.abc import Iterable
from random import Random
from typing import Final

from libdb.vocabulary import Action
from libnet.messages import Command, Prompt, PromptKind
from librail.random_streams import stream, varied
from railsim.study.interview import Step

_RIGHT_SHARE: Final = 0.8  # Of probes.
_THINKING_S: Final = 3.0
_REACTION_S: Final = 0.12  # Typical, beyond the least.
_LEAST_REACTION_S: Final = 0.17
_LAPSE_CHANCE: Final = 0.03
_WAVERING: Final = 0.12  # Of a scale's length, about the participant's own level.


class SimulatedParticipant:
    def __init__(self, study_seed: int, code: str, session: int) -> None:
        self._person = f"{study_seed}/{code}"
        self._chance: Random = stream(self._person, "answers", session)

    def go_through(self, steps: Iterable[Step]) -> None:
        for first in steps:
            step: Step | None = first
            while step:
                value, text = self._answer(step.prompt, step.right_answer)
                is_timed = step.prompt.kind is PromptKind.REACTION
                took_s = 0.0 if is_timed else varied(self._chance, _THINKING_S)
                step = step.listen(Command(Action.ANSWER, value, step.prompt.id, text), took_s)

    def _answer(self, prompt: Prompt, right: float | None) -> tuple[float, str]:
        chance, is_known = self._chance, self._chance.random() < _RIGHT_SHARE
        match prompt.kind:
            case PromptKind.CHOICE:
                guess = chance.random() * len(prompt.choices)
                index = int(right if is_known and right is not None else guess)
                return float(index), prompt.choices[index]
            case PromptKind.NUMBER if right is not None:
                return round(right if is_known else right * chance.uniform(0.5, 1.5), 3), ""
            case PromptKind.SCALE | PromptKind.NUMBER:
                level = self._trait(prompt.title) + chance.uniform(-_WAVERING, _WAVERING)
                steps = round(level * (prompt.high - prompt.low) / prompt.step)
                return round(min(prompt.low + steps * prompt.step, prompt.high), 9), ""
            case PromptKind.REACTION:
                after_s = varied(chance, 2 * _REACTION_S * self._trait("reaction"))
                after_s += chance.random() if chance.random() < _LAPSE_CHANCE else 0.0
                return round(_LEAST_REACTION_S + after_s, 4), ""
            case PromptKind.FREE_TEXT:
                return 0.0, "A simulated answer."
        return 0.0, ""

    def _trait(self, name: str) -> float:
        return stream(self._person, "trait", name).uniform(0.25, 0.75)
