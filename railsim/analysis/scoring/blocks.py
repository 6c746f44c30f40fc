"""A train's score for each block of time on task. An event counts in the block where it began."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile
from math import ceil
from typing import Any, Final

import numpy as np

from libdb.log import Event
from libdb.log_table import LogTable, Samples
from libdb.plan import Plan
from librisk.live import RiskTable
from railsim.analysis.scoring import ride
from railsim.analysis.scoring.encounters import peak_brake
from railsim.analysis.scoring.forecast_run import score_forecast
from railsim.analysis.scoring.results import TrainScore
from railsim.analysis.scoring.risk_run import RiskRun
from railsim.engine.plugins.scores import Span
from railsim.engine.session.presence import since
from railsim.playback.forecast_series import forecast_series

_LISTS: Final = (
    "stops", "failures", "vehicles", "penalties", "accidents", "incidents", "obstructions",
    "approaches", "takeovers", "tasks",
)  # fmt: skip
_LEAST_BLOCK_S: Final = 1.0


def spans(from_s: float, end_s: float, block_s: float) -> Iterator[tuple[int, Span]]:
    """Each block's number, from 1, and its times. The last may be shorter, and holds the end."""
    count = ceil((end_s - _LEAST_BLOCK_S) / block_s)
    for index in range(int(from_s // block_s), count):
        is_last = index + 1 == count
        until_s = end_s if is_last else (index + 1) * block_s
        yield index + 1, Span(max(index * block_s, from_s), until_s, is_last)


def score_block(
    whole: TrainScore, span: Span, log: LogTable, table: RiskTable, plan: Plan
) -> TrainScore:
    lists: dict[str, Any] = {
        name: [each for each in getattr(whole, name) if span.holds(each.at_s)] for name in _LISTS
    }
    part = replace(whole, **lists)
    samples, risk = _cut(log.samples, span), RiskRun(table)
    rows = since(span.from_s, log.rows([Event.SAFETY_STATE, Event.WAYSIDE]))
    for row in takewhile(lambda row: span.holds(row.time_s), rows):
        risk.take(row)
    crashes = [row for row in log.rows([Event.ACCIDENT]) if span.holds(row.time_s)]
    margins_s = [each.margin_s for each in part.near_misses]
    emergency_brakes_s = list(filter(span.holds, whole.emergency_brakes_s))
    false_responses_s = list(filter(span.holds, whole.false_responses_s))
    return replace(
        part,
        distance_m=round(_growth(samples.position_m), 2),
        running_time_s=round(span.until_s - span.from_s, 3),
        energy_kwh=round(_growth(samples.energy_kwh), 3),
        max_overspeed_kmh=round(ride.most_over_kmh(samples, samples.limit_ms), 3),
        max_over_permitted_kmh=round(ride.most_over_kmh(samples, samples.permitted_ms), 1),
        overspeed_s=round(ride.overspeed_s(samples), 3),
        penalty_brakes=len(part.penalties),
        emergency_brakes=len(emergency_brakes_s),
        emergency_brakes_s=emergency_brakes_s,
        false_responses=len(false_responses_s),
        false_responses_s=false_responses_s,
        comfort=ride.comfort(samples),
        speed_keeping=ride.speed_keeping(samples),
        peak_brake=peak_brake(samples),
        risk=risk.score(span.until_s, part.accidents, plan),
        forecast=score_forecast(forecast_series(samples, crashes), margins_s),
    )


def _cut(samples: Samples, span: Span) -> Samples:
    """With a sample at each end, so that the blocks add up to the whole."""
    part = samples.between(span.from_s, span.until_s)
    if not len(part.time_s):
        return part
    part = part.pick([*range(len(part.time_s)), -1])
    part.time_s[-1] = span.until_s
    for name in ("position_m", "energy_kwh"):
        ends = np.interp(part.time_s[[0, -1]], samples.time_s, getattr(samples, name))
        getattr(part, name)[[0, -1]] = ends
    return part


def _growth(column: Any) -> float:
    return float(column[-1] - column[0]) if len(column) else 0.0
