"""What caused each failure and each stuck vehicle: the script, chance, or the experimenter.

No row of a log says so. It follows from the rows around a hazard, and from the scenario's events.
"""

from enum import StrEnum
from typing import Final, NamedTuple

from libdb.log import Event
from libdb.log_reader import Row
from libdb.plan import ScriptedEvent
from libdb.vocabulary import SCENARIO, Action, Vehicle
from libnet.row_reader import crossing_of, wayside_of
from librail.units import ticks
from railsim.analysis.scoring.script import take_cause
from railsim.engine.session.faults import reading
from railsim.engine.session.folder import SessionFolder

_OUTCOMES: Final = (Event.COMMAND, Event.APPLIED, Event.REFUSED)
_Sticking = tuple[int, int]  # A crossing, and the tick at which a vehicle stuck on it.


class HazardOrigin(StrEnum):
    SCRIPTED = "scripted"
    RANDOM = "random"
    EXPERIMENTER = "experimenter"


class Origins(NamedTuple):
    """In the order of a train's scores. None if the CTC's log ends too soon to tell."""

    failures: list[HazardOrigin]
    vehicles: list[HazardOrigin | None]


def hazard_origins(session: SessionFolder, train_id: str) -> Origins:
    numbered = enumerate(session.inputs.plan.cues, 1)
    cues = {n: cue for n, cue in numbered if cue.is_left_to_train and cue.train == train_id}
    failures, seen, order, wayside = [], list[_Sticking](), None, None
    with reading(session, train_id):
        events = {*_OUTCOMES, Event.FAILURE, Event.WAYSIDE, Event.VISIBLE}
        for row in session.rows(train_id, events):
            counts = row.time_s >= session.counted_from_s
            if row.event == Event.FAILURE:
                failures += [_of_failure(row, order, cues)] * counts
            elif row.event == Event.WAYSIDE:
                wayside = row
            elif counts and row.event == Event.VISIBLE and "stimulus=vehicle:" in row.detail:
                seen.append(_sticking(int(row.fields["stimulus"].partition(":")[2]), wayside))
            order = row if _is(row, Event.COMMAND, Action.FAIL) else None
    stickings = _stickings(session) if seen else {}
    return Origins(failures, [stickings.get(each) for each in seen])


def _of_failure(failure: Row, order: Row | None, cues: dict[int, ScriptedEvent]) -> HazardOrigin:
    if order is not None:
        is_scripted = order.fields.get("sender") == SCENARIO
        return HazardOrigin.SCRIPTED if is_scripted else HazardOrigin.EXPERIMENTER
    return HazardOrigin.SCRIPTED if take_cause(failure, cues) else HazardOrigin.RANDOM


def _sticking(crossing: int, wayside: Row | None) -> _Sticking:
    """By the CTC's own clock, which in a live session may differ from the train's."""
    states = wayside_of(wayside).crossings if wayside else ()
    return crossing, ticks({state.crossing: state for state in states}[crossing].vehicle_since_s)


def _stickings(session: SessionFolder) -> dict[_Sticking, HazardOrigin]:
    """An order's rows are `command` (unless it is scripted), `crossing` and then `applied`."""
    origins: dict[_Sticking, HazardOrigin] = {}
    ordered, latest = False, None
    with reading(session, None):
        for row in session.rows(None, {*_OUTCOMES, Event.CROSSING}):
            if row.event == Event.CROSSING:
                state = crossing_of(row)
                if state.vehicle is Vehicle.STUCK:
                    latest = state.crossing, ticks(state.vehicle_since_s)
                    origins.setdefault(latest, HazardOrigin.RANDOM)
                continue
            if latest and _is(row, Event.APPLIED, Action.STICK_VEHICLE):
                origins[latest] = HazardOrigin.EXPERIMENTER if ordered else HazardOrigin.SCRIPTED
            ordered = _is(row, Event.COMMAND, Action.STICK_VEHICLE)
    return origins


def _is(row: Row, event: Event, action: Action) -> bool:
    return row.event == event and row.fields.get("action") == action
