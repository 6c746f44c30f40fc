"""A train's progress through its timetable."""

from bisect import bisect_right
from typing import Final

from libdb.events import EventStream
from libdb.plan import Plan, TrainPlan
from librail.forking import Stateful
from librail.units import FAR_M, TICK_S, ticks
from sim.events import Arrived, Departed, StopMissed
from sim.line import Line

PLATFORM_SHORT_M: Final = 150.0  # The doors may open this far short of a mark,
PLATFORM_BEYOND_M: Final = 60.0  # or this far beyond it. Further on, the stop is missed.
AT_MARK_M: Final = 25.0
STARTER_WITHIN_M: Final = 500.0  # A signal this near a standing train is the platform's own.
SETTLE_TICKS: Final = 250  # Standing at the mark this long makes the call with the doors shut.


class Calls(Stateful):
    """`index` is the call that the train stands at, or else is bound for."""

    def __init__(self, plan: Plan, train: TrainPlan, line: Line, events: EventStream) -> None:
        self._calls = train.calls
        self._line = line
        self._events = events
        self._dwell_ticks = ticks(plan.settings.dwell_s)
        self._left_m = 0.0  # Where the last mark was.
        self._passed_m = 0.0  # No mark up to here counts.
        self._stood_at_tick = 0
        self._standing = True
        self._delay_s: float | None = None
        self.at_station = train.start_ms is None
        self.index = int(not self.at_station)
        self.is_suspended = False  # No call is made or left in reverse.
        self.must_turn = False
        self.finished = False
        self.mark_m = 0.0  # FAR_M until the mark is within the look-ahead.
        self.free_at_tick = ticks(train.calls[0].departure_s or 0.0)
        self.survey()

    def survey(self) -> None:
        """Find the next mark again, after any change to the line."""
        if self.at_station:
            return
        station = self._calls[self.index].station
        self.mark_m = FAR_M
        for mark in [] if self.is_suspended else self._line.marks:
            if mark.number == station and mark.position_m > self._passed_m:
                self.mark_m = mark.position_m
                return

    def move(self, front_m: float, tick: int) -> None:
        self._standing = False
        if self.at_station:
            if not (self.must_turn or self.finished or self.is_suspended):
                self._depart(tick)
        elif front_m > self.mark_m + PLATFORM_BEYOND_M and not self._is_terminus():
            if self._events.observed:
                self._events.emit(StopMissed(self._name()))
            self._go_on()

    def stand(self, front_m: float, tick: int) -> None:
        if not self._standing:
            self._standing, self._stood_at_tick = True, tick
        if self.due_at(front_m, AT_MARK_M) and tick >= self._stood_at_tick + SETTLE_TICKS:
            self.arrive(front_m)

    def due_at(self, front_m: float, short_m: float) -> bool:
        """Whether a train that stands here has come near enough to make its call."""
        return not self.at_station and front_m >= self.mark_m - short_m

    def at_platform(self, front_m: float) -> bool:
        if self.at_station or self.due_at(front_m, PLATFORM_SHORT_M):
            return True
        return any(
            -PLATFORM_SHORT_M <= front_m - mark.position_m <= PLATFORM_BEYOND_M
            for mark in self._line.marks
        )

    def may_depart(self, tick: int) -> bool:
        return tick >= self.free_at_tick and not (self.must_turn or self.finished)

    def arrive(self, front_m: float) -> None:
        call, arrival_s = self._calls[self.index], self._stood_at_tick * TICK_S
        self._delay_s = None if call.arrival_s is None else arrival_s - call.arrival_s
        if self._events.observed:
            self._events.emit(
                Arrived(self._name(), front_m - self.mark_m, arrival_s, self._delay_s)
            )
        self.at_station = True
        self.finished = self.index == len(self._calls) - 1
        self.must_turn = call.reverse and not self.finished
        dwelt_tick = self._stood_at_tick + self._dwell_ticks
        self.free_at_tick = max(dwelt_tick, ticks(call.departure_s or 0.0))

    def turn(self, front_m: float) -> None:
        """The other end leads from now on."""
        self.mark_m, self._passed_m = front_m, front_m - PLATFORM_BEYOND_M

    def lateness_s(self, front_m: float, tick: int) -> float | None:
        """Against the timetable here and now; negative when early."""
        call, now_s = self._calls[self.index], tick * TICK_S
        if self.at_station:
            if call.departure_s is None or self.finished:
                return self._delay_s
            return max(now_s - call.departure_s, 0.0)
        left_s, pace_m = self._calls[self.index - 1].departure_s, call.pace_m
        if left_s is None or call.arrival_s is None or len(pace_m) < 2:
            return None
        come_m = min(max(front_m - self._left_m, 0.0), pace_m[-1])
        step = min(bisect_right(pace_m, come_m), len(pace_m) - 1)
        within = (come_m - pace_m[step - 1]) / max(pace_m[step] - pace_m[step - 1], 1e-3)
        share = (step - 1 + within) / (len(pace_m) - 1)
        return now_s - left_s - share * (call.arrival_s - left_s)

    def _depart(self, tick: int) -> None:
        due_s = self._calls[self.index].departure_s
        if self._events.observed:
            self._events.emit(
                Departed(self._name(), None if due_s is None else tick * TICK_S - due_s)
            )
        self._go_on()

    def _go_on(self) -> None:
        self._left_m = self._passed_m = self.mark_m
        self.index += 1
        self.at_station = False
        self.survey()

    def _is_terminus(self) -> bool:
        """There is no going on from one, so it counts wherever beyond the mark a train stops."""
        return self._calls[self.index].reverse or self.index == len(self._calls) - 1

    def _name(self) -> str:
        return self._line.network.stations[self._calls[self.index].station].name
