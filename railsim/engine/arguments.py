"""Checking what a user's program gives a simulation."""

import warnings
from collections.abc import Mapping
from math import inf
from pathlib import Path
from typing import Any, Final

from ctc.orders import RAILWAY_COMMANDS
from libdb.inputs import Inputs
from libdb.settings import LONGEST_SESSION_S, MOST_TEMPERATURE_C
from libdb.vocabulary import Action, DriverKind
from libfiles.errors import InputError
from libnet.messages import Command
from railsim.engine.plugins.extensions import NamedDriver
from railsim.engine.plugins.plugin import HOW_TO_LOAD, NO_PLUGINS, Plugins, Provided
from railsim.engine.scenario import load_scenario, resolve, scenario_warnings
from sim.controls import TRAIN_COMMANDS
from sim.drivers.custom import CUSTOM, DriverFunction, plain_number
from sim.drivers.seat import DriverChoice

AnyDriver = DriverChoice | Provided[NamedDriver]

_DRIVERS: Final = {
    "simulated": DriverKind.SIMULATED,
    "autopilot": DriverKind.AUTOPILOT,
    "none": DriverKind.HUMAN,
}
_HEEDED: Final = {*TRAIN_COMMANDS, *RAILWAY_COMMANDS, Action.NOTE, Action.REACT}
_SENT: Final = [action for action in Action if action in _HEEDED - {Action.TRIGGER, Action.SET}]
_WORDS: Final = ("target", "text", "track", "sound")
_FIGURES: Final = ("for_s", "from_m", "to_m", "contrast")
_BOUNDS: Final = {
    Action.WEATHER: (-MOST_TEMPERATURE_C, MOST_TEMPERATURE_C),
    Action.FAIL: (0.0, LONGEST_SESSION_S),
    Action.STICK_VEHICLE: (0.0, LONGEST_SESSION_S),
}


def driver_choice(driver: str | DriverFunction, plugins: Plugins) -> AnyDriver:
    if isinstance(driver, type):
        raise InputError("driver", f"found a class; expected an object of it: {driver.__name__}()")
    if callable(driver):
        return driver
    if isinstance(driver, str):
        if driver in _DRIVERS:
            return _DRIVERS[driver]
        if named := plugins.of_kind(NamedDriver).get(driver):
            return named
    names = ", ".join(f'"{name}"' for name in [*_DRIVERS, *plugins.of_kind(NamedDriver)])
    cause = f"expected {names} or a function, not {driver!r}"
    if isinstance(driver, str) and driver != DriverKind.HUMAN:
        cause += f". If a plug-in has it, {HOW_TO_LOAD}"
    raise InputError("driver", cause)


def unplanned(driver: AnyDriver | None) -> DriverChoice | None:
    """The driver, unless a plan names it: a built-in one, or a plug-in's."""
    built_in = driver is DriverKind.SIMULATED or driver is DriverKind.AUTOPILOT
    return None if built_in or isinstance(driver, Provided) else driver


def scenario_inputs(
    scenario: str | Path,
    seed: int | None,
    duration_s: float | None,
    driver: AnyDriver,
    changes: Mapping[str, Any] | None,
    plugins: Plugins = NO_PLUGINS,
) -> Inputs:
    name: str = DriverKind.AUTOPILOT if driver is DriverKind.AUTOPILOT else DriverKind.SIMULATED
    if isinstance(driver, Provided):
        name = driver.extension.name
    inputs = resolve(load_scenario(scenario, changes), seed, name, duration_s, plugins=plugins)
    for warning in scenario_warnings(inputs):
        warnings.warn(warning, stacklevel=3)
    return inputs


def checked_command(command: object) -> Command:
    """With plain values in its fields, and signed as a driver function's is."""
    if not isinstance(command, Command):
        raise TypeError(f"expected a Command, not {command!r}")
    if command.action not in _SENT:
        raise InputError("send", f"it cannot send {command.action}; it has {', '.join(_SENT)}")
    action, value = Action(command.action), plain_number(command.value, "send")
    low, high = _BOUNDS.get(action, (-inf, inf))
    if value < low or value > high:
        raise InputError("send", f"expected {low:.0f} to {high:.0f} for {action}, found {value:g}")
    words = {name: str(getattr(command, name)) for name in _WORDS}
    figures = {name: plain_number(getattr(command, name), "send") for name in _FIGURES}
    fields: dict[str, Any] = {**words, **figures}
    return Command(action, value, sender=CUSTOM, **fields)
