"""Putting a series of prompts to the participant, one at a time."""

from collections import deque
from collections.abc import Callable, Iterable
from time import monotonic
from typing import Final, NamedTuple

from libdb.vocabulary import Action
from libnet.messages import Command, Prompt, PromptKind
from railsim.live.hosting.hook import Stage

BLANK: Final = Prompt("blank", PromptKind.TEXT, "")


class Step(NamedTuple):
    prompt: Prompt
    # It is given the reply and the seconds that it took, and may give a step to come next.
    listen: "Callable[[Command, float], Step | None]" = lambda reply, took_s: None
    is_reversible: bool = False  # One can go back from it to one before it that is so too.
    right_answer: float | None = None  # A pilot's simulated participant answers near to this.


class Interview:
    def __init__(self, train_id: str | None) -> None:
        self._train_id = train_id
        self._queue: deque[Step] = deque()
        self._behind: list[Step] = []
        self._asked_s: float | None = None

    @property
    def prompt(self) -> Prompt | None:
        if not self._queue:
            return None
        step = self._queue[0]
        return step.prompt._replace(can_go_back=step.is_reversible and bool(self._behind))

    def add(self, steps: Iterable[Step]) -> None:
        self._queue.extend(steps)

    def poll(self, stage: Stage) -> None:
        if self._queue and self._asked_s is None:
            self._asked_s = monotonic()
            stage.ask(self.prompt, self._train_id)

    def hear(self, reply: Command) -> None:
        """A reply that the prompt did not offer has it asked again."""
        prompt = self.prompt
        if not prompt or self._asked_s is None or reply.target != prompt.id:
            return
        took_s, self._asked_s = monotonic() - self._asked_s, None
        if reply.action is Action.GO_BACK:
            self._queue.extendleft([self._behind.pop()] if prompt.can_go_back else [])
        elif _is_offered(prompt, reply.value):
            step = self._queue.popleft()
            self._queue.extendleft(filter(None, [step.listen(reply, took_s)]))
            self._behind = [*self._behind, step] if step.is_reversible and self._queue else []

    def abandon(self) -> None:
        self._queue.clear()
        self._behind, self._asked_s = [], None


def _is_offered(prompt: Prompt, value: float) -> bool:
    if prompt.kind is PromptKind.CHOICE:
        return value in range(len(prompt.choices))
    return (
        prompt.kind in (PromptKind.TEXT, PromptKind.FREE_TEXT) or prompt.low <= value <= prompt.high
    )
