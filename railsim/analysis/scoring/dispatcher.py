"""What each dispatcher did, and how long it kept trains waiting."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from libdb.log import Event
from libdb.log_reader import Row
from libdb.plan import Plan
from libdb.vocabulary import DISPATCHER_ACTIONS, SCENARIO, SIMULATED_DISPATCHER, Action
from libfiles.errors import InputError
from libnet.messages import TrainReport
from libnet.row_reader import report_of
from librail.network import (
    Network,
    block_at,
    block_of,
    direction_of,
    exits,
    first_signal,
    is_last_signal,
)
from railsim.analysis.scoring.results import DispatcherScore
from railsim.engine.session.folder import SessionFolder
from railsim.engine.session.presence import counted_rows

_ACTIONS = {*DISPATCHER_ACTIONS} - {Action.RADIO, Action.ACKNOWLEDGE_ALARM}
# The scenario is listed as a dispatcher only for these.
_SCRIPTED = (
    Action.THROW_SWITCH, Action.HOLD_SIGNAL, Action.REPLACE_SIGNAL, Action.RELEASE_SIGNAL,
    Action.AUTHORISE,
)  # fmt: skip


def score_dispatchers(session: SessionFolder) -> list[DispatcherScore]:
    actions: Counter[str] = Counter()
    refusals: Counter[str] = Counter()
    for row in counted_rows(session, None, (Event.APPLIED, Event.REFUSED)):
        action, sender = row.fields.get("action"), row.fields.get("sender", "")
        counted = _SCRIPTED if sender == SCENARIO else _ACTIONS
        if action in counted and sender != SIMULATED_DISPATCHER:
            actions[sender] += 1
            refusals[sender] += row.event == Event.REFUSED
    if not actions:
        return []
    waits = Waits(session.inputs.plan, session.inputs.network, session.counted_from_s)
    for row in session.rows(None, (Event.APPLIED, Event.REPORT, Event.LEFT, Event.HOLD)):
        try:
            waits.take(row)
        except (LookupError, ValueError, OverflowError):
            place = f"{session.log_path(None)}, line {row.line}"
            raise InputError(place, f"this {row.event} row is damaged") from None
    waits.advance(session.simulated_s)
    return [
        DispatcherScore(name, actions[name], refusals[name], round(waits.delay_s[name], 3))
        for name in sorted(actions)
    ]


class Waits:
    """Adds up the time that trains stand at a held signal, or in the queue behind one that does."""

    def __init__(self, plan: Plan, network: Network, from_s: float = 0.0) -> None:
        self._from_s = from_s
        self.delay_s: defaultdict[str, float] = defaultdict(float)
        self._plan, self._network = plan, network
        self._newly_held: list[int] = []
        self._holders: dict[int, str] = {}
        self._standing: dict[str, tuple[TrainReport, float]] = {}  # And when it is free to go.
        self._time_s = 0.0

    def take(self, row: Row) -> None:
        self.advance(row.time_s)
        fields = row.fields
        if row.event == Event.REPORT:
            self._report(report_of(row))
        elif row.event == Event.LEFT:
            self._standing.pop(fields["train"], None)
        elif row.event == Event.HOLD:
            if row.value:
                self._newly_held.append(int(fields["signal"]))
            else:
                self._holders.pop(int(fields["signal"]), None)
        else:  # The request that held a signal comes just after it.
            while self._newly_held:
                self._holders[self._newly_held.pop()] = fields.get("sender", "")

    def advance(self, time_s: float) -> None:
        if self._holders and time_s > self._time_s:
            for train, holder in self._kept_waiting().items():
                free_s = max(self._standing[train][1], self._from_s)
                self.delay_s[holder] += max(time_s - max(self._time_s, free_s), 0.0)
        self._time_s = time_s

    def _report(self, report: TrainReport) -> None:
        if report.speed_ms or report.finished or not report.blocks:
            self._standing.pop(report.train, None)
        elif report.train not in self._standing:
            self._standing[report.train] = report, self._free_s(report)
        else:
            self._standing[report.train] = report, self._standing[report.train][1]

    def _free_s(self, report: TrainReport) -> float:
        """A train's booked time at a station is nobody's fault."""
        network, calls = self._network, self._plan.train(report.train).calls
        for call in calls[report.next_call : report.next_call + 1]:
            marks = network.stations[call.station].marks
            platforms = [block_at(network, mark.road, mark.offset_m) for mark in marks]
            if block_of(report.blocks[-1]) in platforms:
                dwell_s = self._plan.settings.dwell_s if report.next_call else 0.0
                return max(self._time_s + dwell_s, call.departure_s or 0.0)
        return self._time_s

    def _kept_waiting(self) -> dict[str, str]:
        """Who is to blame for each train that waits."""
        reports = [report for report, _ in self._standing.values()]
        queue = [(r, self._holders[r.blocks[-1]]) for r in reports if r.blocks[-1] in self._holders]
        blamed = {report.train: holder for report, holder in queue}
        while queue:
            ahead, holder = queue.pop()
            for report in reports:
                beyond = set(self._beyond(report.blocks[-1]))
                if report.train not in blamed and not beyond.isdisjoint(ahead.blocks):
                    blamed[report.train] = holder
                    queue.append((report, holder))
        return blamed

    def _beyond(self, signal: int) -> Iterable[int]:
        network, direction = self._network, direction_of(signal)
        if not is_last_signal(network, signal):
            return [signal + 2 * direction]
        road = network.blocks[block_of(signal)].road
        return [first_signal(network, lane) for lane, _ in exits(network, road, direction)]
