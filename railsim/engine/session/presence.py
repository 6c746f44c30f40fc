"""The part of a log that counts.

A branch counts only from the moment when it parts from its parent. A train is at risk only while
it is on the railway.
"""

from collections.abc import Collection, Iterable, Iterator
from math import inf
from typing import Final

from libdb.log import Event
from libdb.log_reader import Row
from libdb.log_table import Samples
from railsim.engine.session.folder import SessionFolder
from railsim.engine.session.loaded import loaded

# Each holds until the next of its kind.
_LASTING: Final = (Event.SAFETY_STATE, Event.SAMPLE, Event.WAYSIDE, Event.RELIABILITY)


def is_admitted(wayside: Row) -> bool:
    return "admitted=1" in wayside.detail.split("|")


def counted_rows(
    session: SessionFolder, train_id: str | None, events: Collection[str] | None = None
) -> Iterator[Row]:
    return since(session.counted_from_s, session.rows(train_id, events))


def since(from_s: float, rows: Iterable[Row], lasting: Collection[str] = _LASTING) -> Iterator[Row]:
    """As if the log began then, with the rows that still held."""
    rest, held = iter(rows), dict[str, Row]()
    first = next(rest, None)
    while first is not None and first.time_s < from_s:
        if first.event in lasting:
            held[first.event] = first
        first = next(rest, None)
    yield from (row._replace(time_s=from_s) for row in held.values())
    if first is not None:
        yield first
        yield from rest


def rows_on_railway(
    session: SessionFolder, train_id: str, events: Collection[str]
) -> Iterator[Row]:
    return while_on_railway(counted_rows(session, train_id, {*events, Event.WAYSIDE}))


def samples_on_railway(session: SessionFolder, train_id: str) -> Samples:
    session = loaded(session)
    entered_s, left_s = None, inf
    for row in counted_rows(session, train_id, {Event.WAYSIDE}):
        if entered_s is None:
            entered_s = row.time_s if is_admitted(row) else None
        elif not is_admitted(row):
            left_s = row.time_s
            break
    samples = session.log_table(train_id).samples
    return samples.pick(slice(0)) if entered_s is None else samples.between(entered_s, left_s)


def while_on_railway(rows: Iterable[Row]) -> Iterator[Row]:
    """As if the log began when the train entered, and had its `end` row when the train left.

    The `wayside` rows say when that was, and are not passed on.
    """
    entered, lasting = False, dict[str, Row]()
    for row in rows:
        if row.event != Event.WAYSIDE:
            if entered:
                yield row
            elif row.event in _LASTING:
                lasting[row.event] = row
        elif entered and not is_admitted(row):
            yield row._replace(event=Event.END, detail="")
            return
        elif not entered and is_admitted(row):
            entered = True
            yield from (each._replace(time_s=row.time_s) for each in lasting.values())
