"""How the railway was dispatched: delay against automatic setting, conflicts and alarms."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import Final, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from railsim.analysis.report.parts import Block, Chart, Finding, ReportTable, Section
from railsim.analysis.report.style import INK, MUTED, colour, literal
from railsim.analysis.risk.wording import counted
from railsim.analysis.scoring import SessionScore
from railsim.analysis.scoring.drive import mean
from railsim.analysis.scoring.results import AlarmScore, DispatchingScore
from railsim.engine.session.folder import SessionFolder
from railsim.engine.session.labels import Labels, condition_of

_MOST_FINDINGS: Final = 4
_SIMULATED: Final = (
    "A simulated dispatcher worked the desk in {}. Its response times are assumed, and no person "
    "has validated its decisions."
)


class _Shift(NamedTuple):
    participant: str
    score: DispatchingScore


class DispatchingChapter:
    def __init__(self, labels: Labels) -> None:
        self._labels = labels
        self._shifts: defaultdict[str, list[_Shift]] = defaultdict(list)  # By condition.
        self._simulated = 0

    def add(self, session: SessionFolder, score: SessionScore) -> None:
        if score.dispatching:
            shift = _Shift(self._labels.participant(session), score.dispatching)
            self._shifts[condition_of(session)].append(shift)
            self._simulated += session.inputs.plan.settings.desk.simulated

    def sections(self) -> Sequence[Section]:
        if not self._shifts:
            return []
        self._shifts = defaultdict(list, sorted(self._shifts.items()))
        findings = [_finding(*each) for each in self._shifts.items()][:_MOST_FINDINGS]
        if self._simulated:
            findings.append(Finding(_SIMULATED.format(counted(self._simulated, "session")), True))
        return [Section("Dispatching", findings, [self._chart(), *self._tables()])]

    def _chart(self) -> Chart:
        rows = [
            (
                who, name, score.total_delay_s, score.automatic_delay_s,
                score.delay_against_automatic_s, len(score.conflicts), len(score.unsafe_requests),
            )
            for name, shifts in self._shifts.items()
            for who, score in shifts
        ]  # fmt: skip
        header = [
            "Participant", "Condition", "Total delay (s)", "With nobody at the desk (s)",
            "Against automatic setting (s)", "Conflicts", "Unsafe requests",
        ]  # fmt: skip
        caption = (
            "Left: each session's total delay, joined to that of the same session run again with "
            "automatic route setting and nobody at the desk. Right: the time to acknowledge each "
            "alarm. Priority 1 is the most urgent."
        )
        return Chart("dispatching", caption, header, rows, self._draw)

    def _draw(self, figure: Figure) -> None:
        left, right = figure.subplots(1, 2)
        _draw_delays(left, self._shifts)
        _draw_alarms(right, {name: _alarms(shifts) for name, shifts in self._shifts.items()})

    def _tables(self) -> Iterator[Block]:
        alarms = []
        for name, shifts in self._shifts.items():
            for priority, own in _alarms(shifts).items():
                missed, times_s = sum(bool(a.missed) for a in own), _times_s(own)
                alarms.append(
                    (name, priority, len(own), missed, mean(times_s), max(times_s, default=None))
                )
        if alarms:
            header = ["Condition", "Priority", "Raised", "Missed", "Mean (s)", "Longest (s)"]
            yield ReportTable(
                "alarms", "Alarms, and the times to acknowledge them.", header, alarms
            )
        waits_s: defaultdict[tuple[str, str], list[float]] = defaultdict(list)
        unsafe = []
        for name, shifts in self._shifts.items():
            for who, score in shifts:
                for conflict in score.conflicts:
                    waits_s[name, conflict.signal].append(conflict.wait_s)
                unsafe += [(who, name, e.at_s, e.describe()) for e in score.unsafe_requests]
        if waits_s:
            places = [(*key, len(each), sum(each)) for key, each in waits_s.items()]
            header = ["Condition", "Signal", "Conflicts", "Standing (s)"]
            caption = "Where trains stopped out of course for another train, longest first."
            yield ReportTable("conflicts", caption, header, sorted(places, key=lambda r: -r[3]), 8)
        if unsafe:
            header = ["Participant", "Condition", "Time (s)", "Request"]
            yield ReportTable("unsafe-requests", "Each unsafe request.", header, unsafe, 8)


def _finding(condition: str, shifts: list[_Shift]) -> Finding:
    scores = [shift.score for shift in shifts]
    text = f"In {condition}, the trains lost {fmean(s.total_delay_s for s in scores) / 60:.1f} min"
    text += " a session"
    if (more_s := mean(score.delay_against_automatic_s for score in scores)) is not None:
        text += f", {abs(more_s) / 60:.1f} {'more' if more_s > 0 else 'less'} than with nobody at "
        text += "the desk"
    conflicts = counted(sum(len(score.conflicts) for score in scores), "conflict")
    unsafe = counted(sum(len(score.unsafe_requests) for score in scores), "unsafe request")
    return Finding(f"{text}. Its {counted(len(scores), 'session')} had {conflicts} and {unsafe}.")


def _alarms(shifts: list[_Shift]) -> dict[int, list[AlarmScore]]:
    by_priority: defaultdict[int, list[AlarmScore]] = defaultdict(list)
    for alarm in (alarm for shift in shifts for alarm in shift.score.alarms):
        by_priority[alarm.priority].append(alarm)
    return dict(sorted(by_priority.items()))


def _times_s(alarms: list[AlarmScore]) -> list[float]:
    return [alarm.response_s for alarm in alarms if alarm.response_s is not None]


def _draw_delays(axes: Axes, conditions: dict[str, list[_Shift]]) -> None:
    for index, shifts in enumerate(conditions.values()):
        for place, (_, score) in enumerate(shifts):
            x = index + 0.6 * ((place + 0.5) / len(shifts) - 0.5)
            minutes = score.total_delay_s / 60
            if score.automatic_delay_s is not None:
                axes.plot([x, x], [minutes, score.automatic_delay_s / 60], color=MUTED, lw=0.8)
                axes.plot(x, score.automatic_delay_s / 60, "o", color=INK, markerfacecolor="white")
            axes.plot(x, minutes, "o", color=colour(index))
    axes.set_xticks(range(len(conditions)), [literal(name) for name in conditions])
    axes.margins(y=0.15)
    axes.set(title="Total delay (min); hollow: nobody at the desk", ylim=(0, None))
    axes.set_xlim(-0.5, len(conditions) - 0.5)


def _draw_alarms(axes: Axes, conditions: dict[str, dict[int, list[AlarmScore]]]) -> None:
    for index, (name, by_priority) in enumerate(conditions.items()):
        aside = 0.6 * ((index + 0.5) / len(conditions) - 0.5)
        points = [(p + aside, s) for p, alarms in by_priority.items() for s in _times_s(alarms)]
        xs, ys = [x for x, _ in points], [y for _, y in points]
        axes.plot(xs, ys, "o", color=colour(index), alpha=0.6, label=literal(name))
    priorities = sorted({p for by_priority in conditions.values() for p in by_priority}) or [1]
    axes.set_xticks(priorities, [f"priority {priority}" for priority in priorities])
    axes.set(title="Alarm response time (s)", ylim=(0, None))
    axes.set_xlim(priorities[0] - 0.5, priorities[-1] + 0.5)
    axes.legend()
