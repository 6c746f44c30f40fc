"""Which of a scenario's events never took effect, and why."""

from typing import Final

from libdb.log import Event
from libdb.log_reader import Row
from libdb.plan import ScriptedEvent
from libdb.rules import Rule
from libdb.vocabulary import Action
from librail.units import ticks
from railsim.analysis.scoring.results import MissedEvent
from railsim.engine.session.faults import reading
from railsim.engine.session.folder import SessionFolder

_ROUNDING_M: Final = 0.006  # Of a logged position.
_AS_WRITTEN: Final = {Action.RADIO: "message", Action.CLEAR_HAZARD: "clear_hazards"}


def missed_events(session: SessionFolder) -> list[MissedEvent]:
    """None for a session whose logs do not number the events."""
    plan = session.inputs.plan
    if not plan.cues or Rule.DEGRADED_WORKING not in plan.rules:
        return []
    waiting = dict(enumerate(plan.cues, 1))
    refusals: dict[int, str] = {}
    for name in [None, *dict.fromkeys(cue.train for cue in plan.cues if cue.train)]:
        own = {n: cue for n, cue in waiting.items() if cue.is_left_to_train and cue.train == name}
        events = [Event.REFUSED, Event.APPLIED if name is None else Event.FAILURE]
        with reading(session, name):
            for row in session.rows(name, events):
                number = int(row.fields.get("event", 0))
                if row.event == Event.FAILURE:
                    waiting.pop(take_cause(row, own), None)
                elif row.event == Event.REFUSED:
                    refusals[number] = f"It was refused: {row.fields['reason']}."
                elif row.fields["action"] not in (Action.TRIGGER, Action.SET):
                    waiting.pop(number, None)
    return [
        MissedEvent(
            number,
            cue.name,
            _AS_WRITTEN.get(cue.action, str(cue.action)),
            cue.target,
            refusals.get(number) or _unmet(cue, cue.after in waiting, session.simulated_s),
        )
        for number, cue in enumerate(plan.cues, 1)
        if number in waiting or number in refusals
    ]


def take_cause(failure: Row, cues: dict[int, ScriptedEvent]) -> int:
    """The number of the event that caused a failure, which is taken out of `cues`, or else 0.

    A train follows its script before it draws failures, so an event that was due is the cause.
    """
    tick, position_m = ticks(failure.time_s), (failure.position_m or 0.0) + _ROUNDING_M
    for number, cue in cues.items():
        due = tick >= ticks(cue.at_s) and position_m >= cue.at_m
        if due and cue.target == failure.fields["kind"]:
            del cues[number]
            return number
    return 0


def _unmet(cue: ScriptedEvent, is_leader_missed: bool, simulated_s: float) -> str:
    if is_leader_missed:
        return "The event that it follows did not happen."
    triggers = {
        "at_m": cue.at_m > 0.0,
        "when": bool(cue.when),
        "within_m": cue.within_m is not None,
        "within_s": cue.within_s is not None,
    }
    unmet = [key for key, is_set in triggers.items() if is_set]
    if cue.at_s > simulated_s or not unmet:
        return "The session ended before its time."
    return f"Its trigger was never met: {', '.join(unmet)}."
