"""Predicts in a process of its own, which gets only the time that the others leave."""

import os
import sys
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING, Any, Final

from libdb.inputs import Inputs
from libnet.messages import Command, RailwayState
from libnet.prediction import Prediction, Preview
from railsim.engine.workers import worker_pool

if TYPE_CHECKING:
    from railsim.engine.prediction.running_ahead import Projection

FRESH_S: Final = 10.0  # Of the session's time.
_IDLE_PRIORITY_CLASS: Final = 0x40

_inputs: Inputs  # These two are the worker's.
_projection: "Projection"


class BackgroundPredictor:
    """Its process starts when it is first asked. If that is killed, another takes its place."""

    def __init__(self, inputs: Inputs, stack: ExitStack) -> None:
        self._inputs, self._stack = inputs, stack
        self._pool: Executor | None = None
        self._latest: Prediction | None = None
        self._coming: Future[Prediction] | None = None
        self._basis: RailwayState | None = None
        self._preview: tuple[Command, Future[Preview]] | None = None

    def latest(self, state: RailwayState) -> Prediction | None:
        with self._surviving():
            if self._coming and self._coming.done():
                coming, self._coming = self._coming, None
                self._latest = coming.result()
            is_previewing = self._preview and not self._preview[1].done()
            if not (self._coming or is_previewing) and self._is_stale(state):
                self._begin(state)
        return self._latest

    def preview(self, state: RailwayState, request: Command) -> Preview | None:
        with self._surviving():
            if not self._preview or self._preview[0] is not request:
                if self._preview:
                    self._preview[1].cancel()
                if self._is_stale(state) and (not self._coming or self._coming.done()):
                    self._begin(state)
                self._preview = request, self._started().submit(_preview, request)
            if self._preview[1].done():
                return self._preview[1].result()
        return None

    def _is_stale(self, state: RailwayState) -> bool:
        old = self._basis
        if old is None or abs(state.time_s - old.time_s) >= FRESH_S:
            return True
        return any(
            getattr(old, f) != getattr(state, f) for f in ("held", "hazards", "instructions")
        )

    def _begin(self, state: RailwayState) -> None:
        self._coming, self._basis = self._started().submit(_predict, state), state

    def _started(self) -> Executor:
        if self._pool is None:
            self._pool = self._stack.enter_context(worker_pool(1, "the prediction"))
            self._pool.submit(_settle_in, self._inputs)
        return self._pool

    @contextmanager
    def _surviving(self) -> Iterator[None]:
        try:
            yield
        except BrokenExecutor:
            self._pool = self._coming = self._basis = self._preview = None


@contextmanager
def predicting(inputs: Inputs) -> Iterator[BackgroundPredictor]:
    with ExitStack() as stack:
        yield BackgroundPredictor(inputs, stack)


def _settle_in(inputs: Inputs) -> None:
    global _inputs
    _inputs = inputs
    if sys.platform == "win32":
        import ctypes

        kernel: Any = ctypes.windll.kernel32
        kernel.SetPriorityClass(ctypes.c_void_p(-1), _IDLE_PRIORITY_CLASS)
    else:
        os.nice(19)
    if sys.platform == "linux":
        with suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))


def _predict(state: RailwayState) -> Prediction:
    from railsim.engine.prediction.running_ahead import Projection  # A desk needs no cores.

    global _projection
    _projection = Projection(_inputs, state)
    return _projection.prediction


def _preview(request: Command) -> Preview:
    return _projection.preview(request)
