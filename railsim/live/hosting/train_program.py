"""One train, run on a workstation: it serves its cab, reports to the CTC and streams its log."""

import math
from collections import deque
from collections.abc import Iterator
from typing import Final

from libdb.inputs import Inputs
from libdb.log_reader import read_lines
from libdb.plan import PluginRecord
from libdb.settings import LONGEST_SESSION_S
from libdb.vocabulary import DRIVER_ACTIONS, Action
from libfiles.errors import InputError
from libnet.channel import Channel
from libnet.codec import Message, encode, prepare
from libnet.envelope import Drop
from libnet.hazards import names_what_exists
from libnet.link import Phase
from libnet.messages import Command, Wayside
from libnet.protocol import (
    CAB_DISPLAYS,
    Attach,
    Health,
    LogRows,
    Recollection,
    Surroundings,
    permits,
    signed,
)
from libnet.recorder import Recorder
from librail.network import NORMAL, REVERSE, ConnectionKind
from librail.units import ticks
from railsim.engine.plugins.blame import PluginError
from railsim.engine.plugins.driving import PluginDriver, planned_driver
from railsim.engine.plugins.extensions import NamedDriver
from railsim.engine.plugins.plugin import Provided
from railsim.engine.plugins.values import ValueLogger
from railsim.engine.rerun import rerun_train
from railsim.live.hosting.disk import Disk, ends_log
from railsim.live.hosting.local_log import LocalLog
from railsim.live.hosting.membership import PATIENCE_S, Membership
from railsim.live.hosting.pace import LEAD_TICKS, Cadence, Pace, last_tick, tick_at, wait_s
from sim.drivers.seat import DriverChoice, DriverSeat
from sim.train import Train

_BUNDLE_CHARACTERS: Final = 15_000


class TrainProgram:
    """It always begins by recomputing the train from its log, which at first is a few rows."""

    def __init__(
        self, membership: Membership, disk: Disk, driver: Provided[NamedDriver] | None = None
    ) -> None:
        """`driver` is a plug-in's that the workstation's own user has chosen."""
        assert membership.local_log is not None
        prepare()
        self._membership, self._endpoint, self._disk = membership, membership.endpoint, disk
        inputs, welcome = membership.read_inputs(), membership.welcome
        self._inputs = inputs
        self._timeout_s = inputs.plan.settings.link_timeout_s
        self._last_tick = last_tick(inputs.plan)
        self.train, self._recorder, rows = _resume(inputs, welcome.train, membership.local_log)
        self._repeats = self.train.commands_heard - welcome.relayed  # See `Relay`.
        self._values = ValueLogger(inputs.plan, [welcome.train], live=True)
        self._seat = DriverSeat(inputs.plan, self.train, self._choose(driver))
        self.log = disk.open(membership.local_log.path)
        self._ended = ends_log(self.log.path.read_text(encoding="utf-8")[-200:] + rows)
        self._stream(membership.local_log.unsent())
        self._write(rows)
        self._displays: dict[Channel, Attach] = {}
        self._news: deque[Surroundings] = deque()  # From ticks that the train has yet to reach.
        self._around = Surroundings(0, Wayside())
        self._known_tick = self.train.tick  # The CTC's, in the last news that was taken in.
        self._newest_tick = -1
        self._heard_s = -math.inf
        self._first_tick = self.train.tick
        self._recollection: Recollection | None = None  # Only in the lead-in to a retake.
        self._early_lever: Command | None = None  # Where a real lever was put meanwhile.
        self._pace, self._cadence = Pace(), Cadence()

    @property
    def health(self) -> Health:
        return self._pace.health()._replace(ready=True, fault=self._disk.fault)

    def poll(self) -> None:
        for channel, message in self._membership.receive():
            if not self._take(channel, message):
                self._endpoint.dropped[Drop.FORBIDDEN] += 1
        now_s, timeline, train = self._endpoint.now_s(), self._membership.timeline, self.train
        self._take_news()
        for _ in self._pace.due(timeline, self._membership.host_s(), train.tick, self._limit()):
            self._step(now_s)
        if timeline.phase is Phase.ENDED and train.tick >= tick_at(timeline.session_s):
            self._end()
        if self._cadence(now_s, train.tick, timeline.speed):
            self._publish(now_s)
        self._endpoint.flush()

    def wait_s(self) -> float:
        membership = self._membership
        return wait_s(membership.timeline, membership.host_s(), self.train.tick, self._limit())

    def _choose(self, own: Provided[NamedDriver] | None) -> DriverChoice:
        plan, welcome = self._inputs.plan, self._membership.welcome
        planned = plan.train(welcome.train)
        kind = welcome.driver or planned.driver
        if own:
            driver = PluginDriver(own, plan.seed, planned.id)
        elif planned.plugin_driver and kind is planned.driver and not self._membership.join.driver:
            driver = planned_driver(plan, planned.id)
        else:
            return kind
        source, name = driver.provided.source, driver.provided.extension.name
        record = PluginRecord(name=source.name, digest=source.digest, drivers=[name])
        self._membership.channel.send(Command(Action.NOTICE, text=record.model_dump_json()))
        return driver

    def _limit(self) -> int:
        if self._ended or self._newest_tick < 0:
            return self.train.tick
        heard = self._endpoint.now_s() - self._heard_s <= self._timeout_s
        if heard and self._membership.timeline.speed > 1:
            return min(self._newest_tick + LEAD_TICKS, self._last_tick)
        return self._last_tick

    def _step(self, now_s: float) -> None:
        train = self.train
        if self._recollection:
            self._recollection = None
            if self._early_lever:
                train.command(self._early_lever._replace(at_s=None))
        # In making up for a long absence it hears the CTC, but not of the time being made up.
        current = train.tick - self._known_tick <= max(ticks(self._timeout_s), 3 * LEAD_TICKS)
        train.set_link(current and now_s - self._heard_s <= self._timeout_s)
        if self._values:
            self._values.log([train])
        try:
            self._seat.drive()
        except PluginError:
            self._publish(now_s)  # The last rows.
            raise
        train.step()
        train.take_report()
        self._take_news()

    def _take_news(self) -> None:
        while self._news and self._news[0].tick <= self.train.tick:
            self._around = self._news.popleft()
            self._known_tick = self._around.tick
            if not self._ended:
                self.train.receive(self._around.wayside)

    def _end(self) -> None:
        if not self._ended:
            self._ended = True
            self.train.end()

    def _take(self, channel: Channel, message: Message) -> bool:
        """False if it is not its sender's to send."""
        welcome, from_host = self._membership.welcome, channel is self._membership.channel
        match message:
            case Surroundings() if from_host and _fits(message.wayside, self._inputs):
                if message.tick >= self._newest_tick:
                    self._newest_tick, self._heard_s = message.tick, self._endpoint.now_s()
                    self._news.append(message)
            case Recollection() if from_host:
                self._recollection = message if self.train.tick == self._first_tick else None
            case Command(relayed=True) if from_host and self._repeats > 0:
                self._repeats -= 1
            case Command() if from_host:
                self._command(message)
            case Command() if display := self._displays.get(channel):
                if not permits(display.role, message.action, welcome.driver):
                    return False
                self._command(signed(message, display.name, welcome.train))
            case Attach(welcome.session, _, role, welcome.train) if role in CAB_DISPLAYS:
                self._attach(channel, message)
            case _:
                return False
        return True

    def _command(self, command: Command) -> None:
        is_cabs = command.action in (*DRIVER_ACTIONS, Action.SHOWN) and not command.relayed
        if self._recollection and is_cabs:
            self._early_lever = command if command.action is Action.LEVER else self._early_lever
        elif not self._ended:
            self.train.command(command)

    def _attach(self, channel: Channel, display: Attach) -> None:
        for earlier in [c for c, known in self._displays.items() if known.name == display.name]:
            if earlier is not channel:
                self._detach(earlier)
        channel.kept = True
        self._displays[channel] = display

    def _detach(self, channel: Channel) -> None:
        del self._displays[channel]
        self._endpoint.close(channel)

    def _publish(self, now_s: float) -> None:
        train, host = self.train, self._membership.channel
        state = encode(train.state())
        host.publish(state)
        if train.last_report:
            host.publish(encode(train.last_report))
        self._write(self._recorder.take())
        for command in train.take_commands():
            host.send(command)
        if self._membership.health_due(True, self._disk.fault):
            self._membership.report(self.health)
        around = encode(self._around._replace(tick=train.tick, wayside=train.wayside))
        if self._recollection:
            state, around = map(encode, self._recollection)
        for channel in list(self._displays):
            channel.publish(state)
            channel.publish(around)
            if now_s - channel.heard_s > PATIENCE_S:
                self._detach(channel)

    def _write(self, rows: str) -> None:
        self.log.append(rows)
        self._stream(rows)

    def _stream(self, rows: str) -> None:
        for bundle in _bundles(rows):
            self._membership.channel.send(LogRows(bundle))


def _fits(wayside: Wayside, inputs: Inputs) -> bool:
    """Whether it names only what this railway has."""
    network, aspects = inputs.network, range(len(inputs.plan.signalling.aspects))
    signals, connections = range(2 * len(network.blocks)), range(len(network.connections))
    return (
        all(signal in signals and aspect in aspects for signal, aspect in wayside.aspects)
        and all(
            connection in connections
            and network.connections[connection].kind is ConnectionKind.SWITCH
            and position in (NORMAL, REVERSE)
            for connection, position in wayside.switches
        )
        and all(
            0 <= state.crossing < len(network.crossings)
            and max(abs(state.gates_since_s), abs(state.vehicle_since_s)) <= LONGEST_SESSION_S
            for state in wayside.crossings
        )
        and all(names_what_exists(network, hazard) for hazard in wayside.hazards)
        and (wayside.train_ahead is None or 0 <= wayside.train_ahead.road < len(network.roads))
    )


def _resume(inputs: Inputs, train_id: str, log: LocalLog) -> tuple[Train, Recorder, str]:
    try:
        return rerun_train(inputs, train_id, (row for _, row in read_lines(log.path)))
    except InputError:  # A power failure can leave rubbish at a file's end.
        log.cut_back()
        return rerun_train(inputs, train_id, (row for _, row in read_lines(log.path)))


def _bundles(rows: str) -> Iterator[str]:
    """Whole rows, few enough for one message."""
    start = 0
    while start < len(rows):
        end = rows.find("\n", start + _BUNDLE_CHARACTERS) + 1 or len(rows)
        yield rows[start:end]
        start = end
