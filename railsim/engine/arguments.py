"""Checking what a user's program gives a simulation."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Final

from ctc.orders import RAILWAY_COMMANDS
from libdb.inputs import Inputs
from libdb.vocabulary import Action, DriverKind
from libfiles.errors import InputError
from libnet.messages import Command
from railsim.engine.scenario import load_scenario, resolve, scenario_warnings
from sim.controls import TRAIN_COMMANDS
from sim.drivers.custom import CUSTOM, DriverFunction
from sim.drivers.seat import DriverChoice

_DRIVERS: Final = {
    "simulated": DriverKind.SIMULATED,
    "autopilot": DriverKind.AUTOPILOT,
    "none": DriverKind.HUMAN,
}
_SENT: Final = [a for a in Action if a in {*TRAIN_COMMANDS, *RAILWAY_COMMANDS, Action.NOTE}]


def driver_choice(driver: str | DriverFunction) -> DriverChoice:
    if callable(driver):
        return driver
    if not (isinstance(driver, str) and driver in _DRIVERS):
        names = ", ".join(f'"{name}"' for name in _DRIVERS)
        raise InputError("driver", f"expected {names} or a function, not {driver!r}")
    return _DRIVERS[driver]


def is_built_in(driver: DriverChoice) -> bool:
    return driver is DriverKind.SIMULATED or driver is DriverKind.AUTOPILOT


def scenario_inputs(
    scenario: str | Path,
    seed: int | None,
    duration_s: float | None,
    driver: DriverChoice,
    changes: Mapping[str, Any] | None,
) -> Inputs:
    kind = DriverKind.AUTOPILOT if driver is DriverKind.AUTOPILOT else DriverKind.SIMULATED
    inputs = resolve(load_scenario(scenario, changes), seed, kind, duration_s)
    for warning in scenario_warnings(inputs):
        warnings.warn(warning, stacklevel=3)
    return inputs


def checked_command(command: object) -> Command:
    """With plain values in its fields, and signed as a driver function's is."""
    if not isinstance(command, Command):
        raise TypeError(f"expected a Command, not {command!r}")
    if command.action not in _SENT:
        raise InputError("send", f"it cannot send {command.action}; it has {', '.join(_SENT)}")
    if not hasattr(command.value, "__float__"):
        raise InputError("send", f"expected a number as the value, found {command.value!r}")
    action, target, text = Action(command.action), str(command.target), str(command.text)
    return Command(action, float(command.value), target, text, sender=CUSTOM)
