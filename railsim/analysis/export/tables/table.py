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
        return self.columns | (self.more_columns(source) if self.more_columns else {})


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
DANGERS: Final = ", ".join(Danger)


def keys_of(source: ExportSource) -> Record:
    return {
        "session": source.name,
        "participant": source.participant,
        "condition": condition_of(source.session),
        "period": source.record.period if source.record else None,
        "counts": source.counts,
    }


def of_trains(scores: str) -> Records:
    return lambda source: (
        {"train": train.id, **asdict(score)}
        for train in source.trains
        for score in getattr(train, scores)
    )
