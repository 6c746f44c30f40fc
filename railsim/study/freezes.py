"""A session's probes as they happen: freeze, blank, ask, and let the drive go on."""

import math
from collections.abc import Callable
from enum import Enum, auto
from functools import partial
from typing import Final

from libdb.inputs import Inputs
from libnet.link import Phase
from libnet.messages import Command, Prompt, PromptKind
from railsim.analysis.scoring.record import ProbeAnswer, StudyRecord
from railsim.live.hosting.hook import Stage
from railsim.study import probes as asking
from railsim.study.file import Probes
from railsim.study.interview import Interview, Listener

_BLANK: Final = Prompt("blank", PromptKind.TEXT, "")
_LONGEST_DEFERRAL_S: Final = 60.0


class _Step(Enum):
    DRIVING = auto()
    FREEZING = auto()
    ASKING = auto()


class Freezes:
    def __init__(
        self,
        probes: Probes,
        inputs: Inputs,
        record: StudyRecord,
        interview: Interview,
        keep: Callable[[ProbeAnswer], None],
    ) -> None:
        self._probes, self._inputs, self._interview, self._keep = probes, inputs, interview, keep
        self._train_id, self._chance = record.train, (inputs.plan.seed, record.number)
        duration_s = inputs.plan.settings.duration_s
        self._times_s = asking.probe_times_s(probes, *self._chance, duration_s)
        self._latest_s = (duration_s or math.inf) - asking.END_MARGIN_S
        self._step = _Step.DRIVING
        self._number = 0

    @property
    def hold(self) -> str:
        return "" if self._step is _Step.DRIVING else f"Probe {self._number}."

    def poll(self, stage: Stage) -> None:
        match self._step:
            case _Step.DRIVING if self._is_due(stage):
                self._step, self._number = _Step.FREEZING, self._number + 1
                stage.ask(_BLANK, self._train_id)
            case _Step.FREEZING if stage.settled:
                self._step = _Step.ASKING
                self._ask(stage)
            case _Step.ASKING if self._interview.prompt is None:
                self._step = _Step.DRIVING

    def _is_due(self, stage: Stage) -> bool:
        """It waits while a response is being timed, for a freeze would give time to think."""
        if stage.phase is not Phase.RUNNING or self._number == len(self._times_s):
            return False
        due_s, now_s = self._times_s[self._number], stage.now_s()
        if now_s < due_s:
            return False
        state = stage.train_state(self._train_id) if self._train_id else None
        timing = state and any(not name.startswith("signal:") for name in state.stimuli)
        return not timing or now_s >= min(due_s + _LONGEST_DEFERRAL_S, self._latest_s)

    def _ask(self, stage: Stage) -> None:
        train = stage.train_state(self._train_id or self._inputs.plan.trains[0].id)
        assert train is not None
        scene = asking.FrozenMoment(self._inputs, train, stage.railway_state())
        names = asking.probe_questions(self._probes, *self._chance, self._number)
        questions: list[tuple[Prompt, Listener]] = []
        for count, name in enumerate(names, 1):
            title = f"Question {count} of {len(names)}"
            prompt = asking.prompt_for(name, f"probe/{self._number}/{name}", title, self._inputs)
            questions.append((prompt, partial(self._judge, name, scene)))
        self._interview.add(questions)

    def _judge(self, name: str, scene: asking.FrozenMoment, reply: Command, took_s: float) -> None:
        answer, truth, correct = asking.judge(name, reply, scene, self._probes)
        self._keep(
            ProbeAnswer(
                probe=self._number,
                at_s=round(scene.train.time_s, 2),
                question=name,
                answer=answer,
                truth=truth,
                correct=correct,
                response_s=round(took_s, 3),
            )
        )
