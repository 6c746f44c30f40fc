"""A real-time, multi-workstation high-speed rail simulator with live risk monitoring.

The names in `__all__` are the public API (see docs/api.md); all else is internal. They load on
first use, so that the command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from libdb.vocabulary import Action
    from libfiles.errors import InputError
    from libnet.messages import Command
    from railsim.api.session import Session, open_session
    from railsim.api.simulating import simulate
    from railsim.engine.simulation import Simulation
    from sim.drivers.built_in import autopilot_driver, simulated_driver
    from sim.drivers.outlook import Outlook

__all__ = [
    "Action",
    "Command",
    "InputError",
    "Outlook",
    "Session",
    "Simulation",
    "autopilot_driver",
    "open_session",
    "simulate",
    "simulated_driver",
]

_HOMES = {
    "Action": "libdb.vocabulary",
    "Command": "libnet.messages",
    "InputError": "libfiles.errors",
    "Outlook": "sim.drivers.outlook",
    "Session": "railsim.api.session",
    "Simulation": "railsim.engine.simulation",
    "autopilot_driver": "sim.drivers.built_in",
    "open_session": "railsim.api.session",
    "simulate": "railsim.api.simulating",
    "simulated_driver": "sim.drivers.built_in",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'railsim' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)
