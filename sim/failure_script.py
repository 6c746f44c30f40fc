"""The failures that a scenario gives one train."""

from bisect import insort

from libdb.plan import ScriptedEvent
from libdb.schedule import Schedule
from libdb.vocabulary import Failure
from librail.forking import Stateful
from librail.units import ticks


class FailureScript(Stateful):
    """Each waits for its time, then for its place, and then for its system to be sound."""

    def __init__(self, events: list[ScriptedEvent]) -> None:
        self._events = events
        self._by_tick, self._by_odometer = Schedule(), Schedule()
        self._ready: dict[str, list[int]] = {}  # By system, in the scenario's order.
        self._retrying = False
        self._taken = 0
        for number, event in enumerate(events):
            self._by_tick.add(float(ticks(event.at_s)), number)

    def retry(self) -> None:
        """After a system was mended."""
        self._retrying = True

    def is_due(self, tick: int, odometer_m: float) -> bool:
        """Whether `take_due` may have any."""
        return (
            self._retrying
            or self._by_tick.next_at <= tick
            or self._by_odometer.next_at <= odometer_m
        )

    def is_spent(self) -> bool:
        """Whether all have happened."""
        return self._taken == len(self._events)

    def take_due(self, tick: int, odometer_m: float, failed: list[Failure]) -> list[ScriptedEvent]:
        self._retrying = False
        for number in self._by_tick.take_due(float(tick)):
            self._by_odometer.add(self._events[number].at_m, number)
        for number in self._by_odometer.take_due(odometer_m):
            insort(self._ready.setdefault(self._events[number].target, []), number)
        due = [each.pop(0) for system, each in self._ready.items() if each and system not in failed]
        self._taken += len(due)
        return [self._events[number] for number in sorted(due)]
