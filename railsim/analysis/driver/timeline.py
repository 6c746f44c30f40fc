"""One drive's log, sorted into what the estimates need."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from math import inf
from typing import Final, NamedTuple

from libdb.log import Event
from libdb.log_reader import Row, pressed_s
from libdb.vocabulary import BUSY, DRIVER_ACTIONS, Action, DriverKind, Mind
from librail.units import TICK_S
from railsim.engine.session.folder import SessionFolder
from railsim.engine.session.presence import since
from sim.drivers.driver import DECIDE_TICKS

DECIDE_S: Final = DECIDE_TICKS * TICK_S
INSTANT_S: Final = 0.001  # Times nearer than this are the same.

_STATES: Final = (Mind.ATTENTIVE, Mind.LAPSE, Mind.DISTRACTED, Mind.DIVERTED)
_EVENTS: Final = frozenset({
    Event.COMMAND, Event.ALARM, Event.FAILURE, Event.RESPONSE, Event.MENDED, Event.VISIBLE,
    Event.CLEARED, Event.STOP, Event.MODE, Event.SAMPLE, Event.PENALTY, Event.HASH,
})  # fmt: skip


class Act(NamedTuple):
    """A command of the driver's."""

    at_s: float
    action: Action
    value: float
    target: str


class Glance(NamedTuple):
    at_s: float
    length_s: float
    is_busy: bool
    speed_kmh: float


class Thought(NamedTuple):
    at_s: float
    mind: Mind
    value: float


class Absence(NamedTuple):
    """A lapse or a distraction. One that was cut short would have gone on beyond `cut_at_s`."""

    mind: Mind
    from_s: float
    to_s: float
    cut_at_s: float | None


class Timeline:
    def __init__(self, session: SessionFolder, train_id: str) -> None:
        self.plan = session.inputs.plan
        self.acts: list[Act] = []
        self.glances: list[Glance] = []
        self.thoughts: list[Thought] = []
        self.rows: defaultdict[str, list[Row]] = defaultdict(list)  # The rest, by event.
        self.start_s = self.end_s = session.counted_from_s
        for row in since(self.start_s, session.rows(train_id, _EVENTS), [Event.SAMPLE, Event.MODE]):
            self.end_s = row.time_s
            if row.event == Event.COMMAND:
                self._take_command(row)
            else:
                self.rows[row.event].append(row)
        self.acts.sort(key=lambda act: act.at_s)
        self.absences = list(self._absences())
        # Whether the simulated driver's own laws hold, and not only something like them.
        kind = session.meta.drivers.get(train_id)
        self.is_model = kind == DriverKind.SIMULATED or bool(self.glances)

    def acts_between(self, from_s: float, to_s: float = inf) -> Iterator[Act]:
        first = bisect_left(self.acts, from_s - INSTANT_S, key=lambda act: act.at_s)
        for index in range(first, len(self.acts)):
            if self.acts[index].at_s > to_s:
                return
            yield self.acts[index]

    def glances_between(self, from_s: float, to_s: float) -> list[Glance]:
        first = bisect_left(self.glances, from_s - INSTANT_S, key=lambda glance: glance.at_s)
        last = bisect_right(self.glances, to_s + INSTANT_S, key=lambda glance: glance.at_s)
        return self.glances[first:last]

    def rows_between(self, event: Event, from_s: float, to_s: float) -> list[Row]:
        rows = self.rows[event]
        first = bisect_left(rows, from_s - INSTANT_S, key=lambda row: row.time_s)
        return rows[first : bisect_right(rows, to_s + INSTANT_S, key=lambda row: row.time_s)]

    def absences_between(self, from_s: float, to_s: float) -> list[Absence]:
        first = bisect_right(self.absences, from_s, key=lambda absence: absence.to_s)
        last = bisect_right(self.absences, to_s, key=lambda absence: absence.from_s)
        return self.absences[first:last]

    def lever_at(self, time_s: float) -> float:
        """As the last sample before then has it."""
        samples = self.rows[Event.SAMPLE]
        index = bisect_left(samples, time_s, key=lambda row: row.time_s)
        return (samples[index - 1].value or 0.0) if index else 0.0

    def _take_command(self, row: Row) -> None:
        fields, value = row.fields, row.value or 0.0
        action, target = fields["action"], fields.get("target", "")
        if action == Action.GLANCE:
            self.glances.append(Glance(row.time_s, value, target == BUSY, row.speed_kmh or 0.0))
        elif action == Action.MIND:
            self.thoughts.append(Thought(row.time_s, Mind(target), value))
        elif action in DRIVER_ACTIONS and action != Action.REACT and "relayed" not in fields:
            self.acts.append(Act(pressed_s(row), Action(action), value, target))

    def _absences(self) -> Iterator[Absence]:
        roused_s = [each.at_s for each in self.thoughts if each.mind is Mind.ROUSED]
        states = [each for each in self.thoughts if each.mind in _STATES]
        for state, following in pairwise([*states, Thought(self.end_s, Mind.DIVERTED, 0.0)]):
            if state.mind is not Mind.ATTENTIVE:
                index = bisect_left(roused_s, state.at_s)
                cut_at_s = following.at_s if following.mind is Mind.DIVERTED else None
                if index < len(roused_s) and roused_s[index] < following.at_s:
                    cut_at_s = roused_s[index]
                yield Absence(state.mind, state.at_s, following.at_s, cut_at_s)
