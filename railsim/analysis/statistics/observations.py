"""Each measure's values, by condition and participant, as they are gathered from sessions."""

import math
from collections import defaultdict
from statistics import fmean
from typing import NamedTuple

from railsim.analysis.scoring import SessionScore, subject_trains
from railsim.analysis.scoring.measures import CATCH_BRAKING, measure, measure_session
from railsim.analysis.scoring.record import FactorRecord, StudyRecord, record_of
from railsim.analysis.scoring.results import Measure
from railsim.analysis.scoring.study_measures import measure_study
from railsim.engine.session.folder import SessionFolder
from railsim.engine.session.labels import Labels, condition_of

Grid = dict[str, dict[str, float]]  # One measure, by condition and then by participant.


class Observation(NamedTuple):
    """One participant in one condition."""

    participant: str
    levels: tuple[str, ...]  # One for each factor.
    period: int
    values: list[float]  # One for each session.
    exposure: float  # The hours that they drove, or for a test the number of those.


class Observations:
    """Of a catch trial, only what was asked counts, and whether the driver braked.

    A dispatcher's measures count once a session, and are the main ones of a dispatcher's study.
    """

    def __init__(self, labels: Labels) -> None:
        self._labels = labels
        self._measures: dict[str, Measure] = {}  # By name: a plug-in may have reworded one.
        self._cells: dict[str, dict[tuple[str, str], Observation]] = {}
        self._conditions: dict[str, bool] = {}  # Whether any session was run in it.
        self.done: defaultdict[str, set[str]] = defaultdict(set)  # Conditions, by participant.
        self.records: dict[tuple[str, bool] | None, StudyRecord | None] = {}  # One of each study.

    @property
    def study(self) -> StudyRecord | None:
        """A record of it, if all the sessions are of one study."""
        return next(iter(self.records.values())) if len(self.records) == 1 else None

    @property
    def conditions(self) -> list[str]:
        return [name for name, is_used in self._conditions.items() if is_used]

    @property
    def factors(self) -> dict[str, FactorRecord]:
        """A study's plain list of conditions is one factor."""
        study = self.study
        if study and study.factors:
            return study.factors
        is_between = all(len(conditions) == 1 for conditions in self.done.values())
        between = study.design == "between" if study else is_between
        return {"condition": FactorRecord(levels=list(self._conditions), between=between)}

    @property
    def measures(self) -> list[Measure]:
        """Those that have a value. The main ones are those that the study names, if it does."""
        chosen = self.study.analysis.measures if self.study else []
        known = [self._measures[name] for name, cells in self._cells.items() if cells]
        return [each._replace(leading=each.name in chosen) if chosen else each for each in known]

    def add(self, session: SessionFolder, score: SessionScore) -> None:
        record, condition = record_of(session), condition_of(session)
        self.records[(record.name, record.pilot) if record else None] = record
        planned = record.conditions if record else []
        self._conditions |= {name: self._conditions.get(name, False) for name in planned}
        self._conditions[condition] = True
        levels = tuple(record.levels.values()) if record and record.levels else (condition,)
        asked = measure_study(score.study) if score.study else {}
        subjects, period = subject_trains(session, score), record.period if record else 0
        once = measure_session(score) if score.dispatching else {}
        for train in subjects:
            who = self._labels.participant(session)
            who += f", train {train.id}" * (record is None and len(subjects) > 1)
            self.done[who].add(condition)
            for each, value in (once | measure(score, train)).items():
                if each in once and train is not subjects[0]:
                    continue
                is_aside = record and not record.train and once and each not in once
                self._measures.setdefault(
                    each.name, each._replace(leading=False) if is_aside else each
                )
                cells = self._cells.setdefault(each.name, {})
                counts = not (record and record.catch) or each in asked or each == CATCH_BRAKING
                if counts and value is not None and math.isfinite(value):
                    cell = cells.get((condition, who), Observation(who, levels, period, [], 0.0))
                    exposure = cell.exposure + (1.0 if each in asked else score.simulated_s / 3600)
                    values = [*cell.values, float(value)]
                    cells[condition, who] = cell._replace(values=values, exposure=exposure)

    def of(self, name: str) -> list[Observation]:
        return list(self._cells.get(name, {}).values())

    def grid(self, name: str) -> Grid:
        """A participant's several sessions in one condition count as their mean."""
        grid: Grid = {condition: {} for condition in self.conditions}
        for (condition, who), cell in self._cells.get(name, {}).items():
            grid[condition][who] = fmean(cell.values)
        return grid
