"""What a tidy table is, and the columns that many of them share."""

from collections.abc import Callable, Iterable
from dataclasses import asdict
from typing import Final, NamedTuple

from libdb.vocabulary import Danger
from railsim.analysis.export.source import ExportSource
from railsim.engine.session.labels import condition_of

Record = dict[str, object]
Records = Callable[[ExportSource], Iterable[Record]]


class Column(NamedTuple):
    unit: str
    meaning: str
    kind: type


Columns = dict[str, Column]


class TidyTable(NamedTuple):
    row: str  # What one row is.
    columns: Columns
    records: Records
    more_columns: Callable[[ExportSource], Columns] | None = None  # Those that depend on a session.

    def columns_for(self, source: ExportSource) -> Columns:
        more = self.more_columns(source) if self.more_columns else {}
        return self.columns | more | _design_columns(source)


def number(unit: str, meaning: str) -> Column:
    return Column(unit, meaning, float)


def whole(meaning: str) -> Column:
    return Column("", meaning, int)


def flag(meaning: str) -> Column:
    return Column("", meaning, bool)


def text(meaning: str) -> Column:
    return Column("", meaning, str)


KEYS: Final = {
    "session": text("The session's folder, from the one exported. It joins the tables."),
    "participant": text("The participant's code; outside a study, the session's name."),
    "condition": text("The study's condition; outside a study, the scenario."),
    "period": whole("Its place among the participant's conditions, from 1; 0 for practice."),
    "counts": flag("true for the rows to analyse: no practice, unfinished session or what-if."),
}
TRAIN: Final = {"train": text("The train's id.")}
AT: Final = {"at_s": number("s", "Session time, which stands still in a pause or a probe.")}
_TRIAL: Final = {
    "trial": text("The name of the trial."),
    "trial_number": whole("Its place among its condition's trials, from 1."),
    "catch": flag("true for a catch trial."),
}
DANGERS: Final = ", ".join(Danger)


def keys_of(source: ExportSource) -> Record:
    return {
        "session": source.name,
        "participant": source.participant,
        "condition": condition_of(source.session),
        "period": source.record.period if source.record else None,
        "counts": source.counts,
    } | _design(source)


def _design_columns(source: ExportSource) -> Columns:
    factors, has_trials = source.design
    columns = {f"factor_{name}": text(f"Its level of the factor {name}.") for name in factors}
    return columns | (_TRIAL if has_trials else {})


def _design(source: ExportSource) -> Record:
    if not (record := source.record):
        return {}
    levels: Record = {f"factor_{name}": level for name, level in record.levels.items()}
    return levels | (record.model_dump(include={*_TRIAL}) if record.trial else {})


def of_trains(scores: str) -> Records:
    return lambda source: (
        {"train": train.id, **asdict(score)}
        for train in source.trains
        for score in getattr(train, scores)
    )
