"""What only watches a train: its forecast, safety state, reliability, samples and checkpoints."""

from struct import pack
from typing import Final

from libdb.events import Checkpoint, Ended
from libdb.log import HASH_TICKS
from libdb.plan import Plan
from libnet.events import Sampled
from libnet.messages import TrainState
from libnet.state_fields import StateFields, StateMessage, StateSource
from librail.units import TICK_S, TICKS_PER_S, ticks
from librisk.live import RiskTable
from sim.forecast.monitor import ForecastMonitor
from sim.reliability import SCORE_TICKS, ReliabilityMonitor
from sim.safety import SafetyMonitor
from sim.safety_state_tone import SafetyStateTone
from sim.state_messages import describe_train
from sim.trainset import Trainset

WATCH_TICKS: Final = 5  # The safety state is taken this often, and at once after any event.
WAITING_SAMPLE_TICKS: Final = 60 * TICKS_PER_S
SPARSE_SAMPLE_S: Final = 5.0  # From here on, only the forecast brings samples of its own.


class Watch(StateSource):
    """For an observer it works all the time. With none, it works only when asked for the state."""

    def __init__(self, plan: Plan, trainset: Trainset, risk_table: RiskTable) -> None:
        settings = plan.settings
        self._trainset = trainset
        self._events = trainset.events
        foresight = settings.cab.risk_foresight
        self.safety = SafetyMonitor(plan.conditions, risk_table, trainset, foresight)
        self.reliability = ReliabilityMonitor(plan, trainset)
        self.forecast = ForecastMonitor(plan, trainset)
        self._state_tone = SafetyStateTone(plan, risk_table, trainset)
        self._sample_ticks = ticks(settings.sample_s)
        self._sparse = settings.sample_s >= SPARSE_SAMPLE_S
        self._sample_at_tick = 0
        self._sampled_count = 0
        if self._events.observed:
            self.safety.update()
            self._sample()

    def step(self) -> None:
        """Steps the train, to see what that changes."""
        trainset, events = self._trainset, self._events
        count, signal = events.count, trainset.authority.signal
        trainset.step()
        tick = trainset.tick
        if events.count > count or trainset.authority.signal != signal:
            self.safety.update()
        if tick % WATCH_TICKS == 0:
            if trainset.on_railway:
                self.safety.update()
                if tick % SCORE_TICKS == 0:
                    self.reliability.update()
            if events.count > self._sampled_count and not self._sparse:
                self._sample_at_tick = tick
            if tick >= self.forecast.review_at_tick and tick < self._sample_at_tick:
                self.forecast.review(self.forecast.update())
                if self.forecast.has_news():
                    self._sample_at_tick = tick
            if tick % HASH_TICKS == 0:
                self._checkpoint()
        if tick >= self._sample_at_tick:
            self._sample()

    def skip_towards(self, tick: int) -> int:
        """For an idle train: how far its clock may jump with no row missed, which it then must."""
        now, forecast = self._trainset.tick, self.forecast
        if self._events.count > self._sampled_count and not self._sparse:
            return now
        tick = min(min(tick, self._sample_at_tick - 1), now - now % HASH_TICKS + HASH_TICKS - 1)
        if forecast.review_at_tick <= tick:
            is_regular = (
                forecast.review_at_tick > now and forecast.review_at_tick % WATCH_TICKS == 0
            )
            if not (is_regular and forecast.is_idle()):
                return max(forecast.review_at_tick - 1, now)
            forecast.skip_reviews(tick)
        return max(tick, now)

    def sample_soon(self) -> None:
        self._sample_at_tick = self._trainset.tick

    def end(self) -> None:
        self._sample()
        self.forecast.end()
        self._checkpoint()
        self._events.emit(Ended())

    def state(self) -> TrainState:
        if not self._events.observed:
            self.safety.update()
            if self._trainset.on_railway and not self.reliability.acts:
                self.reliability.update()
        self.forecast.update()
        return StateMessage(self._trainset.id, self._trainset.tick * TICK_S).of(self)

    def describe(self, fields: StateFields) -> None:
        describe_train(self._trainset, self.safety, self.reliability, fields)
        self.forecast.describe(fields)
        fields.other("remote_link_down", self._trainset.remote.is_down)

    def tone_sounds(self) -> bool:
        """Whether the gauge's tone does, as a driver would hear it now."""
        return self.forecast.tone_sounds() or self._state_tone.sounds()

    def motion_state(self) -> bytes:
        """The motion, to the bit. Released logs hold digests of it, so its layout is fixed."""
        motion = self._trainset.motion
        figures = motion.position_m, motion.speed_ms, motion.traction, motion.brake_ms2
        return pack("<5d", *figures, motion.energy_j)

    def _sample(self) -> None:
        trainset = self._trainset
        encounters = self.forecast.update()
        self._events.emit(Sampled(self, trainset.lever))
        self.forecast.note_sample()
        self.forecast.review(encounters)
        self._sampled_count = self._events.count
        # A train that waits to enter, or has left, shows nothing worth a row each time.
        wait_ticks = self._sample_ticks if trainset.on_railway else WAITING_SAMPLE_TICKS
        self._sample_at_tick = trainset.tick + wait_ticks

    def _checkpoint(self) -> None:
        events = self._events
        sampled = events.count == self._sampled_count
        events.emit(Checkpoint(self.motion_state()))
        if sampled:
            self._sampled_count = events.count
