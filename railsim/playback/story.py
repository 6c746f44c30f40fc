"""A train's session in outline: its true risk over time, and the moments worth jumping to."""

from collections.abc import Iterator
from enum import StrEnum
from math import isnan
from typing import Final, NamedTuple

import numpy as np

from libdb.log import Event
from libdb.log_reader import Row, pressed_s
from libdb.vocabulary import Action, Incident, Penalty
from librisk.arrays import Floats
from librisk.causes import episodes
from librisk.live import RiskTable
from librisk.stays import StayCutter, Stays
from railsim.engine.session.faults import reading
from railsim.engine.session.folder import SessionFolder
from railsim.engine.session.loaded import loaded
from railsim.engine.trajectories import Trajectory, whole_trajectories

_EVENTS: Final = (
    Event.ACCIDENT, Event.FAILURE, Event.VISIBLE, Event.PENALTY, Event.STOP, Event.INCIDENT,
    Event.EQUIPMENT, Event.RADIO,
)  # fmt: skip
_LEAST_DRAWN: Final = 1.5e-5  # A thin line, so that a low forecast differs from none.


class MomentKind(StrEnum):
    """From the least grave to the gravest."""

    STOP = "stop"
    NOTE = "note"
    PENALTY = "penalty"
    OBSTACLE = "obstacle"
    FAILURE = "failure"
    INCIDENT = "incident"
    LAST_CHANCE = "last chance to brake"
    NEAR_COLLISION = "near collision"  # By the risk model, where that leads.
    NEAR_MISS = "near miss"  # By its margin, where the forecast leads.
    ACCIDENT = "accident"


class Mark(NamedTuple):
    time_s: float
    kind: MomentKind
    text: str


class Story(NamedTuple):
    times_s: Floats  # From each of these on, the risk is:
    risks: Floats  # p_accident if it leads; or else p_horizon, or 1/M. 0 in an accident.
    marks: list[Mark]

    @property
    def has_close_calls(self) -> bool:
        kinds = MomentKind.NEAR_COLLISION, MomentKind.NEAR_MISS, MomentKind.ACCIDENT
        return any(mark.kind in kinds for mark in self.marks)

    def peaks(self, edges_s: Floats) -> Floats:
        """The greatest risk between each edge and the next, so that no short spike is lost."""
        padded = np.concatenate([[0.0], self.risks])
        holding = np.searchsorted(self.times_s, edges_s, side="right")
        reached = np.maximum.reduceat(padded[: holding[-1] + 1], holding[:-1])
        peaks: Floats = np.maximum(reached, padded[holding[1:]])
        return peaks


def read_story(session: SessionFolder, train_id: str, table: RiskTable) -> Story:
    if session.inputs.plan.forecast_leads:
        return _forecast_story(session, train_id)
    trajectories = whole_trajectories(session, train_id)
    with reading(session, train_id):
        states = [int(state) for each in trajectories for state in each.states]
        marks = [mark for row in session.rows(train_id, _EVENTS) if (mark := _mark_of(row))]
        marks += _near_collisions(trajectories, table)
    marks += _notes(session)
    return Story(
        np.array([time_s for each in trajectories for time_s in each.times_s]),
        np.array([_risk(table, state) for state in states]),
        sorted(marks),
    )


def _forecast_story(session: SessionFolder, train_id: str) -> Story:
    log = loaded(session).log_table(train_id)
    with reading(session, train_id):
        marks = [mark for row in log.rows((*_EVENTS, Event.NEAR_MISS)) if (mark := _mark_of(row))]
    risks = np.nan_to_num(np.maximum(log.samples.p_accident, _LEAST_DRAWN))
    return Story(log.samples.time_s, risks, sorted([*marks, *_notes(session)]))


def _risk(table: RiskTable, state: int) -> float:
    figures = table.of(state)
    if state in table.failures or isnan(figures.risk):
        return 0.0
    return figures.risk if figures.p_horizon is None else figures.p_horizon


def _mark_of(row: Row) -> Mark | None:
    fields = row.fields
    match row.event:
        case Event.ACCIDENT:
            kind, text = MomentKind.ACCIDENT, f"Accident: {fields['kind'].replace('_', ' ')}"
        case Event.FAILURE:
            kind, text = MomentKind.FAILURE, f"{fields['kind'].capitalize()} failure"
        case Event.VISIBLE if fields["stimulus"].startswith("vehicle:"):
            kind, text = MomentKind.OBSTACLE, f"Vehicle stuck at {fields['place']} comes into sight"
        case Event.VISIBLE if fields["stimulus"].startswith("obstruction:"):
            kind, text = MomentKind.OBSTACLE, f"The {fields['place']} comes into sight"
        case Event.EQUIPMENT if row.value:
            kind, text = MomentKind.FAILURE, f"The {fields['kind'].replace('_', ' ')} fails"
        case Event.INCIDENT if fields["kind"] == Incident.SIGNAL_PASSED:
            kind, text = MomentKind.INCIDENT, f"Passed signal {fields['place']} at stop"
        case Event.INCIDENT:
            kind, text = MomentKind.INCIDENT, f"Ran through switch {fields['place']}"
        case Event.RADIO:
            kind, text = MomentKind.NOTE, f"Radio: {fields['text'] or fields['sound']}"
        case Event.PENALTY if fields["cause"] != Penalty.ACCIDENT:
            kind, text = MomentKind.PENALTY, f"Brake latched: {fields['cause'].replace('_', ' ')}"
        case Event.STOP:
            verb = "Ran through" if row.value is None else "Stopped at"
            kind, text = MomentKind.STOP, f"{verb} {fields['station']}"
        case Event.NEAR_MISS:
            return _near_miss(row)
        case _:
            return None
    return Mark(row.time_s, kind, text)


def _near_miss(row: Row) -> Mark:
    """How close comes first, as the timeline may cut the text short."""
    fields = row.fields
    parts = [] if row.value is None else [f"margin {row.value:.1f} s"]
    parts += [f"{float(gap):.0f} m short"] if (gap := fields.get("gap_m")) else []
    parts += [fields["danger"] + (f" ({place})" if (place := fields.get("place")) else "")]
    return Mark(float(fields["at_s"]), MomentKind.NEAR_MISS, f"Near miss: {', '.join(parts)}")


def _near_collisions(trajectories: list[Trajectory], table: RiskTable) -> Iterator[Mark]:
    """As the report finds them."""
    for times_s, states, _ in trajectories:
        cutter = StayCutter(np.array(sorted(table.failures)))
        records = np.zeros(len(states), dtype=np.int64)
        ended = cutter.cut(records, np.array(times_s), np.array(states, dtype=np.int64))
        stays = Stays.joined([ended, cutter.finish()])
        for spell in episodes(stays, table)[1] if len(stays.state) else []:
            text = f"Near collision: the risk reached {spell.peak:.0%}"
            yield Mark(spell.time_s, MomentKind.NEAR_COLLISION, text)


def _notes(session: SessionFolder) -> Iterator[Mark]:
    if parent := session.meta.parent:
        yield Mark(parent.at_s, MomentKind.NOTE, f"The branch parts here. {parent.change}")
    for row in session.rows(None, Event.COMMAND):
        fields = row.fields
        if fields.get("action") == Action.NOTE:
            yield Mark(pressed_s(row), MomentKind.NOTE, f"Note: {fields.get('text', '')}")
        elif fields.get("action") == Action.PAUSE and fields.get("sender") == "host":
            yield Mark(row.time_s, MomentKind.NOTE, f"Paused: {fields.get('text', '')}")
