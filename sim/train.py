"""The train as a session sees it: it takes inputs, steps, reports, and tells its observer."""

from typing import Final

from libdb.events import EventStream, Observer
from libdb.plan import Plan
from libdb.vocabulary import DRIVER_ACTIONS, Action, Reason
from libnet.events import CommandApplied, CommandGiven, CommandRefused, WaysideHeard
from libnet.messages import Command, TrainReport, TrainState, Wayside
from librail.forking import Stateful
from librail.network import Network
from librail.rare_draws import RareDraws
from librail.units import TICKS_PER_S
from librisk.live import RiskTable
from sim.controls import carry_out
from sim.events import CommandDelivered, LinkChanged
from sim.reliability import SCORE_TICKS
from sim.state_messages import report_of
from sim.trainset import Trainset
from sim.triggers import Triggers
from sim.watch import WATCH_TICKS, Watch

REPORT_TICKS: Final = TICKS_PER_S
EXPOSED_REPORT_TICKS: Final = 5
_LINK_DOWN: Final = Reason("link_down", "The link to the train was down")


class Train(Stateful):
    """The same inputs at the same ticks give the same drive, with an observer or without."""

    def __init__(
        self,
        plan: Plan,
        train_id: str,
        network: Network,
        risk_table: RiskTable,
        observer: Observer | None = None,
        draws: RareDraws | None = None,
    ) -> None:
        self.id = train_id
        self.tick = 0
        self.events = EventStream(observer)
        self.events.position_m = 0.0
        self.trainset = Trainset(
            plan, plan.train(train_id), network, self.events, draws or RareDraws()
        )
        self.watch = Watch(plan, self.trainset, risk_table)
        self._triggers = Triggers(plan, self.trainset)
        self.last_report: TrainReport | None = None
        self.commands_heard = 0  # From the railway,
        self.commands_sent = 0  # and to it.
        self._report_at_tick = 0
        self._news = (0, 0, False, 0)  # What the CTC must hear of at once.

    @property
    def wayside(self) -> Wayside:
        return self.trainset.wayside

    def command(self, command: Command) -> str:
        """Gives the reason if it is refused."""
        events = self.events
        self.commands_heard += int(command.relayed)
        action = command.action
        if action is Action.GLANCE or action is Action.MIND or action is Action.VALUE:
            if events.observed:
                events.emit_uncounted(CommandGiven(command))
            return ""
        if action is Action.REACT:  # It is not driving, so it does not quiet the alerter.
            events.emit_uncounted(CommandGiven(command))
            self.trainset.tasks.react(command.target)
            return ""
        if events.observed:
            events.emit(CommandGiven(command))
        if self.trainset.remote.is_in_use and action in DRIVER_ACTIONS and not command.relayed:
            self.trainset.remote.send(command)
            self._deliver()
            return ""
        return self._conclude(command, carry_out(self.trainset, command))

    def receive(self, wayside: Wayside) -> None:
        if wayside == self.trainset.wayside:
            return
        if self.events.observed:
            self.events.emit(WaysideHeard(wayside))
            if wayside.admitted != self.trainset.on_railway:
                self.watch.sample_soon()
        self.trainset.hear(wayside)
        if self.events.observed:
            self.watch.safety.update()

    def set_link(self, heard: bool) -> None:
        """A train that does not hear the CTC shows stop, and brakes."""
        if heard == self.trainset.arbiter.link_lost:
            if self.events.observed:
                self.events.emit(LinkChanged(heard))
            self.trainset.arbiter.link_lost = not heard

    def step(self) -> None:
        self.tick += 1
        if self.events.observed:
            self.watch.step()
        else:
            self.trainset.step()
            reliability = self.watch.reliability
            if reliability.acts and self.tick % SCORE_TICKS == 0 and self.trainset.on_railway:
                reliability.update()
        if self.trainset.remote.is_in_use:
            self.trainset.remote.update()
            self._deliver()
        if self.tick % WATCH_TICKS == 0 and self.trainset.triggers and self.trainset.on_railway:
            self._triggers.update()

    def step_until(self, tick: int) -> None:
        """The same as so many steps, but it jumps over those in which nothing would happen."""
        trainset = self.trainset
        while self.tick < tick:
            self.step()
            idle_tick = min(trainset.idle_until_tick(), tick)
            if idle_tick > self.tick:
                if self.events.observed:
                    idle_tick = self.watch.skip_towards(idle_tick)
                self.tick = trainset.tick = self.events.tick = idle_tick

    def state(self) -> TrainState:
        return self.watch.state()

    def dynamic_state(self) -> bytes:
        """What a checkpoint holds."""
        return self.watch.motion_state()

    def take_report(self) -> TrainReport | None:
        """The report for the CTC, if one is due."""
        trainset, calls = self.trainset, self.trainset.calls
        if not trainset.on_railway:
            return None
        news = (trainset.authority.signal, calls.index, calls.at_station, len(trainset.accidents))
        if self.tick < self._report_at_tick and news == self._news:
            return None
        # Where it could meet another train, the CTC must know in time.
        exposed = trainset.authority.on_sight or trainset.visibility.train_seen
        exposed = exposed and trainset.motion.speed_ms > 0.0
        self._report_at_tick = self.tick + (EXPOSED_REPORT_TICKS if exposed else REPORT_TICKS)
        self._news, self.last_report = news, report_of(trainset)
        return self.last_report

    def take_commands(self) -> list[Command]:
        """Those for the railway, each of which must reach it once."""
        commands, self.trainset.outbox = self.trainset.outbox, []
        self.commands_sent += len(commands)
        return commands

    def end(self) -> None:
        if self.events.observed:
            self.watch.end()

    def _deliver(self) -> None:
        """The commands of a remote driver that have now come through."""
        while (due := self.trainset.remote.take_due()) is not None:
            command = due.command
            if due.is_lost:
                self._conclude(command, _LINK_DOWN)
                continue
            if self.events.observed:
                self.events.emit(CommandDelivered(command.action, command.at_s or 0.0))
            self._conclude(command, carry_out(self.trainset, command))

    def _conclude(self, command: Command, outcome: Reason | float) -> str:
        if self.events.observed:
            if isinstance(outcome, Reason):
                self.events.emit(CommandRefused(command, outcome))
            elif command.action is not Action.SHOWN:
                self.events.emit(CommandApplied(command, outcome))
            self.watch.safety.update()
        return outcome.text if isinstance(outcome, Reason) else ""
