"""Growing one run into a tree of weighted forks.

A rare draw is never left to luck. The run goes on as if it had not come true, and now and then a
fork is made in which it does, weighted by its chance. Such a fork is thinned out once the draw has
stopped mattering, and the survivors gain the weight of the rest.

A run that rises to a new level is split into copies that share its weight. All but the first end
when they fall back below that level, and the first then has the whole weight again. A level is a
whole number and any rise counts, so equal scores need no special care.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import prod
from random import Random
from typing import Final

from librisk.rare.effort import TRUNK, Effort, caused_by
from librisk.rare.process import Process, Stage, Start
from librisk.rare.tally import ALL, Sums, Tally

_SURVIVING: Final = 0.5  # Of the forced forks, after each stage that ends with all settled.
_UNTRIED_FORKS: Final = 0.05  # In each stage, for the causes that the effort does not know.
_MOST_STAGES: Final = 200_000  # Of one tree. Beyond this it splits no more.


@dataclass
class _Run:
    process: Process
    weight: float = 1.0  # As it would be with no splitting.
    first_weight: float = 1.0
    cause: str = TRUNK
    forced: tuple[int, ...] = ()  # In its next stage.
    level: int = 0
    copies: tuple[int, ...] = ()  # Into how many it was split, at each level up to its own.
    floor: int = 0  # Below this level it ends.

    @property
    def share(self) -> float:
        return self.weight / prod(self.copies)


class Tree:
    def __init__(self, start: Start, seed: int, effort: Effort, tally: Tally) -> None:
        self._random = Random(f"tree {seed}")
        self._effort, self._tally = effort, tally
        self._waiting = [_Run(start(seed, effort.frequent))]
        self._exposure, self._stages = 0.0, 0
        self._events: Sums = defaultdict(float)

    def grow(self) -> None:
        """To its end, and add it to the tally."""
        self._tally.flows[TRUNK]["started"] += 1.0
        while self._waiting:
            run = self._waiting.pop()
            while self._advance(run):
                pass
        self._tally.totals["stages"] += self._stages
        self._tally.add_run(self._exposure, self._events)

    def _advance(self, run: _Run) -> bool:
        """By one stage. Says whether the run goes on."""
        self._split(run)
        before = run.process.fork(None)
        stage = run.process.advance(run.forced)
        if stage.draws:
            self._force(run, before, stage.draws)
        self._count(run, stage)
        run.forced, run.level, run.copies = (), stage.level, run.copies[: stage.level]
        if stage.is_last or stage.level < run.floor or not run.weight:
            return False
        return (
            run.cause == TRUNK or bool(stage.level) or not stage.is_settled or self._survives(run)
        )

    def _split(self, run: _Run) -> None:
        planned = self._effort.copies.get(run.cause, ()) if self._stages < _MOST_STAGES else ()
        for level in range(len(run.copies) + 1, run.level + 1):
            self._tally.flows[run.cause][str(level)] += run.share
            run.copies += (planned[level - 1] if level <= len(planned) else 1,)
            for _ in range(run.copies[-1] - 1):
                process = run.process.fork(self._random.getrandbits(48))
                self._waiting.append(replace(run, process=process, floor=level))

    def _force(self, run: _Run, before: Process, draws: Sequence[tuple[str, float]]) -> None:
        """Each draw is offered the weight of being the first to come true, from those unforced."""
        offers: defaultdict[str, list[tuple[int, float]]] = defaultdict(list)
        for index in range(run.forced[-1] + 1 if run.forced else 0, len(draws)):
            source, chance = draws[index]
            offers[source].append((index, run.weight * chance))
            if not self._effort.is_survey:
                run.weight *= 1.0 - chance
        for source, offer in offers.items():
            indexes, weights = zip(*offer, strict=True)
            cause, offered = caused_by(run.cause, source), sum(weights)
            self._tally.flows[cause]["offered"] += offered / prod(run.copies)
            share = self._effort.shares.get(cause)
            odds = offered / (share * run.first_weight) if share else _UNTRIED_FORKS / len(offers)
            if not self._effort.is_survey and offered and self._random.random() < odds:
                weight = offered / prod(run.copies) / min(odds, 1.0)
                forced = (*run.forced, *self._random.choices(indexes, weights))
                self._tally.flows[cause]["started"] += weight
                unsplit = (1,) * run.level
                self._waiting.append(
                    _Run(before.fork(None), weight, weight, cause, forced, run.level, unsplit)
                )

    def _count(self, run: _Run, stage: Stage) -> None:
        flows, share = self._tally.flows[run.cause], run.share
        self._stages += 1
        self._tally.totals["simulated"] += stage.exposure
        self._exposure += share * stage.exposure
        flows["stages"] += share
        for kind in stage.events if share else ():
            self._events[kind] += share
            self._events[ALL] += share
            flows["events"] += share
            self._tally.totals["events"] += 1

    def _survives(self, run: _Run) -> bool:
        """A fork that has gained as much weight as a trunk has becomes one."""
        if run.weight >= _SURVIVING:
            run.cause, run.first_weight = TRUNK, 1.0
            return True
        run.weight /= _SURVIVING
        run.first_weight /= _SURVIVING
        return self._random.random() < _SURVIVING
