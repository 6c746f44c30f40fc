"""The railway as a session sees it: it takes inputs, steps, and tells its observer."""

from math import hypot
from typing import Final

from ctc.infrastructure import Infrastructure
from ctc.neighbourhood import lit_signals
from ctc.orders import carry_out
from ctc.resuming import resume
from ctc.script import FOR_A_TRAIN, RailwayScript
from ctc.simulated_desk import SimulatedDesk
from ctc.simulated_dispatcher import SimulatedDispatcher
from ctc.tracked_train import TrackedTrain
from ctc.unsafe_requests import UNSAFE_REFUSALS, danger_in
from libdb.events import Checkpoint, Ended, EventStream, Observer
from libdb.log import HASH_TICKS
from libdb.plan import Plan
from libdb.rules import Rule
from libdb.vocabulary import Action
from libnet.events import (
    CommandApplied,
    CommandGiven,
    CommandRefused,
    ReportHeard,
    UnsafeRequest,
)
from libnet.messages import Command, RailwayState, Refusal, TrainMarker, TrainReport, Wayside
from librail.forking import Stateful
from librail.geometry import pose_at
from librail.network import Network
from librail.random_streams import Seed
from librail.rare_draws import RareDraws
from librail.units import TICK_S, TICKS_PER_S, ticks

CYCLE_TICKS: Final = 5
LINGER_TICKS: Final = 5 * TICKS_PER_S  # So that the last arrival, or an accident, can be seen.
NEVER: Final = 1 << 40
REFUSALS_KEPT: Final = 5
MOST_NEIGHBOURS: Final = 6


class Railway(Stateful):
    """The same inputs at the same ticks give the same railway, with an observer or without."""

    def __init__(
        self,
        plan: Plan,
        network: Network,
        observer: Observer | None = None,
        draws: RareDraws | None = None,
        resuming: RailwayState | None = None,
    ) -> None:
        settings = plan.settings
        self.tick = 0
        self.events = EventStream(observer)
        self.infrastructure = Infrastructure(plan, network, self.events, draws or RareDraws())
        self._script = RailwayScript(plan, self.infrastructure)
        self._dispatcher: SimulatedDispatcher | None = None
        if settings.simulated_dispatcher and Rule.DEGRADED_WORKING in plan.rules:
            self._dispatcher = SimulatedDispatcher(
                self.infrastructure, settings.dispatcher_delay_s, not settings.desk.simulated
            )
        self._desk: SimulatedDesk | None = None
        if settings.desk.simulated:
            self._desk = SimulatedDesk(self.infrastructure, settings.desk, plan.seed)
        self._accidents_are_final = settings.after_accident == "end"
        self._near_m = settings.view.sight_m + 1000.0
        self._ends_at_tick = NEVER if settings.duration_s is None else ticks(settings.duration_s)
        self._refusals: list[Refusal] = []
        if resuming is not None:
            resume(self.infrastructure, resuming)
        self._cycle()

    @property
    def over(self) -> bool:
        return self.tick >= self._ends_at_tick

    def command(self, command: Command) -> str:
        """Gives the reason if it is refused."""
        if self.events.observed:
            self.events.emit(CommandGiven(command))
        if command.action is Action.TRIGGER:
            self._script.hear_trigger(command.event)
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
        if self.events.observed:
            self.events.emit(ReportHeard(report))
        self.infrastructure.take(train, report, self.tick)
        all_finished = self.infrastructure.finished == len(self.infrastructure.trains)
        if all_finished or (report.accidents > 0 and self._accidents_are_final):
            self._ends_at_tick = min(self._ends_at_tick, self.tick + LINGER_TICKS)

    def step(self) -> None:
        self.tick += 1
        self.events.tick = self.tick
        if self.tick % CYCLE_TICKS == 0:
            self._cycle()
            if self.tick % HASH_TICKS == 0 and self.events.observed:
                self.events.emit(Checkpoint(self.dynamic_state()))

    def end(self) -> None:
        if self.events.observed:
            self.events.emit(Checkpoint(self.dynamic_state()))
            self.events.emit(Ended())

    def reseed(self, seed: Seed) -> None:
        self.infrastructure.crossings.reseed(seed)
        self._script.reseed(seed)
        if self._desk is not None:
            self._desk.reseed(seed)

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

    def take_commands(self) -> list[Command]:
        """Those for trains, each of which must reach its `train` once."""
        commands, self.infrastructure.outbox = self.infrastructure.outbox, []
        return commands

    def state(self) -> RailwayState:
        """Only trains know their lateness and risk, so the markers leave those out."""
        infrastructure = self.infrastructure
        instructions = infrastructure.setter.instructions.active
        instructions = instructions + infrastructure.interlocking.instructions()
        return RailwayState(
            self.tick * TICK_S,
            tuple(infrastructure.signals.aspects),
            tuple(sorted(infrastructure.signals.held)),
            tuple(self._shown_occupied()),
            infrastructure.interlocking.traffic(),
            infrastructure.switches.states(),
            infrastructure.crossings.states(),
            tuple([self._marker(train) for train in infrastructure.running]),
            tuple(self._refusals),
            infrastructure.weather,
            tuple(infrastructure.hazards.active.values()),
            tuple(infrastructure.incidents.alarms),
            tuple(infrastructure.radio.messages),
            tuple(sorted([train.route_held() for train in infrastructure.running])),
            tuple(sorted(instructions)),
            tuple(infrastructure.alarms.listed.values()),
            tuple(sorted([each.id for each in infrastructure.trains.values() if each.has_left])),
            infrastructure.is_staffed,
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

    def signals_near(self, train_id: str) -> tuple[tuple[int, int], ...]:
        """Those that are lit, on any track, each with its aspect."""
        infrastructure = self.infrastructure
        front, hazards = infrastructure.trains[train_id].report.front, infrastructure.hazards.active
        return lit_signals(
            infrastructure.network, front, infrastructure.signals.aspects, hazards.values()
        )

    def _cycle(self) -> None:
        if self._script.may_be_due(self.tick):
            self._follow_script()
        if self._dispatcher is not None and self.tick % TICKS_PER_S == 0:
            for command in self._dispatcher.decide(self.tick):
                self._carry_out(command)
        if self._desk is not None:
            for command in self._desk.decide(self.tick):
                self._carry_out(command)
        self.infrastructure.cycle(self.tick)

    def _follow_script(self) -> None:
        """An event that follows another with no delay comes in the same cycle."""
        due = self._script.take_due(self.tick)
        while due:
            for number in due:
                command = self._script.command(number)
                if command.action in FOR_A_TRAIN:
                    self.infrastructure.relay(command.train, command)
                if not self._carry_out(command):
                    self._script.took_effect(number)
            due = self._script.take_due(self.tick)

    def _shown_occupied(self) -> list[int]:
        signals, trains = self.infrastructure.signals, self.infrastructure.running
        blocks = {block for train in trains for block in train.blocks} | set(
            signals.detection_faults
        )
        return sorted([block for block in blocks if signals.shows_occupied(block)])

    def _carry_out(self, command: Command) -> str:
        danger = danger_in(self.infrastructure, command) if self.events.observed else ""
        if command.action is Action.SET and command.event:
            refusal = self._script.revise(command.event, command.target, command.text)
        else:
            refusal = carry_out(self.infrastructure, command)
        if self.events.observed:
            if refusal is None:
                self.events.emit(CommandApplied(command, command.value))
            else:
                self.events.emit(CommandRefused(command, refusal))
                danger = refusal.code if refusal.code in UNSAFE_REFUSALS else ""
            if danger:
                self.events.emit(UnsafeRequest(command, danger))
        return "" if refusal is None else refusal.text

    def _marker(self, train: TrackedTrain) -> TrainMarker:
        report, silent = train.report, train.is_silent(self.tick)
        time_s = report.tick * TICK_S
        return TrainMarker(
            train.id,
            time_s,
            report.front,
            report.rear,
            report.speed_ms,
            silent=silent,
            hold=report.hold,
            next_call=report.next_call,
            at_station=report.at_station,
        )
