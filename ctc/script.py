"""The commands that a scenario gives the railway."""

from ctc.infrastructure import Infrastructure
from ctc.tracked_train import TrackedTrain
from libdb.plan import ScriptedEvent
from libdb.schedule import Schedule
from librail.forking import Stateful
from librail.units import ticks


class RailwayScript(Stateful):
    """Each waits for its time, and then perhaps for a train to come near its crossing."""

    def __init__(self, events: list[ScriptedEvent], infrastructure: Infrastructure) -> None:
        self._events = events
        self._infrastructure = infrastructure
        self._by_tick = Schedule()
        # By crossing, and by train or "" for any. The threshold is minus the distance.
        self._by_nearness: dict[int, dict[str, Schedule]] = {}
        self._furthest_m = 0.0  # Of all that have waited for a train.
        for number, event in enumerate(events):
            self._by_tick.add(float(ticks(event.at_s)), number)

    def may_be_due(self, tick: int) -> bool:
        if self._by_tick.next_at <= tick:
            return True
        if self._furthest_m > 0.0:
            for train in self._infrastructure.running:
                if self._nears_a_crossing(train, tick):
                    return True
        return False

    def take_due(self, tick: int) -> list[ScriptedEvent]:
        """In the scenario's order."""
        due = [n for n in self._by_tick.take_due(float(tick)) if not self._awaits_train(n)]
        for train in self._infrastructure.running:
            if self._nears_a_crossing(train, tick):
                for landmark in train.crossings:
                    due += self._take_near(train, landmark.number, tick)
        due.sort()
        return [self._events[number] for number in due]

    def _nears_a_crossing(self, train: TrackedTrain, tick: int) -> bool:
        for landmark in train.crossings:
            distance_m = landmark.position_m - train.front_m
            if distance_m > 0.0:
                return distance_m - train.run_since_report_m(tick) <= self._furthest_m
        return False

    def _take_near(self, train: TrackedTrain, crossing: int, tick: int) -> list[int]:
        due: list[int] = []
        schedules = self._by_nearness.get(crossing)
        if schedules is not None:
            distance_m = train.distance_to_crossing_m(crossing) - train.run_since_report_m(tick)
            for whose, schedule in schedules.items():
                if schedule.next_at <= -distance_m < 0.0 and whose in ("", train.id):
                    due += schedule.take_due(-distance_m)
        return due

    def _awaits_train(self, number: int) -> bool:
        event = self._events[number]
        if event.within_m is not None:
            crossing = self._infrastructure.names.crossings[event.target]
            self._furthest_m = max(self._furthest_m, event.within_m)
            schedules = self._by_nearness.setdefault(crossing, {})
            schedules.setdefault(event.train, Schedule()).add(-event.within_m, number)
        return event.within_m is not None
