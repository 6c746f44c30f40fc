"""A train's log covers the whole session, but it is at risk only while it is on the railway."""

from collections.abc import Collection, Iterable, Iterator
from typing import Final

from libdb.log import Event
from libdb.log_reader import Row
from railsim.engine.session.folder import SessionFolder

_LASTING: Final = (Event.SAFETY_STATE, Event.SAMPLE)  # Each holds until the next of its kind.


def is_admitted(wayside: Row) -> bool:
    return wayside.fields.get("admitted") == "1"


def rows_on_railway(
    session: SessionFolder, train_id: str, events: Collection[str]
) -> Iterator[Row]:
    return while_on_railway(session.rows(train_id, {*events, Event.WAYSIDE}))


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
