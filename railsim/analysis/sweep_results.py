"""The results of a sweep, with one row for each condition."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any, Final

from libfiles.writing import write_csv
from librail.units import TICK_S
from librisk.exact import Interval, rate_interval
from railsim.analysis.scoring import score_session, subject_trains
from railsim.analysis.scoring.measures import measure
from railsim.engine.batch.folder import BatchFolder, Totals
from railsim.engine.scenario.value_text import write_value
from railsim.engine.session.folder import open_folder
from railsim.engine.workers import in_workers

_SESSIONS_WORTH_A_WORKER: Final = 40  # Fewer are scored in the time that it takes to start one.

Means = dict[str, float | None]  # By the name of a measure. None if no drive had a value.


@dataclass(frozen=True)
class ConditionResult:
    """Its field names are the keys of `railsim batch --vary --json`."""

    condition: str
    values: dict[str, Any]
    folder: str
    sessions: int
    hours: float
    accidents: int
    per_hour: float
    interval: Interval
    means: Means


def condition_result(
    folder: BatchFolder, values: dict[str, Any], totals: Totals, means: Means
) -> ConditionResult:
    hours = totals.ticks * TICK_S / 3600
    return ConditionResult(
        condition=folder.condition or "",
        values=values,
        folder=folder.path.name,
        sessions=totals.sessions,
        hours=hours,
        accidents=totals.accidents,
        per_hour=totals.accidents / hours if hours else math.nan,
        interval=rate_interval(totals.accidents, hours) if hours else Interval(math.nan, math.nan),
        means=means,
    )


def mean_measures(
    folders: Sequence[BatchFolder], sessions: int, jobs: int, progress: Callable[[float], None]
) -> list[Means]:
    """For each folder, each measure's mean over the drives in its first sessions."""
    paths = [folder.session_path(seed) for folder in folders for seed in folder.seeds(sessions)]
    jobs = max(min(jobs, len(paths) // _SESSIONS_WORTH_A_WORKER), 1)
    found: defaultdict[Path, dict[str, list[float]]] = defaultdict(dict)
    with closing(in_workers(_measure_drives, paths, jobs, folders[0].path.parent)) as results:
        for path, measures in results:
            for name, value in measures:
                known = found[path.parent].setdefault(name, [])
                if value is not None and math.isfinite(value):
                    known.append(value)
            progress(1)
    names = dict.fromkeys(name for folder in folders for name in found[folder.path])
    return [
        {name: fmean(own[name]) if own.get(name) else None for name in names}
        for own in (found[folder.path] for folder in folders)
    ]


def write_results(path: Path, results: Sequence[ConditionResult]) -> None:
    rows = [
        {
            "condition": each.condition,
            **{key: write_value(value) for key, value in each.values.items()},
            "folder": each.folder,
            "sessions": each.sessions,
            "hours": each.hours,
            "accidents": each.accidents,
            "per_hour": each.per_hour,
            "per_hour_low": each.interval.low,
            "per_hour_high": each.interval.high,
            **{f"mean_{name}": value for name, value in each.means.items()},
        }
        for each in results
    ]
    write_csv(path, list(rows[0]), (row.values() for row in rows))


def _measure_drives(path: Path) -> tuple[Path, list[tuple[str, float | None]]]:
    session = open_folder(path)
    score = score_session(session)
    drives = (measure(score, train) for train in subject_trains(session, score))
    return path, [(each.name, value) for drive in drives for each, value in drive.items()]
