"""The events that come straight from a train's log: controls, alarms, the cab signal, states."""

from collections.abc import Iterator
from typing import Final

from libdb.log import Event
from libdb.log_reader import Row
from libdb.plan import Plan
from libdb.vocabulary import DRIVER_ACTIONS, Action
from railsim.analysis.export.event import SessionEvent, in_words
from railsim.analysis.export.source import ExportSource
from railsim.analysis.scoring import TrainScore
from railsim.analysis.scoring.conduct import Conduct
from railsim.engine.session.faults import reading
from railsim.engine.session.presence import rows_on_railway

_WANTED: Final = Conduct.EVENTS | {
    Event.MODE, Event.ALARM, Event.SAFETY_STATE, Event.ASPECT, Event.REMOTE_LINK,
}  # fmt: skip
_ONE_MOVEMENT_S: Final = 0.5  # A lever that moves again so soon has not come to rest.
_ACTS: Final = {  # Each for a value above 0, and for any other.
    Action.EMERGENCY: ["applies the emergency brake"],
    Action.ACKNOWLEDGE: ["acknowledges"],
    Action.HORN: ["sounds the horn"],
    Action.DOORS: ["opens the doors", "closes the doors"],
    Action.CHANGE_ENDS: ["changes ends"],
    Action.MODE: ["selects {target}"],
    Action.CRUISE_STEP: ["sets the cruise control to {value:.0f} km/h"],
    Action.RESPOND: ["answers a {target} failure"],
    Action.SAND: ["lays sand", "stops the sand"],
    Action.REVERSER: ["selects forward", "selects reverse"],
    Action.RADIO: ["uses the radio"],
}


def logged_events(source: ExportSource, train: TrainScore) -> Iterator[SessionEvent]:
    plan, conduct, last_s = source.session.inputs.plan, Conduct(), source.session.simulated_s
    stays, links, acts, is_drivers = list[SessionEvent](), list[Row](), list[SessionEvent](), False
    with reading(source.session, train.id):
        for row in rows_on_railway(source.session, train.id, _WANTED):
            fields = row.fields
            if row.event in Conduct.EVENTS:
                conduct.take(row, fields)
                if row.event != Event.APPLIED:
                    is_drivers = "relayed" not in fields and fields["action"] in DRIVER_ACTIONS
                elif is_drivers:
                    _add_act(acts, _act(conduct.pressed_s, row))
            elif row.event == Event.SAFETY_STATE:
                stays.append(_stay(row, plan))
            elif row.event == Event.REMOTE_LINK:
                links.append(row)
            elif row.event == Event.END:
                last_s = row.time_s
            else:
                yield _change(row, plan)
    ends_s = [*(stay.onset for stay in stays[1:]), last_s]
    for stay, end_s in zip(stays, ends_s, strict=False):
        yield stay._replace(duration=round(max(end_s - stay.onset, 0.0), 3))
    for row, end_s in zip(links, [*(row.time_s for row in links[1:]), last_s], strict=False):
        if not row.value:
            event = SessionEvent(row.time_s, "link_down", "The link to the remote driver drops.")
            yield event._replace(duration=round(end_s - row.time_s, 3))
    yield from acts


def _stay(row: Row, plan: Plan) -> SessionEvent:
    state = int(row.value or 0)
    words = f"Safety state: {', '.join(plan.conditions.describe(state)) or 'no condition'}."
    return SessionEvent(row.time_s, row.event, words, "", state)


def _change(row: Row, plan: Plan) -> SessionEvent:
    if row.event == Event.ASPECT:
        aspects = plan.signalling.aspects
        own, ahead = aspects[int(row.value or 0)].name, aspects[int(row.fields["next"])].name
        words = f"The cab signal changes to {own}, with the next signal at {ahead}."
        return SessionEvent(row.time_s, "cab_signal", words, f"{own}, {ahead}")
    if row.event == Event.MODE:
        mode = row.fields["mode"]
        return SessionEvent(row.time_s, row.event, f"The mode changes to {in_words(mode)}.", mode)
    kind = row.fields["kind"]
    return SessionEvent(row.time_s, row.event, f"The {in_words(kind)} alarm begins.", kind)


def _act(at_s: float, applied: Row) -> SessionEvent:
    action, value = Action(applied.fields["action"]), applied.value or 0.0
    if action in (Action.LEVER, Action.LEVER_STEP):
        place = f"{abs(value):.0%} {'power' if value > 0 else 'brake'}" if value else "coast"
        return SessionEvent(
            at_s, "action", f"The driver moves the lever to {place}.", "lever", value
        )
    target = in_words(applied.fields.get("target", ""))
    words = _ACTS[action][0 if value > 0 else -1].format(target=target, value=value)
    return SessionEvent(at_s, "action", f"The driver {words}.", action.value)


def _add_act(acts: list[SessionEvent], act: SessionEvent) -> None:
    last = acts[-1] if acts else None
    is_lever = last is not None and act.detail == last.detail == "lever"
    if last and is_lever and act.onset - last.onset - last.duration < _ONE_MOVEMENT_S:
        acts[-1] = act._replace(onset=last.onset, duration=round(max(act.onset - last.onset, 0), 3))
    else:
        acts.append(act)
