"""A session's probes and ratings as they happen: freeze, blank, ask, and let the drive go on."""

import math
from enum import Enum, auto
from time import monotonic
from typing import Final

from libdb.inputs import Inputs
from libdb.log import Event
from libdb.log_reader import parse_row
from libdb.quantities import Quantity
from libdb.tasks import task_stimuli
from libdb.vocabulary import Action
from libnet.link import Phase
from libnet.messages import Command, TrainState
from railsim.live.hosting.hook import Stage
from railsim.study.interview import BLANK, Interview
from railsim.study.probes import END_MARGIN_S, FrozenMoment, signals_for
from railsim.study.script import Freeze, Script

_LONGEST_DEFERRAL_S: Final = 60.0
_ASK_AGAIN_S: Final = 1.0  # A train's program may have been started anew meanwhile.
_READING_ROW: Final = f"action={Action.READ_SIGNAL}|"


class _Step(Enum):
    DRIVING = auto()
    FREEZING = auto()
    ASKING = auto()


def is_due(freeze: Freeze, now_s: float, state: TrainState | None, inputs: Inputs) -> bool:
    """It waits while a response is being timed, for a freeze would give time to think."""
    if now_s < freeze.at_s:
        return False
    latest_s = (inputs.plan.settings.duration_s or math.inf) - END_MARGIN_S
    if state is None or now_s >= min(freeze.at_s + _LONGEST_DEFERRAL_S, latest_s):
        return True
    routine = len(task_stimuli(state.stimuli)) + sum("signal:" in each for each in state.stimuli)
    return state.takeover_s is None and len(state.stimuli) == routine


class Freezes:
    def __init__(self, script: Script, inputs: Inputs, interview: Interview) -> None:
        self._script, self._inputs, self._interview = script, inputs, interview
        self._train_id = script.record.train
        self._coming = script.freezes()
        self._freeze = next(self._coming, None)
        self._step = _Step.DRIVING
        self._signals: dict[Quantity, float] = {}
        self._asked_s = -math.inf

    @property
    def hold(self) -> str:
        if self._step is _Step.DRIVING or self._freeze is None:
            return ""
        return f"Probe {self._freeze.probe}." if self._freeze.probe else "Ratings."

    def poll(self, stage: Stage) -> None:
        freeze = self._freeze
        if freeze is None:
            return
        match self._step:
            case _Step.DRIVING if self._is_due(freeze, stage):
                self._step, self._signals, self._asked_s = _Step.FREEZING, {}, -math.inf
                stage.ask(BLANK, self._train_id)
            case _Step.FREEZING if stage.settled and self._has_signals(freeze, stage):
                self._step = _Step.ASKING
                train = stage.train_state(self._train_id or self._inputs.plan.trains[0].id)
                assert train is not None
                scene = FrozenMoment(self._inputs, train, stage.railway_state(), self._signals)
                self._interview.add(self._script.during(freeze, scene))
            case _Step.ASKING if self._interview.prompt is None:
                self._step, self._freeze = _Step.DRIVING, next(self._coming, None)
                stage.ask(None, self._train_id)

    def logged(self, rows: str) -> None:
        """The participant's train gives the signals that it is asked for by way of its log."""
        for text in rows.split("\n") if self._step is _Step.FREEZING else ():
            if _READING_ROW in text and (row := parse_row(text)).event == Event.APPLIED:
                self._signals[Quantity(row.fields["target"])] = row.value or 0.0

    def _is_due(self, freeze: Freeze, stage: Stage) -> bool:
        if stage.phase is not Phase.RUNNING or stage.now_s() < freeze.at_s:
            return False
        state = stage.train_state(self._train_id) if self._train_id else None
        return is_due(freeze, stage.now_s(), state, self._inputs)

    def _has_signals(self, freeze: Freeze, stage: Stage) -> bool:
        probes = self._script.probes
        lacking = signals_for(probes) - self._signals.keys() if probes and freeze.probe else set()
        if lacking and monotonic() - self._asked_s >= _ASK_AGAIN_S:
            self._asked_s, train_id = monotonic(), self._train_id or ""
            for signal in sorted(lacking):
                stage.command_train(Command(Action.READ_SIGNAL, 0.0, signal.value, train=train_id))
        return not lacking
