"""A plug-in's driver at the controls of one train."""

from collections.abc import Callable, Iterator
from copy import deepcopy
from random import Random
from types import FunctionType
from typing import Any

from libdb.plan import Plan
from libnet.messages import Command
from librail.random_streams import Seed, seed_from
from railsim.engine.plugins.extensions import NamedDriver
from railsim.engine.plugins.loading import load_sources, plugins_for
from railsim.engine.plugins.plugin import PluginSource, Provided
from railsim.engine.world import World
from sim.drivers.custom import CustomDriver
from sim.drivers.outlook import Outlook
from sim.drivers.seat import DriverChoice

_State = tuple[Random, Callable[..., Any] | None]


class PluginDriver:
    """A driver function. A fork copies what it remembers, and a pickle carries its plug-in."""

    def __init__(self, provided: Provided[NamedDriver], seed: Seed, train_id: str) -> None:
        self.provided = provided
        self._train_id = train_id
        self._random = provided.extension.stream(seed, train_id)
        self._function: Callable[..., Any] | None = None

    def __call__(self, outlook: Outlook) -> Iterator[Command]:
        with self.provided.blamed():
            if self._function is None:
                self._function = self.provided.extension.started(self._random)
            yield from CustomDriver(self._function).decide(0, outlook)

    def reseed(self, seed: Seed) -> None:
        self._random.setstate(self.provided.extension.stream(seed, self._train_id).getstate())

    def __deepcopy__(self, copies: dict[int, Any]) -> "PluginDriver":
        copy = copies[id(self)] = PluginDriver(self.provided, 0, self._train_id)
        with self.provided.blamed():
            copy.__setstate__(deepcopy((self._random, self._function), copies))
        return copy

    def __reduce__(self) -> tuple[Callable[..., "PluginDriver"], tuple[object, ...], _State]:
        """The state comes last, when the plug-in that defines its classes has been loaded."""
        source, driver = self.provided.source, self.provided.extension
        function = None if isinstance(driver.function, FunctionType) else self._function
        return _restored, (source, driver.name, self._train_id), (self._random, function)

    def __setstate__(self, state: _State) -> None:
        self._random, self._function = state


def planned_driver(plan: Plan, train_id: str) -> PluginDriver:
    """For a train whose plan names a plug-in's driver."""
    name = plan.train(train_id).plugin_driver
    plugins = plugins_for(plan, lambda record: name in record.drivers)
    return PluginDriver(plugins.find(NamedDriver, name, f"train {train_id}"), plan.seed, train_id)


def planned_drivers(plan: Plan) -> dict[str, PluginDriver]:
    return {each.id: planned_driver(plan, each.id) for each in plan.trains if each.plugin_driver}


def seated(driver: DriverChoice | Provided[NamedDriver], seed: Seed, train_id: str) -> DriverChoice:
    """Each train needs an object of its own if the driver is a plug-in's."""
    return PluginDriver(driver, seed, train_id) if isinstance(driver, Provided) else driver


def reseed_plugin_drivers(world: World, seed: int) -> None:
    for seat in world.seats:
        if isinstance(seat.choice, PluginDriver):
            seat.choice.reseed(seed_from(seed, world.railway.tick))


def _restored(source: PluginSource, name: str, train_id: str) -> PluginDriver:
    return PluginDriver(load_sources([source]).of_kind(NamedDriver)[name], 0, train_id)
