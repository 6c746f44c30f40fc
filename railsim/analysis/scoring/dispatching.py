"""How well the railway was dispatched: delay, conflicts, unsafe requests and alarms."""

from collections.abc import Iterator
from typing import Final

from libdb.log import Event
from libdb.vocabulary import ALARM_PRIORITIES, DISPATCHER_ACTIONS
from railsim.analysis.scoring.conflicts import score_conflicts
from railsim.analysis.scoring.desk_alarms import score_alarms
from railsim.analysis.scoring.drive import mean
from railsim.analysis.scoring.record import StudyRecord
from railsim.analysis.scoring.results import (
    AlarmScore,
    DelayScore,
    DispatchingScore,
    Measure,
    PriorityScore,
    UnsafeScore,
    Values,
)
from railsim.analysis.scoring.senders import is_dispatcher
from railsim.analysis.scoring.train_delay import automatic_delays, lateness_of
from railsim.engine.session.faults import reading
from railsim.engine.session.folder import SessionFolder
from railsim.engine.session.loaded import LoadedSession
from railsim.engine.session.presence import counted_rows

_PRIORITIES: Final = sorted(set(ALARM_PRIORITIES.values()))
DISPATCHING_MEASURES: Final = (
    Measure(
        "total_delay_s", "Total delay", "s",
        "The lateness of all trains, each at its last call or else so far.", True,
    ),
    Measure(
        "delay_against_automatic_s", "Delay against automatic setting", "s",
        "The total delay, less that with nobody at the desk. Below 0, the dispatcher saved time.",
        True,
    ),
    Measure(
        "conflicts", "Conflicts", "", "Stops out of course, at a signal, for another train.",
        True, True,
    ),
    Measure(
        "unsafe_requests", "Unsafe requests", "", "Whether or not they were refused.", True, True
    ),
    Measure("alarms", "Alarms", "", "Alarms raised at the desk.", False, True),
    Measure("alarms_missed", "Alarms missed", "", "Alarms never acknowledged.", True, True),
    Measure(
        "alarm_response_s", "Alarm response time", "s",
        "The mean, from an alarm to its acknowledgement.", True,
    ),
    *(
        Measure(
            f"alarm_priority_{priority}_response_s", f"Alarm response time, priority {priority}",
            "s", f"The mean for alarms of priority {priority}. 1 is the most urgent.",
        )
        for priority in _PRIORITIES
    ),
)  # fmt: skip


def score_dispatching(
    session: LoadedSession, record: StudyRecord | None, against_automatic: bool
) -> DispatchingScore | None:
    """None if there was no dispatcher, or the session is from before the desk had alarms."""
    if not (logs_the_desk(session) and _has_dispatcher(session, record)):
        return None
    lateness = {train_id: lateness_of(session, train_id) for train_id in session.train_ids}
    all_finished = all(each.finished for each in lateness.values())
    automatic = automatic_delays(session, all_finished) if against_automatic else {}
    delays = [
        DelayScore(train_id, each.delay_s, automatic.get(train_id), each.finished)
        for train_id, each in lateness.items()
        if each.at_s >= session.counted_from_s
    ]
    total_s, alarms = round(sum(each.delay_s for each in delays), 1), score_alarms(session)
    automatic_s = round(sum(automatic[each.train] for each in delays), 1) if automatic else None
    return DispatchingScore(
        total_delay_s=total_s,
        automatic_delay_s=automatic_s,
        delay_against_automatic_s=None if automatic_s is None else round(total_s - automatic_s, 1),
        delays=delays,
        conflicts=score_conflicts(session),
        unsafe_requests=list(_unsafe_requests(session)),
        alarms=alarms,
        priorities=[_of_priority(priority, alarms) for priority in _PRIORITIES],
    )


def logs_the_desk(session: SessionFolder) -> bool:
    return Event.DESK_ALARM not in session.meta.logged.later_events


def measure_dispatching(score: DispatchingScore) -> Values:
    figures = (
        score.total_delay_s,
        score.delay_against_automatic_s,
        len(score.conflicts),
        len(score.unsafe_requests),
        len(score.alarms),
        sum(each.missed for each in score.priorities),
        _response_s(score.alarms),
        *(each.response_s for each in score.priorities),
    )
    return dict(zip(DISPATCHING_MEASURES, figures, strict=True))


def _has_dispatcher(session: LoadedSession, record: StudyRecord | None) -> bool:
    if session.inputs.plan.settings.desk.simulated or (record and record.train is None):
        return True
    commands = (row.fields for row in counted_rows(session, None, (Event.COMMAND,)))
    return any(
        each.get("action") in DISPATCHER_ACTIONS
        and "relayed" not in each
        and is_dispatcher(each.get("sender", ""))
        for each in commands
    )


def _unsafe_requests(session: LoadedSession) -> Iterator[UnsafeScore]:
    """Each `unsafe` row follows that of the request's outcome."""
    refused = False
    with reading(session, None):
        for row in counted_rows(session, None, (Event.APPLIED, Event.REFUSED, Event.UNSAFE)):
            fields = row.fields
            if row.event != Event.UNSAFE:
                refused = row.event == Event.REFUSED
            elif is_dispatcher(fields.get("sender", "")):
                target, train = fields.get("target", ""), fields.get("train", "")
                yield UnsafeScore(
                    row.time_s, fields["action"], target, train, fields["sender"], fields["code"],
                    refused,
                )  # fmt: skip


def _of_priority(priority: int, alarms: list[AlarmScore]) -> PriorityScore:
    own = [alarm for alarm in alarms if alarm.priority == priority]
    return PriorityScore(priority, len(own), sum(bool(a.missed) for a in own), _response_s(own))


def _response_s(alarms: list[AlarmScore]) -> float | None:
    mean_s = mean(alarm.response_s for alarm in alarms if alarm.response_s is not None)
    return None if mean_s is None else round(mean_s, 3)
