"""How a simulated driver answers secondary tasks. Every figure is a guess."""

from typing import Final

from libdb.tasks import TaskKind
from libdb.vocabulary import Action, DriverKind
from libnet.messages import Command
from librail.forking import Stateful
from librail.random_streams import Seed, stream, varied
from librail.units import TICK_S
from sim.tasks import SecondaryTask

DETECTION_S: Final = 0.35
RECALL_S: Final = 0.7
SLOWER_WHEN_BUSY: Final = 1.3  # And again for a second task.
SPREAD: Final = 0.2  # Between drivers.
MISS_CHANCE: Final = 0.02
RECALL_ERROR_CHANCE: Final = 0.1


class TaskResponses(Stateful):
    """The tasks take nothing away from its driving."""

    def __init__(self, tasks: list[SecondaryTask], seed: Seed, train_id: str) -> None:
        self._tasks = tasks
        self._train_id = train_id
        self._chance = stream(seed, "task responses", train_id)
        self._pace = self._chance.uniform(1.0 - SPREAD, 1.0 + SPREAD)
        self._seen = [task.stimulus.number for task in tasks]
        self._planned: list[tuple[float, str]] = []  # When to answer which task.

    def reseed(self, seed: Seed) -> None:
        self._chance = stream(seed, "task responses", self._train_id)

    def decide(self, tick: int, is_attentive: bool, is_busy: bool) -> list[Command]:
        for index, task in enumerate(self._tasks):
            is_noticed = is_attentive and tick < task.off_at_tick
            if is_noticed and task.stimulus.number > self._seen[index]:
                self._seen[index] = task.stimulus.number
                self._plan(task, is_busy)
        now_s, sender = tick * TICK_S, str(DriverKind.SIMULATED)
        due = [each for each in self._planned if each[0] <= now_s]
        self._planned = [each for each in self._planned if each[0] > now_s]
        return [Command(Action.REACT, 0.0, kind, "", "", sender, at_s) for at_s, kind in due]

    def _plan(self, task: SecondaryTask, is_busy: bool) -> None:
        detects = task.kind == TaskKind.DRT
        errs = self._chance.random() < (MISS_CHANCE if detects else RECALL_ERROR_CHANCE)
        if task.is_target != errs:
            typical_s = self._pace * (DETECTION_S if detects else RECALL_S)
            typical_s *= SLOWER_WHEN_BUSY if is_busy else 1.0
            typical_s *= SLOWER_WHEN_BUSY if len(self._tasks) > 1 else 1.0
            at_s = task.began_at_tick * TICK_S + varied(self._chance, typical_s)
            self._planned.append((round(at_s, 3), task.kind))
