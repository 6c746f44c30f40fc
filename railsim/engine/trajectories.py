"""Safety-state trajectories, from sessions."""

from collections.abc import Iterable, Iterator
from heapq import merge
from typing import Final, NamedTuple

import numpy as np

from libdb.conditions import ConditionSet
from libdb.log import Event
from libdb.log_reader import Row
from libfiles.errors import InputError
from librisk.counting import Tally
from librisk.errors import DataError
from railsim.engine.session.folder import SessionFolder
from railsim.engine.session.labels import Labels
from railsim.engine.session.presence import rows_on_railway, since, while_on_railway

_EVENTS: Final = frozenset({Event.SAFETY_STATE, Event.ACCIDENT, Event.HASH, Event.END})


class Trajectory(NamedTuple):
    """Columns of the rows of one unbroken record."""

    times_s: list[float]
    states: list[float]
    lines: list[int]


def session_trajectories(
    session: SessionFolder, train_id: str, conditions: ConditionSet
) -> list[Trajectory]:
    return list(split_rows(safety_rows(session, train_id, conditions), conditions))


def whole_trajectories(session: SessionFolder, train_id: str) -> list[Trajectory]:
    """By the session's own conditions, and with the part that a branch has from its parent."""
    rows = while_on_railway(session.rows(train_id, {*_EVENTS, Event.WAYSIDE}))
    return list(split_rows(rows, session.inputs.plan.conditions))


def safety_rows(session: SessionFolder, train_id: str, conditions: ConditionSet) -> Iterator[Row]:
    """From the log or, for conditions other than its own, by running the train again."""
    if conditions == session.inputs.plan.conditions:
        return rows_on_railway(session, train_id, _EVENTS)
    from railsim.engine.rerun import safety_states

    waysides = session.rows(train_id, {Event.WAYSIDE})
    states = safety_states(session, train_id, conditions)
    rows = merge(waysides, states, key=lambda row: row.time_s)
    return while_on_railway(since(session.counted_from_s, rows))


def split_rows(rows: Iterable[Row], conditions: ConditionSet) -> Iterator[Trajectory]:
    """An accident of a kind that the conditions do not list just ends the record."""
    listed = conditions.accidents
    current, row = Trajectory([], [], []), None
    for row in rows:
        if row.event == Event.SAFETY_STATE:
            _append(current, row, np.nan if row.value is None else row.value)
        elif (
            row.event == Event.ACCIDENT and current.states and row.fields.get("kind") not in listed
        ):
            if len(current.states) > 1 and current.times_s[-1] == row.time_s:
                current.states[-1] = current.states[-2]  # That change was the accident's doing.
            _append(current, row, current.states[-1])
            yield current
            current = Trajectory([], [], [])
    if row and current.states:
        _append(current, row, current.states[-1])
        yield current


def _append(trajectory: Trajectory, row: Row, state: float) -> None:
    trajectory.times_s.append(row.time_s)
    trajectory.states.append(state)
    trajectory.lines.append(row.line)


def add_session(
    tally: Tally,
    session: SessionFolder,
    train_id: str,
    trajectories: Iterable[Trajectory],
    labels: Labels,
) -> None:
    for times_s, states, lines in trajectories:
        record = tally.open(labels.drive(session, train_id), labels.participant(session))
        try:
            tally.add(np.full(len(lines), record), np.array(times_s), np.array(states))
        except DataError as error:
            place = f"{session.log_path(train_id)}, line {lines[error.row or 0]}"
            raise InputError(place, error.cause) from None
