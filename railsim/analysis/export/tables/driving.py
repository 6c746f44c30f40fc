"""The tables of approaches to signals, and of take-overs."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Final

from railsim.analysis.export.source import ExportSource
from railsim.analysis.export.tables.table import (
    TRAIN,
    Columns,
    Record,
    TidyTable,
    flag,
    number,
    of_trains,
    text,
)


def _speed_column(distance_m: str) -> str:
    return f"speed_{distance_m.replace('.', '_')}m_kmh"


def _speed_columns(source: ExportSource) -> Columns:
    return {
        _speed_column(f"{each:g}"): number("km/h", f"The speed {each:g} m before the signal.")
        for each in source.analysis.approach_m
    }


def _approaches(source: ExportSource) -> Iterator[Record]:
    for train in source.trains:
        for each in train.approaches:
            speeds = {_speed_column(distance): kmh for distance, kmh in each.speeds_kmh.items()}
            yield {"train": train.id, **asdict(each), **speeds}


TABLES: Final = {
    "approaches": TidyTable("an approach to a signal, from the signal before it", TRAIN | {
        "at_s": number("s", "Session time at which it came into sight."),
        "signal": text("Its name."),
        "distance_m": number("m", "How far ahead it was then."),
        "aspect": text("What it showed once it was both in sight and the next signal."),
        "passed_s": number("s", "Session time at which the train passed it, if it did."),
        "passing_kmh": number("km/h", "The speed then."),
        "braking_m": number("m", "How far before it the brake first came on, by whatever hand."),
        "gap_m": number("m", "How far before it the train last stopped, if it did."),
        "acknowledge_s": number("s", "From the cab signal's alarm to acknowledging that."),
    }, _approaches, _speed_columns),
    "takeovers": TidyTable("a request to take over from the automation", TRAIN | {
        "at_s": number("s", "Session time of the first frame that showed it."),
        "speed_kmh": number("km/h", "The train's speed then."),
        "first_action": text("The first driving control that the driver used."),
        "first_action_s": number("s", "From the request to that."),
        "taken": flag("Whether the train was in manual in time. Empty if the session ended first."),
        "taken_s": number("s", "From the request to that."),
        "braking_s": number("s", "From the request to the driver's braking."),
        "least_margin_s": number("s", "The least until the hand-back. Empty if none was needed."),
        "hand_back_s": number("s", "From the request to engaging the automation again."),
    }, of_trains("takeovers")),
}  # fmt: skip
