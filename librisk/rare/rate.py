"""Growing trees until the rate is known well enough."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import count
from math import exp, inf, log, sqrt
from typing import Final, NamedTuple

from scipy.special import stdtrit

from librisk.errors import DataError
from librisk.exact import CONFIDENCE, Interval
from librisk.rare.effort import Effort, discoveries, frequent_sources, learnt_effort
from librisk.rare.process import Start
from librisk.rare.tally import ALL, Tally
from librisk.rare.tree import Tree

_LEAST_RUNS: Final = 20  # With an event. With fewer, their spread says too little.
_UNSEEN: Final = -log(1.0 - CONFIDENCE)  # What was never seen may be expected this often.
_TRIAL_TASKS: Final = 4  # In each round of trials.
_TRIAL_STAGES: Final = (100, 200, 400, 800, *[1600] * 8)  # In each task, round by round.
_ENOUGH_TRIAL_EVENTS: Final = 20
_TASK_STAGES: Final = 500
_SEED_BITS: Final = 32


class Task(NamedTuple):
    effort: Effort
    seeds: range


# Like `map`: it gives the results in order, and may be left before the tasks run out.
Runner = Callable[[Callable[[Task], Tally], Iterable[Task]], Iterator[Tally]]


class Rate(NamedTuple):
    """Events for each unit of exposure. With none seen, only the interval's upper end is known."""

    value: float | None
    interval: Interval  # 95%.
    runs: int  # That had such an event.

    @property
    def error(self) -> float:
        """How far the interval reaches above the value, as a share of that."""
        return self.interval.high / self.value - 1.0 if self.value else inf


class RareRate(NamedTuple):
    rate: Rate
    kinds: dict[str, Rate]
    runs: int
    simulated: float  # The exposure of every fork, trials included.
    is_precise: bool  # Whether it is known as well as was asked.
    forced: list[str]  # The sources whose draws were forced.
    gain: float | None  # How many times as much exposure plain counting would need, at least.


def rare_rate(
    start: Start,
    seed: int = 0,
    error: float = 0.2,
    most_simulated: float = inf,
    give_up_after: float = 1e6,
    runner: Runner = map,
    progress: Callable[[RareRate], object] = lambda _: None,
) -> RareRate:
    """It stops when the interval lies within `error` of the rate, as a share of that.

    It also stops when so much exposure has been simulated, or if `give_up_after` passes with no
    event and no new level.
    The result depends on the seed, and not on how `runner` spreads the work.
    """
    if not 0.0 < error < inf:
        raise DataError(f"the error must be above 0, not {error:g}")
    search = _Search(start, seed, runner)
    for result in search.results(error):
        progress(result)
        if search.has_events:
            is_spent = result.simulated >= most_simulated and result.runs > 0
        else:
            is_spent = result.simulated >= min(most_simulated, search.discovered_at + give_up_after)
        if result.is_precise or is_spent:
            return result
    raise DataError("the runner gave fewer results than it had tasks")


class _Search:
    def __init__(self, start: Start, seed: int, runner: Runner) -> None:
        self._run = partial(runner, partial(_grow, start))
        self._next_seed = seed << _SEED_BITS
        self._survey, self._trials, self._counted = Tally(), Tally(), Tally()
        self.discovered_at = 0.0  # The exposure simulated when the trials last found anything new.

    @property
    def has_events(self) -> bool:
        return ALL in self._trials.kinds or ALL in self._counted.kinds

    def results(self, error: float) -> Iterator[RareRate]:
        """After each task. The trials only choose the effort: their own is too uneven to count."""
        surveys = [self._task(Effort(is_survey=True), 1) for _ in range(_TRIAL_TASKS)]
        for tally in self._run(surveys):
            self._survey.add(tally.tables())
        frequent, latest, known = frequent_sources(self._survey), self._survey, [-1, -1]
        for number, stages in enumerate(_TRIAL_STAGES):
            effort, runs = learnt_effort(frequent, self._trials), _runs_in(stages, latest)
            latest = Tally()
            for tally in self._run([self._task(effort, runs) for _ in range(_TRIAL_TASKS)]):
                latest.add(tally.tables())
                self._trials.add(tally.tables())
                yield self._result(error)
            known.append(discoveries(self._trials))
            if known[-1] > known[-2]:
                self.discovered_at = self._simulated()
            has_enough = number > 0 and latest.totals["events"] >= _ENOUGH_TRIAL_EVENTS
            if has_enough or (self.has_events and known[-1] == known[-3]):
                break
        effort, runs = learnt_effort(frequent, self._trials), _runs_in(_TASK_STAGES, latest)
        for tally in self._run(self._task(effort, runs) for _ in count()):
            self._counted.add(tally.tables())
            yield self._result(error)

    def _task(self, effort: Effort, runs: int) -> Task:
        self._next_seed += runs
        return Task(effort, range(self._next_seed - runs, self._next_seed))

    def _simulated(self) -> float:
        return sum(each.totals["simulated"] for each in (self._survey, self._trials, self._counted))

    def _result(self, error: float) -> RareRate:
        counted, trials = self._counted, self._trials
        if ALL in counted.kinds:
            rate = _rate(counted, ALL)
        else:
            exposure = counted.totals["exposure"]
            exposure += 0.0 if self.has_events else trials.totals["exposure"]
            bound = _UNSEEN / exposure if exposure else inf
            rate = Rate(None, Interval(0.0, bound), 0)
        simulated = self._simulated()
        return RareRate(
            rate,
            {kind: _rate(counted, kind) for kind in sorted(counted.kinds) if kind != ALL},
            round(counted.totals["runs"]),
            simulated,
            rate.runs >= _LEAST_RUNS and rate.error <= error,
            sorted(cause for cause in counted.flows if cause and "+" not in cause),
            _gain(rate, counted, simulated),
        )


def _grow(start: Start, task: Task) -> Tally:
    tally = Tally()
    for seed in task.seeds:
        Tree(start, seed, task.effort, tally).grow()
    return tally


def _runs_in(stages: int, like: Tally) -> int:
    return max(round(stages * like.totals["runs"] / like.totals["stages"]), 1)


def _rate(tally: Tally, kind: str) -> Rate:
    """A ratio of sums over trees. They are skewed, so its interval is even on a log scale."""
    totals, sums = tally.totals, tally.kinds[kind]
    runs, hits, value = totals["runs"], sums["runs"], sums["events"] / totals["exposure"]
    if runs < 2:
        return Rate(value, Interval(0.0, inf), round(hits))
    squares = sums["squares"] - 2.0 * value * sums["products"] + value * value * totals["squares"]
    spread = sqrt(max(squares, 0.0) * runs / (runs - 1)) / sums["events"]
    freedom = runs - 1 if hits < 2 else hits - 1
    reach = float(stdtrit(freedom, (1.0 + CONFIDENCE) / 2)) * spread
    factor = exp(min(max(reach, _UNSEEN / runs), 50.0))
    return Rate(value, Interval(value / factor, value * factor), round(hits))


def _gain(rate: Rate, counted: Tally, simulated: float) -> float | None:
    """A count whose mean is m has a variance of at least m(1 - m)."""
    if not rate.value or rate.error == inf:
        return None
    in_a_run = counted.kinds[ALL]["events"] / counted.totals["runs"]
    events_needed = (1.96 / log(1.0 + rate.error)) ** 2 * (1.0 - in_a_run)
    return events_needed / rate.value / simulated if in_a_run < 1.0 else None
