"""A scenario as a process that `librisk.rare` can fork."""

from bisect import bisect_left
from copy import copy
from dataclasses import replace
from hashlib import sha256
from typing import Final, NamedTuple, Self

from libdb.inputs import Inputs
from libdb.vocabulary import Accident
from libfiles.cache import cache_folder
from libfiles.writing import write_atomically
from librail.forking import forked
from librail.rare_draws import RareDraws
from librail.units import TICKS_PER_S, ticks
from librisk.rare.process import Stage
from railsim.engine.dask_client import require_build, this_build
from railsim.engine.plugins.driving import planned_drivers, reseed_plugin_drivers
from railsim.engine.plugins.loading import load_sources
from railsim.engine.plugins.plugin import PluginSource
from railsim.engine.simulation import STANDSTILL_S
from railsim.engine.world import World

# Each of these that a margin is under is a level.
_MARGINS_S: Final = (1.0, 2.5, 5.0, 8.0, 11.0, 14.0, 17.0, 20.0, 24.0, 30.0, 40.0)
_STAGE_TICKS: Final = 60 * TICKS_PER_S
# Between looks at the margins: at level 0, and above it.
_LOOK_TICKS: Final = (4 * TICKS_PER_S, TICKS_PER_S)
_TICKS_PER_H: Final = 3600.0 * TICKS_PER_S


class RailwayStart(NamedTuple):
    """All that a worker needs, even on another machine."""

    inputs: Inputs
    model: bytes
    plugins: list[PluginSource]
    build: str

    def begin(self, seed: int, frequent: frozenset[str]) -> "RailwayRun":
        require_build(self.build, this_build(), "a worker")
        load_sources(self.plugins)
        model_path = cache_folder() / "rates" / f"{sha256(self.model).hexdigest()}.json"
        if not model_path.exists():
            write_atomically(model_path, self.model)
        plan = self.inputs.plan.model_copy(update={"seed": seed})
        return RailwayRun(replace(self.inputs, plan=plan, model_path=model_path), frequent)


class RailwayRun:
    """Exposure is in hours of the session. A collision of two trains is one accident."""

    def __init__(self, inputs: Inputs, frequent: frozenset[str]) -> None:
        self._inputs, self._draws = inputs, RareDraws(frequent)
        self._world: World | None = None  # Making it draws too, so that is part of the first stage.
        self._level = self._moved_at_tick = 0

    def fork(self, seed: int | None) -> Self:
        run = copy(self)
        run._world, run._draws = forked((self._world, self._draws))
        if seed is not None and run._world is not None:
            run._world.reseed(seed)
            reseed_plugin_drivers(run._world, seed)
        return run

    def advance(self, forced: tuple[int, ...]) -> Stage:
        draws, plan = self._draws, self._inputs.plan
        draws.forced = forced
        world = self._world = self._world or World(self._inputs, planned_drivers(plan), None, draws)
        trainsets = [train.trainset for train in world.trains.values()]
        first_tick, level = world.railway.tick, self._level
        before = [(len(each.accidents), each.motion.position_m) for each in trainsets]
        collisions = _collisions(world)
        while self._level == level and world.railway.tick < first_tick + _STAGE_TICKS:
            world.run(_LOOK_TICKS[level > 0])
            self._level = _level_of(world)
            if world.over:
                break
        kinds = [str(Accident.TRAIN_COLLISION)] * ((_collisions(world) - collisions) // 2)
        for trainset, (accidents, position_m) in zip(trainsets, before, strict=True):
            later = (each.kind for each in trainset.accidents[accidents:])
            kinds += [str(kind) for kind in later if kind is not Accident.TRAIN_COLLISION]
            if trainset.motion.position_m != position_m:
                self._moved_at_tick = world.railway.tick
        met, draws.met = draws.met, []
        hours, is_last = (world.railway.tick - first_tick) / _TICKS_PER_H, self._is_over(world)
        return Stage(hours, self._level, kinds, is_last, met, _is_settled(world))

    def _is_over(self, world: World) -> bool:
        """With no duration it is given up if it would never end, as any session is."""
        plan = self._inputs.plan
        if world.over or plan.settings.duration_s is not None:
            return world.over
        active_tick = max(self._moved_at_tick, ticks(plan.last_departure_s))
        return world.railway.tick > active_tick + ticks(STANDSTILL_S)


def _level_of(world: World) -> int:
    """By the least margin that any driver must act on, that to a signal at stop included."""
    least_s = min(
        (
            encounter.margin_s
            for train in world.trains.values()
            if train.trainset.accident is None and train.trainset.motion.speed_ms > 0.0
            for encounter in train.watch.forecast.forecaster().margins.encounters(True)
            if encounter.is_pressing()
        ),
        default=_MARGINS_S[-1] + 1.0,
    )
    return len(_MARGINS_S) - bisect_left(_MARGINS_S, least_s)


def _collisions(world: World) -> int:
    """Each is counted by both its trains."""
    return sum(train.collisions for train in world.railway.infrastructure.trains.values())


def _is_settled(world: World) -> bool:
    return not (
        world.railway.infrastructure.crossings.have_vehicle()
        or any(not seat.train.trainset.systems.are_sound for seat in world.seats)
        or any(seat.outlook.is_any_astray() for seat in world.seats)
    )
