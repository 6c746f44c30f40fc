"""What the report keeps of each drive: one manned train in one session."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from libdb.conditions import ConditionSet
from libdb.log import Event
from librisk.live import LiveRisk, RiskReading, RiskTable
from librisk.reliability import ControlMode
from railsim.analysis.methods.reliability import Scores, logged_scores
from railsim.analysis.report.strips import SPELLS
from railsim.engine.session.folder import SessionFolder
from railsim.engine.session.labels import Labels, condition_of
from railsim.engine.session.presence import counted_rows
from railsim.engine.trajectories import Trajectory


class Moment(NamedTuple):
    """The figures are None in a failure state, and where the model has no data."""

    time_s: float
    state: int
    risk: float | None
    p_horizon: float | None


class Spell(NamedTuple):
    end_s: float
    peak: float  # Of p_horizon or, for a model that gives none, of 1/M.
    cumulative: float
    average: float


@dataclass(frozen=True)
class Drive:
    name: str
    participant: str
    condition: str
    driver: str
    status: str
    start_s: float  # When the train entered the railway.
    duration_s: float
    accidents_s: list[float]  # Of every kind.
    unknown_accidents: int  # Those of a kind that the model has no failure state for.
    risk: RiskReading
    unobserved_s: float
    spells: list[Spell]
    peak: float  # The highest of the spells' peaks.
    peak_s: float  # When that was first reached.
    seconds_by_mode: dict[ControlMode, float]


class Trace(NamedTuple):
    """All of a drive's changes, kept only if it gets a panel of its own."""

    title: str
    drive: Drive
    moments: list[Moment]
    scores: Scores


def title_of(session: SessionFolder, train_id: str, labels: Labels) -> str:
    name, condition = labels.drive(session, train_id), session.meta.condition
    return f"{name} ({condition})" if condition and condition not in name else name


def summarise(
    session: SessionFolder,
    train_id: str,
    trajectories: Sequence[Trajectory],
    table: RiskTable,
    conditions: ConditionSet,
    labels: Labels,
) -> Trace:
    changes = list(_changes(trajectories, min(table.failures)))
    start_s, end_s = (changes[0][0], changes[-1][0]) if changes else (0.0, 0.0)
    risk, spells = _spells(changes, start_s, end_s, table)
    moments = [_moment(time_s, state, table) for time_s, state in changes]
    peak_s, state = max(changes, key=lambda change: _level(change[1], table), default=(0.0, None))
    scores = logged_scores(session, train_id)
    accidents = list(counted_rows(session, train_id, {Event.ACCIDENT}))
    drive = Drive(
        labels.drive(session, train_id),
        labels.participant(session),
        condition_of(session),
        str(session.meta.drivers.get(train_id, "unknown")),
        str(session.status),
        start_s,
        end_s - start_s,
        [row.time_s for row in accidents],
        sum(row.fields.get("kind") not in conditions.accidents for row in accidents),
        risk,
        sum(b[0] - a[0] for a, b in pairwise(changes) if not table.of(a[1]).observed),
        spells,
        _level(state, table),
        peak_s,
        scores.seconds_by_mode(),
    )
    return Trace(title_of(session, train_id, labels), drive, moments, scores)


def by_condition(drives: Iterable[Drive]) -> dict[str, list[Drive]]:
    groups: dict[str, list[Drive]] = {}
    for drive in drives:
        groups.setdefault(drive.condition, []).append(drive)
    return dict(sorted(groups.items()))


def by_participant(drives: Iterable[Drive]) -> dict[tuple[str, str], list[Drive]]:
    """The keys are a participant and a condition."""
    groups: dict[tuple[str, str], list[Drive]] = {}
    for drive in drives:
        groups.setdefault((drive.participant, drive.condition), []).append(drive)
    return dict(sorted(groups.items()))


def average_risk(drives: Sequence[Drive]) -> float:
    exposure_s = sum(drive.risk.exposure_s for drive in drives)
    return sum(drive.risk.cumulative for drive in drives) / exposure_s if exposure_s else 0.0


def _changes(trajectories: Sequence[Trajectory], failure: int) -> Iterable[tuple[float, int]]:
    """Between two records no time counts, just as in a failure state."""
    for trajectory in trajectories:
        yield from zip(trajectory.times_s, map(int, trajectory.states), strict=True)
        if trajectory is not trajectories[-1]:
            yield trajectory.times_s[-1], failure


def _moment(time_s: float, state: int, table: RiskTable) -> Moment:
    figures = table.of(state)
    if state in table.failures or not figures.observed:
        return Moment(time_s, state, None, None)
    return Moment(time_s, state, figures.risk, figures.p_horizon)


def _spells(
    changes: list[tuple[float, int]], start_s: float, last_s: float, table: RiskTable
) -> tuple[RiskReading, list[Spell]]:
    live, spells, waiting = LiveRisk(table), [], changes[::-1]
    for end_s in np.linspace(start_s, last_s, SPELLS + 1)[1:].tolist():
        peak = _level(live.state, table)
        while waiting and waiting[-1][0] <= end_s:
            live.enter(*waiting.pop())
            peak = max(peak, _level(live.state, table))
        reading = live.reading(end_s)
        spells.append(Spell(round(end_s, 2), peak, reading.cumulative, reading.average))
    return reading, spells


def _level(state: int | None, table: RiskTable) -> float:
    if state is None or state in table.failures or not table.of(state).observed:
        return 0.0
    figures = table.of(state)
    return figures.risk if figures.p_horizon is None else figures.p_horizon
