"""One run of a scenario in fast time, which can be stepped, steered, forked and recorded."""

import math
import warnings
from collections.abc import Callable, Mapping
from numbers import Real
from pathlib import Path
from types import TracebackType
from typing import Any, Final, Self

from ctc.orders import RAILWAY_COMMANDS
from libdb.inputs import Inputs
from libdb.vocabulary import Action
from libfiles.errors import InputError, suggest
from libnet.messages import Command, TrainState
from librail.random_streams import seed_from
from librail.units import TICKS_PER_S, ticks
from railsim.engine.arguments import (
    AnyDriver,
    checked_command,
    driver_choice,
    scenario_inputs,
    unplanned,
)
from railsim.engine.digest import digest_of
from railsim.engine.plugins.driving import PluginDriver, planned_drivers
from railsim.engine.plugins.loading import PluginFiles, load_plugins, load_sources, plugins_for
from railsim.engine.plugins.plugin import PluginSource, Provided
from railsim.engine.plugins.scores import store_scores
from railsim.engine.plugins.values import ValueLogger
from railsim.engine.recording import Recording
from railsim.engine.replayed_world import ReplayedWorld
from railsim.engine.scenario.resolving import check_seed
from railsim.engine.session.folder import SessionFolder, create_session
from railsim.engine.session.meta import Status
from railsim.engine.world import World
from sim.drivers.custom import CUSTOM, DriverFunction
from sim.drivers.outlook import Outlook
from sim.drivers.seat import DriverChoice
from sim.trainset import AccidentRecord

STRIDE_TICKS: Final = 120 * TICKS_PER_S  # Between these, rows are stored and Ctrl-C is heard.
STANDSTILL_S: Final = 3600.0

Progress = Callable[[float], object]  # It is told each stretch of simulated seconds.


class Simulation:
    """It takes the arguments of `simulate`, but writes nothing unless it is given `out`."""

    _owed_s: float  # What `advance` was asked for beyond whole ticks.
    _plugins: list[PluginSource]  # For a fork's driver.
    _values: ValueLogger | None

    def __init__(
        self,
        scenario: str | Path = "demo",
        *,
        seed: int | None = None,
        duration_s: float | None = None,
        driver: str | DriverFunction = "simulated",
        changes: Mapping[str, Any] | None = None,
        out: str | Path | None = None,
        participant: str | None = None,
        condition: str | None = None,
        plugins: PluginFiles = None,
    ) -> None:
        loaded = load_plugins(plugins)
        choice = driver_choice(driver, loaded)
        inputs = scenario_inputs(scenario, seed, duration_s, choice, changes, loaded)
        labels = {"participant": participant, "condition": condition}
        self._begin(inputs, choice, None if out is None else create_session(out, inputs, **labels))

    @classmethod
    def of(
        cls,
        inputs: Inputs,
        driver: AnyDriver | None = None,
        session: SessionFolder | None = None,
    ) -> Self:
        """From a scenario that is resolved already, recorded in a new session if one is given."""
        simulation = cls.__new__(cls)
        simulation._begin(inputs, driver, session)
        return simulation

    @classmethod
    def replaying(cls, session: SessionFolder, time_s: float, plugins: PluginFiles = None) -> Self:
        """As a session was at a moment. It repeats the rest too, until something is changed."""
        last_s = session.simulated_s
        if not (_is_number(time_s) and 0 <= time_s < last_s + 0.5 / TICKS_PER_S):
            cause = f"expected a time from 0 to {last_s:g} s, found {time_s!r}"
            raise InputError(session.folder, cause)
        simulation = cls._round(
            session.inputs, ReplayedWorld(session), 0.0, load_plugins(plugins).sources
        )
        simulation.advance(time_s)
        return simulation

    @property
    def time_s(self) -> float:
        return self._world.railway.tick / TICKS_PER_S

    @property
    def finished(self) -> bool:
        return self._closed or self._world.railway.over

    @property
    def accidents(self) -> list[AccidentRecord]:
        """Those of every train so far, in order of time."""
        every = [each for train in self._world.trains.values() for each in train.trainset.accidents]
        return sorted(every, key=lambda accident: accident.at_s)

    @property
    def train_ids(self) -> list[str]:
        return list(self._world.trains)

    @property
    def subject_ids(self) -> list[str]:
        """The trains that `driver` is for: the manned ones or, if none is, all."""
        return self._inputs.plan.subject_ids

    @property
    def folder(self) -> Path | None:
        """Where it is recorded."""
        return self._recording.session.folder if self._recording else None

    def advance(self, seconds: float = math.inf, progress: Progress | None = None) -> None:
        """So many seconds, or until the session is over."""
        if not (_is_number(seconds) and seconds >= 0):
            raise InputError("advance", f"expected 0 seconds or more, found {seconds!r}")
        try:
            if seconds == math.inf:
                self._run_to_end(progress)
            else:
                until_s = self.time_s + self._owed_s + float(seconds)
                self._run_to(ticks(until_s), progress)
                self._owed_s = until_s - self.time_s
        except BaseException:
            self._store(Status.INTERRUPTED)
            raise

    def send(self, train_id: str | None, command: Command) -> str:
        """Gives the reason if it is refused. A command for the railway needs no train."""
        command = checked_command(command)
        action = command.action
        for_railway = action in RAILWAY_COMMANDS or action is Action.NOTE
        if train_id is not None or not for_railway:
            train_id = self._known(train_id)
        if self.finished:
            return "The session is over"
        if action is Action.FAIL:  # The CTC's log lists all that an experimenter does.
            command = command._replace(train=train_id or "")
            return self._world.command(train_id, command) or self._world.command(None, command)
        return self._world.command(None if for_railway else train_id, command)

    def outlook(self, train_id: str) -> Outlook:
        """What can be known in a train's cab. It is live."""
        return self._world.seat(self._known(train_id)).outlook

    def state(self, train_id: str) -> TrainState:
        """All that a train tells its displays and the experimenter, as it is now."""
        return self._world.trains[self._known(train_id)].state()

    def digest(self) -> str:
        """Equal for equal dynamic states."""
        return digest_of(self._world)

    def fork(self, *, seed: int | None = None, driver: str | DriverFunction | None = None) -> Self:
        """An unrecorded copy, with the same future unless it gets a new seed or driver."""
        check_seed(seed)
        world = self._world.fork()
        if seed is not None:
            world.reseed(int(seed))
        if driver is not None:
            choice = driver_choice(driver, load_sources(self._plugins))
            for train_id in self.subject_ids:
                world.change_driver(train_id, self._seated(choice, train_id))
        if seed is not None:
            for seat in world.seats:
                if isinstance(seat.choice, PluginDriver):
                    seat.choice.reseed(seed_from(int(seed), world.railway.tick))
        return self._round(self._inputs, world, self._owed_s, self._plugins)

    def close(self) -> None:
        """End the session here, and complete its recording. At its own end that is automatic."""
        self._end(Status.COMPLETE)

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self._end(Status.COMPLETE if error is None else Status.INTERRUPTED)

    def __reduce__(self) -> tuple[Callable[..., Self], tuple[object, ...]]:
        """A pickle or a copy is a fork."""
        return self._round, (self._inputs, self._world.fork(), self._owed_s, self._plugins)

    def __repr__(self) -> str:
        return f"<Simulation of {self._inputs.plan.scenario!r} at {self.time_s:g} s>"

    @classmethod
    def _round(
        cls, inputs: Inputs, world: World, owed_s: float, plugins: list[PluginSource]
    ) -> Self:
        simulation = cls.__new__(cls)
        simulation._hold(inputs, world, None, owed_s)
        simulation._plugins = plugins
        return simulation

    def _begin(
        self, inputs: Inputs, driver: AnyDriver | None, session: SessionFolder | None
    ) -> None:
        plan = inputs.plan
        drivers: dict[str, DriverChoice] = {}
        if (choice := unplanned(driver)) is not None:
            drivers = dict.fromkeys(plan.subject_ids, choice)
        if session and drivers:
            meta = session.meta
            session.update(
                driver=CUSTOM,
                drivers=meta.drivers | dict.fromkeys(drivers, CUSTOM),
                plugin_drivers={
                    t: name for t, name in meta.plugin_drivers.items() if t not in drivers
                },
            )
        drivers = {**planned_drivers(plan), **drivers}
        recording = Recording(session) if session else None
        world = World(inputs, drivers, recording.recorders if recording else None)
        self._hold(inputs, world, recording, 0.0)
        self._plugins = plugins_for(plan).sources
        self._values = ValueLogger(plan, plan.subject_ids) if recording else None

    def _seated(self, choice: AnyDriver, train_id: str) -> DriverChoice:
        if isinstance(choice, Provided):
            return PluginDriver(choice, self._inputs.plan.seed, train_id)
        return choice

    def _hold(
        self, inputs: Inputs, world: World, recording: Recording | None, owed_s: float
    ) -> None:
        self._inputs, self._world, self._recording = inputs, world, recording
        self._owed_s = owed_s
        self._values = None
        self._closed = False

    def _run_to(self, tick: int, progress: Progress | None) -> None:
        railway = self._world.railway
        while railway.tick < tick and not self.finished:
            from_s = self.time_s
            self._run(min(tick - railway.tick, STRIDE_TICKS))
            self._store()
            if progress:
                progress(self.time_s - from_s)
        if railway.over:
            self.close()

    def _run(self, count: int) -> None:
        world, values = self._world, self._values
        if not values:
            world.run(count)
            return
        railway, until_tick = world.railway, world.railway.tick + count
        while railway.tick < until_tick and not railway.over:
            values.log(world.trains.values())
            world.run(min(until_tick - railway.tick, values.ticks_until_due(railway.tick)))

    def _run_to_end(self, progress: Progress | None) -> None:
        """With no duration, it is given up if it would never end."""
        plan, world = self._inputs.plan, self._world
        active_s = max(call.departure_s or 0.0 for train in plan.trains for call in train.calls)
        positions_m: list[float] = []
        while not self.finished:
            before_m = positions_m
            self._run_to(world.railway.tick + STRIDE_TICKS, progress)
            positions_m = [train.trainset.motion.position_m for train in world.trains.values()]
            if positions_m != before_m:
                active_s = max(active_s, self.time_s)
            elif plan.settings.duration_s is None and self.time_s > active_s + STANDSTILL_S:
                name = self.folder or plan.scenario
                warnings.warn(f"{name}: ended because no train moved for an hour", stacklevel=1)
                self._end(Status.INTERRUPTED)

    def _end(self, status: Status) -> None:
        if not self._closed:
            self._world.end()
            self._store(status)
            self._closed = True
            if self._recording and self._plugins and status is Status.COMPLETE:
                store_scores(self._recording.session)

    def _store(self, status: Status | None = None) -> None:
        if self._recording and not self._closed:
            self._recording.store(status)

    def _known(self, train_id: object) -> str:
        if not (isinstance(train_id, str) and train_id in self._world.trains):
            cause = f"there is no train {train_id!r}. {suggest(str(train_id), self.train_ids)}"
            raise InputError(self._inputs.plan.scenario, cause)
        return train_id


def run_fast(
    session: SessionFolder, driver: AnyDriver | None = None, progress: Progress | None = None
) -> None:
    """Record a whole session. Cut short, it still opens."""
    Simulation.of(session.inputs, driver, session).advance(progress=progress)


def _is_number(value: object) -> bool:
    return isinstance(value, Real)
