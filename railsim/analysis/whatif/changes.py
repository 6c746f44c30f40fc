"""The changes that a branch can make: brake, do nothing, shift the response, or change settings."""

import json
from collections.abc import Sequence
from typing import Final

from libdb.changes import CHANGEABLE, CHANGEABLE_IN_EVENTS, changed_event, changed_settings
from libdb.log import Event
from libdb.plan import Plan
from libdb.vocabulary import DRIVER_ACTIONS, Action
from libfiles.errors import InputError, suggest
from libnet.messages import Command
from libnet.row_reader import command_of
from librail.units import fine_clock
from railsim.analysis.whatif.brakes import Brake
from railsim.analysis.whatif.change import LONGEST_STOP_S, SENDER, Change
from railsim.engine.scenario.value_text import read_value
from railsim.engine.session.faults import reading
from railsim.engine.session.folder import SessionFolder

_BRAKES: Final = {
    Brake.SERVICE: Command(Action.LEVER, -1.0, sender=SENDER),
    Brake.EMERGENCY: Command(Action.EMERGENCY, sender=SENDER),
}
_DETECTOR: Final = "crossings.detector"
_WORDS: Final = ("target", "text", "weather.kind")


def no_change(train_id: str, at_s: float, until_s: float) -> Change:
    return Change(train_id, at_s, "Nothing is changed.", until_s)


def braking(train_id: str, brake: Brake, at_s: float, idle_from_s: float | None = None) -> Change:
    """The brake stays on. From `idle_from_s` until then, the driver does nothing."""
    words = f"The {brake} brake is applied at {fine_clock(at_s)}, and stays on."
    from_s = at_s if idle_from_s is None else min(at_s, idle_from_s)
    driving = ((at_s, _BRAKES[brake]),)
    return Change(train_id, from_s, words, at_s + LONGEST_STOP_S, driving, ends_at_a_stand=True)


def doing_nothing(train_id: str, at_s: float, until_s: float) -> Change:
    words = f"The driver does nothing from {fine_clock(at_s)} on."
    return Change(train_id, at_s, words, until_s, (), ends_at_a_stand=True)


def shifted(
    session: SessionFolder, train_id: str, response_s: float, by_s: float, until_s: float
) -> Change:
    """All that the driver did from `response_s` on comes so much later, or earlier."""
    if response_s + by_s < 0.0:
        cause = f"the response was at {response_s:g} s, so that is before the session began"
        raise InputError("--shift", cause)
    with reading(session, train_id):
        rows = session.rows(train_id, Event.COMMAND)
        later = [(row.time_s, command_of(row)) for row in rows if row.time_s >= response_s]
    driving = tuple(
        (at_s + by_s, command._replace(sender=SENDER, at_s=None))
        for at_s, command in later
        if command.action in DRIVER_ACTIONS and not command.relayed and at_s + by_s <= until_s
    )
    when = f"{abs(by_s):g} s {'later' if by_s > 0 else 'earlier'}"
    words = f"The driver's response at {fine_clock(response_s)}, and all after it, comes {when}."
    return Change(train_id, response_s + min(by_s, 0.0), words, until_s, driving)


def resetting(
    plan: Plan, train_id: str, at_s: float, assignments: Sequence[str], until_s: float
) -> Change:
    """Each assignment is KEY=VALUE, as a user types it."""
    commands = tuple(_setting(plan, text) for text in assignments)
    words = f"From {fine_clock(at_s)} on, {' and '.join(assignments)}."
    adds_alarm = not plan.settings.crossings.detector and any(
        (each.target, each.text) == (_DETECTOR, "true") for each in commands
    )
    return Change(train_id, at_s, words, until_s, None, commands, hands_over_at_alarm=adds_alarm)


def _setting(plan: Plan, assignment: str) -> Command:
    key, equals, text = (part.strip() for part in assignment.partition("="))
    place = f"--set {key}"
    if not (key and equals):
        raise InputError("--set", f"found {assignment!r}, expected KEY=VALUE")
    number, name = _event_key(plan, key) if key.startswith(("events.", "events[")) else (0, key)
    if name not in (CHANGEABLE_IN_EVENTS if number else CHANGEABLE):
        can = [*CHANGEABLE, *(f"events.NAME.{each}" for each in CHANGEABLE_IN_EVENTS)]
        cause = f"it is not a setting that can change in mid-run. These can: {', '.join(can)}"
        raise InputError(place, cause)
    value = read_value(text, place, as_text=name in _WORDS)
    value = json.dumps(None if (name, value) == ("weather.kind", "route") else value)
    try:
        if number:
            changed_event(plan.cues[number - 1], name, value)
        else:
            changed_settings(plan.settings, name, value)
    except InputError as error:
        raise InputError(place, error.cause) from None
    return Command(Action.SET, target=name, text=value, sender=SENDER, event=number)


def _event_key(plan: Plan, key: str) -> tuple[int, str]:
    """An event is given by its name, or by its number from 1."""
    which, _, name = key[len("events.") :].rpartition(".")
    numbers = {cue.name: number for number, cue in enumerate(plan.cues, 1) if cue.name}
    numbers |= {str(number): number for number in range(1, len(plan.cues) + 1)}
    if (which := which.removesuffix("]")) not in numbers:
        raise InputError(f"--set {key}", f"there is no event {which!r}. {suggest(which, numbers)}")
    return numbers[which], name
