"""The train as a session sees it: it takes inputs, steps, and records both."""

from struct import pack
from typing import Final

from libdb.log import HASH_TICKS, Event, Log
from libdb.plan import Plan
from libdb.vocabulary import Action
from libnet.messages import Command, TrainReport, TrainState, Wayside
from libnet.rows import SampleWriter, write_command, write_outcome, write_wayside
from librail.network import Network
from librail.units import TICKS_PER_S, ticks
from librisk.live import RiskTable
from sim.controls import Controls
from sim.reliability import SCORE_TICKS, ReliabilityMonitor
from sim.safety import SafetyMonitor
from sim.state_messages import report_of, state_of
from sim.trainset import Trainset

WATCH_TICKS: Final = 5  # The safety state is taken this often, and at once after any event.
REPORT_TICKS: Final = TICKS_PER_S
WAITING_SAMPLE_TICKS: Final = 60 * TICKS_PER_S
SPARSE_SAMPLE_S: Final = 5.0  # From here on, events bring no samples of their own.


class Train:
    """The same inputs at the same ticks give the same log."""

    def __init__(self, plan: Plan, train_id: str, network: Network, risk_table: RiskTable) -> None:
        settings = plan.settings
        self.id = train_id
        self.tick = 0
        self.log = Log()
        self.log.position_m = 0.0
        self.trainset = Trainset(plan, plan.train(train_id), network, self.log)
        self.controls = Controls(settings, self.trainset)
        foresight = settings.cab.risk_foresight
        self.safety = SafetyMonitor(plan.conditions, risk_table, self.trainset, foresight)
        self.reliability = ReliabilityMonitor(plan, self.trainset, self.controls)
        self.last_report: TrainReport | None = None
        self._report_at_tick = 0
        self._news = (0, 0, False, 0)  # What the CTC must hear of at once.
        self._samples = SampleWriter(self.log)
        self._sample_ticks = ticks(settings.sample_s)
        self._sparse = settings.sample_s >= SPARSE_SAMPLE_S
        self._sample_at_tick = 0
        self._sampled_count = 0
        self.safety.update()
        self._sample()

    @property
    def wayside(self) -> Wayside:
        return self.trainset.wayside

    def command(self, command: Command) -> str:
        """Gives the reason if it is refused."""
        write_command(self.log, command)
        refusal = self.controls.apply(command)
        if command.action is not Action.SHOWN:
            write_outcome(self.log, command, self.controls.value_applied(command), refusal)
        self._notice_events()
        return "" if refusal is None else refusal.text

    def receive(self, wayside: Wayside) -> None:
        if wayside != self.trainset.wayside:
            write_wayside(self.log, wayside)
            if wayside.admitted != self.trainset.on_railway:
                self._sample_at_tick = self.tick
            self.trainset.hear(wayside)
            self._notice_events()

    def set_link(self, heard: bool) -> None:
        """A train that does not hear the CTC shows stop, and brakes."""
        if heard == self.trainset.arbiter.link_lost:
            self.log.write(Event.LINK, str(int(heard)))
            self.trainset.arbiter.link_lost = not heard

    def step(self) -> None:
        trainset, count, signal = self.trainset, self.log.count, self.trainset.authority.signal
        trainset.step()
        tick = self.tick = trainset.tick
        if self.log.count > count or trainset.authority.signal != signal:
            self._notice_events()
        if tick % WATCH_TICKS == 0:
            if trainset.on_railway:
                self.safety.update()
                if tick % SCORE_TICKS == 0:
                    self.reliability.update()
            if self.log.count > self._sampled_count and not self._sparse:
                self._sample_at_tick = tick
            if tick % HASH_TICKS == 0:
                self._hash()
        if tick >= self._sample_at_tick:
            self._sample()

    def state(self) -> TrainState:
        return state_of(self.id, self.trainset, self.controls, self.safety, self.reliability)

    def dynamic_state(self) -> bytes:
        """The motion, to the bit. Released logs hold digests of it, so its layout is fixed."""
        motion = self.trainset.motion
        figures = motion.position_m, motion.speed_ms, motion.traction, motion.brake_ms2
        return pack("<5d", *figures, motion.energy_j)

    def take_report(self) -> TrainReport | None:
        """The report for the CTC, if one is due."""
        trainset = self.trainset
        if self.tick < self._report_at_tick or not trainset.on_railway:
            return None
        # Only past a signal at stop can it meet another train, and then the CTC must know in time.
        exposed = trainset.authority.on_sight and trainset.motion.speed_ms > 0.0
        self._report_at_tick = self.tick + (WATCH_TICKS if exposed else REPORT_TICKS)
        self.last_report = report_of(self.id, trainset)
        return self.last_report

    def end(self) -> None:
        self._sample()
        self._hash()
        self.log.write(Event.END)

    def _notice_events(self) -> None:
        trainset, calls = self.trainset, self.trainset.calls
        news = (trainset.authority.signal, calls.index, calls.at_station, trainset.accidents)
        if news != self._news:
            self._news, self._report_at_tick = news, self.tick
        self.safety.update()

    def _sample(self) -> None:
        self._samples.write(self.state())
        self._sampled_count = self.log.count
        # A train that waits to enter, or has left, shows nothing worth a row each time.
        waiting = not self.trainset.on_railway
        self._sample_at_tick = self.tick + (WAITING_SAMPLE_TICKS if waiting else self._sample_ticks)

    def _hash(self) -> None:
        sampled = self.log.count == self._sampled_count
        self.log.write_hash(self.dynamic_state())
        if sampled:
            self._sampled_count = self.log.count
