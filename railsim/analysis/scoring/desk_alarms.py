"""Each alarm at the dispatcher's desk, and how soon it was acknowledged."""

from dataclasses import replace
from typing import Final

from libdb.log import Event
from libdb.log_reader import Row, pressed_s
from libdb.vocabulary import Action
from railsim.analysis.scoring.results import AlarmScore
from railsim.analysis.scoring.senders import is_dispatcher
from railsim.engine.session.faults import reading
from railsim.engine.session.folder import SessionFolder

GRACE_S: Final = 30.0  # An alarm that comes later than this before the end is not judged missed.


def score_alarms(session: SessionFolder) -> list[AlarmScore]:
    """A request's rows are `command`, unless it is simulated, `desk_alarm`, and then `applied`."""
    alarms: dict[int, AlarmScore] = {}
    answered: list[int] = []
    command: Row | None = None
    judged_until_s = session.simulated_s - GRACE_S
    with reading(session, None):
        for row in session.rows(None, (Event.DESK_ALARM, Event.COMMAND, Event.APPLIED)):
            fields, number = row.fields, int(row.value or 0)
            if row.event == Event.DESK_ALARM:
                if fields["change"] == "raised":
                    alarms[number] = _raised(row, row.time_s <= judged_until_s)
                elif fields["change"] == "cleared":
                    alarms[number] = replace(alarms[number], cleared_s=row.time_s)
                elif fields["change"] == "acknowledged":
                    answered.append(number)
            elif fields["action"] != Action.ACKNOWLEDGE_ALARM:
                continue
            elif row.event == Event.COMMAND:
                command = row
            else:
                for each in answered:
                    alarms[each] = _acknowledged(alarms[each], command or row)
                answered, command = [], None
    return [alarm for alarm in alarms.values() if alarm.at_s >= session.counted_from_s]


def _raised(row: Row, is_judged: bool) -> AlarmScore:
    fields = row.fields
    return AlarmScore(
        int(row.value or 0), row.time_s, fields["kind"], int(fields["priority"]), fields["text"],
        fields["train"], missed=is_judged or None,
    )  # fmt: skip


def _acknowledged(alarm: AlarmScore, request: Row) -> AlarmScore:
    """One that the experimenter took off the list says nothing of the dispatcher."""
    sender = request.fields.get("sender", "")
    if not is_dispatcher(sender):
        return replace(alarm, missed=None, sender=sender)
    response_s = round(max(pressed_s(request) - alarm.at_s, 0.0), 3)
    return replace(alarm, response_s=response_s, missed=False, sender=sender)
