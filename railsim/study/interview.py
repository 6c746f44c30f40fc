"""Putting a series of prompts to the participant, one at a time."""

from collections import deque
from collections.abc import Callable, Iterable
from time import monotonic

from libnet.messages import Command, Prompt, PromptKind
from railsim.live.hosting.hook import Stage

Listener = Callable[[Command, float], None]  # Is given the reply, and the seconds that it took.


class Interview:
    def __init__(self, train_id: str | None) -> None:
        self._train_id = train_id
        self._queue: deque[tuple[Prompt, Listener]] = deque()
        self._asked_s: float | None = None

    @property
    def prompt(self) -> Prompt | None:
        return self._queue[0][0] if self._queue else None

    def add(self, questions: Iterable[tuple[Prompt, Listener]]) -> None:
        self._queue.extend(questions)

    def poll(self, stage: Stage) -> None:
        if self._queue and self._asked_s is None:
            self._asked_s = monotonic()
            stage.ask(self.prompt, self._train_id)

    def hear(self, reply: Command) -> None:
        """A reply that the prompt did not offer has it asked again."""
        if self.prompt and self._asked_s is not None and reply.target == self.prompt.id:
            took_s, self._asked_s = monotonic() - self._asked_s, None
            if _is_offered(self.prompt, reply.value):
                self._queue.popleft()[1](reply, took_s)

    def abandon(self, stage: Stage) -> None:
        self._queue.clear()
        self._asked_s = None
        stage.ask(None, self._train_id)


def _is_offered(prompt: Prompt, value: float) -> bool:
    if prompt.kind is PromptKind.CHOICE:
        return value in range(len(prompt.choices))
    return prompt.kind is PromptKind.TEXT or prompt.low <= value <= prompt.high
