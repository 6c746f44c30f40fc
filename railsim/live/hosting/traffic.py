"""The railway and all its trains, whether they run inside the host or on workstations."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Final

from ctc.script import FOR_A_TRAIN
from libdb.plan import PluginRecord
from libdb.vocabulary import Action, DriverKind, Equipment, Failure
from libfiles.errors import suggest
from libnet.messages import Command, RailwayState, TrainMarker, TrainReport, TrainState
from libnet.protocol import LogRows, Surroundings
from librail.units import TICK_S, ticks
from railsim.engine.plugins.driving import planned_drivers
from railsim.engine.plugins.values import ValueLogger
from railsim.engine.recording import recorders_for
from railsim.engine.session.folder import SessionFolder
from railsim.engine.world import World
from railsim.live.hosting.disk import Disk, LogFile, ends_log
from railsim.live.hosting.lead_in import LeadIn, surroundings_of
from railsim.live.hosting.pace import LEAD_TICKS, last_tick
from railsim.live.hosting.relay import Relay
from railsim.live.hosting.seat import Seat
from sim.drivers.custom import CUSTOM

_STAND_IN: Final = DriverKind.AUTOPILOT  # Drives a person's train until someone takes it.
_SYSTEMS: Final = [*map(str, Failure), *map(str, Equipment)]
_LOST_CAB: Final = Command(Action.LEVER, -1.0, sender="lost cab")


@dataclass
class _Remote:
    seat: Seat
    driver: DriverKind
    state: TrainState
    state_s: float  # When it came.
    relay: Relay
    report: TrainReport | None = None
    braked: bool = False


class Traffic:
    """Every train starts inside the host. A workstation takes one over by way of its log."""

    def __init__(
        self,
        session: SessionFolder,
        disk: Disk,
        now_s: Callable[[], float],
        on_rows: Callable[[str | None, str], None],
        lead_in: LeadIn | None = None,
    ) -> None:
        inputs = session.inputs
        self._plan, self._now_s, self._on_rows = inputs.plan, now_s, on_rows
        self._hosted_drivers = {
            train.id: _STAND_IN if train.driver is DriverKind.HUMAN else train.driver
            for train in inputs.plan.trains
        }
        self.lead_in = lead_in
        named = planned_drivers(inputs.plan)
        self.plugin_drivers = {name: each.provided.extension.name for name, each in named.items()}
        self.plugins = list(inputs.plan.plugins)
        self._values = ValueLogger(inputs.plan, session.train_ids, live=True)
        if lead_in:
            self._recorders = lead_in.branch.recording.recorders
            self._world: World = lead_in.branch.world
        else:
            self._recorders = recorders_for(session)
            self._world = World(inputs, {**self._hosted_drivers, **named}, self._recorders)
        self._railway = self._world.railway
        self._first_tick = self._railway.tick
        self._logs = {n: disk.open(session.log_path(n)) for n in [None, *session.train_ids]}
        self._remote: dict[str, _Remote] = {}
        conditions = inputs.plan.conditions
        self._states = range(2**conditions.bits + len(conditions.failures))
        self.abandoned: set[str] = set()  # Trains whose programs will not come back.
        self.requests = 0  # How many commands people have given the railway.
        self._whole: set[str | None] = set()
        self.step = self._step_with_values if self._values else self._world.step

    @property
    def tick(self) -> int:
        return self._railway.tick

    @property
    def time_s(self) -> float:
        return self._railway.tick * TICK_S

    @property
    def over(self) -> bool:
        return self._railway.over or None in self._whole

    def log(self, train_id: str) -> LogFile:
        return self._logs[train_id]

    def taken(self) -> dict[str, DriverKind]:
        """The trains that run on workstations, with their drivers."""
        return {name: remote.driver for name, remote in self._remote.items()}

    def drivers(self) -> dict[str, str]:
        return {
            **self._hosted_drivers,
            **self.taken(),
            **dict.fromkeys(self.plugin_drivers, CUSTOM),
        }

    def name_driver(self, train_id: str, notice: Command) -> bool:
        """A train's workstation says which plug-in's driver it has. False if that is garbled."""
        try:
            plugin = PluginRecord.model_validate_json(notice.text)
            [self.plugin_drivers[train_id]] = plugin.drivers
        except ValueError:
            return False
        if not any((p.name, p.digest) == (plugin.name, plugin.digest) for p in self.plugins):
            self.plugins.append(plugin)
        return True

    def seat_of(self, train_id: str) -> Seat | None:
        """The workstation that runs a train, if it is there and has loaded."""
        seat = self._remote[train_id].seat if train_id in self._remote else None
        return seat if seat and seat.health and not seat.gone else None

    def unfinished(self) -> list[str]:
        return [name for name in self._remote if name not in self._whole]

    def is_stored(self, train_id: str = "") -> bool:
        """Whether a train's log, or else every log, is on the disk up to its end row."""
        names = [train_id] if train_id else list(self._logs)
        return all(name in self._whole and self._logs[name].stored for name in names)

    def limit(self, hurried: bool) -> int:
        """The tick that the railway may run up to."""
        if self.over:
            return self.tick
        heard = [remote for remote in self._remote.values() if hurried and self._is_heard(remote)]
        leads = [ticks(remote.state.time_s) + LEAD_TICKS for remote in heard]
        return min([last_tick(self._plan), *leads])

    def has_reached(self, tick: int) -> bool:
        remote_ticks = [ticks(remote.state.time_s) for remote in self._remote.values()]
        return min([self.tick, *remote_ticks]) >= tick

    def driven_to_s(self) -> float:
        """The time that every train driven by a person has reached by being driven."""
        driven = [r for r in self._remote.values() if r.driver is DriverKind.HUMAN]
        reached_s = min((remote.state.time_s for remote in driven), default=0.0)
        return reached_s if ticks(reached_s) > self._first_tick else 0.0

    def state(self, train_id: str) -> TrainState | None:
        if train_id in self._remote:
            return self._remote[train_id].state
        train = self._world.trains.get(train_id)
        return train.state() if train else None

    def live_state(self, train_id: str) -> TrainState | None:
        """The state, unless it is too old to be passed on as news."""
        remote = self._remote.get(train_id)
        return None if remote and self._now_s() - remote.state_s > 0.1 else self.state(train_id)

    def surroundings(self, train_id: str) -> Surroundings:
        return surroundings_of(self._world, train_id)

    def railway_state(self) -> RailwayState:
        state = self._railway.state()
        return state._replace(trains=tuple(map(self._with_risk, state.trains)))

    def hand_over(self, seat: Seat) -> None:
        self.collect()
        earlier = self._remote.get(seat.train)
        if earlier:
            state, relay = earlier.state, earlier.relay
        else:
            train = self._world.hand_over(seat.train)
            state, relay = train.state(), Relay(train.commands_heard, train.commands_sent)
        relay.begin_again()
        self.plugin_drivers.pop(seat.train, None)  # Until the workstation names one.
        driver = seat.join.driver or (earlier or self._plan.train(seat.train)).driver
        self._remote[seat.train] = _Remote(seat, driver, state, self._now_s(), relay)

    def first_relayed(self, train_id: str) -> int:
        return self._remote[train_id].relay.first

    def pass_on(self) -> None:
        """The railway's commands for the trains on workstations."""
        for command in self._world.outbox:
            self._remote[command.train].relay.for_train.append(command)
        self._world.outbox = []
        for name, remote in self._remote.items():
            if self.seat_of(name):
                remote.relay.send(remote.seat.channel)

    def hear_command(self, train_id: str, command: Command) -> bool:
        """From a train on a workstation. False if a train has no such thing to say."""
        if command.action not in (Action.RADIO, Action.TRIGGER) or command.train != train_id:
            return False
        if self._remote[train_id].relay.is_news() and None not in self._whole:
            self._world.command(None, command)
        return True

    def staff_desk(self, is_staffed: bool) -> None:
        if is_staffed != self._railway.infrastructure.is_staffed:
            self.command(Command(Action.STAFF_DESK, float(is_staffed), sender="host"))

    def hear(self, seat: Seat, message: TrainState | TrainReport | LogRows) -> bool:
        """False if a train speaks of another, or adds to its log what is not whole rows."""
        remote = self._remote[seat.train]
        if isinstance(message, LogRows):
            if not message.text.endswith("\n") or seat.train in self._whole:
                return False
            self._store(seat.train, message.text)
        elif message.train != seat.train:
            return False
        elif isinstance(message, TrainState):
            timely = 0.0 <= message.time_s <= last_tick(self._plan) * TICK_S + 1.0
            if not (timely and message.safety_state in self._states):
                return False
            remote.state, remote.state_s = message, self._now_s()
        elif message != remote.report and None not in self._whole:
            remote.report = message
            self._railway.receive(message)
        return True

    def command(self, command: Command) -> str:
        """One for the railway, or an experimenter's for a train. Gives any refusal."""
        if None in self._whole:
            return "The session is over"
        action, manned = command.action, self._plan.manned_ids
        if action in (*FOR_A_TRAIN, Action.AUTHORISE) and not command.train and len(manned) == 1:
            command = command._replace(train=manned[0])
        if action is Action.FAIL and command.target not in _SYSTEMS:  # A train's answer is slow.
            return f"There is no system {command.target!r}. {suggest(command.target, _SYSTEMS)}"
        if action in FOR_A_TRAIN and (refusal := self.command_train(command)):
            return refusal
        self.requests += 1
        return self._world.command(None, command)

    def command_train(self, command: Command) -> str:
        name = command.train
        if name not in self._hosted_drivers:
            return f"There is no train {name!r}. {suggest(name, self._hosted_drivers)}"
        if name in self._whole:
            return "The session is over"
        if name in self._world.trains:
            return self._world.trains[name].command(command)
        seat = self.seat_of(name)
        if not (seat and seat.heard):
            return f"Train {name} is not connected"
        seat.channel.send(command)
        return ""

    def brake(self, unattended: set[str]) -> None:
        """Once for each time that a cab is lost."""
        for name, remote in self._remote.items():
            remote.braked = name in unattended and (
                remote.braked or not self.command_train(_LOST_CAB._replace(train=name))
            )

    def collect(self) -> None:
        for name in [None, *self._world.trains]:
            self._store(name, self._recorders[name].take())

    def end(self) -> None:
        self._world.end()
        self.collect()

    def _step_with_values(self) -> None:
        self._values.log(self._world.trains.values())
        self._world.step()

    def _store(self, name: str | None, rows: str) -> None:
        if rows:
            self._logs[name].append(rows)
            self._on_rows(name, rows)
            if ends_log(rows):
                self._whole.add(name)

    def _is_heard(self, remote: _Remote) -> bool:
        return self._now_s() - remote.state_s <= self._plan.settings.link_timeout_s

    def _with_risk(self, marker: TrainMarker) -> TrainMarker:
        return marker.with_figures(self.state(marker.train))
