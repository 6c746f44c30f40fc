"""One run of a scenario in fast time, which can be stepped, steered, forked and recorded."""

import math
import warnings
from collections.abc import Callable, Mapping
from numbers import Real
from pathlib import Path
from types import TracebackType
from typing import Any, Final, Self

from ctc.orders import RAILWAY_COMMANDS
from ctc.script import FOR_A_TRAIN
from libdb.inputs import Inputs
from libdb.quantities import Quantity
from libdb.vocabulary import DRIVER_ACTIONS, Action
from libfiles.errors import InputError, suggest
from libnet.link import Phase, Picture
from libnet.messages import Command, Forecast, RailwayState, TrainState
from librail.units import TICKS_PER_S, ticks
from railsim.engine.arguments import (
    AnyDriver,
    checked_command,
    driver_choice,
    scenario_inputs,
    unplanned,
)
from railsim.engine.branching import Branch, check_moment
from railsim.engine.digest import digest_of
from railsim.engine.plugins.driving import (
    planned_drivers,
    reseed_plugin_drivers,
    seated,
)
from railsim.engine.plugins.loading import PluginFiles, load_plugins, load_sources, plugins_for
from railsim.engine.plugins.plugin import PluginSource
from railsim.engine.recording import Recording
from railsim.engine.replayed_world import ReplayedWorld
from railsim.engine.scenario.resolving import check_seed
from railsim.engine.session.folder import SessionFolder, create_session
from railsim.engine.session.meta import Status
from railsim.engine.world import World
from sim.drivers.custom import DriverFunction
from sim.drivers.outlook import Outlook
from sim.drivers.seat import DriverChoice
from sim.sampler import read_signal
from sim.trainset import AccidentRecord

STRIDE_TICKS: Final = 120 * TICKS_PER_S  # Between these, rows are stored and Ctrl-C is heard.
STANDSTILL_S: Final = 3600.0
_FOR_EVER_S: Final = 1e12
_NAME_A_TRAIN: Final = (Action.AUTHORISE, Action.RADIO, Action.CHANGE_PLATFORM, Action.CHANGE_ORDER)

Progress = Callable[[float], object]  # It is told each stretch of simulated seconds.


class Simulation:
    """It takes the arguments of `simulate`, but writes nothing unless it is given `out`."""

    _owed_s: float  # What `advance` was asked for beyond whole ticks.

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
        # The program may change its working folder between two steps.
        session = None if out is None else create_session(Path(out).absolute(), inputs, **labels)
        self._begin(inputs, choice, session)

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
        check_moment(session, time_s, session.folder)
        simulation = cls._unrecorded(
            session.inputs, ReplayedWorld(session), load_plugins(plugins).sources
        )
        simulation.advance(time_s)
        return simulation

    @classmethod
    def continuing(cls, branch: Branch) -> Self:
        """From where a branch has got to, and still recorded."""
        simulation, inputs = cls.__new__(cls), branch.session.inputs
        simulation._hold(inputs, branch.world, plugins_for(inputs.plan).sources, branch.recording)
        return simulation

    @property
    def time_s(self) -> float:
        return self._world.railway.tick / TICKS_PER_S

    @property
    def finished(self) -> bool:
        return self._closed or self._world.over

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
            if seconds > _FOR_EVER_S:
                self._run_to_end(progress)
            else:
                until_s = self.time_s + self._owed_s + float(seconds)
                self._run_to(ticks(until_s), progress)
                self._owed_s = until_s - self.time_s
        except BaseException:
            self._store(Status.INTERRUPTED)
            raise

    def send(self, train_id: str | None, command: Command) -> str:
        """Gives the reason if it is refused. A command for the railway needs no train.

        With a train, a radio message is its driver's. With none it is from control, to the
        command's own `train` or else to all.
        """
        command, named = checked_command(command), command.train
        action = command.action
        is_drivers = action in DRIVER_ACTIONS and train_id is not None
        for_railway = (action in RAILWAY_COMMANDS and not is_drivers) or action is Action.NOTE
        if train_id is not None or not for_railway:
            train_id = self._known(train_id)
        if self._closed or self._world.railway.over:
            return "The session is over"
        if for_railway and action in _NAME_A_TRAIN:
            command = command._replace(train=str(named or train_id or ""))
        if action in FOR_A_TRAIN:  # The CTC's log lists all that an experimenter does.
            command = command._replace(train=train_id or "")
            refusal = self._world.command(train_id, command) or self._world.command(None, command)
        else:
            refusal = self._world.command(None if for_railway else train_id, command)
        self._store()
        return refusal

    def outlook(self, train_id: str) -> Outlook:
        """What can be known in a train's cab. It is live."""
        return self._world.seat(self._known(train_id)).outlook

    def state(self, train_id: str) -> TrainState:
        """All that a train tells its displays and the experimenter, as it is now."""
        return self._world.trains[self._known(train_id)].state()

    def forecast(self, train_id: str) -> Forecast:
        """How likely an accident is, of what kind, and how long is left to brake."""
        return self._world.trains[self._known(train_id)].watch.forecast.forecast()

    def signal(self, train_id: str, name: str) -> float:
        """One of the train signals of a conditions file, as far as the cab could know it."""
        if name not in set(Quantity):
            raise InputError("signal", f"{name!r} is not a train signal. {suggest(name, Quantity)}")
        return read_signal(self._world.trains[self._known(train_id)].trainset, Quantity(name))

    def railway_state(self) -> RailwayState:
        """All that the dispatcher's desk is told."""
        state, trains = self._world.railway.state(), self._world.trains
        markers = [each.with_figures(trains[each.train].state()) for each in state.trains]
        return state._replace(trains=tuple(markers))

    def picture(self, train_id: str) -> Picture:
        """What a cab's displays draw."""
        return picture_of(self._world, self._known(train_id))

    def digest(self) -> str:
        """Equal for equal dynamic states."""
        return digest_of(self._world)

    def fork(self, *, seed: int | None = None, driver: str | DriverFunction | None = None) -> Self:
        """An unrecorded copy, with the same future unless it gets a new seed or driver."""
        check_seed(seed)
        world = self._world.fork()
        if driver is not None:
            choice = driver_choice(driver, load_sources(self._plugins))
            for train_id in self.subject_ids:
                world.change_driver(train_id, seated(choice, self._inputs.plan.seed, train_id))
        if seed is not None:
            world.reseed(int(seed))
            reseed_plugin_drivers(world, int(seed))
        return self._unrecorded(self._inputs, world, self._plugins, self._owed_s)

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
        return self._unrecorded, (self._inputs, self._world.fork(), self._plugins, self._owed_s)

    def __repr__(self) -> str:
        return f"<Simulation of {self._inputs.plan.scenario!r} at {self.time_s:g} s>"

    @classmethod
    def _unrecorded(
        cls, inputs: Inputs, world: World, plugins: list[PluginSource], owed_s: float = 0.0
    ) -> Self:
        simulation = cls.__new__(cls)
        simulation._hold(inputs, world, plugins, None)
        simulation._owed_s = owed_s
        return simulation

    def _begin(
        self, inputs: Inputs, driver: AnyDriver | None, session: SessionFolder | None
    ) -> None:
        plan, recording = inputs.plan, Recording(session) if session else None
        drivers: dict[str, DriverChoice] = {**planned_drivers(plan)}
        if (choice := unplanned(driver)) is not None:
            drivers |= dict.fromkeys(plan.subject_ids, choice)
            if recording:
                recording.note_custom_driver()
        world = World(inputs, drivers, recording.recorders if recording else None)
        self._hold(inputs, world, plugins_for(plan).sources, recording)

    def _hold(
        self, inputs: Inputs, world: World, plugins: list[PluginSource], recording: Recording | None
    ) -> None:
        self._inputs, self._world, self._recording = inputs, world, recording
        self._plugins = plugins  # For a fork's driver.
        self._owed_s = 0.0
        self._closed = False

    def _run_to(self, tick: int, progress: Progress | None) -> None:
        world = self._world
        while world.railway.tick < tick and not self.finished:
            from_s, count = self.time_s, min(tick - world.railway.tick, STRIDE_TICKS)
            if self._recording:
                self._recording.run(world, count)
            else:
                world.run(count)
            if progress:
                progress(self.time_s - from_s)
        if world.railway.over:
            self.close()

    def _run_to_end(self, progress: Progress | None) -> None:
        """With no duration, it is given up if it would never end."""
        plan, world = self._inputs.plan, self._world
        active_s = plan.last_departure_s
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
            if self._recording and status is Status.COMPLETE:
                self._recording.store_scores()

    def _store(self, status: Status | None = None) -> None:
        if self._recording and not self._closed:
            self._recording.store(status)

    def _known(self, train_id: object) -> str:
        if not (isinstance(train_id, str) and train_id in self._world.trains):
            cause = f"there is no train {train_id!r}. {suggest(str(train_id), self.train_ids)}"
            raise InputError(self._inputs.plan.scenario, cause)
        return train_id


def picture_of(world: World, train_id: str) -> Picture:
    state, railway = world.trains[train_id].state(), world.railway
    wayside, near = railway.wayside(train_id), railway.neighbours(train_id)
    signals = railway.signals_near(train_id)
    return Picture(Phase.RUNNING, train=state, wayside=wayside, neighbours=near, signals=signals)


def run_fast(
    session: SessionFolder, driver: AnyDriver | None = None, progress: Progress | None = None
) -> None:
    """Record a whole session. Cut short, it still opens."""
    Simulation.of(session.inputs, driver, session).advance(progress=progress)


def _is_number(value: object) -> bool:
    return isinstance(value, Real)
