"""The tables of a dispatcher's work. They are empty for a session that had no dispatcher."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Final

from libdb.vocabulary import AlarmKind
from railsim.analysis.export.source import ExportSource
from railsim.analysis.export.tables.sessions import by_name, measure_columns
from railsim.analysis.export.tables.table import (
    AT,
    TRAIN,
    Record,
    Records,
    TidyTable,
    flag,
    number,
    text,
    whole,
)
from railsim.analysis.scoring.dispatching import DISPATCHING_MEASURES, measure_dispatching


def _totals(source: ExportSource) -> Iterator[Record]:
    if score := source.score.dispatching:
        yield by_name(measure_dispatching(score)) | {"automatic_delay_s": score.automatic_delay_s}


def _of_dispatching(scores: str) -> Records:
    return lambda source: map(asdict, getattr(source.score.dispatching, scores, []))


_AUTOMATIC: Final = {"automatic_delay_s": number("s", "The delay with nobody at the desk.")}
TABLES: Final = {
    "dispatching": TidyTable("a session with a dispatcher",
                             measure_columns(DISPATCHING_MEASURES) | _AUTOMATIC, _totals),
    "delays": TidyTable("a train in a session with a dispatcher", TRAIN | {
        "delay_s": number("s", "Its lateness at its last call, or else so far. 0 if early."),
        "finished": flag("true if it reached its last call."),
    } | _AUTOMATIC, _of_dispatching("delays")),
    "conflicts": TidyTable("a stop out of course, at a signal, for another train", AT | TRAIN | {
        "other": text("The train that it stopped for."),
        "signal": text("Where it stood."),
        "wait_s": number("s", "How long it stood there with the signal at stop."),
    }, _of_dispatching("conflicts")),
    "unsafe_requests": TidyTable("a dispatcher's unsafe request", AT | {
        "action": text("What was asked."),
        "target": text("The signal, switch or block."),
        "train": text("The train that it named, if any."),
        "sender": text("Who asked it."),
        "danger": text("route_conflict, switch_locked, track_blocked, train_too_near, "
                       "block_occupied or no_route."),
        "refused": flag("true if the interlocking refused it."),
    }, _of_dispatching("unsafe_requests")),
    "alarms": TidyTable("an alarm at the dispatcher's desk", AT | {
        "number": whole("Its number in the session, from 1."),
        "kind": text(", ".join(AlarmKind) + "."),
        "priority": whole("1 is the most urgent."),
        "text": text("Its words."),
        "train": text("The train that it was about, if any."),
        "response_s": number("s", "From then to the click that acknowledged it."),
        "missed": flag("true if it was never acknowledged. Empty if it came just before the end, "
                       "or the experimenter acknowledged it."),
        "sender": text("Who acknowledged it."),
        "cleared_s": number("s", "Session time at which its cause went, if that lasted."),
    }, lambda source: map(asdict, source.alarms())),
}  # fmt: skip
