"""The railway as a session sees it: it takes reports and commands, steps, and records both."""

from math import hypot
from typing import Final

from ctc.infrastructure import Infrastructure
from ctc.orders import Orders
from ctc.tracked_train import TrackedTrain
from libdb.log import HASH_TICKS, Event, Log
from libdb.plan import Plan, ScriptedEvent
from libdb.vocabulary import Action
from libnet.messages import Command, RailwayState, Refusal, TrainMarker, TrainReport, Wayside
from libnet.rows import write_command, write_outcome, write_report
from librail.geometry import pose_at
from librail.network import Network
from librail.units import TICK_S, TICKS_PER_S, ticks

CYCLE_TICKS: Final = 5
LINGER_TICKS: Final = 5 * TICKS_PER_S  # So that the last arrival, or an accident, can be seen.
NEVER: Final = 1 << 40
REFUSALS_KEPT: Final = 5
MOST_NEIGHBOURS: Final = 6
SCRIPT: Final = "scenario"


class Railway:
    """The same inputs at the same ticks give the same log."""

    def __init__(self, plan: Plan, network: Network) -> None:
        settings = plan.settings
        self.tick = 0
        self.log = Log()
        self.infrastructure = Infrastructure(plan, network, self.log)
        self._orders = Orders(self.infrastructure, self.log)
        self._cues = [cue for cue in plan.cues if cue.action is not Action.FAIL]
        self._accidents_are_final = settings.after_accident == "end"
        self._near_m = settings.view.sight_m + 1000.0
        self._ends_at_tick = NEVER if settings.duration_s is None else ticks(settings.duration_s)
        self._refusals: list[Refusal] = []
        self._cycle()

    @property
    def over(self) -> bool:
        return self.tick >= self._ends_at_tick

    def command(self, command: Command) -> str:
        """Gives the reason if it is refused."""
        write_command(self.log, command)
        refusal = self._carry_out(command)
        if refusal:
            self._refusals.append(Refusal(self.tick * TICK_S, command.sender, refusal))
            del self._refusals[:-REFUSALS_KEPT]
        return refusal

    def receive(self, report: TrainReport) -> None:
        """One that is stale, or does not fit this railway, is dropped."""
        train = self.infrastructure.trains.get(report.train)
        if train is None or not train.accepts(report):
            return
        write_report(self.log, report)
        self.infrastructure.take(train, report, self.tick)
        all_finished = self.infrastructure.finished == len(self.infrastructure.trains)
        if all_finished or (report.accidents > 0 and self._accidents_are_final):
            self._ends_at_tick = min(self._ends_at_tick, self.tick + LINGER_TICKS)

    def step(self) -> None:
        self.tick += 1
        self.log.tick = self.tick
        if self.tick % CYCLE_TICKS == 0:
            self._cycle()
            if self.tick % HASH_TICKS == 0:
                self.log.write_hash(self.dynamic_state())

    def end(self) -> None:
        self.log.write_hash(self.dynamic_state())
        self.log.write(Event.END)

    def dynamic_state(self) -> bytes:
        """Nothing: its rows hold all of the railway's state."""
        return b""

    def wayside(self, train_id: str) -> Wayside:
        return self.infrastructure.wayside(train_id)

    def take_wayside(self, train_id: str) -> Wayside | None:
        """The wayside, if it may have changed since it was last taken."""
        feed = self.infrastructure.feeds[train_id]
        if not feed.stale:
            return None
        feed.stale = False
        return self.wayside(train_id)

    def state(self) -> RailwayState:
        """Only trains know their lateness and risk, so the markers leave those out."""
        infrastructure = self.infrastructure
        return RailwayState(
            self.tick * TICK_S,
            tuple(infrastructure.signals.aspects),
            tuple(sorted(infrastructure.signals.held)),
            tuple(sorted({block for train in infrastructure.running for block in train.blocks})),
            infrastructure.interlocking.traffic(),
            infrastructure.switches.states(),
            infrastructure.crossings.states(),
            tuple([self._marker(train) for train in infrastructure.running]),
            tuple(self._refusals),
            infrastructure.weather,
        )

    def neighbours(self, train_id: str) -> tuple[TrainMarker, ...]:
        """The nearest other trains that its driver might see."""
        infrastructure = self.infrastructure
        here = pose_at(infrastructure.network, infrastructure.trains[train_id].report.front)
        near: list[tuple[float, int]] = []
        for index, train in enumerate(infrastructure.running):
            there = pose_at(infrastructure.network, train.report.front)
            distance_m = hypot(there.x_m - here.x_m, there.y_m - here.y_m)
            if train.id != train_id and distance_m < self._near_m:
                near.append((distance_m, index))
        return tuple(
            [self._marker(infrastructure.running[i]) for _, i in sorted(near)[:MOST_NEIGHBOURS]]
        )

    def _cycle(self) -> None:
        if self._cues:
            for cue in [cue for cue in self._cues if self._is_due(cue)]:
                self._cues.remove(cue)
                self._carry_out(Command(cue.action, cue.value, cue.target, sender=SCRIPT))
        self.infrastructure.cycle(self.tick)

    def _is_due(self, cue: ScriptedEvent) -> bool:
        within_m = cue.within_m
        if self.tick < ticks(cue.at_s) or within_m is None:
            return self.tick >= ticks(cue.at_s)
        crossing = self._orders.crossing(cue.target)
        for train in self.infrastructure.running:
            distance_m = train.distance_to_crossing_m(crossing)
            distance_m -= train.run_since_report_m(self.tick)
            if cue.train in ("", train.id) and 0.0 < distance_m <= within_m:
                return True
        return False

    def _carry_out(self, command: Command) -> str:
        refusal = self._orders.apply(command)
        write_outcome(self.log, command, command.value, refusal)
        return "" if refusal is None else refusal.text

    def _marker(self, train: TrackedTrain) -> TrainMarker:
        report, silent = train.report, train.is_silent(self.tick)
        time_s = report.tick * TICK_S
        return TrainMarker(
            train.id, time_s, report.front, report.rear, report.speed_ms, silent=silent
        )
