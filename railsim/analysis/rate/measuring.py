"""Measuring a scenario's accident rate on this machine's cores or on a cluster."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from hashlib import sha256
from math import inf
from typing import Final, Literal

from pydantic import NonNegativeFloat

from libdb.inputs import Inputs, checksum_of
from libfiles.cache import code_stamp
from libfiles.reading import Schema
from librisk.exact import Interval
from librisk.rare.rate import RareRate, Rate, rare_rate
from railsim.analysis.rate.journal import Journal
from railsim.analysis.rate.railway_run import RailwayStart
from railsim.engine.dask_client import dask_client, this_build
from railsim.engine.plugins.loading import plugins_for
from railsim.engine.workers import Workers, local_workers

GIVE_UP_H: Final = 300.0  # If no accident has turned up.
MOST_H: Final = 20_000.0
_LEAST_ON_A_CLUSTER: Final = 4  # Workers to queue for, as more may join.


class _Estimate(Schema):
    per_hour: NonNegativeFloat | None  # None if no accident turned up.
    interval: tuple[NonNegativeFloat, NonNegativeFloat | None]

    @property
    def ends(self) -> tuple[float, float]:
        low, high = self.interval
        return low, inf if high is None else high


class KindRate(_Estimate):
    kind: str


class MeasuredRate(_Estimate):
    """What `railsim risk rate` prints and saves."""

    format: Literal[1] = 1
    scenario: str
    driver: str
    seed: int
    error: float | None
    precise: bool
    simulated_h: float
    runs: int
    gain: float | None
    forced: list[str]
    kinds: list[KindRate]

    def verdict(self, tolerable: Interval) -> str:
        """By the whole interval, against the tolerable accidents an hour."""
        low, high = self.ends
        if high <= tolerable.high:
            return "meets" if high <= tolerable.low else "is within"
        return "misses" if low > tolerable.high else "may miss"


def measure_rate(
    inputs: Inputs,
    workers: Workers,
    error: float,
    most_h: float | None = None,
    progress: Callable[[RareRate], object] = lambda _: None,
    say: Callable[[str], None] = lambda _: None,
) -> MeasuredRate:
    plan, model = inputs.plan, inputs.model_path.read_bytes()
    start = RailwayStart(inputs, model, plugins_for(plan).sources, this_build())
    journal = Journal(_digest(inputs), workers.in_order)
    if journal.earlier:
        say("Carrying on from where this was interrupted.")
    limits_h = most_h or MOST_H, most_h or GIVE_UP_H
    result = rare_rate(start.begin, plan.seed, error, *limits_h, journal.run, progress)
    journal.remove()
    subject, kinds = plan.watched_trains[0], result.kinds.items()
    return MeasuredRate(
        scenario=plan.scenario,
        driver=subject.plugin_driver or subject.driver,
        seed=plan.seed,
        per_hour=result.rate.value,
        interval=_interval(result.rate),
        error=_finite(result.rate.error),
        precise=result.is_precise,
        simulated_h=result.simulated,
        runs=result.runs,
        gain=result.gain,
        forced=result.forced,
        kinds=[
            KindRate(kind=k, per_hour=rate.value, interval=_interval(rate)) for k, rate in kinds
        ],
    )


@contextmanager
def workers_at(scheduler: str | None, jobs: int, say: Callable[[str], None]) -> Iterator[Workers]:
    if scheduler is None:
        with local_workers(jobs, "the rate") as workers:
            yield workers
    else:
        with dask_client(scheduler, say) as client:
            threads = max(sum(client.nthreads().values()), _LEAST_ON_A_CLUSTER)
            yield Workers(client.get_executor(pure=False), threads)


def _interval(rate: Rate) -> tuple[float, float | None]:
    return rate.interval.low, _finite(rate.interval.high)


def _finite(value: float) -> float | None:
    return value if value < inf else None


def _digest(inputs: Inputs) -> str:
    files = [checksum_of(path).encode() for path in (inputs.road_path, inputs.model_path)]
    code = [this_build().encode(), *map(code_stamp, ("librisk.rare", __package__, "sim", "ctc"))]
    return sha256(b"\0".join([inputs.plan.fingerprint(), *files, *code])).hexdigest()
