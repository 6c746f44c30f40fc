"""Each stimulus of a secondary task or a vigilance test, with its response."""

from collections.abc import Iterator, Sequence
from math import inf
from typing import Final

from libdb.log import Event
from libdb.log_table import LogTable
from libdb.tasks import NBackTask, Task, TaskKind, TaskStimulus
from railsim.analysis.scoring.conduct import Conduct, first_within, seconds_from
from railsim.analysis.scoring.record import VigilanceRun
from railsim.analysis.scoring.results import TaskScore

QUICKEST_S: Final = 0.1  # In a vigilance test, anything quicker is a false start.
_FREEZING_S: Final = 0.1  # The displays go blank up to so long before the clock stops.


def score_task(
    task: Task, log: LogTable, conduct: Conduct, pauses_s: Sequence[float], needs_frame: bool
) -> Iterator[TaskScore]:
    """A stimulus is not judged if a pause or the end cut its time short, or if it never showed.

    `needs_frame` is for a person, whose displays say when they showed it.
    """
    rows = [row for row in log.rows([Event.STIMULUS]) if row.fields["kind"] == task.kind]
    stimuli = [TaskStimulus(task.kind, int(r.value or 0), int(r.fields["symbol"])) for r in rows]
    frames_s = [conduct.shown_s(each.name, 0.0) for each in stimuli]
    onsets_s = [r.time_s if s is None else s for r, s in zip(rows, frames_s, strict=True)]
    stops_s = sorted([*pauses_s, float(log.outline.time_s.max(initial=0.0))])
    earliest_s, latest_s = task.hit_s
    for index, (row, stimulus, at_s) in enumerate(zip(rows, stimuli, onsets_s, strict=True)):
        next_s = onsets_s[index + 1] if index + 1 < len(rows) else inf
        pressed_s = first_within(conduct.reactions_s.get(task.kind, []), at_s, next_s)
        response_s, is_target = seconds_from(at_s, pressed_s), row.fields["target"] == "1"
        open_until_s = min(at_s + latest_s, inf if pressed_s is None else pressed_s)
        is_cut_short = first_within(stops_s, row.time_s - _FREEZING_S, open_until_s) is not None
        is_unseen = needs_frame and frames_s[index] is None
        answered = response_s is not None and earliest_s <= response_s <= latest_s
        correct = None if is_cut_short or is_unseen else answered == is_target
        yield TaskScore(
            kind=task.kind,
            number=stimulus.number,
            at_s=at_s,
            response_s=None if correct is None else response_s,
            hit=correct if is_target else None,
            target=is_target,
            correct=correct,
            symbol=stimulus.symbol if isinstance(task, NBackTask) else None,
            shown=not is_unseen,
        )


def score_vigilance(run: VigilanceRun) -> Iterator[TaskScore]:
    """A hit is neither a false start nor a lapse."""
    for number, trial in enumerate(run.trials, 1):
        after_s = trial.response_s
        hit = after_s is not None and QUICKEST_S <= after_s < run.lapse_s
        yield TaskScore(
            TaskKind.PVT.value, number, trial.at_s, after_s, hit, True, hit,
            occasion=run.occasion.value, lapse=after_s is None or after_s >= run.lapse_s,
        )  # fmt: skip
