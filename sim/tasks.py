"""The stimuli of the secondary tasks. They depend on the seed alone, and never act on the train."""

from typing import Final

from libdb.events import EventStream
from libdb.plan import Plan
from libdb.tasks import DetectionTask, NBackTask, TaskKind, TaskStimulus
from librail.forking import Stateful
from librail.random_streams import Seed, stream
from librail.units import ticks
from sim.events import StimulusBegan

NEVER: Final = 1 << 40


class SecondaryTask(Stateful):
    def __init__(self, settings: DetectionTask | NBackTask, seed: Seed, train_id: str) -> None:
        self.kind: str = settings.kind
        self._train_id = train_id
        self._least_s: float = settings.interval_s[0]
        self._most_s: float = settings.interval_s[1]
        self._on_ticks = ticks(settings.on_s)
        self._until_tick = NEVER if settings.until_s is None else ticks(settings.until_s)
        self._n, self._symbols, self._target_share = 0, 1, 1.0
        if isinstance(settings, NBackTask):
            self._n, self._symbols = settings.n, settings.symbols
            self._target_share = float(settings.target_share)
        self._recent: list[int] = []  # The last n symbols, oldest first.
        self.stimulus = TaskStimulus(self.kind, 0, 0)  # The latest.
        self.is_target = False
        self.began_at_tick = ticks(settings.from_s)
        self.off_at_tick = 0
        self.next_at_tick = 0
        self._chance = stream(seed, "task", self.kind, train_id)
        self._schedule(0)

    def reseed(self, seed: Seed, tick: int) -> None:
        self._chance = stream(seed, "task", self.kind, self._train_id)
        self._schedule(tick)

    def present(self, tick: int) -> None:
        self.stimulus = TaskStimulus(self.kind, self.stimulus.number + 1, self._draw_symbol())
        self.off_at_tick = tick + self._on_ticks
        self.skip(tick)

    def skip(self, tick: int) -> None:
        self.began_at_tick = tick
        self._schedule(tick)

    def _schedule(self, tick: int) -> None:
        earliest_tick = max(self.began_at_tick + ticks(self._least_s), tick + 1)
        spare_ticks = max(self.began_at_tick + ticks(self._most_s) - earliest_tick, 0)
        due_tick = earliest_tick + int(self._chance.random() * (spare_ticks + 1))
        self.next_at_tick = due_tick if due_tick <= self._until_tick else NEVER

    def _draw_symbol(self) -> int:
        if not self._n:
            self.is_target = True
            return 0
        symbol, self.is_target = int(self._chance.random() * self._symbols), False
        if len(self._recent) == self._n:
            self.is_target = self._chance.random() < self._target_share
            step = 0 if self.is_target else 1 + int(self._chance.random() * (self._symbols - 1))
            symbol = (self._recent.pop(0) + step) % self._symbols
        self._recent.append(symbol)
        return symbol


class SecondaryTasks(Stateful):
    """Only the trains under study have any."""

    def __init__(self, plan: Plan, train_id: str, events: EventStream) -> None:
        given = plan.settings.tasks if plan.settings.tasks and train_id in plan.subject_ids else []
        self.all = [SecondaryTask(each, plan.seed, train_id) for each in given]
        self._events = events
        self.next_at_tick = self._next_tick()

    def reseed(self, seed: Seed) -> None:
        for task in self.all:
            task.reseed(seed, self._events.tick)
        self.next_at_tick = self._next_tick()

    def update(self, is_on_railway: bool) -> None:
        """Call this from `next_at_tick` on."""
        tick = self._events.tick
        for task in self.all:
            if tick >= task.next_at_tick and not is_on_railway:
                task.skip(tick)
            elif tick >= task.next_at_tick:
                task.present(tick)
                self._events.emit_uncounted(StimulusBegan(task.stimulus, task.is_target))
        self.next_at_tick = self._next_tick()

    def react(self, kind: str) -> None:
        """An answer ends a stimulus that need only be detected."""
        for task in self.all:
            if task.kind == kind and kind == TaskKind.DRT:
                task.off_at_tick = 0

    def shown(self) -> list[TaskStimulus]:
        return [task.stimulus for task in self.all if self._events.tick < task.off_at_tick]

    def _next_tick(self) -> int:
        return min([NEVER, *[task.next_at_tick for task in self.all]])
